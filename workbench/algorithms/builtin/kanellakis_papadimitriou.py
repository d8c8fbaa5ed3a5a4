"""The local search of Kanellakis and Papadimitriou: Lin and Kernighan's idea, with nothing reversed.

A *swap* turns the tour A B C into A C B, and so exchanges three arcs. A *chain* is a row of swaps, of which
each takes out the last arc that the one before it put in. So it exchanges 3, 5, 7 or more arcs. Its *open
gain* is what it has gained, if that last arc is not paid for.

A *double bridge* turns A B C D into A D C B.
"""

import math

import numpy as np

from workbench.algorithms.builtin.nearest_neighbour import nearest_neighbour
from workbench.algorithms.steps.segment_swaps import swapped_while_gaining
from workbench.numerics.neighbours import nearest
from workbench.plugins.declaration import algorithm
from workbench.support.compiling import kernel
from workbench.tours import Arc, Improving, Indices, Mask, Weights, finished

# A chain tries so many of the lightest arcs out of a node.
_NEIGHBOURS = 20


@algorithm(
    label="Kanellakis–Papadimitriou",
    source="Kanellakis and Papadimitriou 1980",
    steps="recalled",
    purpose="local search",
    style={"color": "#661100", "linestyle": (0, (4, 1, 1, 1, 1, 1)), "marker": ">"},
    rank=30,
    revision=1,
)
def kanellakis_papadimitriou(weights: Weights) -> Improving[list[int]]:
    """From the nearest-neighbour tour, make chains, swaps and the best double bridge while any gains.

    It ends in a local optimum: no swap and no double bridge, of segments of any lengths, gives a tour that
    is lighter by more than rounding. Of the longer chains, it tries only some, along each node's 20 lightest
    arcs. It solves one cycle cover, which counts in its time.

    >>> finished(kanellakis_papadimitriou(np.array([[0.0, 1, 2], [2, 0, 1], [9, 2, 0]])))
    [0, 2, 1]
    """
    n = len(weights)
    if n == 1:
        return [0]
    without_loops = weights + np.diag(np.full(n, np.inf))
    neighbours = nearest(without_loops, min(_NEIGHBOURS, n - 1), starts=np.zeros(n, np.int64))
    tour = np.array(nearest_neighbour(weights))
    tried_in_vain: set[Arc] = set()
    while True:
        yield tour
        improved = yield from _after_chains(weights, neighbours, tour, tried_in_vain)
        improved = yield from _after_bridges(weights, improved)
        if not _is_lighter(weights, improved, tour):
            # The chains have not tried every swap.
            improved = np.array(finished(swapped_while_gaining(weights, tour.tolist())))
        if not _is_lighter(weights, improved, tour):
            return tour.tolist()
        tour = improved


def _after_chains(
    weights: Weights, neighbours: Indices, tour: Indices, tried_in_vain: set[Arc]
) -> Improving[Indices]:
    """The tour after one try at a chain from each node's arc. An arc that gives none is never tried again."""
    for node in range(len(tour)):
        (place,) = np.flatnonzero(tour == node)
        ending_at_node = np.roll(tour, -(place + 1))
        arc = (node, int(ending_at_node[0]))
        if arc in tried_in_vain:
            continue
        chained = _gaining_chain(weights, neighbours, ending_at_node)
        if _is_lighter(weights, chained, tour):
            tour = chained
            yield tour
        else:
            tried_in_vain.add(arc)
    return tour


def _after_bridges(weights: Weights, tour: Indices) -> Improving[Indices]:
    """The tour that is left when no double bridge gains."""
    while True:
        cuts = _best_double_bridge(weights, tour)
        a, b, c, d, rest_of_a = np.split(tour, np.array(cuts) + 1)
        bridged = np.concatenate((a, d, c, b, rest_of_a))
        if not _is_lighter(weights, bridged, tour):
            return tour
        tour = bridged
        yield tour


def _is_lighter(weights: Weights, tour: Indices, other: Indices) -> bool:
    """Exactly so, since a search that took rounding for a gain might never end."""
    differences = np.concatenate((weights[tour, np.roll(tour, -1)], -weights[other, np.roll(other, -1)]))
    return math.fsum(differences.tolist()) < 0


@kernel()
def _best_double_bridge(weights: Weights, tour: Indices) -> tuple[int, int, int, int]:
    """The places i < j < k < m after which it cuts the tour, or four zeros if none gains. It takes O(n²).

    The nodes at i and k exchange their successors, and so do those at j and m. Each pair has its own cost.
    """
    n = len(tour)
    following = np.array([tour[(at + 1) % n] for at in range(n)])
    leaving = np.array([weights[tour[at], following[at]] for at in range(n)])
    best_cost = 0.0
    best = (0, 0, 0, 0)
    # For each k, the cheapest pair (j, m) with i < j < k < m, and its cost.
    crossing = [(np.inf, 0, 0) for _ in range(n)]
    for i in range(n - 1, -1, -1):
        # The cheapest pair (i, m) with k < m. It will cross the pairs of every earlier i.
        from_i = (np.inf, i, 0)
        for k in range(n - 1, i, -1):
            cost = weights[tour[i], following[k]] - leaving[i]
            cost += weights[tour[k], following[i]] - leaving[k]
            other_cost, j, m = crossing[k]
            if cost + other_cost < best_cost:
                best_cost = cost + other_cost
                best = (i, j, k, m)
            if from_i[0] < other_cost:
                crossing[k] = from_i
            if cost < from_i[0]:
                from_i = (cost, i, k)
    return best


@kernel()
def _gaining_chain(weights: Weights, neighbours: Indices, tour: Indices) -> Indices:
    """The lightest tour along the first chain that gains, or else `tour`. It begins at the closing arc.

    Each first swap is tried. Every later one is that with the greatest open gain.
    """
    n = len(tour)
    # The arcs that a chain has put in are marked at their tails, and stay.
    stays = np.zeros(n, np.bool_)
    best = tour
    best_gain = 0.0
    for first_swap in _swaps(weights, neighbours, tour, stays, weights[tour[-1], tour[0]]):
        stays[:] = False
        path = tour
        swaps = [first_swap]
        while swaps:
            open_gain, i, j = max(swaps)
            if open_gain <= best_gain:
                break
            stays[path[-1]] = True
            stays[path[i - 1]] = True
            path = np.concatenate((path[:i], path[j:], path[i:j]))
            gain = open_gain - weights[path[-1], path[0]]
            if gain > best_gain:
                best = path
                best_gain = gain
            swaps = _swaps(weights, neighbours, path, stays, open_gain)
        if best_gain > 0:
            break
    return best


@kernel()
def _swaps(
    weights: Weights, neighbours: Indices, path: Indices, stays: Mask, open_gain: float
) -> list[tuple[float, int, int]]:
    """The swaps during which the open gain stays positive. Each is given as that gain, i and j.

    The segment A is path[:i], B is path[i:j], and C is the rest.
    """
    place = np.empty_like(path)
    for at, node in enumerate(path):
        place[node] = at
    swaps = []
    for b_first in neighbours[path[-1]]:
        after_one_arc = open_gain - weights[path[-1], b_first]
        if after_one_arc <= 0:
            break
        i = place[b_first]
        a_last = path[i - 1]
        if i == 0 or stays[a_last]:
            continue
        for c_first in neighbours[a_last]:
            after_two_arcs = after_one_arc + weights[a_last, b_first] - weights[a_last, c_first]
            if after_two_arcs <= 0:
                break
            j = place[c_first]
            b_last = path[j - 1]
            if j > i and not stays[b_last]:
                swaps.append((after_two_arcs + weights[b_last, c_first], i, j))
    return swaps
