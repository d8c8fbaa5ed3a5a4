"""Christofides' algorithm (1976), through networkx."""

import math
from itertools import combinations

import numpy as np

from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Weights

# Beside 1, a weight of this size keeps eleven digits. That is more than any guarantee is checked to.
_TINY_WEIGHT = 1e-5


@algorithm(
    label="Christofides",
    source="Christofides 1976, through networkx",
    guarantee=Guarantee("3/2 on metrics", on_metrics=lambda g: 1.5),
    refined=Guarantee(
        "3γ²/(3γ²−2γ+1), by Böckenhauer et al. 2000, as recalled", lambda g: 3 * g**2 / (3 * g**2 - 2 * g + 1)
    ),
    symmetric=True,
    libraries=("networkx",),
    style={"color": "#56B4E9", "linestyle": (0, (4, 1, 1, 1, 1, 1)), "linewidth": 1.1, "marker": "p"},
    rank=8,
    revision=1,
)
def christofides(weights: Weights) -> list[int]:
    """A tour within 3/2 of the optimum on a symmetric metric.

    1. Find a minimum spanning tree.
    2. Add a minimum perfect matching of the nodes that have an odd degree in it.
    3. Walk an Euler tour, and keep the first visits.

    For γ < 1, taking c = 2(1−γ)·min w off every edge leaves a metric with the same tree and matching. So the
    tour weighs at most 1.5·OPT − nc/2, which gives the refined guarantee.

    >>> sorted(christofides(np.ones((4, 4))))
    [0, 1, 2, 3]
    """
    # Imported here, since it would slow the start of every worker.
    import networkx as nx

    n = len(weights)
    if n < 3:
        return list(range(n))
    weights = _not_tiny(weights)
    # from_numpy_array would drop the edges of weight zero.
    graph = nx.Graph()
    graph.add_weighted_edges_from((u, v, weights.item(u, v)) for u, v in combinations(range(n), 2))
    closed_tour = nx.approximation.christofides(graph)
    return list(closed_tour[:-1])


def _not_tiny(weights: Weights) -> Weights:
    """Tiny weights in a unit in which the heaviest is about 1, and others as they are.

    networkx matches on 1 + max − w, where tiny weights all tie. A power of two changes none of their digits.
    """
    heaviest = weights.max()
    if heaviest >= _TINY_WEIGHT:
        return weights
    _, exponent = math.frexp(heaviest)
    return np.ldexp(weights, -exponent)
