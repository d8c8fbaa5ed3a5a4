"""Trees, matchings and closed walks, which several algorithms share."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from workbench.tours import Arc, Weights


def graph_of(edges: Iterable[Arc], kind: str = "Graph") -> Any:
    # Imported here, since it would slow the start of every worker.
    import networkx as nx

    return getattr(nx, kind)(list(edges))


def spanning_tree(weights: Weights) -> list[Arc]:
    """The edges of a minimum spanning tree; of equal edges, the lowest are taken."""
    # Only the order of the weights counts, and scipy would read a weight of zero as no edge.
    upper = np.triu_indices(len(weights), 1)
    ranks = np.zeros(weights.shape)
    ranks[upper] = 1 + weights[upper].argsort(kind="stable").argsort()
    return sorted(zip(*(ends.tolist() for ends in minimum_spanning_tree(ranks).nonzero()), strict=True))


def degrees(edges: Iterable[Arc]) -> Counter[int]:
    return Counter(node for edge in edges for node in edge)


def perfect_matching(weights: Weights, nodes: Sequence[int]) -> list[Arc]:
    """A minimum perfect matching of `nodes`. A node that is listed twice matches itself for nothing."""
    import networkx as nx

    graph, among = nx.Graph(), weights[np.ix_(nodes, nodes)]
    # networkx is exact on whole numbers only.
    whole = np.round(among / (among.max() or 1) * 2**52).astype(np.int64)
    graph.add_weighted_edges_from((a, b, whole.item(a, b)) for a, b in combinations(range(len(nodes)), 2))
    return sorted((nodes[min(pair)], nodes[max(pair)]) for pair in nx.min_weight_matching(graph))


def euler_tour(edges: Iterable[Arc], directed: bool = False) -> list[int]:
    """A closed walk over all the edges, as its nodes; the return to the first is left out."""
    import networkx as nx

    graph = graph_of(edges, "MultiDiGraph" if directed else "MultiGraph")
    return [tail for tail, _ in nx.eulerian_circuit(graph, min(graph))]


def thinned(walk: Sequence[int]) -> list[list[int]]:
    """Two ways to keep one position of each node, on a closed walk that holds each once or twice.

    The positions of repeated nodes are linked in pairs along the walk, and by node. Those links form even
    cycles, and each way drops one colour of them. Neither drops three such positions in a row.

    >>> thinned([0, 1, 0, 2])
    [[1, 2, 3], [0, 1, 3]]
    """
    places: dict[int, list[int]] = {}
    for at, node in enumerate(walk):
        places.setdefault(node, []).append(at)
    listed = [at for at, node in enumerate(walk) if len(places[node]) == 2]
    neighbour = {at: listed[k ^ 1] for k, at in enumerate(listed)}
    colour: dict[int, int] = {}
    for at in listed:
        while at not in colour:
            twin = sum(places[walk[at]]) - at
            colour[at], colour[twin] = 0, 1
            at = neighbour[twin]
    return [[at for at in range(len(walk)) if colour.get(at) != dropped] for dropped in (0, 1)]
