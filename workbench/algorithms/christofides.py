"""Christofides' algorithm (1976), through networkx."""

import numpy as np

from workbench.errors import Declined
from workbench.tours import Weights


def christofides(weights: Weights) -> list[int]:
    """A tour within 3/2 of the optimum on a symmetric metric. Asymmetric instances are declined.

    >>> sorted(christofides(np.ones((4, 4))))
    [0, 1, 2, 3]
    """
    # Imported here, since it would slow the start of every worker.
    import networkx as nx

    n = len(weights)
    unequal = np.argwhere(~np.isclose(weights, weights.T, rtol=1e-12, atol=0))
    if len(unequal):
        u, v = unequal[0]
        raise Declined(
            f"christofides needs symmetric weights, but w({u},{v}) = {weights[u, v]:.12g} "
            f"and w({v},{u}) = {weights[v, u]:.12g} (nodes counted from 0)"
        )
    if n < 3:
        return list(range(n))
    # from_numpy_array would drop the edges of weight zero.
    graph = nx.Graph()
    graph.add_weighted_edges_from((u, v, weights.item(u, v)) for u in range(n) for v in range(u + 1, n))
    return list(nx.approximation.christofides(graph)[:-1])
