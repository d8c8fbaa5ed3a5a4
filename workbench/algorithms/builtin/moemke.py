"""Thinning a graph of degree four, after Mömke (2015)."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from workbench.algorithms.steps.programme_costs import above_lightest
from workbench.algorithms.steps.walks import (
    degrees,
    euler_tour,
    lightest_thinning,
    perfect_matching,
    spanning_tree,
    thinned,
)
from workbench.exact.programmes import Programme
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Arc, Indices, Mask, Weights

_MOST_TREE_DEGREE = 3
# scipy's maximum flow needs whole capacities, so a flow of 1 becomes this many units.
_UNIT = 2**20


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
    3. T + J has degrees 2 and 4. Walk an Euler tour of it, keep one visit of each node in two ways, and take
       the lighter tour.

    Proof. w(T) ≤ OPT and w(J) ≤ OPT/2. A tour edge spans at most three edges, and in the two tours together
    each edge pays at most γ + γ².
    """
    if len(weights) < 4:
        return list(range(len(weights)))
    T, J = degree_four(weights)
    walk = euler_tour(T + J)
    return lightest_thinning(weights, walk, thinned(walk))


def degree_four(weights: Weights) -> tuple[list[Arc], list[Arc]]:
    """Steps 1 and 2: the edges of T, and those of J."""
    T = spanning_tree(weights)
    if max(degrees(T).values()) > _MOST_TREE_DEGREE:
        T = _bounded_tree(weights)
    to_match = []
    for node, degree in sorted(degrees(T).items()):
        to_match += [node, node] if degree == 2 else [node]
    J = [(u, v) for u, v in perfect_matching(weights, to_match) if u != v]
    return T, J


def _bounded_tree(weights: Weights) -> list[Arc]:
    """As an arborescence from node 0, whose LP is far tighter. Cuts are added as they are violated."""
    n = len(weights)
    # No arc enters node 0.
    tails, heads = np.nonzero(~np.eye(n, dtype=bool) & (np.arange(n) > 0))
    costs = above_lightest(weights)[tails, heads]
    cuts: list[Mask] = []
    # The LP finds most cuts cheaply, and the MIP then starts with them.
    for whole in (0, len(tails)):
        programme = _degree_programme(n, tails, heads, costs, whole)
        new_cuts = list(cuts)
        while True:
            for inside in new_cuts:
                entering = np.flatnonzero(~inside[tails] & inside[heads])
                programme.require(np.zeros_like(entering), entering, 1, np.inf)
            x = programme.solve()
            new_cuts = _unreached(n, tails, heads, x)
            if not new_cuts:
                break
            cuts += new_cuts
    is_taken = x > 0.5
    return list(zip(tails[is_taken].tolist(), heads[is_taken].tolist(), strict=True))


def _degree_programme(n: int, tails: Indices, heads: Indices, costs: Weights, whole: int) -> Programme:
    """One arc enters each node but 0, at most three touch it, and no edge is taken both ways."""
    arcs = np.arange(len(tails))
    edge_numbers = np.minimum(tails, heads) * n + np.maximum(tails, heads)
    _, edge_of = np.unique(edge_numbers, return_inverse=True)
    programme = Programme(costs, whole=whole)
    programme.require(heads - 1, arcs, 1, 1)
    programme.require([tails, heads], [arcs, arcs], 0, _MOST_TREE_DEGREE)
    programme.require(edge_of, arcs, 0, 1)
    return programme


def _unreached(n: int, tails: Indices, heads: Indices, x: Weights) -> list[Mask]:
    """Sets of nodes that less than one unit of x can enter, each as small as can be."""
    # Arcs are turned round, so that a set's own side of a minimum cut is what its flow still reaches.
    # An older scipy takes only 32-bit indices.
    turned = np.array([heads, tails], np.int32)
    capacities = csr_array(((x * _UNIT).round().astype(np.int32), turned), shape=(n, n))
    capacities.eliminate_zeros()
    distinct_sets = {}
    for node in range(1, n):
        most = maximum_flow(capacities, node, 0)
        if most.flow_value < 0.999 * _UNIT:
            reached, _ = breadth_first_order(capacities - most.flow > 0, node)
            inside = np.isin(np.arange(n), reached)
            distinct_sets[inside.tobytes()] = inside
    return list(distinct_sets.values())
