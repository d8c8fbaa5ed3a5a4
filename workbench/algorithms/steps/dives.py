"""Branch and bound on the assignment problem, as a search for good tours.

A *subproblem* asks for a minimum cover that has some *fixed* arcs, and none of some *barred* ones. An arc
that is not fixed is *free*. A *dive* branches on a subproblem, and goes on with the child whose cover is
lightest. It ends when no child's cover is lighter than the best tour.
"""

import math
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from workbench.algorithms.steps.patching import patched_largest_first
from workbench.numerics.augmenting import reassign
from workbench.numerics.covers import minimum_cover, reduced_costs
from workbench.tours import Arc, Indices, Mask, Weights, cycles_of, tour_weight

# Of the subproblems that dives have passed by, this many are kept to start another from.
_MOST_WAITING = 100


class _Subproblem(NamedTuple):
    """A solved subproblem, whose cover has this `weight`. `is_fixed` marks the heads of its fixed arcs."""

    weight: float
    successor: Indices
    potentials: Weights
    is_fixed: Mask
    barred: tuple[Arc, ...] = ()


class Dives:
    """Each subproblem's cover is patched into a tour. The first is a minimum cover of two or more nodes.

    Attributes
    ----------
    best
        The best tour so far.
    branchings
        How many subproblems have been branched on.
    """

    def __init__(self, weights: Weights) -> None:
        n = len(weights)
        self._weights = weights
        self._transposed = weights.T.copy()
        # Under these costs, potentials of 0 prove the first cover minimum.
        self._costs = reduced_costs(weights)
        cover = minimum_cover(weights).successor
        self._waiting = [_Subproblem(self._weight_of(cover), cover, np.zeros(n), np.full(n, False))]
        self.best = patched_largest_first(weights, self._transposed, cover)
        self._least = tour_weight(weights, self.best)
        self.branchings = 0

    @property
    def may_gain(self) -> bool:
        """Whether a subproblem waits that may hold a better tour."""
        return bool(self._waiting) and self._waiting[0].weight < self._least

    def dive(self, patches_all: bool) -> Iterator[list[int]]:
        """From the lightest subproblem that waits. Yields the best tour after each child.

        Most children are heavier than that tour. They seldom give a better one, and need not be patched.
        """
        current = self._waiting.pop(0)
        while current.weight < self._least:
            self.branchings += 1
            children = []
            for child in self._children(current, math.inf if patches_all else self._least):
                self._offer(patched_largest_first(self._weights, self._transposed, child.successor))
                if child.weight < self._least:
                    children.append(child)
                yield self.best
            if not children:
                return
            current, *others = sorted(children, key=attrgetter("weight"))
            self._waiting = sorted(self._waiting + others, key=attrgetter("weight"))[:_MOST_WAITING]

    def _offer(self, tour: list[int]) -> None:
        weight = tour_weight(self._weights, tour)
        if weight < self._least:
            self.best = tour
            self._least = weight

    def _weight_of(self, successor: Indices) -> float:
        return math.fsum(self._weights[np.arange(len(successor)), successor].tolist())

    def _children(self, parent: _Subproblem, below: float) -> Iterator[_Subproblem]:
        """Let e₁, …, e_k be the free arcs of the cycle with fewest. Child i bars e_i, and fixes those before.

        A child is left out if it has no cover that weighs less than `below`.
        """
        is_free = (~parent.is_fixed[parent.successor]).tolist()
        cycles = cycles_of(parent.successor.tolist())
        free_tails_of_cycles = [[node for node in cycle if is_free[node]] for cycle in cycles]
        free_tails = min(free_tails_of_cycles, key=len)

        usual_costs = {arc: self._costs[arc] for arc in parent.barred}
        for arc in parent.barred:
            self._costs[arc] = np.inf
        is_fixed = parent.is_fixed.copy()
        for tail in free_tails:
            head = parent.successor[tail]
            successor = parent.successor.copy()
            potentials = parent.potentials.copy()
            if reassign(self._costs, successor, potentials, is_fixed, tail, below - parent.weight):
                barred = (*parent.barred, (tail, head))
                yield _Subproblem(self._weight_of(successor), successor, potentials, is_fixed.copy(), barred)
            is_fixed[head] = True
        for arc, cost in usual_costs.items():
            self._costs[arc] = cost


def all_dives(weights: Weights) -> Iterator[Dives]:
    """One dive after the other, while any may gain. Yields the search at its start, and after each child."""
    search = Dives(weights)
    yield search
    while search.may_gain:
        for _ in search.dive(patches_all=False):
            yield search
