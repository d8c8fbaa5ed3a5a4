"""Iterated local search that never reverses a path.

The one move exchanges two adjacent segments of the tour. It is the only 3-opt move that keeps every arc's
direction, and Or-opt is its special case with one short segment.

`tour` lists the nodes in order, and `place` is its inverse: node v stands at tour[place[v]]. `spare` is room
to copy nodes to. `awake` is a stack of the nodes from which a move may gain.
"""

import numpy as np

from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

# The random numbers of one kick: where it starts, three lengths, and how much worse a tour it may leave.
DRAWS_A_KICK = 5

_LONGEST_KICKED_SEGMENT = 50
# A gain must exceed the rounding of its own sum, so each move truly shortens the tour and the search ends.
_ROUNDING = 1e-14
# Kicked tours may be longer by about this share of the mean reduced cost of an arc, to leave plateaus.
_TEMPERATURE = 0.5


@kernel()
def _cost(costs: Weights, tour: Indices) -> float:
    total = 0.0
    for at in range(len(tour)):
        total += costs[tour[at - 1], tour[at]]
    return total


@kernel(inline="always")
def _wrap(at: int, n: int) -> int:
    """at mod n, for −n ≤ at < 2n. A division would take longer."""
    if at >= n:
        return at - n
    if at < 0:
        return at + n
    return at


@kernel()
def copy_into(target: Indices, source: Indices) -> None:
    """target[: len(source)] = source. That assignment takes numba seconds to compile."""
    for k in range(len(source)):
        target[k] = source[k]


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
def _descend(
    costs: Weights,
    neighbours: Indices,
    tour: Indices,
    place: Indices,
    spare: Indices,
    awake: Indices,
    count: int,
) -> float:
    """Improve from the first `count` nodes of `awake` until no move gains, and return the gain.

    The tour a → a′ … b → b′ … c → c′ becomes a → b′ … c → a′ … b → c′.
    """
    n = len(tour)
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


@kernel()
def _kick(
    costs: Weights, tour: Indices, place: Indices, spare: Indices, awake: Indices, draw: Weights
) -> float:
    """The double bridge A B C D → A D C B, which no single exchange undoes. Returns what it adds to the cost.

    The last node of each segment goes into `awake`.
    """
    n = len(tour)
    longest = min(_LONGEST_KICKED_SEGMENT, (n - 1) // 3)
    start = int(draw[0] * n)
    # The lengths of B, C and D.
    b = 1 + int(draw[1] * longest)
    c = 1 + int(draw[2] * longest)
    d = 1 + int(draw[3] * longest)
    for k, offset in enumerate((0, b, b + c, b + c + d)):
        awake[k] = tour[(start + offset - 1) % n]

    change = 0.0
    for k in range(4):
        change -= costs[awake[k], tour[_wrap(place[awake[k]] + 1, n)]]
    _exchange(tour, place, spare, start, b, c + d)
    _exchange(tour, place, spare, _wrap(place[awake[0]] + 1, n), c, d)
    for k in range(4):
        change += costs[awake[k], tour[_wrap(place[awake[k]] + 1, n)]]
    return change


@kernel()
def iterate(costs: Weights, neighbours: Indices, tour: Indices, best: Indices, draws: Weights) -> None:
    """Descend, then kick and descend once for each row of `draws`. Updates `tour` and `best`."""
    n = len(tour)
    place = np.empty(n, np.int64)
    spare = np.empty(n, np.int64)
    awake = np.empty(2 * n + 8, np.int64)
    for at in range(n):
        place[tour[at]] = at

    while True:
        copy_into(awake, tour)
        if _descend(costs, neighbours, tour, place, spare, awake, n) <= 0:
            break
    least = _keep_if_better(costs, tour, best, _cost(costs, best))

    accepted_tour = tour.copy()
    accepted_place = place.copy()
    for draw in draws:
        if least == 0:
            break
        change = _kick(costs, tour, place, spare, awake, draw)
        change -= _descend(costs, neighbours, tour, place, spare, awake, 4)
        tolerated = _TEMPERATURE * least / n * draw[4] / (1 - draw[4])
        if change <= tolerated:
            copy_into(accepted_tour, tour)
            copy_into(accepted_place, place)
            least = _keep_if_better(costs, tour, best, least)
        else:
            copy_into(tour, accepted_tour)
            copy_into(place, accepted_place)


@kernel(inline="always")
def _keep_if_better(costs: Weights, tour: Indices, best: Indices, least: float) -> float:
    """Copy `tour` into `best` if it costs less than `least`. Returns the lesser cost."""
    cost = _cost(costs, tour)
    if cost >= least:
        return least
    copy_into(best, tour)
    return cost
