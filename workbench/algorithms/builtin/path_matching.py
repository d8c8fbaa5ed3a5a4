"""Christofides with a matching of paths, after Böckenhauer, Hromkovič, Klasing, Seibert and Unger (2002)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import floyd_warshall

from workbench.algorithms.steps.walks import (
    degrees,
    lightest_thinning,
    perfect_matching,
    spanning_tree,
    thinned,
)
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Arc, Weights, tour_arcs

_LEAST_POSITIVE_FLOAT = 5e-324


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
    6. Each node now occurs once or twice. Keep one visit of each in two ways, and take the lighter tour.

    Proof. w(J) ≤ OPT/2. A run of dropped visits holds at most one apex and two others, so a tour edge spans
    at most four edges, and weighs at most γ² times their sum.
    """
    if len(weights) < 3:
        return list(range(len(weights)))
    walk = closed_walk(weights)
    return lightest_thinning(weights, walk.nodes, walk.kept)


class _Step(NamedTuple):
    """One edge of the walk. `forest` is "T" or "J"."""

    tail: int
    head: int
    forest: str


def closed_walk(weights: Weights) -> Walk:
    """All steps but the choice of the lighter tour."""
    # Steps 1 and 2
    T = spanning_tree(weights)
    U = sorted(node for node, degree in degrees(T).items() if degree % 2 == 1)
    J = _join(weights, U)
    parents = {"T": _parents(T), "J": _parents(J)}

    # Steps 3 and 4
    steps = _euler_steps(T, list(_paths(J, parents["J"], U)))
    nodes = [step.tail for step in steps]

    # Steps 5 and 6
    staying = [at for at in range(len(steps)) if not _is_apex(steps[at - 1], steps[at], parents)]
    ways = thinned([nodes[at] for at in staying])
    kept = [[staying[place] for place in way] for way in ways]
    return Walk(T, J, nodes, kept)


def _join(weights: Weights, U: list[int]) -> list[Arc]:
    """A lightest forest whose odd nodes are U."""
    import networkx as nx

    # From a dense matrix, scipy would drop the edges of weight zero.
    tails, heads = np.nonzero(~np.eye(len(weights), dtype=bool))
    lengths = np.maximum(weights[tails, heads], _LEAST_POSITIVE_FLOAT)
    distances, before = floyd_warshall(csr_array((lengths, (tails, heads))), return_predecessors=True)

    # An edge that two shortest paths share cancels out, and so does a cycle.
    edges: set[Arc] = set()
    for source, node in perfect_matching(distances, U):
        while node != source:
            previous = int(before[source, node])
            edges ^= {(min(node, previous), max(node, previous))}
            node = previous
    graph = nx.Graph(sorted(edges))
    while cycles := nx.cycle_basis(graph):
        graph.remove_edges_from(tour_arcs(cycles[0]))
    return list(graph.edges)


def _parents(forest: list[Arc]) -> dict[int, int]:
    """Each node's parent, with each tree rooted at its lowest leaf."""
    import networkx as nx

    graph = nx.Graph(forest)
    parent_of = {}
    for tree in nx.connected_components(graph):
        root = min(node for node in tree if graph.degree[node] == 1)
        for parent, child in nx.bfs_edges(graph, root):
            parent_of[child] = parent
    return parent_of


def _paths(J: list[Arc], parent_of: dict[int, int], U: list[int]) -> Iterator[list[int]]:
    """J as paths between the nodes of U.

    At each node the edges are paired off, but for one at a node of U.
    """
    import networkx as nx

    graph = nx.Graph(J)
    unpaired = {}
    # For a path that has just gone from u to v, at (u, v) its next node.
    onward = {}
    for v in graph:
        parent_first = sorted(graph[v], key=lambda other: (other != parent_of.get(v), other))
        if len(parent_first) % 2 == 1:
            unpaired[v] = parent_first.pop(0)
        for a, b in zip(parent_first[0::2], parent_first[1::2], strict=True):
            onward[a, v] = b
            onward[b, v] = a
    for start in U:
        path = [start, unpaired[start]]
        while (path[-2], path[-1]) in onward:
            path.append(onward[path[-2], path[-1]])
        # Each path is found from both of its ends.
        if start < path[-1]:
            yield path


def _euler_steps(T: list[Arc], paths: list[list[int]]) -> list[_Step]:
    """An Euler tour in which each path counts as one edge, and so is taken in one go."""
    import networkx as nx

    graph = nx.MultiGraph()
    for u, v in T:
        graph.add_edge(u, v, path=[u, v], forest="T")
    for path in paths:
        graph.add_edge(path[0], path[-1], path=path, forest="J")
    steps = []
    for u, v, key in nx.eulerian_circuit(graph, 0, keys=True):
        edge = graph[u][v][key]
        path = edge["path"] if edge["path"][0] == u else edge["path"][::-1]
        steps += [_Step(tail, head, edge["forest"]) for tail, head in pairwise(path)]
    return steps


def _is_apex(arriving: _Step, leaving: _Step, parents: dict[str, dict[int, int]]) -> bool:
    """Whether the visit between two steps lies between two children in one forest."""
    if arriving.forest != leaving.forest:
        return False
    parent_of = parents[arriving.forest]
    return parent_of.get(arriving.tail) == arriving.head == parent_of.get(leaving.head)
