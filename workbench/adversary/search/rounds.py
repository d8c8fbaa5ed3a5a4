"""Rounds of annealing episodes on all cores, each set out from the best cases so far or afresh."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from joblib import Parallel, delayed

from workbench.adversary.search.annealing import Annealer, Case
from workbench.adversary.search.starts import fresh, leads_to, resized
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import TimedOut
from workbench.isolation.sandbox import Limit, Pool

_ELITE = 8
_TRIED_STARTS = 6
# Fixed, so that under an iteration budget the result does not depend on the number of cores.
_LANES = 8
_HALVED_FROM = 10
_SHARE_OF_HALF = 0.2


@dataclass(frozen=True)
class Budget:
    """Whichever runs out first ends the search. `deadline` is of `time.monotonic`."""

    deadline: float = math.inf
    iterations: int | None = None

    def share(self, part: float) -> "Budget":
        if self.iterations:
            return Budget(self.deadline, math.ceil(part * self.iterations))
        return Budget(time.monotonic() + part * (self.deadline - time.monotonic()))


@dataclass(frozen=True)
class _Episode:
    starts: list[Case]
    seed: int
    temperature: float
    iterations: float
    seconds: float


def _anneal(algorithm: Algorithm, gamma: float, episode: _Episode, deadline: float) -> Iterator[Case | Limit]:
    """Runs in a sandbox, and yields each improvement."""
    first = episode.starts[0]
    annealer = Annealer(
        algorithm, len(first.reference), gamma, np.random.default_rng(episode.seed), first.period
    )
    began, best, step = time.monotonic(), 0.0, 0
    starts = episode.starts[::-1]
    yield Limit(deadline)
    while (done := max(step / episode.iterations, (time.monotonic() - began) / episode.seconds)) < 1:
        if starts:
            annealer.start(starts.pop())
        elif annealer.ratio:
            annealer.step(episode.temperature * (1 - done))
            step += 1
        else:
            return
        if annealer.ratio > best + 1e-7:
            best = annealer.ratio
            yield annealer.case
            yield Limit(deadline)


class Search:
    """`best` is the worst case found so far, also after an interruption."""

    def __init__(
        self,
        algorithm: Algorithm,
        gamma: float,
        seed: int,
        pool: Pool,
        jobs: int,
        report: Callable[[int, float], None],
    ) -> None:
        self.best: dict[int, Case] = {}
        self.iterations = 0
        self._algorithm, self._gamma, self._pool, self._jobs, self._report = (
            algorithm,
            gamma,
            pool,
            jobs,
            report,
        )
        self._rng = np.random.default_rng(seed)
        self._lock = threading.Lock()

    def run(
        self, n: int, budget: Budget, hints: Sequence[Case] = (), period: int | None = None
    ) -> list[Case]:
        """The best cases of n nodes. `hints` are bad instances of any size and gamma."""
        last = self.iterations + (budget.iterations or math.inf)
        hints = [hint for hint in hints if leads_to(len(hint.reference), hint.period, n, period)]
        can_halve = n >= _HALVED_FROM if period is None else period % 2 == 0 and period > 4
        if can_halve and not any(len(hint.reference) >= n // 2 for hint in hints):
            hints += self.run(n // 2, budget.share(_SHARE_OF_HALF), hints, period and period // 2)[:3]
        lanes = _LANES if budget.iterations else self._jobs
        seconds = min(n**3 / 600, (budget.deadline - time.monotonic()) / 3)
        untried = [replace(hint, period=period) for hint in hints if len(hint.reference) == n]
        elite: list[Case] = []
        with Parallel(self._jobs, backend="threading", batch_size=1) as parallel:
            while (left := budget.deadline - time.monotonic()) > 0.02 and self.iterations < last:
                steps = (
                    min(40 * n, math.ceil((last - self.iterations) / lanes))
                    if budget.iterations
                    else math.inf
                )
                length = math.inf if budget.iterations else left if left < 1.5 * seconds else seconds
                episodes = [
                    self._episode(n, period, untried[k::lanes], elite, hints, steps, length)
                    for k in range(lanes)
                ]
                found = parallel(delayed(self._follow)(episode, budget.deadline) for episode in episodes)
                self.iterations += lanes * int(steps) if budget.iterations else 0
                distinct = {round(case.ratio, 5): case for case in [*elite, *filter(None, found)]}
                elite, untried = sorted(distinct.values(), key=lambda case: -case.ratio)[:_ELITE], []
        if elite and budget.iterations and time.monotonic() < budget.deadline:
            # Of equal cases, the one that arrived first depends on timing.
            self.best[n] = elite[0]
        return elite

    def _episode(
        self,
        n: int,
        period: int | None,
        starts: list[Case],
        elite: list[Case],
        hints: Sequence[Case],
        iterations: float,
        seconds: float,
    ) -> _Episode:
        rng = self._rng
        # Past a dozen nodes, a fresh start cannot catch up within one episode.
        size = period or n
        afresh = 0.5 if size <= 8 else 0.25 if size <= 12 or period else 0.03
        temperature = 10 ** rng.uniform(-1.8, -0.9) * 8 / (n if period is None else math.sqrt(n * size) * 2)
        if starts:
            temperature /= 4
        elif rng.random() < afresh or not (elite or hints):
            starts = [fresh(n, rng, period) for _ in range(_TRIED_STARTS)]
        elif period and not elite:
            # A periodic start from half the size often fails, and a nested ring rarely does.
            starts = [resized(hints[0], n, rng, period), *(fresh(n, rng, period) for _ in range(3))]
        elif hints and (not elite or rng.random() < 0.25):
            odds = np.array([8.0 if 2 * len(hint.reference) == n else 1.0 for hint in hints])
            chosen = hints[rng.choice(len(hints), p=odds / odds.sum())]
            tries = 1 if len(chosen.reference) == n else _TRIED_STARTS
            starts, temperature = [resized(chosen, n, rng, period) for _ in range(tries)], temperature / 4
        else:
            starts = [elite[int(len(elite) * rng.random() ** 3)]]
            temperature *= 10 ** rng.uniform(-0.7, 0)
        return _Episode(starts, int(rng.integers(2**62)), temperature, iterations, seconds)

    def _follow(self, episode: _Episode, deadline: float) -> Case | None:
        case = None
        if time.monotonic() < deadline:
            try:
                # The grace saves a worker that is about to finish from being killed and started again.
                for case in self._pool.stream(_anneal, self._algorithm, self._gamma, episode, deadline + 0.5):
                    self._offer(case)
            except TimedOut:
                pass
        return case

    def _offer(self, case: Case) -> None:
        n = len(case.reference)
        with self._lock:
            if n not in self.best or case.ratio > self.best[n].ratio:
                self.best[n] = case
                self._report(n, case.ratio)
