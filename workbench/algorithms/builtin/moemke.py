"""Thinning a graph of degree four, after Mömke (2015)."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from workbench.algorithms.steps.programme_costs import above_lightest
from workbench.algorithms.steps.walks import degrees, euler_tour, perfect_matching, spanning_tree, thinned
from workbench.exact.programmes import Programme
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Arc, Weights, tour_weight


@algorithm(
    label="Mömke",
    source="Mömke 2015",
    steps="reconstruction",
    guarantee=Guarantee("3γ/4 + 3γ²/4 for γ ≥ 1", relaxed=lambda g: 0.75 * (g + g * g)),
    symmetric=True,
    largest=100,
    remark="a MIP stands in for the polynomial rounding of Singh and Lau",
    libraries=("networkx",),
    style={"color": "#AA4499", "linestyle": "-", "marker": "*", "markersize": 5},
    rank=15,
    revision=1,
)
def moemke(weights: Weights) -> list[int]:
    """A tour within 3γ/4 + 3γ²/4 of the optimum, for symmetric weights and γ ≥ 1. This is a reconstruction.

    1. T is a lightest spanning tree with degrees at most 3.
    2. J is a minimum perfect matching of each odd node, and of two copies of each node of degree 2.
    3. T + J has degrees 2 and 4. Thin an Euler tour of it, and take the lighter tour.

    Proof. w(T) ≤ OPT and w(J) ≤ OPT/2. A tour edge spans at most three edges, and in the two tours together
    each edge pays at most γ + γ².
    """
    if len(weights) < 4:
        return list(range(len(weights)))
    walk = euler_tour([edge for part in degree_four(weights) for edge in part])
    return min(
        ([walk[at] for at in kept] for kept in thinned(walk)), key=lambda tour: tour_weight(weights, tour)
    )


def degree_four(weights: Weights) -> tuple[list[Arc], list[Arc]]:
    T = spanning_tree(weights)
    if max(degrees(T).values()) > 3:
        T = _bounded_tree(weights)
    copies = [node for node, degree in sorted(degrees(T).items()) for _ in range(2 - degree % 2)]
    return T, [(u, v) for u, v in perfect_matching(weights, copies) if u != v]


def _bounded_tree(weights: Weights) -> list[Arc]:
    """As an arborescence from node 0, whose LP is far tighter. Cuts are added as they are violated."""
    n = len(weights)
    u, v = np.nonzero(~np.eye(n, dtype=bool) & (np.arange(n) > 0))
    arcs, costs, cuts = np.arange(len(u)), above_lightest(weights)[u, v], list[np.ndarray]()
    for whole in (0, len(arcs)):
        programme = Programme(costs, whole=whole)
        programme.require(v - 1, arcs, 1, 1)
        programme.require([u, v], [arcs, arcs], 0, 3)
        programme.require(
            np.unique(np.minimum(u, v) * n + np.maximum(u, v), return_inverse=True)[1], arcs, 0, 1
        )
        new = cuts
        while True:
            for inside in new:
                entering = arcs[~inside[u] & inside[v]]
                programme.require(np.zeros_like(entering), entering, 1, np.inf)
            x = programme.solve()
            if not (new := _unreached(n, u, v, x)):
                break
            cuts += new
    return list(zip(u[x > 0.5].tolist(), v[x > 0.5].tolist(), strict=True))


def _unreached(n: int, u: np.ndarray, v: np.ndarray, x: Weights) -> list[np.ndarray]:
    """Sets of nodes that less than one unit can enter, each as small as can be."""
    unit, found = 2**20, {}
    # Arcs are turned round, so that a set's own side of a minimum cut is what its flow still reaches.
    # An older scipy takes only 32-bit indices.
    capacities = csr_array(((x * unit).round().astype(np.int32), np.array([v, u], np.int32)), shape=(n, n))
    capacities.eliminate_zeros()
    for node in range(1, n):
        if (most := maximum_flow(capacities, node, 0)).flow_value < 0.999 * unit:
            inside = np.isin(np.arange(n), breadth_first_order(capacities - most.flow > 0, node)[0])
            found[inside.tobytes()] = inside
    return list(found.values())
