"""The polish: some runs of local search, whose tours are then crossed. No step reverses a path."""

import math
import time

import numpy as np

from workbench.algorithms.polish.crossing import crossed
from workbench.algorithms.polish.local_search import iterate
from workbench.numerics.covers import minimum_cover, reduced_costs
from workbench.numerics.neighbours import nearest
from workbench.tours import Indices, Weights, cycles_of, tour_weight

# Raise it when the polish gives other tours. That outdates the rows of every "+polish".
POLISH_REVISION = 1

_NEIGHBOURS = 10
_KICKS_A_NODE = 60
_MOST_KICKS = 100_000
_KICKS_A_ROUND = 2000
_MOST_RUNS = 60
# Crossing takes time like the square of n for each run, so large instances get fewer and longer runs.
_MOST_NODES_CROSSED = 20_000
_CUT_SHARE = 0.5


class Polisher:
    """Improves tours of one instance. It remembers its best, and crosses each new one with those."""

    def __init__(self, weights: Weights, seed: int | np.random.Generator = 0) -> None:
        self._weights, self._rng = weights, np.random.default_rng(seed)
        # Reduced costs rank neighbours better than weights do, and make a move's partial gains meaningful.
        self._costs, self._cover = reduced_costs(weights)[0], minimum_cover(weights).successor
        self._kept: list[Indices] = []

    def improve(self, tour: list[int], kicks: int, deadline: float = math.inf) -> list[int]:
        """The best tour known after `kicks` more kicks, which set out from `tour`."""
        if not tour_weight(self._costs, tour):
            # It is a minimum cover.
            return tour
        n = len(tour)
        runs = max(1, min(_MOST_RUNS, kicks // n, _MOST_NODES_CROSSED // n)) if n > 8 else 1
        for run in range(runs):
            if run == 0 or time.monotonic() < deadline:
                # Each run breaks ties among neighbours in its own way.
                neighbours = nearest(self._costs, min(_NEIGHBOURS, n - 1), self._rng.integers(n, size=n))
                self._kept.append(
                    self._searched(
                        self._scrambled(tour) if run else tour, neighbours, kicks // runs, deadline
                    )
                )
        self._kept = sorted(self._kept, key=self._cost)[:_MOST_RUNS]
        # The tours converge on the best as they are crossed, so copies do that, and the kept ones stay
        # varied.
        tours, gained = [successor.copy() for successor in self._kept], kicks > 0
        while gained and time.monotonic() < deadline:
            gained, order = False, self._rng.permutation(len(tours))
            for own, other in zip(order, np.roll(order, 1), strict=True):
                gained |= crossed(self._costs, neighbours, tours[own], tours[other]) or crossed(
                    self._costs, neighbours, tours[own], self._cover
                )
        self._kept[0] = min(tours, key=self._cost)
        best = cycles_of(self._kept[0].tolist())[0]
        return best if tour_weight(self._weights, best) < tour_weight(self._weights, tour) else tour

    def _cost(self, successor: Indices) -> float:
        return float(self._costs[np.arange(len(successor)), successor].sum())

    def _scrambled(self, tour: list[int]) -> list[int]:
        """Short pieces of the tour in a random order, so that runs end in different places."""
        pieces = np.split(tour, np.flatnonzero(self._rng.random(len(tour)) < _CUT_SHARE))
        return np.concatenate([pieces[k] for k in self._rng.permutation(len(pieces))]).tolist()

    def _searched(self, tour: list[int], neighbours: Indices, kicks: int, deadline: float) -> Indices:
        best, current = np.array(tour, dtype=np.int64), np.array(tour, dtype=np.int64)
        while True:
            iterate(
                self._costs,
                neighbours,
                current,
                best,
                self._rng.random((min(kicks, _KICKS_A_ROUND) * (len(tour) > 4), 5)),
            )
            kicks -= _KICKS_A_ROUND
            if kicks <= 0 or time.monotonic() >= deadline:
                return np.roll(best, -1)[np.argsort(best)]


def polish(
    weights: Weights,
    tour: list[int],
    seed: int | np.random.Generator = 0,
    kicks: int | None = None,
    deadline: float = math.inf,
    effort: float = 1,
) -> list[int]:
    """A tour that is no longer than `tour`, so that its guarantee still holds.

    The result depends only on the arguments, unless `deadline` (of `time.monotonic`) ends the work early.

    >>> polish(np.array([[0.0, 9, 1], [1, 0, 9], [9, 1, 0]]), [0, 1, 2])
    [0, 2, 1]
    """
    if len(weights) < 3:
        return tour
    kicks = round(effort * min(_KICKS_A_NODE * len(weights), _MOST_KICKS)) if kicks is None else kicks
    return Polisher(weights, seed).improve(tour, kicks, deadline)
