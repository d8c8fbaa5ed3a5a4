"""The recursion that `klss` and `feige-singh` share. A multigraph is a matrix that counts each arc."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from workbench.algorithms.builtin.karp_steele import karp_steele
from workbench.algorithms.steps.programme_costs import above_lightest
from workbench.algorithms.steps.walks import euler_tour
from workbench.exact.programmes import Programme
from workbench.exact.subtour_lp import lightest
from workbench.numerics.covers import reduced_costs
from workbench.tours import Indices, Weights

Multigraph = Indices
# From a connected double cover, the parts of two candidates or more.
Split = Callable[[Multigraph], list[Multigraph]]


_ARCS_A_ROUND = 5


@dataclass(frozen=True)
class Level:
    """One round, on `nodes`: the LP's value, the double cover Y, the candidates and the one taken."""

    nodes: Indices
    lp: float
    Y: Multigraph
    candidates: list[Multigraph]
    taken: Multigraph


def components(F: Multigraph) -> list[Indices]:
    count, labels = connected_components(F, directed=False)
    return np.split(np.argsort(labels, kind="stable"), np.bincount(labels, minlength=count).cumsum()[:-1])


def is_ring(Y: Multigraph) -> bool:
    """Whether a connected double cover is one cycle, taken both ways."""
    return bool((Y == Y.T).all() and Y.max() == 1)


def one_way_round(ring: Multigraph) -> Multigraph:
    way, before, node = np.zeros_like(ring), -1, 0
    for _ in ring:
        before, node = node, next(int(v) for v in np.flatnonzero(ring[node]) if v != before)
        way[before, node] = 1
    return way


def double_cover(weights: Weights) -> tuple[Multigraph, float]:
    """Degrees 2 throughout, no 2-cycle twice, and a weight of at most 2·LP; and LP, which is at most OPT."""
    costs, tour = above_lightest(weights), karp_steele(weights)
    core = lightest(reduced_costs(costs)[0], _ARCS_A_ROUND)
    core[tour, np.roll(tour, -1)] = True
    x = _lightest_flow(costs, core, 1, np.ones(costs.shape), pair_limit=True)
    # A transportation problem, so its basic solutions are whole.
    Y = _lightest_flow(costs, core | (x > 0), 2, np.where(x > x.T + 1e-9, 2, 1), pair_limit=False)
    return Y.round().astype(np.int64), float((weights * x).sum())


def _lightest_flow(costs: Weights, core: Any, degree: int, upper: Any, pair_limit: bool) -> Weights:
    """With `degree` into and out of each node, and x(u,v) + x(v,u) ≤ 1 if `pair_limit`.

    The LP begins with the arcs `core`, which must suffice for a solution, and prices the others in.
    """
    m, x = len(costs), np.zeros(costs.shape)
    # Both arcs of a pair enter together, and stand side by side.
    u, v = _both_ways(core)
    programme, first = Programme(costs[u, v], upper[u, v]), 0
    programme.require([u, m + v], [np.arange(len(u))] * 2, degree, degree)
    while True:
        if pair_limit:
            programme.require(np.arange(len(u) - first) // 2, np.arange(first, len(u)), -np.inf, 1)
        x[u, v], duals, first = programme.solve(), programme.duals, len(u)
        reduced = costs - duals[:m, None] - duals[m : 2 * m]
        reduced[u, v] = reduced[np.diag_indices(m)] = np.inf
        tails, heads = _both_ways(lightest(reduced, _ARCS_A_ROUND) & (reduced < -1e-12 * costs.max()))
        if not len(tails):
            return x
        programme.extend(
            costs[tails, heads], upper[tails, heads], [tails, m + heads], [np.arange(len(tails))] * 2
        )
        u, v = np.concatenate((u, tails)), np.concatenate((v, heads))


def _both_ways(marked: Any) -> tuple[Indices, Indices]:
    pairs = np.argwhere(np.triu(marked | marked.T, 1))
    return pairs.ravel(), pairs[:, ::-1].ravel()


def score(weights: Weights, F: Multigraph) -> float:
    """The weight that F pays for each halving of the nodes."""
    count = len(components(F))
    return float((weights * F).sum()) / math.log2(len(F) / count) if count < len(F) else math.inf


def levels(weights: Weights, split: Split) -> Iterator[Level]:
    nodes = np.arange(len(weights))
    while len(nodes) > 2:
        among = weights[np.ix_(nodes, nodes)]
        Y, lp = double_cover(among)
        candidates: list[Multigraph] = []
        for part in components(Y):
            pieces = split(Y[np.ix_(part, part)])
            candidates = candidates or [np.zeros_like(Y) for _ in pieces]
            for candidate, piece in zip(candidates, pieces, strict=True):
                candidate[np.ix_(part, part)] = piece
        taken = min(candidates, key=lambda F: score(among, F))
        yield Level(nodes, lp, Y, candidates, taken)
        nodes = nodes[[part[0] for part in components(taken)]]
    if len(nodes) == 2:
        last = 1 - np.eye(2, dtype=np.int64)
        yield Level(nodes, float(weights[np.ix_(nodes, nodes)].sum()), last, [], last)


def repeated_double_covers(weights: Weights, split: Split) -> list[int]:
    """Take the candidate with the least score, keep one node of each of its components, and repeat.

    If each score is at most α·OPT, the weights telescope to 1 + α·log₂(n/2); the 1 pays for a last 2-cycle.
    """
    arcs = [
        (int(level.nodes[u]), int(level.nodes[v]))
        for level in levels(weights, split)
        for u, v in np.argwhere(level.taken)
        for _ in range(level.taken[u, v])
    ]
    return list(dict.fromkeys(euler_tour(arcs, directed=True))) if arcs else [0]


def telescoped(alpha: float, n: int) -> float:
    return 1 + alpha * math.log2(max(n, 2) / 2)
