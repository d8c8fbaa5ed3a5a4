"""Deep moves, after Nagata's edge assembly: a tour takes over one alternating cycle from another cover.

Such a cycle may exchange any number of arcs. The subtours that it leaves are patched in the cheapest way.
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
    before, seen, own = np.empty(n, np.int64), successor == donor, 0.0
    for u in range(n):
        before[successor[u]] = u
        own += costs[u, successor[u]]
    best, least, tried = successor, own * (1 - _ROUNDING), 0
    for step in range(n):
        # The start varies with the tours, so that all cycles get their turn.
        u = (step + successor[donor[0]]) % n
        if not seen[u] and tried < _MOST_CYCLES:
            child, tried = successor.copy(), tried + 1
            while not seen[u]:
                child[u], seen[u] = donor[u], True
                u = before[donor[u]]
            if not _patched(costs, neighbours, child):
                continue
            cost = 0.0
            for v in range(n):
                cost += costs[v, child[v]]
            if cost < least:
                best, least = child, cost
    if best is successor:
        return False
    copy_into(successor, best)
    return True


@kernel()
def _patched(costs: Weights, neighbours: Indices, successor: Indices) -> bool:
    """Join the smallest subtour to another by exchanging two successors, until one is left; or give up."""
    n = len(successor)
    cycle_of, before, count = np.full(n, -1), np.empty(n, np.int64), 0
    firsts, sizes = np.empty(_MOST_SUBTOURS, np.int64), np.full(_MOST_SUBTOURS, n + 1)
    for first in range(n):
        before[successor[first]], u = first, first
        if cycle_of[u] < 0:
            if count == _MOST_SUBTOURS:
                return False
            firsts[count], sizes[count] = first, 0
            while cycle_of[u] < 0:
                cycle_of[u], sizes[count], u = count, sizes[count] + 1, successor[u]
            count += 1
    everyone = np.arange(n)
    for _ in range(count - 1):
        small = int(sizes.argmin())
        least, a, b, tries_all = np.inf, -1, -1, sizes[small] * n <= _ALL_PAIRS_UP_TO
        while a < 0:
            u = firsts[small]
            for _ in range(sizes[small]):
                for head in everyone if tries_all else neighbours[u]:
                    if cycle_of[head] != small:
                        v = before[head]
                        change = (costs[u, head] - costs[u, successor[u]]) + (
                            costs[v, successor[u]] - costs[v, head]
                        )
                        if change < least:
                            least, a, b = change, u, v
                u = successor[u]
            tries_all = True
        for _ in range(sizes[small]):
            cycle_of[u], u = cycle_of[b], successor[u]
        sizes[cycle_of[b]], sizes[small] = sizes[cycle_of[b]] + sizes[small], n + 1
        successor[a], successor[b] = successor[b], successor[a]
        before[successor[a]], before[successor[b]] = a, b
    return True
