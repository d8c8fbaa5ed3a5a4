"""Christofides with a matching of paths, after Böckenhauer, Hromkovič, Klasing, Seibert and Unger (2002)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import floyd_warshall

from workbench.algorithms.steps.walks import degrees, graph_of, perfect_matching, spanning_tree, thinned
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Arc, Weights, tour_arcs, tour_weight


@dataclass(frozen=True)
class Walk:
    """A closed walk over the tree T and the join J, and the positions on it that each of two tours keeps."""

    T: list[Arc]
    J: list[Arc]
    nodes: list[int]
    kept: list[list[int]]


@algorithm(
    label="path matching",
    source="Böckenhauer et al. 2002; the outline is recalled, steps 3 and 6 are ours",
    steps="reconstruction",
    guarantee=Guarantee("3γ²/2 for γ ≥ 1", relaxed=lambda g: 1.5 * g * g),
    symmetric=True,
    libraries=("networkx",),
    style={"color": "#44AA99", "linestyle": (0, (3, 1)), "marker": "8"},
    rank=13,
    revision=1,
)
def path_matching(weights: Weights) -> list[int]:
    """A tour within 3γ²/2 of the optimum, for symmetric weights and γ ≥ 1. This is a reconstruction.

    1. T is a minimum spanning tree, rooted at a leaf, and U its set of odd nodes.
    2. J is a lightest forest whose odd nodes are U, from a matching under shortest-path distances.
    3. Split J into paths, so that one that ends in a node ends with that node's parent edge.
    4. Take an Euler tour of T and those paths.
    5. Drop each apex: a visit between two children, both in T or both in J.
    6. Each node now occurs once or twice. Thin the walk, and take the lighter tour.

    Proof. w(J) ≤ OPT/2. A run of dropped visits holds at most one apex and two others, so a tour edge spans
    at most four edges, and weighs at most γ² times their sum.
    """
    if len(weights) < 3:
        return list(range(len(weights)))
    walk = closed_walk(weights)
    return min(
        ([walk.nodes[at] for at in kept] for kept in walk.kept), key=lambda tour: tour_weight(weights, tour)
    )


def closed_walk(weights: Weights) -> Walk:
    import networkx as nx

    T = spanning_tree(weights)
    U = sorted(node for node, degree in degrees(T).items() if degree % 2)
    J = _join(weights, U)
    parent_in_T, parent_in_J = _parents(T), _parents(J)
    graph = graph_of([], "MultiGraph")
    graph.add_edges_from(T, path=None)
    graph.add_edges_from((path[0], path[-1], {"path": path}) for path in _paths(J, parent_in_J, U))
    # Each step is (tail, head, the parents in the forest that it belongs to).
    steps = []
    for u, v, key in nx.eulerian_circuit(graph, 0, keys=True):
        path = graph[u][v][key]["path"]
        hops = pairwise(path if path[0] == u else path[::-1]) if path else [(u, v)]
        steps += [(a, b, parent_in_J if path else parent_in_T) for a, b in hops]
    stay = [
        at
        for at, ((a, v, first), (_, b, second)) in enumerate(zip([steps[-1], *steps], steps, strict=False))
        if not (first is second and first.get(a) == v == first.get(b))
    ]
    nodes = [tail for tail, _, _ in steps]
    return Walk(T, J, nodes, [[stay[k] for k in kept] for kept in thinned([nodes[at] for at in stay])])


def _join(weights: Weights, U: list[int]) -> list[Arc]:
    import networkx as nx

    # From a dense matrix, scipy would drop the edges of weight zero.
    u, v = np.nonzero(~np.eye(len(weights), dtype=bool))
    distances, before = floyd_warshall(
        csr_array((np.maximum(weights[u, v], 5e-324), (u, v))), return_predecessors=True
    )
    odd: set[frozenset[int]] = set()
    for source, node in perfect_matching(distances, U):
        while node != source:
            odd ^= {frozenset((node, (node := int(before[source, node]))))}
    graph = graph_of(sorted((min(edge), max(edge)) for edge in odd))
    while cycles := nx.cycle_basis(graph):
        graph.remove_edges_from(tour_arcs(cycles[0]))
    return list(graph.edges)


def _parents(forest: list[Arc]) -> dict[int, int]:
    """With each tree rooted at its lowest leaf."""
    import networkx as nx

    graph = graph_of(forest)
    roots = (min(node for node in tree if graph.degree[node] == 1) for tree in nx.connected_components(graph))
    return {child: parent for root in roots for parent, child in nx.bfs_edges(graph, root)}


def _paths(J: list[Arc], parent: dict[int, int], U: list[int]) -> Iterator[list[int]]:
    graph, onward, first = graph_of(J), {}, {}
    for v in graph:
        around = sorted(graph[v], key=lambda other: (other != parent.get(v), other))
        if len(around) % 2:
            first[v] = around.pop(0)
        for k, other in enumerate(around):
            onward[other, v] = around[k ^ 1]
    for start in U:
        path = [start, first[start]]
        while (path[-2], path[-1]) in onward:
            path.append(onward[path[-2], path[-1]])
        if start < path[-1]:
            yield path
