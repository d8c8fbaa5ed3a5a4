"""Each node's lightest arcs."""

import numpy as np

from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights


@kernel()
def nearest(costs: Weights, count: int, starts: Indices) -> Indices:
    """For each row the columns of its `count` least entries, in order.

    Of equal entries, row u takes those from column `starts[u]` on, so that ties do not all go to a few nodes.
    """
    n = len(costs)
    columns, values = np.empty((n, count), np.int64), np.empty(count)
    for u in range(n):
        for seen in range(n):
            v = (starts[u] + seen) % n
            if seen < count or costs[u, v] < values[-1]:
                at = min(seen, count - 1)
                while at and values[at - 1] > costs[u, v]:
                    values[at], columns[u, at] = values[at - 1], columns[u, at - 1]
                    at -= 1
                values[at], columns[u, at] = costs[u, v], v
    return columns
