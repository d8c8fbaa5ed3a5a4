"""The polish: populations of locally optimal tours, which evolve until they stop gaining.

The budget is a number of tours, and is spent in *rounds*. The first has a small population, so that a good
tour comes early. Each population has the best tour so far, and scrambled copies of it. Before each round,
the dives of Zhang's heuristic go on. They are hard to beat where the assignment bound is near the optimum.
"""

import math
import time
from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any

import numpy as np

from workbench.algorithms.polish.population import best_tour, next_generation, population_of
from workbench.algorithms.polish.ports import candidate_mates
from workbench.algorithms.steps.dives import all_dives
from workbench.algorithms.steps.segment_swaps import local_optimum
from workbench.numerics.covers import reduced_costs
from workbench.numerics.neighbours import nearest
from workbench.numerics.symmetry import is_reversible
from workbench.tours import Improving, Indices, Weights, finished, rotated, tour_weight

# Raise it when the polish gives other tours. That outdates the rows of every "+polish".
POLISH_REVISION = 2
# For callers that polish again and again. At 20 nodes it takes a fraction of a millisecond.
SLIGHT_EFFORT = 0.05

# The budget at an effort of 1 grows slowly with n, up to a limit. Tiny instances get less than the base.
_BASE_TOURS = 160
_NODES_A_FURTHER_TOUR = 12
_MOST_TOURS = 240
_MOST_TOURS_A_NODE = 5
# The effort that each round takes, if that much is left. The last repeats, which bounds the memory.
_ROUNDS = (0.125, 0.875, 3, 4)
# The dives branch once for this many tours of a round.
_TOURS_A_BRANCHING = 4
# How many of its nearest nodes a node tries in the local search, and a port in a patch.
_NEIGHBOURS = 14
_CANDIDATES = 8
# The best tour is cut at all its arcs to scramble it, unless random local optima cost this many times more.
_FAR_WORSE = 8
_FEWEST_CUTS = 20
# A generation is idle if it finds no new best tour, and at most this share of its tours gain.
_IDLE_SHARE = 0.25
_MOST_IDLE_GENERATIONS = 8


class Polisher:
    """Improves tours of one instance. `best` is the best that it knows, and at first `tour`."""

    def __init__(self, weights: Weights, tour: list[int], seed: int | np.random.Generator = 0) -> None:
        self.best = tour
        self._weights = weights
        self._rng = np.random.default_rng(seed)
        # Reduced costs rank neighbours better than weights do, and make a move's partial gains meaningful.
        self._costs = reduced_costs(weights)
        self._is_symmetric = is_reversible(weights, tour_weight(self._costs, tour))
        if self._is_symmetric:
            self._costs += self._costs.T
        n = len(weights)
        self._neighbours = nearest(self._costs, min(_NEIGHBOURS, n - 1), self._rng.integers(n, size=n))
        self._dives = all_dives(weights)
        self._branchings = 0

    def improving(self, tour: list[int], effort: float, deadline: float = math.inf) -> Improving[list[int]]:
        """Descend from `tour`, and then spend `effort`. Returns the best tour known."""
        start = self._descended(tour)
        self._offer(start)
        yield self.best
        for size in _population_sizes(len(tour), effort):
            if time.monotonic() >= deadline or self._is_optimal():
                break
            self._dive_on(size // _TOURS_A_BRANCHING, deadline)
            yield self.best
            if not self._is_optimal():
                tours = [start, np.array(self.best), *self._scrambled_copies(size - 2, deadline)]
                yield from self._evolving(tours, deadline)
        return self.best

    def _is_optimal(self) -> bool:
        """A tour that costs nothing is a minimum cover."""
        return tour_weight(self._costs, self.best) == 0

    def _offer(self, tour: Indices) -> None:
        nodes = tour.tolist()
        if tour_weight(self._weights, nodes) < tour_weight(self._weights, self.best):
            self.best = rotated(nodes, 0)

    def _descended(self, tour: list[int] | Indices) -> Indices:
        return local_optimum(self._costs, self._neighbours, tour)

    def _dive_on(self, branchings: int, deadline: float) -> None:
        self._branchings += branchings
        latest = self.best
        for progress in self._dives:
            latest = progress.best
            if progress.branchings >= self._branchings or time.monotonic() >= deadline:
                break
        self._offer(self._descended(latest))

    def _scrambled_copies(self, count: int, deadline: float) -> Iterator[Indices]:
        """Local optima, each from pieces of the best tour in a random order.

        The best has nothing to learn from far worse tours. So the further ahead it is, the longer the pieces.
        """
        n = len(self.best)
        best = np.array(self.best)
        by_chance = self._descended(self._rng.permutation(n)).tolist()
        lead = tour_weight(self._costs, by_chance) / tour_weight(self._costs, self.best)
        cut_share = max(_FAR_WORSE / max(lead, 1), _FEWEST_CUTS / n)
        for _ in range(count):
            if time.monotonic() >= deadline:
                return
            piece_at = np.cumsum(self._rng.random(n) < cut_share)
            rank_of_piece = self._rng.permutation(n + 1)
            yield self._descended(best[np.argsort(rank_of_piece[piece_at], kind="stable")])

    def _evolving(self, tours: list[Indices], deadline: float) -> Improving[None]:
        """Until half of the tours are as good as the best, or too many generations in a row are idle."""
        candidates = candidate_mates(self._costs, self._is_symmetric, _CANDIDATES, self._rng)
        population = population_of(tours, self._costs, self._is_symmetric, candidates)
        least = math.inf
        idle = 0
        while True:
            if population.tour_costs.min() < least:
                least = population.tour_costs.min()
                idle = 0
                self._offer(best_tour(population))
                yield self.best
            has_converged = 2 * np.count_nonzero(population.tour_costs == least) > len(tours)
            if least == 0 or has_converged or idle == _MOST_IDLE_GENERATIONS or time.monotonic() >= deadline:
                return
            gainers = next_generation(population, self._rng)
            idle = 0 if gainers > _IDLE_SHARE * len(tours) else idle + 1


def _population_sizes(n: int, effort: float) -> Iterator[int]:
    """One for each round. A greater effort begins with the same whole rounds."""
    tours = min(_BASE_TOURS + n // _NODES_A_FURTHER_TOUR, _MOST_TOURS, _MOST_TOURS_A_NODE * n)
    for share in chain(_ROUNDS, repeat(_ROUNDS[-1])):
        if effort <= 0:
            return
        yield math.ceil(tours * min(share, effort))
        effort -= share


def polishing(
    weights: Weights,
    tour: list[int],
    seed: int | np.random.Generator = 0,
    deadline: float = math.inf,
    effort: float = 1,
) -> Improving[list[int]]:
    """Returns a tour that is no longer than `tour`, so that its guarantee still holds.

    The result depends only on the arguments, unless `deadline` (of `time.monotonic`) ends the work early.
    """
    if len(weights) < 3:
        return tour
    return (yield from Polisher(weights, tour, seed).improving(tour, effort, deadline))


def polish(weights: Weights, tour: list[int], **options: Any) -> list[int]:
    """The tour that `polishing` returns.

    >>> polish(np.array([[0.0, 9, 1], [1, 0, 9], [9, 1, 0]]), [0, 1, 2])
    [0, 2, 1]
    """
    return finished(polishing(weights, tour, **options))


def warm_up_polish() -> None:
    """Meet all kernels. On fewer nodes, a population may have converged before it has any children."""
    weights = np.random.default_rng(0).random((40, 40))
    # numba compiles anew for a matrix that is read-only, as an instance's is.
    weights.flags.writeable = False
    polish(weights, list(range(len(weights))), effort=SLIGHT_EFFORT)
