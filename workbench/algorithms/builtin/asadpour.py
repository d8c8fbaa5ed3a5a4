"""Rounding the subtour LP by a random spanning tree, after Asadpour et al. (2010)."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from workbench.algorithms.lower_bounds import subtour_lp
from workbench.algorithms.steps.random_trees import maximum_entropy
from workbench.algorithms.steps.walks import first_visits
from workbench.plugins.declaration import algorithm
from workbench.tours import Arc, Indices, Weights


@algorithm(
    label="Asadpour et al.",
    source="Asadpour, Goemans, Mądry, Oveis Gharan and Saberi 2010",
    steps="recalled",
    libraries=("networkx",),
    style={"color": "#999933", "linestyle": (0, (4, 1, 1, 1)), "marker": "X"},
    rank=22,
    revision=2,
)
def asadpour(weights: Weights, rng: np.random.Generator) -> list[int]:
    """On a metric, a tour within O(log n / log log n) of the optimum with high probability.

    A single run may exceed that, so no guarantee is declared, and no run is checked against it. The steps are
    as recalled, and we have not proved the bound again.

    1. Solve the subtour LP, for flows x.
    2. Give each edge {u, v} the marginal (1 − 1/n)·(x(u,v) + x(v,u)), and find the distribution of spanning
       trees that has the greatest entropy among those with these marginals.
    3. Draw 2·⌈ln n⌉ trees, orient each edge the lighter way, and keep the lightest tree.
    4. Add a minimum-cost flow, so that as many arcs enter each node as leave it.
    5. Walk an Euler tour, and keep the first visits.

    Step 2 fits the distribution by Newton's method. Step 4 takes direct arcs only, which is a minimum-cost
    flow if γ ≤ 1.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.solve(wb.generate("pairs", n=4, gamma=0.75), "asadpour", seed=1).guarantee is None
    True
    """
    n = len(weights)
    if n == 1:
        return [0]
    edges, marginals = symmetrised(subtour_lp(weights).flows)
    distribution = maximum_entropy(n, edges, marginals)
    lighter_ways = [min((u, v), (v, u), key=weights.item) for u, v in edges.tolist()]
    trees = []
    for _ in range(2 * math.ceil(math.log(n))):
        drawn_edges = sorted(distribution.sample(rng))
        trees.append([lighter_ways[edge] for edge in drawn_edges])
    lightest_tree = min(trees, key=lambda tree: math.fsum(map(weights.item, tree)))
    return first_visits(lightest_tree + balancing_arcs(weights, lightest_tree))


def symmetrised(flows: Weights) -> tuple[Indices, Weights]:
    """The edges that have a flow, and their marginals. Those add up to the n − 1 edges of a tree."""
    both_ways = np.triu(flows + flows.T)
    has_flow = both_ways > 0
    edge_flows = both_ways[has_flow]
    marginals = (len(flows) - 1) * edge_flows / edge_flows.sum()
    return np.argwhere(has_flow), marginals


def balancing_arcs(weights: Weights, tree: list[Arc]) -> list[Arc]:
    """The lightest arcs that lead from the nodes with too many arcs in to those with too many out.

    On a metric no detour is lighter than its arc, so this assignment is a minimum-cost flow.
    """
    nodes = np.arange(len(weights))
    tails, heads = np.transpose(tree)
    surplus = np.bincount(heads, minlength=len(nodes)) - np.bincount(tails, minlength=len(nodes))
    senders = np.repeat(nodes, np.maximum(surplus, 0))
    receivers = np.repeat(nodes, np.maximum(-surplus, 0))
    _, assigned = linear_sum_assignment(weights[np.ix_(senders, receivers)])
    return list(zip(senders.tolist(), receivers[assigned].tolist(), strict=True))
