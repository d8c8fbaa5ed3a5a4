"""Rounds of annealing on all cores.

An *episode* is one annealer's life, from hot to cold, in a sandbox. A *round* has one episode in each *lane*.
Episodes set out afresh, from the *elite*, which is the best cases of the earlier rounds, or from *hints*,
which are bad cases of other sizes or gammas.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from joblib import Parallel, delayed

from workbench.adversary.search.annealing import Annealer
from workbench.adversary.search.case import Case
from workbench.adversary.search.starts import fresh, leads_to, resized
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import TimedOut
from workbench.isolation.messages import Limit
from workbench.isolation.sandbox import Pool

_ELITE = 8
# An episode that sets out afresh tries this many starts, and goes on from the best.
_TRIED_STARTS = 6
# Under a budget of iterations the lanes are fixed, so that the result does not depend on the number of cores.
_FIXED_LANES = 8
_STEPS_A_NODE = 40
# From this size on, a search first spends a share of its budget on half the size, for some hints.
_HALVED_FROM = 10
_SHARE_OF_HALF = 0.2
_HINTS_FROM_HALF = 3
# No round begins with less time left.
_SHORTEST_ROUND_SECONDS = 0.02
# This saves a worker that is about to finish from being killed and started again.
_GRACE_SECONDS = 0.5
_LEAST_IMPROVEMENT = 1e-7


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


@dataclass(frozen=True)
class _Length:
    """How long an episode lasts. One of the two is infinite."""

    steps: float = math.inf
    seconds: float = math.inf


@dataclass(frozen=True)
class _Episode:
    starts: list[Case]
    seed: int
    temperature: float
    length: _Length


@dataclass
class _Population:
    """The cases that the search at one size can set out from."""

    n: int
    period: int | None
    hints: list[Case]
    elite: list[Case] = field(default_factory=list)

    def admit(self, cases: list[Case]) -> None:
        distinct = {round(case.ratio, 5): case for case in [*self.elite, *cases]}
        self.elite = sorted(distinct.values(), key=lambda case: -case.ratio)[:_ELITE]


class Search:
    """`best` has, by n, the worst case found so far, also after an interruption."""

    def __init__(
        self,
        algorithm: Algorithm,
        gamma: float,
        seed: int,
        pool: Pool,
        jobs: int,
        progress: Callable[[str], None],
    ) -> None:
        self.best: dict[int, Case] = {}
        self._algorithm = algorithm
        self._gamma = gamma
        self._pool = pool
        self._jobs = jobs
        self._progress = progress
        self._rng = np.random.default_rng(seed)
        self._iterations_done = 0
        self._lock = threading.Lock()

    def run(
        self, n: int, budget: Budget, hints: Sequence[Case] = (), period: int | None = None
    ) -> list[Case]:
        """The best cases of n nodes. `hints` are bad instances of any size and gamma."""
        last_iteration = self._iterations_done + (budget.iterations or math.inf)
        population = _Population(
            n, period, [hint for hint in hints if leads_to(hint.n, hint.period, n, period)]
        )
        population.hints += self._hints_from_half(population, budget)
        lanes = _FIXED_LANES if budget.iterations else self._jobs
        usual_seconds = min(n**3 / 600, budget.seconds_left / 3)
        # The hints of this very size are tried as they are, in the first round.
        untried = [replace(hint, period=period) for hint in population.hints if hint.n == n]

        with Parallel(self._jobs, backend="threading", batch_size=1) as parallel:
            while budget.seconds_left > _SHORTEST_ROUND_SECONDS and self._iterations_done < last_iteration:
                if budget.iterations:
                    steps_left = math.ceil((last_iteration - self._iterations_done) / lanes)
                    length = _Length(steps=min(_STEPS_A_NODE * n, steps_left))
                    self._iterations_done += lanes * int(length.steps)
                else:
                    is_last_round = budget.seconds_left < 1.5 * usual_seconds
                    length = _Length(seconds=budget.seconds_left if is_last_round else usual_seconds)
                episodes = [self._episode(population, untried[lane::lanes], length) for lane in range(lanes)]
                untried = []
                found = parallel(delayed(self._follow)(episode, budget) for episode in episodes)
                population.admit([case for case in found if case])

        if population.elite and budget.iterations and budget.seconds_left > 0:
            # Of equal cases, the one that arrived first depends on timing.
            self.best[n] = population.elite[0]
        return population.elite

    def _hints_from_half(self, population: _Population, budget: Budget) -> list[Case]:
        """Bad cases often hold a bad case of half their size."""
        n = population.n
        period = population.period
        if period is None:
            can_halve = n >= _HALVED_FROM
            half_period = None
        else:
            can_halve = period % 2 == 0 and period > 4
            half_period = period // 2
        if not can_halve or any(hint.n >= n // 2 for hint in population.hints):
            return []
        best_first = self.run(n // 2, budget.share(_SHARE_OF_HALF), population.hints, half_period)
        return best_first[:_HINTS_FROM_HALF]

    def _episode(self, population: _Population, untried: list[Case], length: _Length) -> _Episode:
        """Draw where an episode starts and how hot. The numbers are what has worked best."""
        rng = self._rng
        n = population.n
        period = population.period
        size = n if period is None else math.sqrt(n * period) * 2
        temperature = 10 ** rng.uniform(-1.8, -0.9) * 8 / size

        if untried:
            starts = untried
            temperature /= 4
        elif rng.random() < _chance_of_fresh_start(n, period) or not (population.elite or population.hints):
            starts = [fresh(n, rng, period) for _ in range(_TRIED_STARTS)]
        elif period and not population.elite:
            # A periodic start from half the size often fails, and a nested ring rarely does.
            starts = [resized(population.hints[0], n, rng, period)]
            starts += [fresh(n, rng, period) for _ in range(3)]
        elif population.hints and (not population.elite or rng.random() < 0.25):
            starts = self._starts_from_a_hint(population)
            temperature /= 4
        else:
            # Mostly the very best.
            rank = int(len(population.elite) * rng.random() ** 3)
            starts = [population.elite[rank]]
            temperature *= 10 ** rng.uniform(-0.7, 0)
        return _Episode(starts, int(rng.integers(2**62)), temperature, length)

    def _starts_from_a_hint(self, population: _Population) -> list[Case]:
        n = population.n
        odds = np.array([8.0 if 2 * hint.n == n else 1.0 for hint in population.hints])
        hint = population.hints[self._rng.choice(len(odds), p=odds / odds.sum())]
        tries = 1 if hint.n == n else _TRIED_STARTS
        return [resized(hint, n, self._rng, population.period) for _ in range(tries)]

    def _follow(self, episode: _Episode, budget: Budget) -> Case | None:
        """Run an episode in a sandbox, and return its best case."""
        best = None
        if budget.seconds_left > 0:
            due = budget.deadline + _GRACE_SECONDS
            with suppress(TimedOut):
                for case in self._pool.stream(_anneal, self._algorithm, self._gamma, episode, due):
                    best = case
                    self._offer(case)
        return best

    def _offer(self, case: Case) -> None:
        with self._lock:
            if case.n not in self.best or case.ratio > self.best[case.n].ratio:
                self.best[case.n] = case
                self._progress(f"n = {case.n}: ratio {case.ratio:.5f}")


def _chance_of_fresh_start(n: int, period: int | None) -> float:
    free_nodes = period or n
    if free_nodes <= 8:
        return 0.5
    if free_nodes <= 12 or period:
        return 0.25
    # Past a dozen nodes, a fresh start cannot catch up within one episode.
    return 0.03


def _anneal(algorithm: Algorithm, gamma: float, episode: _Episode, due: float) -> Iterator[Case | Limit]:
    """Runs in a sandbox, and yields each improvement."""
    first = episode.starts[0]
    annealer = Annealer(algorithm, first.n, gamma, np.random.default_rng(episode.seed), first.period)
    waiting_starts = list(episode.starts)
    began = time.monotonic()
    best_ratio = 0.0
    steps = 0
    yield Limit(due)
    while True:
        share_done = max(steps / episode.length.steps, (time.monotonic() - began) / episode.length.seconds)
        if share_done >= 1:
            return
        if waiting_starts:
            annealer.start(waiting_starts.pop(0))
        elif annealer.ratio:
            annealer.step(episode.temperature * (1 - share_done))
            steps += 1
        else:
            # No start had an LP with a solution.
            return
        if annealer.ratio > best_ratio + _LEAST_IMPROVEMENT:
            best_ratio = annealer.ratio
            yield annealer.case
            yield Limit(due)
