"""The move of our local searches: two adjacent segments of the tour change places.

It is the only 3-opt move that keeps every arc's direction, and Or-opt is its special case with one short
segment.

`tour` lists the nodes in order, and `place` is its inverse: node v stands at tour[place[v]]. `spare` is room
to copy nodes to. `neighbours[u]` lists the nodes that a new arc from u may go to, nearest first.
"""

import numpy as np

from workbench.numerics.covers import reduced_costs
from workbench.support.compiling import kernel
from workbench.tours import Improving, Indices, Weights

# A gain must exceed the rounding of its own sum, so each move truly shortens the tour and the search ends.
_ROUNDING = 1e-14


def swapped_while_gaining(weights: Weights, start: list[int]) -> Improving[list[int]]:
    """Returns the tour that is left when no swap gains. None is overlooked.

    A swap gives three nodes new arcs, one after the other. If it gains, then from one of the three the sum of
    the gains is positive all along. So a list of neighbours can be left as soon as that sum is not.
    """
    if len(start) < 3:
        return start
    # A swap gains the same in reduced costs. There that sum ends a list sooner: on a flow shop, 100 times.
    costs = reduced_costs(weights)
    neighbours = np.argsort(costs, axis=1, kind="stable")
    tour = np.array(start)
    while _descend(costs, neighbours, tour) > 0:
        yield tour.tolist()
    return tour.tolist()


def local_optimum(costs: Weights, neighbours: Indices, start: list[int] | Indices) -> Indices:
    """The tour that is left when no swap gains that gives its first two nodes arcs to `neighbours`."""
    tour = np.array(start)
    while _descend(costs, neighbours, tour) > 0:
        pass
    return tour


@kernel(inline="always")
def _wrap(at: int, n: int) -> int:
    """at mod n, for −n ≤ at < 2n. A division would take longer."""
    if at >= n:
        return at - n
    if at < 0:
        return at + n
    return at


@kernel()
def _exchange(tour: Indices, place: Indices, spare: Indices, start: int, first: int, second: int) -> None:
    """Exchange the `first` nodes from position `start` with the `second` nodes after them."""
    n = len(tour)
    rest = n - first - second
    # Exchanging any two of the three segments gives the same cycle, so the longest stays put.
    if first > rest and first >= second:
        start = _wrap(start + first, n)
        first, second = second, rest
    elif second > rest:
        start = _wrap(start - rest, n)
        first, second = rest, first
    for k in range(second):
        spare[k] = tour[_wrap(start + first + k, n)]
    for k in range(first):
        spare[second + k] = tour[_wrap(start + k, n)]
    for k in range(first + second):
        at = _wrap(start + k, n)
        tour[at] = spare[k]
        place[spare[k]] = at


@kernel()
def _descend(costs: Weights, neighbours: Indices, tour: Indices) -> float:
    """Swap from every node, and again from each that gets a new arc. Returns the gain.

    The tour a → a′ … b → b′ … c → c′ becomes a → b′ … c → a′ … b → c′.
    """
    n = len(tour)
    place = np.empty(n, np.int64)
    spare = np.empty(n, np.int64)
    # Its first `count` entries are a stack of the nodes that are still to be tried.
    awake = np.empty(2 * n, np.int64)
    count = n
    for at in range(n):
        place[tour[at]] = at
        awake[at] = tour[at]

    gained = 0.0
    while count:
        count -= 1
        a = awake[count]
        a_next = tour[_wrap(place[a] + 1, n)]
        best_gain = 0.0
        best_b, best_c = -1, -1
        for b_next in neighbours[a]:
            opening = costs[a, a_next] - costs[a, b_next]
            if opening <= 0:
                break
            b = tour[_wrap(place[b_next] - 1, n)]
            to_b = _wrap(place[b] - place[a], n)
            for c_next in neighbours[b]:
                partial = opening + costs[b, b_next] - costs[b, c_next]
                if partial <= 0:
                    break
                c = tour[_wrap(place[c_next] - 1, n)]
                if _wrap(place[c] - place[a], n) <= to_b:
                    continue
                gain = partial + costs[c, c_next] - costs[c, a_next]
                if gain <= best_gain:
                    continue
                removed = costs[a, a_next] + costs[b, b_next] + costs[c, c_next]
                if gain > _ROUNDING * removed:
                    best_gain = gain
                    best_b, best_c = b, c
        if best_b >= 0:
            first = _wrap(place[best_b] - place[a], n)
            second = _wrap(place[best_c] - place[best_b], n)
            _exchange(tour, place, spare, place[a_next], first, second)
            gained += best_gain
            for node in (a, best_b, best_c):
                if count < len(awake):
                    awake[count] = node
                    count += 1
    return gained
