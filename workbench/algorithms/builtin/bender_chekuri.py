"""A tour in the square of a 2-connected graph, after Bender and Chekuri (1999)."""

from typing import Any

import numpy as np

from workbench.algorithms.steps.programme_costs import above_lightest
from workbench.algorithms.steps.walks import degrees, graph_of
from workbench.exact.programmes import Programme
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Arc, Weights, rotated


@algorithm(
    label="Bender–Chekuri",
    source="Bender and Chekuri 1999; the outline is recalled, the steps are rederived",
    steps="reconstruction",
    guarantee=Guarantee("4γ for γ ≥ 1", relaxed=lambda g: 4 * g),
    symmetric=True,
    largest=40,
    remark="a MIP stands in for the polynomial algorithm of Frank and Tardos",
    libraries=("networkx",),
    style={"color": "#661100", "linestyle": (0, (2, 1, 1, 1)), "marker": "H"},
    rank=14,
    revision=1,
)
def bender_chekuri(weights: Weights) -> list[int]:
    """A tour within 4γ of the optimum, for symmetric weights and γ ≥ 1. This is a reconstruction.

    1. Find a 2-connected spanning graph S of weight at most 2·OPT, after Khuller and Raghavachari.
    2. Heaviest first, delete each edge that S can spare.
    3. Along its ears, put up to two arcs on each edge, for an Eulerian A in which at most two arcs enter a
    node.
    4. Follow an Euler tour of A, and keep each node where its arcs enter. Steps 3 and 4 follow Alstrup et al.

    Proof. An arc is shortcut only at its tail, so a tour edge spans at most two: w(H) ≤ γ·w(A) ≤ 2γ·w(S).
    """
    if len(weights) < 4:
        return list(range(len(weights)))
    walk, kept = square_walk(*oriented(two_connected(weights)))
    return [walk[at] for at in kept]


def two_connected(weights: Weights) -> Any:
    import networkx as nx

    n = len(weights)
    x, y = min(((u, v) for u in range(n) for v in range(u + 1, n)), key=weights.item)
    tails, heads = np.nonzero(~np.eye(n, dtype=bool) & ~np.isin(np.arange(n), (x, y)))
    arcs, targets = np.arange(len(tails)), np.setdiff1d(np.arange(n), (x, y))
    costs = above_lightest(weights, floor=False)[tails, heads]
    programme = Programme(np.append(costs, np.zeros(len(arcs) * len(targets))), whole=len(arcs))
    for k, t in enumerate(targets, 1):
        flow, supply = k * len(arcs) + arcs, np.isin(np.arange(n), (x, y)) - 2.0 * (np.arange(n) == t)
        signs = np.repeat([1, -1], len(arcs))
        programme.require([arcs, arcs], [flow, arcs], -np.inf, 0, signs)
        programme.require([tails, heads], [flow, flow], supply, supply, signs)
        programme.require(tails, flow, 0, 1)
    chosen = programme.solve()[: len(arcs)] > 0.5
    S = graph_of([(x, y), *zip(tails[chosen].tolist(), heads[chosen].tolist(), strict=True)])
    for edge in sorted(S.edges, key=weights.item, reverse=True):
        S.remove_edge(*edge)
        if not nx.is_biconnected(S):
            S.add_edge(*edge)
    return S


def oriented(S: Any) -> tuple[list[Arc], int]:
    """The arcs A on a minimally 2-connected graph, and the node r that none enters."""
    import networkx as nx

    ears = [[chain[0][0], *(head for _, head in chain)] for chain in nx.chain_decomposition(S, min(S))]
    cycle = ears[0][:-1]
    r = cycle[next(at for at, node in enumerate(cycle) if S.degree[node] == 2) - 1]
    ears[0] = [*rotated(cycle, r), r]
    A: list[Arc] = []
    for p in reversed(ears):
        degree, m = degrees(A), [0, 1]
        for node in p[1:-1]:
            m.append(2 - (m[-1] + degree[node]) % 2)
        if 2 in m:
            j = max(i for i, count in enumerate(m) if count == 2)
            A += [(p[i - 1], p[i]) for i in range(1, j)] + [
                (p[i], p[i - 1]) for i in range(1, j) if m[i] == 2
            ]
        else:
            j = next(i for i in range(1, len(p) - 1) if S.degree[p[i]] == 2)
            A += [(p[i - 1], p[i]) for i in range(1, j + 1)]
        A += [(p[i], p[i - 1]) for i in range(j + 1, len(p))]
    return A, r


def square_walk(A: list[Arc], r: int) -> tuple[list[int], list[int]]:
    """An undirected Euler tour of A that takes a node's entering arcs in a row; and the kept positions."""
    import networkx as nx

    entering = [head for _, head in A]
    graph = graph_of([], "MultiGraph")
    # The twin of v is ~v.
    graph.add_edges_from((u, ~v if entering.count(v) == 2 else v, {"head": v}) for u, v in A)
    walk, kept = [r], {r: 0}
    for a, b, key in nx.eulerian_circuit(graph, r, keys=True):
        walk.append(max(b, ~b))
        head = graph[a][b][key]["head"]
        kept.setdefault(head, len(walk) - (1 if walk[-1] == head else 2))
    return walk[:-1], list(kept.values())
