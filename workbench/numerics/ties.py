"""Of the minimum cycle covers, the one that gives the first node the lowest successor, then the second, ….

An arc is *tight* if its reduced cost under the potentials is zero. The minimum covers are exactly the covers
of tight arcs. Node u *owns* the node that is its successor.
"""

import numpy as np

from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

# Shares of the weights below which a difference is rounding: for one arc, and for each arc of a whole cover.
# Both amounts are capped below 1, so that whole weights are compared exactly.
_ARC_ROUNDING = 2.0**-42
_COVER_ROUNDING = 2.0**-46


@kernel()
def lowest_of_ties(costs: Weights, least: Indices, potentials: Weights, subtracted: float) -> Indices:
    """That cover's successors. `least` is any minimum cover, and `subtracted` was taken off every cost."""
    scale = subtracted + magnitude(costs, least, potentials)
    successor = least.copy()
    _prefer_low_successors(costs, successor, potentials, min(_ARC_ROUNDING * scale, 0.5))
    heavier_by = 0.0
    for u in range(len(costs)):
        heavier_by += costs[u, successor[u]] - costs[u, least[u]]
    # Many near ties must not add up to a real difference.
    if heavier_by > min(_COVER_ROUNDING * scale * len(costs), 0.5):
        return least
    return successor


@kernel()
def magnitude(costs: Weights, successor: Indices, potentials: Weights) -> float:
    """The size of the numbers that are compared, to which their rounding is relative."""
    largest = 0.0
    for u in range(len(costs)):
        largest = max(largest, costs[u, successor[u]] - potentials[successor[u]])
    return largest


@kernel()
def _tight_arcs(
    costs: Weights, successor: Indices, potentials: Weights, tie: float
) -> tuple[Indices, Indices]:
    """`starts` and `heads`: the tight arcs out of u end in heads[starts[u] : starts[u + 1]], lowest first."""
    n = len(costs)
    starts = np.zeros(n + 1, dtype=np.int64)
    heads = np.empty(8 * n, dtype=np.int64)
    count = 0
    for u in range(n):
        if count + n > len(heads):
            heads = np.concatenate((heads, heads))
        level = costs[u, successor[u]] - potentials[successor[u]] + tie
        for v in range(n):
            if costs[u, v] - potentials[v] <= level:
                heads[count] = v
                count += 1
        starts[u + 1] = count
    return starts, heads


@kernel()
def _prefer_low_successors(costs: Weights, successor: Indices, potentials: Weights, tie: float) -> None:
    """Give each node in turn its lowest tight successor that the later nodes can make room for."""
    n = len(costs)
    starts, heads = _tight_arcs(costs, successor, potentials, tie)
    owner = np.argsort(successor)
    searched_for = np.full(n, -1)
    displaced_by = np.empty(n, dtype=np.int64)
    queue = np.empty(n, dtype=np.int64)
    for u in range(n):
        for wanted in heads[starts[u] : starts[u + 1]]:
            if wanted >= successor[u]:
                break
            rival = owner[wanted]
            if rival < u or searched_for[rival] == u:
                continue
            taker = _find_taker(
                u, rival, successor[u], starts, heads, owner, searched_for, displaced_by, queue
            )
            if taker >= 0:
                _pass_along(u, taker, successor, owner, displaced_by)
                break


@kernel()
def _find_taker(
    u: int,
    rival: int,
    freed: int,
    starts: Indices,
    heads: Indices,
    owner: Indices,
    searched_for: Indices,
    displaced_by: Indices,
    queue: Indices,
) -> int:
    """u displaces `rival`, that displaces another later node, and so on, until one takes `freed` from u.

    This is a breadth-first search for that last node. It returns −1 if there is none.
    """
    queue[0] = rival
    searched_for[rival] = u
    displaced_by[rival] = u
    front = 0
    back = 1
    while front < back:
        node = queue[front]
        front += 1
        for head in heads[starts[node] : starts[node + 1]]:
            if head == freed:
                return node
            displaced = owner[head]
            if displaced > u and searched_for[displaced] != u:
                searched_for[displaced] = u
                displaced_by[displaced] = node
                queue[back] = displaced
                back += 1
    return -1


@kernel()
def _pass_along(u: int, taker: int, successor: Indices, owner: Indices, displaced_by: Indices) -> None:
    """From `taker` back to u, each node takes the successor that the one before it has just given up."""
    freed = successor[u]
    node = taker
    while node != u:
        given_up = successor[node]
        successor[node] = freed
        owner[freed] = node
        freed = given_up
        node = displaced_by[node]
    successor[u] = freed
    owner[freed] = u
