"""Rounds of annealing on all cores.

A *chain* is one run of simulated annealing, from hot to cold, in a sandbox. A *round* runs several at once.
Chains set out afresh, from the *elite*, which is the best cases of the earlier rounds, or from *warm starts*,
which are bad cases of other sizes or gammas.
"""

import math
import pickle
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from workbench.adversary.cone import Cone
from workbench.adversary.question import Question
from workbench.adversary.search.case import Case
from workbench.adversary.search.guard import Guard, MadeUpCallFailed, guarded
from workbench.adversary.search.method import Method
from workbench.adversary.search.starts import leads_to
from workbench.errors import AlgorithmFailed
from workbench.exact.highs import OutOfTime
from workbench.isolation.sandbox import Pool
from workbench.plugins.plugin import unpickled

_ELITE = 8
# A chain that sets out afresh tries this many starts, and goes on from the best.
_TRIED_STARTS = 6
# Under a budget of iterations all rounds are as large, so that the result does not depend on the cores.
_FIXED_CHAINS_A_ROUND = 8
_STEPS_A_NODE = 40
_WARM_STARTS_FROM_EARLIER_STAGE = 3
# No round begins with less time left.
_SHORTEST_ROUND_SECONDS = 0.02
# This saves a worker that is about to finish from being killed and started again.
_GRACE_SECONDS = 0.5
# A chain that is cut off has reported all its steps but these.
_STEPS_A_REPORT = 10


@dataclass(frozen=True)
class Budget:
    """Whichever runs out first ends the search. `deadline` is of `time.monotonic`."""

    deadline: float = math.inf
    iterations: int | None = None

    @property
    def seconds_left(self) -> float:
        """Until the deadline."""
        return self.deadline - time.monotonic()

    def share(self, part: float) -> "Budget":
        """This part of the iterations, or if there are none of the time."""
        if self.iterations:
            return Budget(self.deadline, math.ceil(part * self.iterations))
        return Budget(time.monotonic() + part * self.seconds_left)

    def after(self, share: "Budget") -> "Budget":
        """What is left once a share of it has been spent. That is at least one iteration."""
        if self.iterations and share.iterations:
            return Budget(self.deadline, max(1, self.iterations - share.iterations))
        return self


@dataclass(frozen=True)
class _Length:
    """How long a chain lasts. One of the two is infinite."""

    steps: float = math.inf
    seconds: float = math.inf


@dataclass(frozen=True)
class _Chain:
    cone: Cone
    starts: list[Case]
    seed: int
    temperature: float
    length: _Length


class _Report(NamedTuple):
    """The steps of a chain since its last report, and its best case if that is new."""

    steps: int
    case: Case | None


@dataclass
class _Population:
    """The cases that the search at one size can set out from."""

    cone: Cone
    warm_starts: list[Case]
    elite: list[Case] = field(default_factory=list)

    def admit(self, cases: list[Case]) -> None:
        distinct = {round(case.ratio, 5): case for case in [*self.elite, *cases]}
        self.elite = sorted(distinct.values(), key=lambda case: -case.ratio)[:_ELITE]


class Search:
    """Anneals by one method, in the sandboxes of a pool.

    Attributes
    ----------
    best
        By n, the worst case found so far, also after an interruption.
    steps
        By n, how many annealing steps have been made.
    """

    def __init__(
        self,
        question: Question,
        method: Method,
        seed: int,
        pool: Pool,
        jobs: int,
        progress: Callable[[str], None],
    ) -> None:
        self.best: dict[int, Case] = {}
        self.steps: Counter[int] = Counter()
        self._question = question
        self._method = method
        # Each sandbox unpickles it only once.
        self._pickled_method = pickle.dumps(method)
        self._pool = pool
        self._jobs = jobs
        self._progress = progress
        self._rng = np.random.default_rng(seed)
        self._iterations_done = 0
        self._lock = threading.Lock()

    def run(self, cone: Cone, budget: Budget, warm_starts: Sequence[Case] = ()) -> list[Case]:
        """The best cases in this cone. `warm_starts` are bad instances of any size and gamma."""
        n = cone.n
        last_iteration = self._iterations_done + (budget.iterations or math.inf)
        usable = [start for start in warm_starts if leads_to(start.n, start.period, n, cone.period)]
        population = _Population(cone, usable)
        population.warm_starts += self._warm_starts_from_earlier_stage(population, budget)
        count = _FIXED_CHAINS_A_ROUND if budget.iterations else self._jobs
        usual_seconds = min(self._method.chain_seconds(cone), budget.seconds_left / 3)
        untried = self._method.first_starts(population.warm_starts, cone, self._rng)

        with Parallel(self._jobs, backend="threading", batch_size=1) as parallel:
            while budget.seconds_left > _SHORTEST_ROUND_SECONDS and self._iterations_done < last_iteration:
                if budget.iterations:
                    steps_left = math.ceil((last_iteration - self._iterations_done) / count)
                    length = _Length(steps=min(_STEPS_A_NODE * n, steps_left))
                    self._iterations_done += count * int(length.steps)
                else:
                    is_last_round = budget.seconds_left < 1.5 * usual_seconds
                    length = _Length(seconds=budget.seconds_left if is_last_round else usual_seconds)
                chains = [self._chain(population, untried[k::count], length) for k in range(count)]
                untried = []
                found = parallel(delayed(self._follow)(chain, budget) for chain in chains)
                population.admit([case for case in found if case])

        if population.elite and budget.iterations and budget.seconds_left > 0:
            # Of equal cases, the one that arrived first depends on timing.
            self.best[n] = population.elite[0]
        return population.elite

    def _warm_starts_from_earlier_stage(self, population: _Population, budget: Budget) -> list[Case]:
        stage = self._method.earlier_stage(population.cone)
        if stage is None or any(start.n >= stage.cone.n for start in population.warm_starts):
            return []
        try:
            best_first = self.run(stage.cone, budget.share(stage.share), population.warm_starts)
        except (AlgorithmFailed, MadeUpCallFailed):
            # Nobody asked for this size, and the algorithm need not work there.
            return []
        return best_first[:_WARM_STARTS_FROM_EARLIER_STAGE]

    def _chain(self, population: _Population, untried: list[Case], length: _Length) -> _Chain:
        """Draw where a chain starts and how hot. The numbers affect only the search's speed."""
        rng = self._rng
        method = self._method
        cone = population.cone
        temperature = method.temperature(cone, rng)

        has_starts = population.elite or population.warm_starts
        if untried:
            starts = untried
            temperature /= 4
        elif rng.random() < method.chance_of_fresh_start(cone) or not has_starts:
            starts = [method.fresh(cone, rng) for _ in range(_TRIED_STARTS)]
        elif cone.period and not population.elite:
            # A periodic start from half the size often fails, and a nested ring rarely does.
            starts = [method.resized(population.warm_starts[0], cone, rng)]
            starts += [method.fresh(cone, rng) for _ in range(3)]
        elif population.warm_starts and (not population.elite or rng.random() < 0.25):
            starts = self._resized_warm_start(population)
            temperature /= 4
        else:
            # Mostly the very best.
            rank = int(len(population.elite) * rng.random() ** 3)
            starts = [population.elite[rank]]
            temperature *= 10 ** rng.uniform(-0.7, 0)
        return _Chain(cone, starts, int(rng.integers(2**62)), temperature, length)

    def _resized_warm_start(self, population: _Population) -> list[Case]:
        cone = population.cone
        odds = np.array([8.0 if 2 * start.n == cone.n else 1.0 for start in population.warm_starts])
        start = population.warm_starts[self._rng.choice(len(odds), p=odds / odds.sum())]
        tries = 1 if start.n == cone.n else _TRIED_STARTS
        return [self._method.resized(start, cone, self._rng) for _ in range(tries)]

    def _follow(self, chain: _Chain, budget: Budget) -> Case | None:
        """Run a chain in a sandbox, and return its best case."""
        if budget.seconds_left <= 0:
            return None
        n = chain.cone.n
        calls = self._question.calls._replace(n=n)
        arguments = (self._pickled_method, chain, budget.deadline)
        cut_off_at = budget.deadline + _GRACE_SECONDS
        best = None
        for report in guarded(self._pool, calls, _anneal, *arguments, deadline=cut_off_at):
            with self._lock:
                self.steps[n] += report.steps
                if report.case:
                    best = report.case
                    self._offer(best)
        return best

    def _offer(self, case: Case) -> None:
        if case.n not in self.best or case.ratio > self.best[case.n].ratio:
            self.best[case.n] = case
            self._progress(f"n = {case.n}: ratio {case.ratio:.5f}")


def _anneal(guard: Guard, pickled_method: bytes, chain: _Chain, deadline: float) -> Iterator[_Report]:
    """Runs in a sandbox, and reports each improvement."""
    method: Method = unpickled(pickled_method)
    length = chain.length
    began = time.monotonic()
    deadline = min(deadline, began + length.seconds)
    waiting_starts = list(chain.starts)
    reported = None
    steps = 0
    reported_steps = 0
    with method.annealer(chain.cone, np.random.default_rng(chain.seed), guard, deadline) as annealer:
        while steps < length.steps and time.monotonic() < deadline:
            if not waiting_starts and not annealer.ratio:
                # No start has led to a state.
                return
            with suppress(OutOfTime):
                if waiting_starts:
                    annealer.start(waiting_starts.pop(0))
                else:
                    share_done = max(steps / length.steps, (time.monotonic() - began) / length.seconds)
                    annealer.step(chain.temperature * (1 - share_done))
                    steps += 1
            if annealer.best is not reported or steps - reported_steps == _STEPS_A_REPORT:
                yield _Report(steps - reported_steps, None if annealer.best is reported else annealer.best)
                reported = annealer.best
                reported_steps = steps
    yield _Report(steps - reported_steps, None)
