"""Six textbook heuristics, each written in several ways, as users might. None knows of the workbench.

The worst-case search should reach the same ratio for all ways of one heuristic. `WAYS` lists them.
"""

import copy
import heapq
import math
from collections.abc import Callable
from itertools import pairwise, permutations, product
from typing import Any

import networkx as nx
import numba
import numpy as np
from scipy.optimize import linear_sum_assignment

Tour = list[int]


def length(w: Any, tour: Tour) -> Any:
    return sum(w[u][v] for u, v in pairwise([*tour, tour[0]]))


# Nearest neighbour


def nearest_by_loops(w: Any) -> Tour:
    tour = [0]
    while len(tour) < len(w):
        best, least = -1, float("inf")
        for v in range(len(w)):
            if v not in tour and w[tour[-1]][v] < least:
                best, least = v, w[tour[-1]][v]
        tour.append(best)
    return tour


def nearest_by_argsort(w: Any) -> Tour:
    order = np.argsort(w, axis=1)
    tour = [0]
    while len(tour) < len(w):
        tour.append(next(v for v in order[tour[-1]] if v not in tour))
    return tour


def nearest_by_where(w: Any) -> Tour:
    visited = np.zeros(len(w), dtype=bool)
    tour = [0]
    while len(tour) < len(w):
        visited[tour[-1]] = True
        tour.append(np.where(visited, np.inf, w[tour[-1]]).argmin())
    return tour


def nearest_by_float_copy(w: Any) -> Tour:
    costs = np.array(w, dtype=float)
    tour = [0]
    while len(tour) < len(w):
        costs[:, tour[-1]] = np.nan
        tour.append(np.nanargmin(costs[tour[-1]]))
    return tour


def nearest_by_masked_array(w: Any) -> Tour:
    tour = [0]
    while len(tour) < len(w):
        row = np.ma.masked_array(w[tour[-1]], np.isin(np.arange(len(w)), tour))
        tour.append(row.argmin())
    return tour


def nearest_by_large_number(w: Any) -> Tour:
    costs = copy.deepcopy(w.tolist())
    tour = [0]
    while len(tour) < len(w):
        row = [999999 if v in tour else cost for v, cost in enumerate(costs[tour[-1]])]
        tour.append(row.index(min(row)))
    return tour


def nearest_by_networkx(w: Any) -> Tour:
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((u, v, w[u, v]) for u, v in permutations(range(len(w)), 2))
    return nx.approximation.greedy_tsp(graph, source=0)[:-1]


def nearest_by_graph_of_array(w: Any) -> Tour:
    return nx.approximation.greedy_tsp(nx.from_numpy_array(w, create_using=nx.DiGraph), source=0)[:-1]


def nearest_by_largest_float(w: Any) -> Tour:
    costs = w.copy()
    tour = [0]
    while len(tour) < len(w):
        costs[:, tour[-1]] = np.finfo(float).max
        tour.append(costs[tour[-1]].argmin())
    return tour


def nearest_by_roots(w: Any) -> Tour:
    return nearest_by_where(np.sqrt(w))


# Greedy: arcs by rising weight, unless they branch or close a short cycle


def _greedy_tour(n: int, arcs: Any) -> Tour:
    successor: dict[int, int] = {}
    for u, v in arcs:
        if u == v or u in successor or v in successor.values():
            continue
        end = v
        while end in successor:
            end = successor[end]
        if end != u or len(successor) == n - 1:
            successor[u] = v
    tour = [0]
    while len(tour) < n:
        tour.append(successor[tour[-1]])
    return tour


def greedy_by_sorted(w: Any) -> Tour:
    weighed = sorted((w[u, v], u, v) for u, v in permutations(range(len(w)), 2))
    return _greedy_tour(len(w), [(u, v) for _, u, v in weighed])


def greedy_by_argsort(w: Any) -> Tour:
    tails, heads = np.unravel_index(np.argsort(w, axis=None), w.shape)
    return _greedy_tour(len(w), zip(tails.tolist(), heads.tolist(), strict=True))


def greedy_by_heap(w: Any) -> Tour:
    heap = [(float(w[arc]), arc) for arc in permutations(range(len(w)), 2)]
    heapq.heapify(heap)
    return _greedy_tour(len(w), [heapq.heappop(heap)[1] for _ in range(len(heap))])


def greedy_by_mask(w: Any) -> Tour:
    costs = w.astype(np.float64)
    np.fill_diagonal(costs, math.inf)
    arcs = []
    while np.isfinite(costs).any():
        arc = divmod(int(costs.argmin()), len(w))
        arcs.append(arc)
        costs[arc] = math.inf
    return _greedy_tour(len(w), arcs)


# Insertion of the nodes in index order, each at its cheapest place


def insertion_by_argmin(w: Any) -> Tour:
    tour = [0]
    for x in range(1, len(w)):
        after = np.roll(tour, -1)
        costs = w[tour, x] + w[x, after] - w[tour, after]
        tour.insert(costs.argmin() + 1, x)
    return tour


def insertion_by_whole_tours(w: Any) -> Tour:
    tour = [0]
    for x in range(1, len(w)):
        tours = [[*tour[:place], x, *tour[place:]] for place in range(1, x + 1)]
        tour = min(tours, key=lambda each: math.fsum(w[u, v] for u, v in pairwise([*each, 0])))
    return tour


@numba.njit
def insertion_compiled(w: Any) -> Tour:
    tour = [0]
    for x in range(1, len(w)):
        costs = np.empty(x)
        for place in range(x):
            u, v = tour[place], tour[(place + 1) % x]
            costs[place] = w[u, x] + w[x, v] - w[u, v]
        tour.insert(costs.argmin() + 1, x)
    return tour


# Cheapest insertion, from the tour (0, 1)


def _insertions(w: Any, tour: Tour) -> list[tuple[Any, int, int]]:
    arcs = list(enumerate(pairwise([*tour, 0]), 1))
    others = [x for x in range(len(w)) if x not in tour]
    return [(w[u, x] + w[x, v] - w[u, v], place, x) for x in others for place, (u, v) in arcs]


def cheapest_by_min(w: Any) -> Tour:
    tour = [0, 1]
    while len(tour) < len(w):
        _, place, x = min(_insertions(w, tour))
        tour.insert(place, x)
    return tour


def cheapest_by_sorted(w: Any) -> Tour:
    tour = [0, 1]
    while len(tour) < len(w):
        (_, place, x), *_ = sorted(_insertions(w, tour))
        tour.insert(place, x)
    return tour


def cheapest_by_table(w: Any) -> Tour:
    tour = [0, 1]
    while len(tour) < len(w):
        costs = np.full((len(tour) + 1, len(w)), np.inf)
        for cost, place, x in _insertions(w, tour):
            costs[place, x] = cost
        tour.insert(*np.argwhere(costs == costs.min())[0].tolist())
    return tour


# Others


def patching(w: Any) -> Tour:
    """Join the two longest cycles of a minimum cover in the cheapest way, until one is left."""
    _, heads = linear_sum_assignment(w + np.diag(np.full(len(w), np.inf)))
    after = heads.tolist()
    while True:
        cycles = sorted(_cycles(after), key=len, reverse=True)
        if len(cycles) == 1:
            return cycles[0]
        u, v = min(
            product(cycles[0], cycles[1]),
            key=lambda pair: sum(w[a, after[b]] - w[a, after[a]] for a, b in permutations(pair)),
        )
        after[u], after[v] = after[v], after[u]


def _cycles(after: list[int]) -> list[Tour]:
    cycles: list[Tour] = []
    for first in range(len(after)):
        if not any(first in cycle for cycle in cycles):
            cycle = [first]
            while after[cycle[-1]] != first:
                cycle.append(after[cycle[-1]])
            cycles.append(cycle)
    return cycles


def nearest_then_moves(w: Any) -> Tour:
    """Move single nodes, each time in the first way that makes the tour lighter."""
    tour = nearest_by_loops(w)
    while True:
        weight = length(w, tour)
        for old, new in permutations(range(1, len(w)), 2):
            other = tour.copy()
            other.insert(new, other.pop(old))
            if length(w, other) < weight - 1e-9:
                tour = other
                break
        else:
            return tour


WAYS: dict[str, list[Callable[[Any], Tour]]] = {
    "nearest neighbour": [
        nearest_by_loops,
        nearest_by_argsort,
        nearest_by_where,
        nearest_by_float_copy,
        nearest_by_masked_array,
        nearest_by_large_number,
        nearest_by_networkx,
        nearest_by_graph_of_array,
        nearest_by_largest_float,
        nearest_by_roots,
    ],
    "greedy": [greedy_by_sorted, greedy_by_argsort, greedy_by_heap, greedy_by_mask],
    "insertion in index order": [insertion_by_argmin, insertion_by_whole_tours, insertion_compiled],
    "cheapest insertion": [cheapest_by_min, cheapest_by_sorted, cheapest_by_table],
    "patching": [patching],
    "nearest neighbour, then moves of single nodes": [nearest_then_moves],
}
