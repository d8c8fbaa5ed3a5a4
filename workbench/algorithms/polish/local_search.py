"""Iterated local search that never reverses a path.

The one move exchanges two adjacent segments of the tour. It is the only 3-opt move that keeps every arc's
direction, and Or-opt is its special case with one short segment.
"""

import numpy as np

from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

_KICK_SPAN = 50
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
    return at - n if at >= n else at + n if at < 0 else at


@kernel()
def copy_into(target: Indices, source: Indices) -> None:
    # An assignment to a slice takes numba seconds to compile.
    for k in range(len(source)):
        target[k] = source[k]


@kernel()
def _exchange(tour: Indices, place: Indices, spare: Indices, start: int, first: int, second: int) -> None:
    """Exchange the `first` nodes from position `start` with the `second` nodes after them."""
    n = len(tour)
    rest = n - first - second
    # Exchanging any two of the three segments gives the same cycle, so the longest stays put.
    if first > rest and first >= second:
        start, first, second = _wrap(start + first, n), second, rest
    elif second > rest:
        start, first, second = _wrap(start - rest, n), rest, first
    for k in range(second):
        spare[k] = tour[_wrap(start + first + k, n)]
    for k in range(first):
        spare[second + k] = tour[_wrap(start + k, n)]
    for k in range(first + second):
        at = _wrap(start + k, n)
        tour[at], place[spare[k]] = spare[k], at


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
        best, best_b, best_c = 0.0, -1, -1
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
                if gain > best and gain > _ROUNDING * (
                    costs[a, a_next] + costs[b, b_next] + costs[c, c_next]
                ):
                    best, best_b, best_c = gain, b, c
        if best_b >= 0:
            first, second = _wrap(place[best_b] - place[a], n), _wrap(place[best_c] - place[best_b], n)
            _exchange(tour, place, spare, place[a_next], first, second)
            gained += best
            for node in (a, best_b, best_c):
                if count < len(awake):
                    awake[count] = node
                    count += 1
    return gained


@kernel()
def iterate(costs: Weights, neighbours: Indices, tour: Indices, best: Indices, draws: Weights) -> None:
    """Descend, then kick and descend once for each row of `draws`. Updates `tour` and `best`."""
    n = len(tour)
    place, spare, awake = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(2 * n + 8, np.int64)
    for at in range(n):
        place[tour[at]] = at
    gained = 1.0
    while gained > 0:
        copy_into(awake, tour)
        gained = _descend(costs, neighbours, tour, place, spare, awake, n)
    cost, least = _cost(costs, tour), _cost(costs, best)
    if cost < least:
        least = cost
        copy_into(best, tour)
    kept, kept_place = tour.copy(), place.copy()
    span = min(_KICK_SPAN, (n - 1) // 3)
    for draw in draws:
        if least == 0:
            break
        # The double bridge A B C D → A D C B, which no single exchange undoes.
        start = int(draw[0] * n)
        b, c, d = 1 + int(draw[1] * span), 1 + int(draw[2] * span), 1 + int(draw[3] * span)
        for k, offset in enumerate((0, b, b + c, b + c + d)):
            awake[k] = tour[(start + offset - 1) % n]
        change = 0.0
        for k in range(4):
            change -= costs[awake[k], tour[_wrap(place[awake[k]] + 1, n)]]
        _exchange(tour, place, spare, start, b, c + d)
        _exchange(tour, place, spare, _wrap(place[awake[0]] + 1, n), c, d)
        for k in range(4):
            change += costs[awake[k], tour[_wrap(place[awake[k]] + 1, n)]]
        change -= _descend(costs, neighbours, tour, place, spare, awake, 4)
        if change <= _TEMPERATURE * least / n * draw[4] / (1 - draw[4]):
            cost = _cost(costs, tour)
            for k in range(n):
                kept[k], kept_place[k] = tour[k], place[k]
            if cost < least:
                least = cost
                copy_into(best, tour)
        else:
            for k in range(n):
                tour[k], place[k] = kept[k], kept_place[k]
