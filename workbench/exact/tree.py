"""The search tree of branch and cut, and the best tour that it knows."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from workbench.exact.branching import Brancher
from workbench.exact.cut_lp import CutLp, Mask, Relaxation, Split
from workbench.exact.highs import INFINITY
from workbench.exact.subtour_lp import scaled
from workbench.tours import Indices, Weights, cycles_of, tour_weight, undirected_cycles

# No tour is lighter than one called optimal by more than this share of its excess over the assignment bound.
# With that of `is_reversible`, it makes the 10⁻⁹ that the manual promises.
TOLERANCE = 9e-10


_FRACTIONAL = 1e-6
# With more arcs a node than this in HiGHS, the dearest leave it.
_CORE_ARCS = 5
_ROUND_EVERY = 32
# Cutting goes on while a round closes this share of the gap that is left, at the root and below it.
_ROOT_PROGRESS, _PROGRESS = 0.003, 0.05


class Incumbent:
    """The best tour so far. `costs` are the reduced costs in the LP's unit, and `cost` is the tour's."""

    def __init__(
        self, weights: Weights, costs: Weights, tour: list[int], guided: Callable[[Weights], list[int]]
    ) -> None:
        self.costs, self._exponent = scaled(costs, tour_weight(costs, tour))
        self.weights, self.tour, self._guided = weights, tour, guided
        self._first_cost = self.cost = tour_weight(self.costs, tour)
        self._step = math.ldexp(_step(weights), min(-self._exponent, 99))

    @property
    def cutoff(self) -> float:
        """No better tour lies in a part whose bound reaches this."""
        return self.cost - max(self._step, TOLERANCE * self.cost)

    @property
    def needs_finer_scale(self) -> bool:
        """The LP's precision is relative to the first tour. If that proves very poor, a new search begins."""
        return self.cost < self._first_cost / 100

    def as_weight(self, cost: float) -> float:
        return math.ldexp(cost, self._exponent)

    def offer(self, tour: list[int]) -> None:
        if (cost := tour_weight(self.costs, tour)) < self.cost:
            self.tour, self.cost = tour, cost

    def round(self, tails: Indices, heads: Indices, flows: Weights) -> None:
        matrix = np.zeros(self.costs.shape)
        matrix[tails, heads] = flows
        self.offer(self._guided(matrix))


def _step(weights: Weights) -> float:
    """Nearly 1 if the weights differ by whole numbers, as tours then do, even after a shift. Otherwise 0."""
    n = len(weights)
    differences = weights - weights[0, 1]
    np.fill_diagonal(differences, 0)
    drift = 2 * n * np.abs(differences - np.round(differences)).max()
    # Only rounding may be taken for a whole number: weights like 1e-9 are near whole numbers too.
    is_whole = weights.max() >= 1 and drift <= min(8 * n * math.ulp(weights.max()), 2.0**-9)
    return (
        0.99
        if is_whole
        and (weights.max() * n <= 2.0**40 or (weights.max() < 2.0**53 and not (weights % 1).any()))
        else 0.0
    )


@dataclass(order=True)
class _Node:
    bound: float
    depth_first: int
    # Packed masks of the arcs that are fixed to 1, and of those that are not fixed to 0.
    ones: np.ndarray = field(compare=False)
    allowed: np.ndarray = field(compare=False)
    splits: tuple[Split, ...] = field(compare=False, default=())


class Tree:
    """Looks for tours that cost less than both the incumbent and `ceiling`."""

    def __init__(self, lp: CutLp, best: Incumbent, twins: Indices, ceiling: float) -> None:
        self._lp, self._best, self._twins, self._ceiling = lp, best, twins, ceiling
        self._visited = 0

    @property
    def _cutoff(self) -> float:
        return min(self._best.cutoff, self._ceiling)

    def bounds(self) -> Iterator[float]:
        """Ever higher bounds on such tours. The last is infinite, unless a finer scale is needed."""
        lp = self._lp
        for rounds, root in enumerate(self._cut(_ROOT_PROGRESS, 3)):
            yield root.bound
            if rounds % 8 == 7 and root.bound < self._cutoff:
                self._round(root)
        if root.bound < self._cutoff:
            self._round(root)
        if root.bound < self._cutoff:
            lp.keep_only(root.bound + root.reduced < self._cutoff)
            self._brancher = Brancher(lp, self._best.costs)
            queue = [_Node(root.bound, 0, np.packbits(lp.ones), np.packbits(lp.allowed))]
            while queue and queue[0].bound < self._cutoff:
                yield queue[0].bound
                if self._best.needs_finer_scale:
                    return
                for child in self._branch(heapq.heappop(queue)):
                    heapq.heappush(queue, child)
        yield INFINITY

    def _cut(self, progress: float, patience: int) -> Iterator[Relaxation]:
        """Rounds of cuts, until `patience` rounds together have closed too little of the gap."""
        lp, bounds = self._lp, []
        while True:
            yield (relaxation := lp.solve(self._cutoff))
            bounds.append(relaxation.bound)
            gap = self._cutoff - relaxation.bound
            if gap <= 0 or not len(_fractional(relaxation)):
                return
            if len(bounds) > patience and bounds[-1] - bounds[-1 - patience] < patience * progress * gap:
                return
            crowded = len(lp.core) > _CORE_ARCS * lp.graph.n
            lp.drop_idle(
                relaxation,
                float(np.sort(relaxation.reduced[lp.core])[int(0.7 * _CORE_ARCS * lp.graph.n)])
                if crowded
                else None,
            )
            if not any(lp.strengthen(relaxation.flows) for _ in range(patience)):
                yield lp.solve(self._cutoff)
                return

    def _branch(self, node: _Node) -> list[_Node]:
        lp = self._lp
        self._visited += 1
        ones, allowed = (
            np.unpackbits(mask, count=len(lp.costs)).view(bool) for mask in (node.ones, node.allowed)
        )
        lp.restrict(ones, allowed, node.splits)
        *_, relaxation = self._cut(_PROGRESS, 1)
        if relaxation.bound >= self._cutoff:
            return []
        if not len(fractional := _fractional(relaxation)):
            self._best.offer(self._tour(relaxation.flows > 0.5))
            # The tour settles this part only if the safe bound agrees; otherwise branch on one of its arcs.
            fractional = np.flatnonzero((relaxation.flows > 0.5) & ~lp.ones)[:1]
        elif self._visited % _ROUND_EVERY == 0:
            self._round(relaxation)
        if (slack := self._cutoff - relaxation.bound) <= 0 or not len(fractional):
            return []
        choice, bound = (
            self._brancher.choose(relaxation, fractional, slack),
            max(node.bound, relaxation.bound),
        )
        allowed = lp.allowed & ((relaxation.reduced < slack) | lp.ones)
        ones = lp.ones | ((relaxation.reduced <= -slack) & lp.allowed)
        if isinstance(choice, Split):
            parts = [
                (ones, allowed, (*node.splits, split))
                for split in (choice._replace(sign=-1, arcs=choice.arcs + 1), choice)
            ]
        else:
            with_arc, without = (
                ones | (np.arange(len(ones)) == choice),
                allowed & ~self._orbit(choice, ones, node.splits),
            )
            parts = [(with_arc, allowed, node.splits)] * bool(allowed[choice]) + [
                (ones, without, node.splits)
            ] * (not ones[choice])
        return [
            _Node(bound, k - 2 * self._visited, np.packbits(a), np.packbits(b), splits)
            for k, (a, b, splits) in enumerate(parts)
        ]

    def _tour(self, used: Mask) -> list[int]:
        part = self._lp.graph.part(np.flatnonzero(used))
        if part.directed:
            (tour,) = cycles_of(part.heads[np.argsort(part.tails)].tolist())
        else:
            (tour,) = undirected_cycles(zip(part.tails.tolist(), part.heads.tolist(), strict=True))
        return tour

    def _orbit(self, arc: int, ones: Mask, splits: tuple[Split, ...]) -> Mask:
        """The arcs that twins off the fixed arcs, and alike in each split, turn `arc` into.

        A tour with one of them has a mirror image with `arc`, so the branch without `arc` can drop them all.
        """
        graph, classes = self._lp.graph, self._twins.copy()
        for split in splits:
            classes = np.unique(2 * classes + split.nodes, return_inverse=True)[1]
        fixed = np.concatenate((graph.tails[ones], graph.heads[ones]))
        classes[fixed] = -1 - fixed
        tails, heads = classes[graph.tails], classes[graph.heads]
        alike = (tails == tails[arc]) & (heads == heads[arc])
        return alike if graph.directed else alike | ((tails == heads[arc]) & (heads == tails[arc]))

    def _round(self, relaxation: Relaxation) -> None:
        self._best.round(self._lp.graph.tails, self._lp.graph.heads, relaxation.flows)


def _fractional(relaxation: Relaxation) -> Indices:
    return np.flatnonzero(np.abs(relaxation.flows - 0.5) < 0.5 - _FRACTIONAL)
