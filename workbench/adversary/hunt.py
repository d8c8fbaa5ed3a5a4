"""One search, from a checked question to its worst case: choose the method, run it, and certify."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from joblib import Parallel, delayed

from workbench.adversary import result
from workbench.adversary.certificates.certificate import Certificate
from workbench.adversary.cone import Cone
from workbench.adversary.functions.calls import Answer, answer_of, guarded_answer
from workbench.adversary.functions.searching import FunctionSearch
from workbench.adversary.functions.survey import (
    Survey,
    failed_when_traced,
    survey,
    unrepeatable,
    why_untraceable,
)
from workbench.adversary.gaps.annealing import GapSearch
from workbench.adversary.gaps.rounding import certify_gap
from workbench.adversary.question import Question
from workbench.adversary.search.annealing import GuidedSearch
from workbench.adversary.search.case import Case
from workbench.adversary.search.exhaustion import Exhaustion
from workbench.adversary.search.guard import MadeUpCallFailed, guarded
from workbench.adversary.search.method import Method
from workbench.adversary.search.rounding import certify
from workbench.adversary.search.rounds import Budget, Search
from workbench.adversary.search.starts import fresh, resized
from workbench.adversary.targets import SUBTOUR_BOUND, LowerBound
from workbench.adversary.traces.conditions import reference_condition
from workbench.adversary.traces.trace_lp import TraceLp
from workbench.algorithms.algorithm import Algorithm, with_polish
from workbench.algorithms.running import warm_up
from workbench.errors import Declined, notify
from workbench.isolation.sandbox import Pool
from workbench.tours import Weights, tour_weight

# On symmetric weights a cycle ties with its reverse, so an exhaustion's trace need not be one that the real
# tie-break gives. A search of this many steps then finds the instance to go with the upper bound.
_STEPS_AFTER_SYMMETRIC_EXHAUSTION = 800


class Hunt:
    """Inside its `with` block, call `search` or `exhaust`, and then `worst_case`; also after Ctrl-C."""

    # It exists once a search on an algorithm has begun.
    _survey: Survey

    def __init__(
        self,
        question: Question,
        candidates: list[Case],
        seed: int,
        jobs: int,
        progress: Callable[[str], None],
    ) -> None:
        self._question = question
        # The user's starts that compete with what the search finds.
        self._candidates = candidates
        self._seed = seed
        self._jobs = jobs
        self._progress = progress
        # What is known so far.
        self._best_by_size: dict[int, Case] = {}
        self._upper_bound: Fraction | None = None
        self._method_name: str | None = None
        self._why_blind: str | None = None

    def __enter__(self) -> "Hunt":
        # A user's function is certified in a process that no search has touched. It starts meanwhile.
        target = self._question.target
        is_users = isinstance(target, Algorithm) and not target.is_built_in
        self._untouched = Pool(started=1) if is_users else None
        return self

    def __exit__(self, *exception: object) -> None:
        if self._untouched:
            self._untouched.close_idle()

    # Searching

    def exhaust(self, deadline: float) -> None:
        """Try every trace. There is an upper bound only if that ends before the deadline."""
        question = self._question
        assert isinstance(question.target, Algorithm)
        if question.is_trivial:
            self._upper_bound = Fraction(1)
            return
        exhaustion = Exhaustion(question.target, question.n, question.gamma, question.symmetric)
        try:
            with Pool(self._jobs) as pool:
                self._upper_bound = exhaustion.run(pool, self._jobs, deadline, self._progress)
            if question.symmetric:
                hints = [exhaustion.best] if exhaustion.best else []
                self.search(Budget(deadline, _STEPS_AFTER_SYMMETRIC_EXHAUSTION), hints)
        finally:
            self._method_name = result.EXHAUSTIVE
            if exhaustion.best:
                self._best_by_size.setdefault(question.n, exhaustion.best)

    def search(self, budget: Budget, hints: list[Case]) -> None:
        """Anneal, by the best method that the target allows."""
        if self._question.is_trivial:
            return
        with Pool(self._jobs) as pool:
            if budget.deadline < math.inf:
                _get_ready(pool, self._jobs)
            method = self._first_method(pool)
            while True:
                try:
                    self._anneal(method, pool, budget, [*hints, *self._best_by_size.values()])
                    return
                except MadeUpCallFailed as error:
                    method = self._next_method(method, error, pool)

    def _first_method(self, pool: Pool) -> Method:
        target = self._question.target
        if isinstance(target, LowerBound):
            self._method_name = result.POINTS
            return GapSearch(target)
        self._survey = survey(target, self._question, pool)
        # A guide's covers are free to take either direction of a cycle, and symmetric weights are not.
        if target.is_traceable and not self._question.symmetric:
            self._method_name = result.DECISIONS
            return GuidedSearch(target, self._survey.seed)
        return self._on_instances(target, why_untraceable(target, self._survey.seed, self._question, pool))

    def _next_method(self, method: Method, error: MadeUpCallFailed, pool: Pool) -> Method:
        """One that makes up less."""
        if isinstance(method, FunctionSearch):
            return self._on_instances(method.algorithm, failed_when_traced(error))
        assert isinstance(method, GuidedSearch)
        notify(
            f"{method.algorithm.name} failed on answers that the search made up ({error}); "
            "the search goes on with real instances alone"
        )
        why_blind = why_untraceable(method.algorithm, method.seed, self._question, pool)
        return self._on_instances(method.algorithm, why_blind)

    def _on_instances(self, algorithm: Algorithm, why_blind: str | None) -> Method:
        self._method_name = result.BLIND if why_blind else result.TRACED
        self._why_blind = why_blind
        return FunctionSearch(algorithm, self._survey.seed, self._survey.call_seconds, why_blind)

    def _anneal(self, method: Method, pool: Pool, budget: Budget, hints: list[Case]) -> None:
        def report(line: str) -> None:
            self._progress(f"{self._method_name}, {line}" if isinstance(method, FunctionSearch) else line)

        search = Search(self._question, method, self._seed, pool, self._jobs, report)
        self._best_by_size = search.best
        search.run(self._question.cone, budget, hints)

    # Certifying

    def worst_case(self, interrupted: bool) -> result.WorstCase:
        """The best case so far, with its certificate."""
        target = self._question.target
        certificate = self._certify_gap(target) if isinstance(target, LowerBound) else self._certify(target)
        return result.WorstCase.of(
            certificate,
            target,
            self._upper_bound,
            interrupted,
            method=self._method_name,
            why_blind=self._why_blind,
        )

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

    def _certify(self, algorithm: Algorithm) -> Certificate:
        question = self._question
        case = self._strongest_case(algorithm)
        certificate = certify(question, case, lambda weights: self._ask(algorithm, weights))
        if not algorithm.is_built_in:
            again = self._ask(algorithm, certificate.instance.weights)
            if tuple(again.tour) != certificate.tour:
                raise unrepeatable(algorithm)
        return certificate

    def _strongest_case(self, algorithm: Algorithm) -> Case:
        """One with n nodes: the search's best, unless a start is better."""
        question = self._question
        cases = []
        if question.n in self._best_by_size:
            cases.append(self._best_by_size[question.n])
        for candidate in self._candidates:
            with suppress(Declined):
                cases.append(self._valued(algorithm, candidate))
        rng = np.random.default_rng(self._seed)
        if cases:
            strongest = max(cases, key=lambda case: case.ratio)
        else:
            strongest = self._largest_case or fresh(question.n, rng, question.period)
        return resized(strongest, question.n, rng, question.period)

    def _valued(self, algorithm: Algorithm, case: Case) -> Case:
        """The case in the cone, with the ratio that this algorithm has on it."""
        weights = self._question.cone.shifted(case.weights)
        tour = self._ask(algorithm, weights).tour
        ratio = tour_weight(weights, tour) / tour_weight(weights, case.reference)
        return replace(case, weights=weights, ratio=ratio)

    def _ask(self, algorithm: Algorithm, weights: Weights) -> Answer:
        seed = self._question.algorithm_seed
        weights.flags.writeable = False
        if self._untouched is None:
            return answer_of(algorithm, weights, seed)
        (answer,) = guarded(self._untouched, self._question, guarded_answer, algorithm, weights, seed)
        if isinstance(answer, Declined):
            raise answer
        return answer


def deadline_for(question: Question, seconds: float | None) -> float:
    """When the search must end, so that its result is certified within `seconds`."""
    if seconds is None:
        return math.inf
    # Into the cache on disk, where the workers find them, before the budget begins.
    _load_kernels()
    if isinstance(question.target, Algorithm) and question.target.is_built_in:
        warm_up(question.target)
    # A witness takes one polish. An optimum takes one Held–Karp run, which doubles in time with each node.
    certifying = 0.3 + (question.n / 100 if question.period else 2.5 * 2.0 ** (question.n - 24))
    return time.monotonic() + seconds - min(seconds / 2, certifying)


def _load_kernels() -> None:
    cone = Cone(4, 0.75)
    rng = np.random.default_rng(0)
    warm_up(with_polish("shortcut"))
    warm_up(Algorithm.resolve("held-karp"))
    TraceLp(cone).solve([reference_condition(range(cone.n))])
    GapSearch(SUBTOUR_BOUND).fresh(cone, rng)


def _get_ready(pool: Pool, jobs: int) -> None:
    """Let each worker start, so that a first stage does not spend its short budget on that."""

    def wait_for_one() -> None:
        list(pool.stream(_ready))

    Parallel(jobs, backend="threading", batch_size=1)(delayed(wait_for_one)() for _ in range(jobs))


def _ready() -> Iterator[None]:
    _load_kernels()
    yield None
