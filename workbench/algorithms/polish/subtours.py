"""Patching the subtours of a child into one tour. `ports.py` has the terms.

A *patch* at ports p and q of two subtours links p to q, and their former mates to each other.
"""

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.polish.ports import Ports, link, link_cost
from workbench.support.compiling import kernel
from workbench.tours import Weights

# More subtours come of a donor that runs the other way round. Patching them is slow, and gains nothing.
_MOST_SUBTOURS = 50
# The subtours are numbered from 1.
_NONE = 0

Labels = NDArray[np.uint8]


@kernel()
def patch_subtours(costs: Weights, candidates: Ports, mates: Ports, most: float) -> float:
    """Patch the smallest subtour to another until one is left. Returns what that adds to the cost.

    That is infinite if it would reach `most`, or if there are too many subtours. `mates` is then no tour.
    """
    n = len(costs)
    subtour_of = np.zeros(n, np.uint8)
    members = np.empty(n, np.uint32)
    firsts = np.empty(_MOST_SUBTOURS + 1, np.uint32)
    # A number without a subtour has a size that is never the smallest.
    sizes = np.full(_MOST_SUBTOURS + 1, n + 1)
    count = 0
    unlabelled = n
    first = 0
    while unlabelled:
        if count == _MOST_SUBTOURS:
            return np.inf
        while subtour_of[first] != _NONE:
            first += 1
        count += 1
        firsts[count] = first
        sizes[count] = _label(mates, first, count, subtour_of, members)
        unlabelled -= sizes[count]

    added = 0.0
    for _ in range(count - 1):
        smallest = sizes[: count + 1].argmin()
        size = _label(mates, firsts[smallest], _NONE, subtour_of, members)
        change, p, q = _cheapest_patch(costs, candidates, mates, members[:size], subtour_of, most - added)
        if p < 0:
            return np.inf
        added += change
        joined = subtour_of[q // 2]
        for node in members[:size]:
            subtour_of[node] = joined
        sizes[joined] += size
        sizes[smallest] = n + 1
        link(mates, mates[p], mates[q])
        link(mates, p, q)
    return added


@kernel(inline="always")
def _label(mates: Ports, first: int, label: int, subtour_of: Labels, members: Ports) -> int:
    """Label the subtour through node `first`, list its nodes in `members`, and return their number."""
    size = 0
    port = 2 * first
    while True:
        subtour_of[port // 2] = label
        members[size] = port // 2
        size += 1
        port = mates[port] ^ 1
        if port == 2 * first:
            return size


@kernel(inline="always")
def _cheapest_patch(
    costs: Weights, candidates: Ports, mates: Ports, members: Ports, subtour_of: Labels, most: float
) -> tuple[float, int, int]:
    """What the best patch adds, its port among the unlabelled `members`, and its port outside.

    The ports are −1 if no patch is found that adds less than `most`.
    """
    best = (most, -1, -1)
    has_way_out = False
    for node in members:
        for p in range(2 * node, 2 * node + 2):
            for k in range(candidates.shape[1]):
                q = candidates[p, k]
                if subtour_of[q // 2] == _NONE:
                    continue
                has_way_out = True
                # The later candidates cost more, and the other half of a patch seldom makes up for that.
                if link_cost(costs, p, q) - link_cost(costs, p, mates[p]) >= best[0]:
                    break
                change = _patch_cost(costs, mates, p, q)
                if change < best[0]:
                    best = (change, p, q)
    if has_way_out:
        return best

    # The subtour is a cluster, which holds all its own candidates.
    for node in members:
        p = 2 * node + 1
        for q in range(0, len(mates), 2):
            if subtour_of[q // 2] != _NONE:
                change = _patch_cost(costs, mates, p, q)
                if change < best[0]:
                    best = (change, p, q)
    return best


@kernel(inline="always")
def _patch_cost(costs: Weights, mates: Ports, p: int, q: int) -> float:
    change_at_p = link_cost(costs, p, q) - link_cost(costs, p, mates[p])
    change_at_mate = link_cost(costs, mates[q], mates[p]) - link_cost(costs, mates[q], q)
    return change_at_p + change_at_mate
