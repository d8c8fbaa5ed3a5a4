"""Zhang's heuristic: branch and bound on the assignment problem, cut off after its first dive.

A *subproblem* asks for a minimum cover that has some *fixed* arcs, and none of some *barred* ones. An arc
that is not fixed is *free*.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.algorithms.steps.patching import patched_largest_first
from workbench.numerics.augmenting import reassign
from workbench.numerics.covers import minimum_cover, reduced_costs
from workbench.plugins.declaration import algorithm
from workbench.tours import Arc, Improving, Indices, Mask, Weights, cycles_of, tour_weight


class _Subproblem(NamedTuple):
    """A solved subproblem.

    `is_fixed` marks the heads of its fixed arcs. `barred` is the arc that it bars and its parent does not.
    """

    successor: Indices
    potentials: Weights
    is_fixed: Mask
    barred: Arc | None = None


@algorithm(
    label="Zhang",
    source="Zhang 1993; Cirasella, Johnson, McGeoch and Zhang 2001",
    steps="recalled",
    purpose="construction",
    style={"color": "#AA4499", "linestyle": "-", "marker": "d"},
    rank=28,
    revision=1,
)
def zhang(weights: Weights) -> Improving[list[int]]:
    """Patch a minimum cover, branch on one of its cycles, and go on with the child whose cover is lightest.

    Each child's cover is patched too, as by `karp-steele`, and the best tour is kept. The dive ends when no
    child's cover is lighter than that tour.

    >>> *earlier, last = zhang(np.array([[0.0, 1, 9, 2], [1, 0, 9, 9], [9, 2, 0, 1], [9, 9, 1, 0]]))
    >>> last
    [0, 3, 2, 1]
    """
    best = [0]
    if len(weights) > 1:
        for _, best in dive(weights):
            yield best
    return best


def dive(weights: Weights) -> Iterator[tuple[int, list[int]]]:
    """After each subproblem, its depth and the best tour so far."""
    n = len(weights)

    def weight_of_cover(subproblem: _Subproblem) -> float:
        return math.fsum(weights[np.arange(n), subproblem.successor].tolist())

    # Under these costs, potentials of 0 prove the first cover minimum.
    costs = reduced_costs(weights)
    first_cover = minimum_cover(weights).successor
    current = _Subproblem(first_cover, potentials=np.zeros(n), is_fixed=np.full(n, False))
    transposed = weights.T.copy()
    best = patched_largest_first(weights, transposed, current.successor)
    least = tour_weight(weights, best)
    depth = 0
    yield depth, best
    while weight_of_cover(current) < least:
        depth += 1
        children = []
        for child in _children(costs, current):
            children.append(child)
            tour = patched_largest_first(weights, transposed, child.successor)
            if (weight := tour_weight(weights, tour)) < least:
                best = tour
                least = weight
            yield depth, best
        if not children:
            return
        current = min(children, key=weight_of_cover)
        costs[current.barred] = np.inf


def _children(costs: Weights, parent: _Subproblem) -> Iterator[_Subproblem]:
    """Let e₁, …, e_k be the free arcs of the cycle with fewest. Child i bars e_i, and fixes those before it.

    A child that has no cover is left out.
    """
    is_free = (~parent.is_fixed[parent.successor]).tolist()
    cycles = cycles_of(parent.successor.tolist())
    free_tails_of_cycles = [[node for node in cycle if is_free[node]] for cycle in cycles]
    free_tails = min(free_tails_of_cycles, key=len)
    is_fixed = parent.is_fixed.copy()
    for tail in free_tails:
        head = parent.successor[tail]
        child = _Subproblem(parent.successor.copy(), parent.potentials.copy(), is_fixed.copy(), (tail, head))
        if reassign(costs, child.successor, child.potentials, child.is_fixed, tail):
            yield child
        is_fixed[head] = True
