"""Repeated double covers, after Kaplan, Lewenstein, Shafrir and Sviridenko (2005)."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from workbench.algorithms.steps.double_covers import (
    Multigraph,
    is_ring,
    one_way_round,
    repeated_double_covers,
    telescoped,
)
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Weights

ALPHA = 4 / (3 * math.log2(3))


@algorithm(
    label="KLSS",
    source="Kaplan, Lewenstein, Shafrir and Sviridenko 2005; the rounding is ours",
    steps="reconstruction",
    guarantee=Guarantee("1 + 0.8412·log₂(n/2) on metrics", on_metrics=lambda g, n: telescoped(ALPHA, n)),
    libraries=("networkx",),
    style={"color": "#117733", "linestyle": (0, (6, 1, 2, 1)), "marker": "d"},
    rank=16,
    revision=1,
)
def klss(weights: Weights) -> list[int]:
    """A tour within 1 + α·log₂(n/2) of the optimum on a metric, α = 4/(3·log₂ 3). This is a reconstruction.

    1. Find a *double cover* Y of the m nodes, with two arcs into and two out of each. It weighs at most
       2·OPT, and none of its components has fewer than three nodes.
    2. Split Y into two cycle covers. The candidates are these and Y itself.
    3. Take the candidate with the least *score*, which is its weight over log₂(m / its number of components).
    4. Keep one node of each of its components, and repeat until one is left.
    5. Walk an Euler tour of all the arcs taken, and keep the first visits.

    Proof. The candidates' numbers of components sum to at most m, so their product is at most m³/27. The
    three together weigh at most 4·OPT, so one has a score of at most α·OPT.

    No small subproblem is solved exactly. The last 2-cycle therefore costs 1 − α more than the published
    α·log₂ n.
    """
    return repeated_double_covers(weights, two_covers_and_both)


def two_covers_and_both(Y: Multigraph) -> list[Multigraph]:
    """Two cycle covers whose sum is the connected double cover Y, and Y."""
    if is_ring(Y):
        first = one_way_round(Y)
    else:
        first = np.zeros_like(Y)
        successor = maximum_bipartite_matching(csr_array(Y), perm_type="column")
        first[np.arange(len(Y)), successor] = 1
    return [first, Y - first, Y]
