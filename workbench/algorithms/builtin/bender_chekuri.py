"""A tour in the square of a 2-connected graph, after Bender and Chekuri (1999)."""

from collections import Counter
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from workbench.algorithms.steps.programme_costs import capped
from workbench.algorithms.steps.walks import degrees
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
    S = two_connected(weights)
    A, root = oriented(S)
    walk, kept = square_walk(A, root)
    return [walk[position] for position in kept]


def two_connected(weights: Weights) -> Any:
    """Steps 1 and 2: the graph S, as a networkx graph that can spare no edge."""
    import networkx as nx

    lightest_edge = min(combinations(range(len(weights)), 2), key=weights.item)
    S = nx.Graph([lightest_edge, *_two_disjoint_paths_to_each(weights, lightest_edge)])
    for edge in sorted(S.edges, key=weights.item, reverse=True):
        S.remove_edge(*edge)
        if not nx.is_biconnected(S):
            S.add_edge(*edge)
    return S


def _two_disjoint_paths_to_each(weights: Weights, sources: Arc) -> list[Arc]:
    """The lightest arcs that lead to each other node from both sources, on paths that share no inner node.

    Each arc has a whole variable that buys it. Each target has a flow of its own, with a variable for each
    arc.
    """
    n = len(weights)
    is_source = np.isin(np.arange(n), sources)
    targets = np.flatnonzero(~is_source)
    # No arc enters a source.
    tails, heads = np.nonzero(~np.eye(n, dtype=bool) & ~is_source)
    arcs = np.arange(len(tails))
    plus_then_minus = np.repeat([1, -1], len(arcs))

    costs = np.append(capped(weights)[tails, heads], np.zeros(len(arcs) * len(targets)))
    programme = Programme(costs, whole=len(arcs))
    for number, target in enumerate(targets, 1):
        flow = number * len(arcs) + arcs
        supply = is_source.astype(float)
        supply[target] = -2
        # The flow takes bought arcs only, meets each node's supply, and leaves no node twice.
        programme.require([arcs, arcs], [flow, arcs], -np.inf, 0, plus_then_minus)
        programme.require([tails, heads], [flow, flow], supply, supply, plus_then_minus)
        programme.require(tails, flow, 0, 1)
    is_bought = programme.solve()[arcs] > 0.5
    return list(zip(tails[is_bought].tolist(), heads[is_bought].tolist(), strict=True))


class Orientation(NamedTuple):
    """The arcs A, and the one node that none of them enters."""

    A: list[Arc]
    root: int


def oriented(S: Any) -> Orientation:
    """Step 3, on a 2-connected graph that can spare no edge.

    An *ear* is a path whose ends lie on earlier ears; the first is a cycle. The last ear is oriented first,
    so that the arcs at each inner node of an ear are known when its turn comes.
    """
    import networkx as nx

    ears = [_nodes_along(chain) for chain in nx.chain_decomposition(S, min(S))]
    # The first ear must start just before a node that lies on no other ear.
    cycle = ears[0][:-1]
    lone_position = next(position for position, node in enumerate(cycle) if S.degree[node] == 2)
    root = cycle[lone_position - 1]
    ears[0] = [*rotated(cycle, root), root]

    A: list[Arc] = []
    for ear in reversed(ears):
        A += _arcs_on_ear(ear, S, degrees(A))
    return Orientation(A, root)


def _nodes_along(chain: list[Arc]) -> list[int]:
    first, _ = chain[0]
    return [first, *(head for _, head in chain)]


def _arcs_on_ear(ear: list[int], S: Any, degree_in_A: Counter[int]) -> list[Arc]:
    """Arcs that make the degree of each inner node even, and point away from both ends to a meeting place."""
    edges = list(pairwise(ear))
    # Each edge is taken once or twice, whichever evens out the node before it.
    copies = [1]
    for node in ear[1:-1]:
        is_odd_so_far = (copies[-1] + degree_in_A[node]) % 2 == 1
        copies.append(1 if is_odd_so_far else 2)

    if 2 in copies:
        # The last double edge is left out, which keeps every degree even.
        left_out = max(number for number, count in enumerate(copies) if count == 2)
        forwards = edges[:left_out]
        second_copies = [edge for edge, count in zip(forwards, copies, strict=False) if count == 2]
        backwards = second_copies + edges[left_out + 1 :]
    else:
        # The two directions meet in a node that lies on no other ear.
        meeting = next(position for position in range(1, len(edges)) if S.degree[ear[position]] == 2)
        forwards = edges[:meeting]
        backwards = edges[meeting:]
    return forwards + [(v, u) for u, v in backwards]


def square_walk(A: list[Arc], root: int) -> tuple[list[int], list[int]]:
    """Step 4: an Euler tour of A's edges that takes a node's entering arcs in a row; and the kept places."""
    import networkx as nx

    # Where two arcs enter v, both go to a twin of v instead. It has no other edges, so they come in a row.
    twin_offset = 1 + max(degrees(A))
    entering = Counter(head for _, head in A)
    graph = nx.MultiGraph()
    for tail, head in A:
        end = head + twin_offset if entering[head] == 2 else head
        graph.add_edge(tail, end, head=head)

    walk = [root]
    kept = {root: 0}
    for start, end, key in nx.eulerian_circuit(graph, root, keys=True):
        position = len(walk)
        walk.append(end % twin_offset)
        head = graph[start][end][key]["head"]
        was_forwards = walk[position] == head
        kept.setdefault(head, position if was_forwards else position - 1)
    return walk[:-1], list(kept.values())
