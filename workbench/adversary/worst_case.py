"""`worst_case`: search for an algorithm's worst instance, or settle it by exhaustion."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from itertools import islice

import numpy as np
from joblib import Parallel, delayed

from workbench.adversary.certificates.certificate import Certificate, rounded_down, rounded_up
from workbench.adversary.certificates.verification import check_shape
from workbench.adversary.search.annealing import Case
from workbench.adversary.search.exhaustion import MAX_EXHAUSTIVE_NODES, Settled, settle
from workbench.adversary.search.rounding import certify
from workbench.adversary.search.rounds import Budget, Search
from workbench.adversary.search.starts import fresh, resized
from workbench.adversary.traces.conditions import Condition
from workbench.adversary.traces.enumeration import distinct_traces
from workbench.algorithms.algorithm import Algorithm, AlgorithmLike
from workbench.errors import InputError, located
from workbench.guarantees import Bounds
from workbench.instance import Instance
from workbench.isolation.sandbox import Pool
from workbench.support.checks import check_jobs, check_seconds, check_size, check_whole, exact_gamma
from workbench.support.text import FileName

DEFAULT_SECONDS = 30.0
MAX_PERIODIC_ARCS = 40_000
MAX_PERIODIC_NODES = 1000
_TRACES_A_BATCH = 16

# Traces do not depend on gamma, and listing them is most of an exhaustion's time.
_enumerated: dict[tuple[str, int], list[frozenset[Condition]]] = {}


@dataclass(frozen=True)
class WorstCase:
    """A certified lower bound on the worst case of our implementation of an algorithm.

    Attributes
    ----------
    certificate
        The instance and the exact ratio.
    guarantee
        The algorithm's guarantee at this gamma and n, if it has one.
    upper_bound
        After a complete exhaustion: no instance of n nodes exceeds it, under any tie-break.
    interrupted
        Whether Ctrl-C ended the search.
    refined_guarantee
        The best upper bound that the project can prove at this gamma and n.
    """

    certificate: Certificate
    guarantee: float | None
    upper_bound: Fraction | None = None
    interrupted: bool = False
    refined_guarantee: float | None = None

    @classmethod
    def of(
        cls,
        certificate: Certificate,
        algorithm: Algorithm,
        upper_bound: Fraction | None = None,
        interrupted: bool = False,
    ) -> "WorstCase":
        bounds = algorithm.bounds(float(certificate.gamma), certificate.n)
        return cls(certificate, bounds.guarantee, upper_bound, interrupted, bounds.refined)

    @property
    def instance(self) -> Instance:
        return self.certificate.instance

    @property
    def ratio(self) -> float:
        return float(self.certificate.ratio)

    @property
    def violates_guarantee(self) -> bool:
        """If so, the code or the theorem is wrong."""
        return self._exceeds(self.guarantee) or self._exceeds(self.refined_guarantee)

    def _exceeds(self, bound: float | None) -> bool:
        return Bounds(bound).violation(self.ratio, 1.0, float) is not None

    def write(self, path: FileName) -> None:
        self.certificate.write(path)

    def __str__(self) -> str:
        found = self.certificate
        facts = [
            f"certified ratio {'at least ' * (found.optimal_tour is None)}{rounded_down(found.ratio):.7f}"
        ]
        if self.upper_bound is not None:
            facts.append(f"no instance or tie-break exceeds {rounded_up(self.upper_bound):.7f}")
        for name, bound in (("guarantee", self.guarantee), ("refined guarantee", self.refined_guarantee)):
            if bound is not None:
                facts.append(f"{'VIOLATES the ' * self._exceeds(bound)}{name} {bound:.7f}")
        return f"{found.algorithm}, n = {found.n}, gamma = {found.gamma}: {'; '.join(facts)}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(str(self))}</p>"


def worst_case(
    algorithm: AlgorithmLike,
    n: int,
    gamma: float | Fraction | str,
    seconds: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    exhaustive: bool = False,
    jobs: int | None = None,
    starts: Iterable[Certificate] = (),
    progress: Callable[[str], None] | None = None,
    period: int | None = None,
) -> WorstCase:
    """Find a Δ(γ) instance of n nodes on which the algorithm's ratio to the optimum is high.

    Ctrl-C ends the search and returns the best case so far.

    Parameters
    ----------
    algorithm
        One that is written against `Decisions`.
    n, gamma
        Gamma may be a fraction, such as "2/3".
    seconds
        The time budget; 30 where neither `iterations` nor `exhaustive` is given.
    seed
        With `iterations` it fixes the result, for any number of jobs.
    iterations
        A budget of annealing steps.
    exhaustive
        Try every trace, for n up to 6, and so prove an upper bound too.
    jobs
        Processes; by default one for each core.
    starts
        Certificates of any n and gamma to continue from.
    progress
        Called with a line of text at each step forward.
    period
        Search weights with w(u + period, v + period) = w(u, v); it must divide n. The certificate then holds
        a witness and no optimum, so n may be in the hundreds, and the true ratio is at least the stated one.
    """
    began = time.monotonic()
    resolved, n, exact = Algorithm.resolve(algorithm).traceable(), check_size(n), exact_gamma(gamma)
    seconds, seed, jobs = check_seconds("seconds", seconds), check_whole("seed", seed, 0), check_jobs(jobs)
    iterations = None if iterations is None else check_whole("iterations", iterations, 1)
    check_worst_case_size(n, exhaustive, period)
    period = period and int(period)
    if seconds is None:
        seconds = math.inf if iterations or exhaustive else DEFAULT_SECONDS
    # Certifying takes one Held–Karp run, which doubles in time with each node.
    deadline = began + seconds - min(seconds / 2, 0.3 + (n / 100 if period else 2.5 * 2.0 ** (n - 24)))
    hints = [_as_case(certificate) for certificate in starts if certificate.n > 2]
    say = progress or (lambda line: None)
    best: dict[int, Case] = {}
    upper, interrupted = None, False
    try:
        if n < 3 or exact == Fraction(1, 2):
            upper = Fraction(1) if exhaustive else None
        elif exhaustive:
            upper = _exhaust(resolved, n, exact, jobs, deadline, best, say)
        else:
            with Pool(jobs) as pool:
                search = Search(
                    resolved, float(exact), seed, pool, jobs, lambda k, r: say(f"n = {k}: ratio {r:.5f}")
                )
                best = search.best
                search.run(n, Budget(deadline, iterations), hints, period)
    except KeyboardInterrupt:
        interrupted = True
    rng = np.random.default_rng(seed)
    case = resized(best[max(best)], n, rng, period) if best else fresh(n, rng, period)
    return WorstCase.of(certify(resolved, exact, case), resolved, upper, interrupted)


def _as_case(certificate: Certificate) -> Case:
    with located("a certificate to start from"):
        check_shape(certificate)
    unit = certificate.weigh(certificate.reference) / certificate.n
    return Case(
        certificate.instance.weights / unit,
        list(certificate.reference),
        float(certificate.ratio),
        certificate.period,
    )


def check_worst_case_size(n: int, exhaustive: bool, period: int | None) -> None:
    if exhaustive and n > MAX_EXHAUSTIVE_NODES:
        raise InputError(f"an exhaustive search is limited to n = {MAX_EXHAUSTIVE_NODES}, and n is {n}")
    if period is None:
        try:
            Algorithm.resolve("held-karp").check_fits(n)
        except InputError as error:
            cause = str(error).partition(";")[0]
            raise InputError(
                f"n is too large to certify: {cause}; a search with a period needs no optimum"
            ) from None
    elif exhaustive:
        raise InputError("an exhaustive search covers all weights, and takes no period")
    elif n % check_whole("period", period, 1):
        raise InputError(f"the period {period} does not divide n = {n}")
    elif n > MAX_PERIODIC_NODES or n * period > MAX_PERIODIC_ARCS:
        raise InputError(
            f"a periodic search takes n up to {MAX_PERIODIC_NODES:,}, "
            f"and n·period up to {MAX_PERIODIC_ARCS:,}"
        )


def _exhaust(
    algorithm: Algorithm,
    n: int,
    gamma: Fraction,
    jobs: int,
    deadline: float,
    best: dict[int, Case],
    say: Callable[[str], None],
) -> Fraction | None:
    """Keeps the worst case in `best`, and returns the upper bound unless the time ran out."""

    def follow(conditions: frozenset[Condition], beaten: float) -> Settled:
        (settled,) = pool.stream(settle, conditions, n, gamma, beaten)
        return settled

    upper = Fraction(1)
    known = _enumerated.get(key := (algorithm.code_fingerprint + algorithm.name, n))
    traces, listed = iter(known) if known else distinct_traces(algorithm, n), []
    with Pool(jobs) as pool, Parallel(jobs, backend="threading", batch_size=1) as parallel:
        # Batches of a fixed size keep the result the same for any number of jobs.
        while batch := list(islice(traces, _TRACES_A_BATCH)):
            if time.monotonic() > deadline:
                return None
            beaten = best[n].ratio if best else 0.0
            for settled in parallel(delayed(follow)(conditions, beaten) for conditions in batch):
                upper = max(upper, settled.upper)
                if settled.case and (not best or settled.case.ratio > best[n].ratio):
                    best[n] = settled.case
            listed += batch
            say(f"{len(listed)} traces: ratio {best[n].ratio if best else 1:.5f}")
    _enumerated[key] = listed
    return upper
