"""Deep moves, after Nagata's edge assembly: a tour takes over one alternating cycle from another cover.

An *alternating cycle* goes forwards along an arc of the donor, backwards along an arc of the tour, and so on.
It may exchange any number of arcs. The subtours that it leaves are patched in the cheapest way.
"""

import numpy as np

from workbench.algorithms.polish.local_search import copy_into
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

# A gain must exceed the rounding of its own sum, so each move truly shortens the tour and the search ends.
_ROUNDING = 1e-12
_MOST_CYCLES = 40
# More subtours come of a donor that runs the other way round. Patching them is dear, and gains nothing.
_MOST_SUBTOURS = 24
# A subtour with fewer pairs than this is patched over all arcs, so that ties and forbidden arcs hide none.
_ALL_PAIRS_UP_TO = 2500


@kernel()
def crossed(costs: Weights, neighbours: Indices, successor: Indices, donor: Indices) -> bool:
    """Make the best such move on the tour `successor`, if one gains. `donor` is a tour or any cycle cover."""
    n = len(successor)
    predecessor = _inverse(successor)
    best = successor
    least = _cost(costs, successor) * (1 - _ROUNDING)
    # A node with the same successor in both lies on no alternating cycle.
    is_done = successor == donor
    cycles_tried = 0
    for step in range(n):
        # The start varies with the tours, so that all cycles get their turn.
        u = (step + successor[donor[0]]) % n
        if is_done[u] or cycles_tried == _MOST_CYCLES:
            continue
        cycles_tried += 1
        child = successor.copy()
        while not is_done[u]:
            child[u] = donor[u]
            is_done[u] = True
            u = predecessor[donor[u]]
        if _patch_subtours(costs, neighbours, child):
            cost = _cost(costs, child)
            if cost < least:
                best = child
                least = cost
    if best is successor:
        return False
    copy_into(successor, best)
    return True


@kernel(inline="always")
def _inverse(successor: Indices) -> Indices:
    predecessor = np.empty(len(successor), np.int64)
    for u in range(len(successor)):
        predecessor[successor[u]] = u
    return predecessor


@kernel(inline="always")
def _cost(costs: Weights, successor: Indices) -> float:
    total = 0.0
    for u in range(len(successor)):
        total += costs[u, successor[u]]
    return total


@kernel()
def _patch_subtours(costs: Weights, neighbours: Indices, successor: Indices) -> bool:
    """Join the smallest subtour to another until one is left. False if there are too many to try."""
    n = len(successor)
    subtour_of = np.full(n, -1)
    firsts = np.empty(_MOST_SUBTOURS, np.int64)
    # A place without a subtour has a size that is never the smallest.
    sizes = np.full(_MOST_SUBTOURS, n + 1)
    count = 0
    for first in range(n):
        if subtour_of[first] >= 0:
            continue
        if count == _MOST_SUBTOURS:
            return False
        firsts[count] = first
        sizes[count] = _label_subtour(successor, subtour_of, first, count)
        count += 1

    predecessor = _inverse(successor)
    for _ in range(count - 1):
        small = int(sizes.argmin())
        all_arcs = sizes[small] * n <= _ALL_PAIRS_UP_TO
        while True:
            a, b = _cheapest_patch(
                costs, neighbours, successor, predecessor, subtour_of, firsts[small], all_arcs
            )
            if a >= 0:
                break
            all_arcs = True
        sizes[subtour_of[b]] += _label_subtour(successor, subtour_of, a, subtour_of[b])
        sizes[small] = n + 1
        successor[a], successor[b] = successor[b], successor[a]
        predecessor[successor[a]] = a
        predecessor[successor[b]] = b
    return True


@kernel(inline="always")
def _label_subtour(successor: Indices, subtour_of: Indices, first: int, label: int) -> int:
    """Give a new label to the subtour through `first`, and return its size."""
    size = 0
    u = first
    while subtour_of[u] != label:
        subtour_of[u] = label
        size += 1
        u = successor[u]
    return size


@kernel()
def _cheapest_patch(
    costs: Weights,
    neighbours: Indices,
    successor: Indices,
    predecessor: Indices,
    subtour_of: Indices,
    first: int,
    all_arcs: bool,
) -> tuple[int, int]:
    """A node of the subtour through `first` and one outside it, which are to exchange their successors.

    Unless `all_arcs`, the first must go on to one of its neighbours. Both are −1 if none can.
    """
    every_node = np.arange(len(successor) if all_arcs else 0)
    least = np.inf
    a, b = -1, -1
    u = first
    while True:
        heads = every_node if all_arcs else neighbours[u]
        for head in heads:
            if subtour_of[head] != subtour_of[first]:
                v = predecessor[head]
                change_at_u = costs[u, head] - costs[u, successor[u]]
                change_at_v = costs[v, successor[u]] - costs[v, head]
                if change_at_u + change_at_v < least:
                    least = change_at_u + change_at_v
                    a, b = u, v
        u = successor[u]
        if u == first:
            return a, b
