"""`worst_case`: search for an algorithm's worst instance, or settle it by exhaustion."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from html import escape

import numpy as np

from workbench.adversary.certificates.certificate import Certificate, rounded_down, rounded_up
from workbench.adversary.certificates.verification import check_shape
from workbench.adversary.search.case import Case
from workbench.adversary.search.exhaustion import MAX_EXHAUSTIVE_NODES, Exhaustion
from workbench.adversary.search.rounding import certify
from workbench.adversary.search.rounds import Budget, Search
from workbench.adversary.search.starts import fresh, resized
from workbench.adversary.traces.conditions import reference_condition
from workbench.adversary.traces.trace_lp import TraceLp
from workbench.algorithms.algorithm import Algorithm, AlgorithmLike, with_polish
from workbench.algorithms.running import warm_up
from workbench.errors import Declined, InputError, located
from workbench.exact.held_karp import table_bytes
from workbench.guarantees import exceeds
from workbench.instance import Instance
from workbench.isolation.sandbox import Pool
from workbench.support.checks import (
    check_jobs,
    check_periodic_size,
    check_seconds,
    check_size,
    check_whole,
    exact_gamma,
)
from workbench.support.memory import check_memory
from workbench.support.text import FileName

DEFAULT_SECONDS = 30.0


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

    Examples
    --------
    >>> import workbench as wb
    >>> case = wb.worst_case("shortcut", n=4, gamma=0.75, exhaustive=True, jobs=1)
    >>> round(case.ratio, 4), round(float(case.upper_bound), 4), case.violates_guarantee
    (1.25, 1.25, False)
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
        """A certificate, beside the guarantees that its algorithm has there."""
        bounds = algorithm.bounds(float(certificate.gamma), certificate.n)
        return cls(certificate, bounds.guarantee, upper_bound, interrupted, bounds.refined)

    @property
    def instance(self) -> Instance:
        """The worst instance that was found."""
        return self.certificate.instance

    @property
    def ratio(self) -> float:
        """The certified ratio, as a float."""
        return float(self.certificate.ratio)

    @property
    def violates_guarantee(self) -> bool:
        """If so, the code or the theorem is wrong."""
        return self._exceeds(self.guarantee) or self._exceeds(self.refined_guarantee)

    def _exceeds(self, bound: float | None) -> bool:
        return bound is not None and exceeds(self.ratio, bound)

    def write(self, path: FileName) -> None:
        """Write the certificate as a JSON file."""
        self.certificate.write(path)

    def __str__(self) -> str:
        found = self.certificate
        opening = "certified ratio at least" if found.has_witness else "certified ratio"
        facts = [f"{opening} {rounded_down(found.ratio):.7f}"]
        if self.upper_bound is not None:
            facts.append(f"no instance or tie-break exceeds {rounded_up(self.upper_bound):.7f}")
        for name, bound in (("guarantee", self.guarantee), ("refined guarantee", self.refined_guarantee)):
            if self._exceeds(bound):
                facts.append(f"VIOLATES the {name} {bound:.7f}")
            elif bound is not None:
                facts.append(f"{name} {bound:.7f}")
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
        The time budget, without any compiling; 30 where neither `iterations` nor `exhaustive` is given.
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

    Returns
    -------
    WorstCase
        The instance, with a certificate of its ratio.

    Raises
    ------
    InputError
        If the algorithm cannot be traced, gamma is not in [1/2, 1), or n is too large to certify.

    Examples
    --------
    >>> import workbench as wb
    >>> case = wb.worst_case("fgm", n=6, gamma=0.75, iterations=80, jobs=1)
    >>> 1.2 < case.ratio < case.guarantee
    True
    """
    resolved = Algorithm.resolve(algorithm)
    resolved.check_traceable()
    n = check_size(n)
    gamma = exact_gamma(gamma)
    seconds = check_seconds("seconds", seconds)
    seed = check_whole("seed", seed, 0)
    jobs = check_jobs(jobs)
    if iterations is not None:
        iterations = check_whole("iterations", iterations, 1)
    check_worst_case_size(n, exhaustive, period)
    if period is not None:
        period = int(period)
    hints = [_as_case(certificate) for certificate in starts if certificate.n > 2]
    progress = progress or (lambda line: None)

    if seconds is None and not iterations and not exhaustive:
        seconds = DEFAULT_SECONDS
    deadline = _deadline(seconds, n, period)

    if n < 3 or gamma == Fraction(1, 2):
        # All tours weigh the same.
        found = _Found(upper_bound=Fraction(1) if exhaustive else None)
    elif exhaustive:
        found = _exhaust(Exhaustion(resolved, n, gamma), jobs, deadline, progress)
    else:
        found = _search(resolved, n, gamma, period, seed, jobs, Budget(deadline, iterations), hints, progress)

    # A search that was cut short may have only a smaller case, or none.
    rng = np.random.default_rng(seed)
    case = resized(found.case, n, rng, period) if found.case else fresh(n, rng, period)
    return WorstCase.of(certify(resolved, gamma, case), resolved, found.upper_bound, found.interrupted)


@dataclass
class _Found:
    case: Case | None = None
    upper_bound: Fraction | None = None
    interrupted: bool = False


def _exhaust(exhaustion: Exhaustion, jobs: int, deadline: float, progress: Callable[[str], None]) -> _Found:
    found = _Found()
    try:
        with Pool(jobs) as pool:
            found.upper_bound = exhaustion.run(pool, jobs, deadline, progress)
    except KeyboardInterrupt:
        found.interrupted = True
    found.case = exhaustion.best
    return found


def _search(
    algorithm: Algorithm,
    n: int,
    gamma: Fraction,
    period: int | None,
    seed: int,
    jobs: int,
    budget: Budget,
    hints: list[Case],
    progress: Callable[[str], None],
) -> _Found:
    found = _Found()
    best_by_size: dict[int, Case] = {}
    try:
        with Pool(jobs) as pool:
            search = Search(algorithm, float(gamma), seed, pool, jobs, progress)
            best_by_size = search.best
            search.run(n, budget, hints, period)
    except KeyboardInterrupt:
        found.interrupted = True
    if best_by_size:
        found.case = best_by_size[max(best_by_size)]
    return found


def _deadline(seconds: float | None, n: int, period: int | None) -> float:
    """When the search must end, so that its result is certified within `seconds`."""
    if seconds is None:
        return math.inf
    _compile_kernels()
    # A witness takes one polish. An optimum takes one Held–Karp run, which doubles in time with each node.
    certifying = 0.3 + (n / 100 if period else 2.5 * 2.0 ** (n - 24))
    return time.monotonic() + seconds - min(seconds / 2, certifying)


def _compile_kernels() -> None:
    """Into the cache on disk, where the workers find them, before the budget begins."""
    warm_up(with_polish("shortcut"))
    warm_up(Algorithm.resolve("held-karp"))
    TraceLp(3, 0.75).solve([reference_condition([0, 1, 2])])


def _as_case(certificate: Certificate) -> Case:
    """Scaled as the LP scales it, so that T* weighs n."""
    with located("a certificate to start from"):
        check_shape(certificate)
    unit = certificate.weigh(certificate.reference) / certificate.n
    weights = certificate.instance.weights / unit
    return Case(weights, list(certificate.reference), float(certificate.ratio), certificate.period)


def check_worst_case_size(n: int, exhaustive: bool, period: int | None) -> None:
    """Raise `InputError` for a search that is too large, or whose options do not go together."""
    if exhaustive and n > MAX_EXHAUSTIVE_NODES:
        raise InputError(f"an exhaustive search is limited to n = {MAX_EXHAUSTIVE_NODES}, and n is {n}")
    if period is None:
        try:
            check_memory("held-karp", n, table_bytes(n))
        except Declined as error:
            raise InputError(
                f"n is too large to certify: {error}; a search with a period needs no optimum"
            ) from None
    elif exhaustive:
        raise InputError("an exhaustive search covers all weights, and takes no period")
    elif n % check_whole("period", period, 1) != 0:
        raise InputError(f"the period {period} does not divide n = {n}")
    else:
        check_periodic_size(n, period)
