"""One search, from a checked question to its worst case: choose the method, run it, and certify."""

import math
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from joblib import Parallel, delayed

from workbench.adversary import result
from workbench.adversary.certificates.certificate import Certificate
from workbench.adversary.certificates.verification import accepted
from workbench.adversary.cone import Cone
from workbench.adversary.functions.calls import Reply, ask, unrepeatable
from workbench.adversary.functions.searching import FunctionSearch
from workbench.adversary.functions.survey import Survey, Tracing, failed_when_traced, survey, tracing_of
from workbench.adversary.gaps.annealing import GapSearch
from workbench.adversary.gaps.rounding import certify_gap
from workbench.adversary.objectives import score_of
from workbench.adversary.question import Question
from workbench.adversary.search.annealing import GuidedSearch
from workbench.adversary.search.case import Case
from workbench.adversary.search.exhaustion import Exhaustion
from workbench.adversary.search.guard import MadeUpCallFailed
from workbench.adversary.search.method import Method
from workbench.adversary.search.rounding import certify
from workbench.adversary.search.rounds import Budget, Search
from workbench.adversary.search.starts import fresh, relabelled, resized
from workbench.adversary.targets import SUBTOUR_BOUND, LowerBound, Pair, algorithms_in
from workbench.adversary.traces.conditions import reference_condition
from workbench.adversary.traces.trace_lp import TraceLp
from workbench.algorithms.algorithm import Algorithm, with_polish
from workbench.algorithms.running import warm_up
from workbench.errors import Declined, TimedOut, WrongCertificate, notify
from workbench.isolation.sandbox import Pool
from workbench.plugins.plugin import unpickled
from workbench.tours import Weights

# On symmetric weights a cycle ties with its reverse, so an exhaustion's trace need not be one that the real
# tie-break gives. A search of this many steps then finds the instance to go with the upper bound.
_STEPS_AFTER_SYMMETRIC_EXHAUSTION = 800
# A search on a pair first spends this share of its budget on the first algorithm against the optimum.
_SHARE_AGAINST_OPTIMUM = 2 / 3
# The second algorithm's tour may depend on the order of the nodes, so the best of those cases gets this many.
_ORDERS_OF_THE_BEST = 12
# With fewer steps for each node whose arcs are free, a search has hardly left its starts.
_FEWEST_STEPS_A_NODE = 5
# After Ctrl-C, a call counts as hanging once it has taken this many usual calls and these seconds.
_CALLS_AFTER_INTERRUPT = 10
_SECONDS_AFTER_INTERRUPT = 1.0


class Driver:
    """Inside its `with` block, call `search` or `exhaust`, and then `worst_case`."""

    def __init__(
        self,
        question: Question,
        incumbents: list[Case],
        seed: int,
        jobs: int,
        progress: Callable[[str], None],
    ) -> None:
        self._question = question
        # Cases that compete with what the search finds, such as the user's starts.
        self._incumbents = incumbents
        self._seed = seed
        self._jobs = jobs
        self._progress = progress
        # What is known so far.
        self._best_by_size: dict[int, Case] = {}
        self._upper_bound: Fraction | None = None
        self._method_name: str | None = None
        self._why_blind: str | None = None
        self._survey = Survey(seed=None, call_seconds=0.0, samples=[])
        self._exhaustion: Exhaustion | None = None
        self._searches: list[Search] = []
        self._ran_its_iterations = False

    def __enter__(self) -> "Driver":
        # A user's function is certified in a process that no search has touched. It starts meanwhile.
        self._untouched = Pool(started=1 if self._question.runs_users_code else 0)
        return self

    def __exit__(self, *exception: object) -> None:
        self._untouched.close_idle()

    # Searching

    def exhaust(self, seconds: float) -> None:
        """Try every trace. There is an upper bound only if that ends in time."""
        question = self._question
        assert isinstance(question.target, Algorithm)
        if question.is_trivial:
            self._upper_bound = Fraction(1)
            return
        exhaustion = self._exhaustion = Exhaustion(question)
        try:
            # One more sandbox lists the traces.
            with Pool(self._jobs + 1) as pool:
                self._survey = survey(question, pool)
                deadline = time.monotonic() + seconds
                self._upper_bound = exhaustion.run(pool, self._jobs, deadline, self._progress)
            if question.symmetric:
                warm_starts = [exhaustion.best] if exhaustion.best else []
                self.search(deadline - time.monotonic(), _STEPS_AFTER_SYMMETRIC_EXHAUSTION, warm_starts)
        finally:
            self._method_name = result.EXHAUSTIVE
            if exhaustion.best:
                self._best_by_size.setdefault(question.n, exhaustion.best)

    def search(self, seconds: float, iterations: int | None, warm_starts: list[Case]) -> None:
        """Anneal, by the best method that the target allows. The seconds count from the first step."""
        if self._question.is_trivial or iterations == 0:
            self._ran_its_iterations = True
            return
        with Pool(self._jobs) as pool:
            method = self._first_method(pool)
            if seconds < math.inf:
                _get_ready(pool, self._jobs, pickle.dumps(method))
            budget = Budget(time.monotonic() + seconds, iterations)
            if isinstance(self._question.target, Pair):
                first_stage = budget.share(_SHARE_AGAINST_OPTIMUM)
                warm_starts = [*warm_starts, *self._bad_against_optimum(pool, first_stage, warm_starts)]
                budget = budget.after(first_stage)
            self._anneal(method, pool, budget, warm_starts)
            self._ran_its_iterations = iterations is not None and budget.seconds_left > 0

    def _anneal(self, method: Method, pool: Pool, budget: Budget, warm_starts: list[Case]) -> list[Case]:
        """The best cases that this method finds, or the next one if it fails."""
        while True:
            search = self._new_search(method, pool)
            try:
                return search.run(self._question.cone, budget, warm_starts)
            except MadeUpCallFailed as error:
                warm_starts = [*warm_starts, *search.best.values()]
                method = self._next_method(method, error, pool)

    def _bad_against_optimum(self, pool: Pool, budget: Budget, warm_starts: list[Case]) -> list[Case]:
        """Cases for the first algorithm of a pair. It loses most where its tour is far from the optimum."""

        def report(line: str) -> None:
            self._progress(f"against the optimum, {line}")

        alone = Driver(self._question.against_optimum(), [], self._seed, self._jobs, report)
        try:
            best_first = alone._anneal(alone._first_method(pool), pool, budget, warm_starts)
        finally:
            self._searches += alone._searches
            # After Ctrl-C, this is all that there is to certify.
            if best := alone._best_by_size.get(self._question.n):
                self._incumbents = [*self._incumbents, best]
        if not best_first:
            return []
        rng = np.random.default_rng(self._seed)
        return best_first + [relabelled(best_first[0], rng) for _ in range(_ORDERS_OF_THE_BEST)]

    def _first_method(self, pool: Pool) -> Method:
        target = self._question.target
        if isinstance(target, LowerBound):
            self._method_name = result.POINTS
            return GapSearch(target)
        self._survey = survey(self._question, pool)
        # A guide's covers are free to take either direction of a cycle, and symmetric weights are not.
        if isinstance(target, Algorithm) and target.is_traceable and not self._question.symmetric:
            self._method_name = result.DECISIONS
            return GuidedSearch(target, self._survey.seed)
        return self._on_instances(tracing_of(self._question, self._survey, pool))

    def _next_method(self, method: Method, error: MadeUpCallFailed, pool: Pool) -> Method:
        """One that makes up less."""
        if isinstance(method, FunctionSearch):
            return self._on_instances(failed_when_traced(error))
        notify(
            f"{self._question.target.name} failed on answers that the search made up ({error}); "
            "the search goes on with real instances alone"
        )
        return self._on_instances(tracing_of(self._question, self._survey, pool))

    def _on_instances(self, tracing: Tracing) -> Method:
        self._method_name = result.BLIND if tracing.why_blind else result.TRACED
        self._why_blind = tracing.why_blind
        return FunctionSearch(self._question.objective, self._survey, tracing)

    def _new_search(self, method: Method, pool: Pool) -> Search:
        def report(line: str) -> None:
            self._progress(f"{self._method_name}, {line}" if isinstance(method, FunctionSearch) else line)

        search = Search(self._question, method, self._seed, pool, self._jobs, report)
        self._searches.append(search)
        self._best_by_size = search.best
        return search

    # Certifying

    def worst_case(self) -> result.WorstCase:
        """The best case so far, with its certificate."""
        question = self._question
        target = question.target
        certificate = self._certify_gap(target) if isinstance(target, LowerBound) else self._certify()
        try:
            accepted(certificate, target, self._untouched, question.time_limit)
            if self._upper_bound is not None and certificate.ratio > self._upper_bound:
                raise WrongCertificate("it is above the upper bound")
        except WrongCertificate as error:
            if not question.runs_users_code:
                raise
            raise unrepeatable(question.objective) from error
        return result.WorstCase.of(
            certificate,
            target,
            self._upper_bound,
            method=self._method_name,
            why_blind=self._why_blind,
            caveat=self._caveat(),
        )

    def interrupted_worst_case(self) -> result.WorstCase:
        """As `worst_case`, after Ctrl-C. If the algorithm hangs, the `KeyboardInterrupt` goes on."""
        time_limit = _SECONDS_AFTER_INTERRUPT + _CALLS_AFTER_INTERRUPT * self._survey.call_seconds
        self._question = replace(self._question, time_limit=min(self._question.time_limit, time_limit))
        try:
            return replace(self.worst_case(), interrupted=True)
        except TimedOut as error:
            notify(f"there is no certificate, since after Ctrl-C {error}")
            raise KeyboardInterrupt from None

    def _caveat(self) -> str | None:
        question = self._question
        if question.is_trivial or self._upper_bound is not None:
            return None
        if self._exhaustion:
            return "the exhaustion is not complete, so there is no upper bound"
        steps = sum(search.steps[question.n] for search in self._searches)
        is_enough = steps >= _FEWEST_STEPS_A_NODE * (question.period or question.n)
        # Who asks for few steps knows that they are few.
        if is_enough or self._ran_its_iterations:
            return None
        return f"the search was too short to say anything of the worst case: it made {steps} steps"

    @property
    def _largest_case(self) -> Case | None:
        """A search that was cut short may have only a smaller case, or none."""
        return self._best_by_size[max(self._best_by_size)] if self._best_by_size else None

    def _certify_gap(self, bound: LowerBound) -> Certificate:
        if self._question.is_trivial:
            return certify_gap(self._question, None)
        method = GapSearch(bound)
        cone = self._question.cone
        rng = np.random.default_rng(self._seed)
        case = method.resized(self._largest_case or method.fresh(cone, rng), cone, rng)
        return certify_gap(self._question, case)

    def _certify(self) -> Certificate:
        question = self._question
        case = self._strongest_case()
        certificate = certify(question, case, self._ask)
        if self._exhaustion and self._exhaustion.is_randomised:
            # Even if this one run draws nothing, the upper bound holds for no other seed.
            return replace(certificate, seed=question.algorithm_seed)
        return certificate

    def _strongest_case(self) -> Case:
        """One with n nodes: the search's best, unless a start is better."""
        question = self._question
        cases = []
        if question.n in self._best_by_size:
            cases.append(self._best_by_size[question.n])
        for incumbent in self._incumbents:
            with suppress(Declined):
                cases.append(self._valued(incumbent))
        rng = np.random.default_rng(self._seed)
        if cases:
            strongest = max(cases, key=lambda case: case.ratio)
        else:
            strongest = self._largest_case or fresh(question.n, rng, question.period)
        return resized(strongest, question.n, rng, question.period)

    def _valued(self, case: Case) -> Case:
        """The case in the cone, with the ratio that the target has on it."""
        weights = self._question.cone.shifted(case.weights)
        ratio = score_of(self._ask(weights).answer, weights, case.reference)
        return replace(case, weights=weights, ratio=ratio)

    def _ask(self, weights: Weights) -> Reply:
        question = self._question
        return ask(question.objective, weights, question.algorithm_seed, self._untouched, question.time_limit)


def seconds_to_search(question: Question, seconds: float | None) -> float:
    """The part of a budget that leaves time to certify the result. This also compiles what a search needs."""
    if seconds is None:
        return math.inf
    # Into the cache on disk, where the workers find them, before the budget begins.
    _load_kernels()
    for algorithm in algorithms_in(question.target):
        if algorithm.is_built_in:
            warm_up(algorithm)
    # A witness takes one polish. An optimum takes one Held–Karp run, which doubles in time with each node.
    certifying = 0.3 + (question.n / 100 if question.period else 2.5 * 2.0 ** (question.n - 24))
    return seconds - min(seconds / 2, certifying)


def _load_kernels() -> None:
    cone = Cone(4, 0.75)
    rng = np.random.default_rng(0)
    warm_up(with_polish("shortcut"))
    warm_up(Algorithm.resolve("held-karp"))
    TraceLp(cone).solve([reference_condition(range(cone.n))])
    GapSearch(SUBTOUR_BOUND).fresh(cone, rng)


def _get_ready(pool: Pool, jobs: int, pickled_method: bytes) -> None:
    """Let each worker start and import the algorithm, so that no budget is spent on that."""

    def wait_for_one() -> None:
        list(pool.stream(_ready, pickled_method))

    Parallel(jobs, backend="threading", batch_size=1)(delayed(wait_for_one)() for _ in range(jobs))


def _ready(pickled_method: bytes) -> Iterator[None]:
    _load_kernels()
    unpickled(pickled_method)
    yield None
