"""Each node's lightest arcs."""

import numpy as np

from workbench.support.compiling import kernel
from workbench.tours import Indices, Mask, Weights


@kernel()
def nearest(costs: Weights, count: int, starts: Indices) -> Indices:
    """For each row the columns of its `count` least entries, in order.

    Of equal entries, row u takes those from column `starts[u]` on, so that ties do not all go to a few nodes.
    """
    n = len(costs)
    columns = np.empty((n, count), np.int64)
    least = np.empty(count)
    for u in range(n):
        for seen in range(n):
            v = (starts[u] + seen) % n
            if seen < count or costs[u, v] < least[-1]:
                # One step of an insertion sort.
                at = min(seen, count - 1)
                while at and least[at - 1] > costs[u, v]:
                    least[at] = least[at - 1]
                    columns[u, at] = columns[u, at - 1]
                    at -= 1
                least[at] = costs[u, v]
                columns[u, at] = v
    return columns


def lightest_arcs(costs: Weights, count: int) -> Mask:
    """Marks the `count` least finite entries of each row."""
    n = len(costs)
    columns = nearest(costs, min(count, n - 1), np.arange(n) + 1)
    marked = np.zeros(costs.shape, dtype=bool)
    np.put_along_axis(marked, columns, True, axis=1)
    return marked & np.isfinite(costs)
