"""The minimum cover without one of its arcs, by one shortest augmenting path: O(n²) steps in place of O(n³).

Node u *owns* the node that is its successor. As in `covers.py`, potentials p prove a cover σ minimum:
c(u,σ(u)) − p(σ(u)) ≤ c(u,v) − p(v) for all u ≠ v.
"""

import numpy as np

from workbench.support.compiling import kernel
from workbench.tours import Indices, Mask, Weights


@kernel()
def reassign(
    costs: Weights, successor: Indices, potentials: Weights, is_fixed: Mask, tail: int, most: float
) -> bool:
    """Give `tail` another successor, so that the cover costs least. False if that adds `most` or more.

    `successor` and `potentials` are changed in place, unless it fails. The nodes that are marked `is_fixed`
    keep their owners.
    """
    n = len(costs)
    freed = successor[tail]
    owner = np.empty(n, np.int64)
    for u in range(n):
        owner[successor[u]] = u

    # Dijkstra's search: `tail` takes some node, whose owner takes another, until one takes `freed`.
    distance = np.full(n, np.inf)
    taker = np.empty(n, np.int64)
    is_settled = is_fixed.copy()
    u = tail
    distance_before = 0.0
    while True:
        level = costs[u, successor[u]] - potentials[successor[u]]
        nearest = freed
        for v in range(n):
            if is_settled[v] or v == successor[u]:
                continue
            through_u = distance_before + (costs[u, v] - potentials[v] - level)
            if through_u < distance[v]:
                distance[v] = through_u
                taker[v] = u
            if distance[v] < distance[nearest]:
                nearest = v
        if distance[nearest] >= most:
            return False
        if distance[freed] <= distance[nearest]:
            break
        is_settled[nearest] = True
        u = owner[nearest]
        distance_before = distance[nearest]

    for v in range(n):
        potentials[v] += min(distance[v] - distance[freed], 0.0)
    # Back along the path, each node takes the one that it reached, and gives up its own successor.
    taken = freed
    while True:
        u = taker[taken]
        given_up = successor[u]
        successor[u] = taken
        taken = given_up
        if u == tail:
            return True
