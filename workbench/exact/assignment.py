"""Minimum cycle covers, their dual potentials and the assignment bound."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.optimize import linear_sum_assignment

from workbench.tours import Indices, Weights

# Relative sizes below which a difference is rounding. Both are capped below 1, so that integer weights
# are always compared exactly.
_POTENTIAL_NOISE = 2.0**-47
_TIE = 2.0**-42
_UNTILTED_FROM = 64
_STEEPEST_TILT = 1e3


@dataclass(frozen=True)
class Cover:
    """A minimum cycle cover σ, with potentials p: w(u,σ(u)) − p(σ(u)) ≤ w(u,v) − p(v) for all u ≠ v."""

    successor: Indices
    potentials: Weights


def minimum_cover(weights: Weights, nodes: list[int] | None = None) -> Cover:
    """The minimum cycle cover of two or more nodes, numbered by their places in `nodes`.

    Of several, it is the one that gives the first node the lowest successor, then the second, and so on.
    The result therefore does not depend on the order in which scipy happens to search.
    """
    costs = _loopless(weights, np.arange(len(weights)) if nodes is None else np.array(nodes, dtype=np.int64))
    tilt = _remove_tilt(costs) if len(costs) >= _UNTILTED_FROM else np.zeros(len(costs))
    successor = linear_sum_assignment(costs)[1]
    potentials = _potentials(costs, successor)
    _prefer_low_successors(costs, successor, potentials)
    return Cover(successor, potentials + tilt)


def assignment_bound(weights: Weights) -> float:
    n = len(weights)
    return math.fsum(weights[np.arange(n), minimum_cover(weights).successor]) if n > 1 else 0.0


def reduced_costs(weights: Weights) -> tuple[Weights, float]:
    """Non-negative costs that vanish on a minimum cover, and the cover's weight AB.

    Every tour costs its weight less AB, so a large constant in the weights is gone. Loops are infinite.
    """
    cover = minimum_cover(weights)
    covered = weights[np.arange(len(weights)), cover.successor]
    costs = weights - covered[:, None]
    costs += cover.potentials[cover.successor, None]
    costs -= cover.potentials
    np.maximum(costs, 0, out=costs)
    np.fill_diagonal(costs, np.inf)
    return costs, math.fsum(covered)


def _remove_tilt(costs: Weights) -> Weights:
    """Subtract from each column the potential that makes the costs most nearly symmetric, and return it.

    All covers change by the same amount, and where weights hold a slope scipy is up to ten times faster.
    """
    n = len(costs)
    lightest = costs.min(axis=1).mean()
    np.fill_diagonal(costs, 0)
    tilt = (costs.sum(axis=0) - costs.sum(axis=1)) / (2 * n)
    np.fill_diagonal(costs, np.inf)
    tilt -= tilt.max()
    steepness = -tilt.min()
    # A few huge arcs make a tilt in which the others would lose their digits.
    if not 0 < steepness <= _STEEPEST_TILT * lightest:
        return np.zeros(n)
    # A power of two keeps integer weights exact.
    grid = max(2.0 ** (math.frexp(steepness)[1] - 16), 4 * math.ulp(lightest))
    tilt = np.round(tilt / grid) * grid
    costs -= tilt
    return tilt


@njit(cache=True)
def _loopless(weights: Weights, nodes: Indices) -> Weights:
    costs = np.empty((len(nodes), len(nodes)))
    for u in range(len(nodes)):
        row = weights[nodes[u]]
        for v in range(len(nodes)):
            costs[u, v] = row[nodes[v]]
        costs[u, u] = np.inf
    return costs


@njit(cache=True)
def _magnitude(costs: Weights, successor: Indices, potentials: Weights) -> float:
    magnitude = 0.0
    for u in range(len(costs)):
        magnitude = max(magnitude, costs[u, successor[u]] - potentials[successor[u]])
    return magnitude


@njit(cache=True)
def _potentials(costs: Weights, successor: Indices) -> Weights:
    """Bellman–Ford over the columns, since scipy does not return its duals."""
    n = len(costs)
    potentials = np.zeros(n)
    scanned_at = np.full(n, np.inf)
    for _ in range(n):
        noise = min(_POTENTIAL_NOISE * _magnitude(costs, successor, potentials), 0.25)
        settled = True
        for u in range(n):
            own = potentials[successor[u]]
            if own < scanned_at[u] - noise:
                scanned_at[u] = own
                settled = False
                row, covered = costs[u], costs[u, successor[u]]
                for v in range(n):
                    reach = own + (row[v] - covered)
                    potentials[v] = reach if reach < potentials[v] else potentials[v]
        if settled:
            break
    return potentials


@njit(cache=True)
def _tight_arcs(costs: Weights, successor: Indices, potentials: Weights) -> tuple[Indices, Indices]:
    """The arcs of zero reduced cost, as row starts and heads. Their cycle covers are the minimum ones."""
    n = len(costs)
    tie = min(_TIE * _magnitude(costs, successor, potentials), 0.5)
    starts = np.zeros(n + 1, dtype=np.int64)
    heads = np.empty(8 * n, dtype=np.int64)
    count = 0
    for u in range(n):
        if count + n > len(heads):
            heads = np.concatenate((heads, heads))
        level = costs[u, successor[u]] - potentials[successor[u]] + tie
        for v in range(n):
            if costs[u, v] - potentials[v] <= level:
                heads[count] = v
                count += 1
        starts[u + 1] = count
    return starts, heads


@njit(cache=True)
def _prefer_low_successors(costs: Weights, successor: Indices, potentials: Weights) -> None:
    """Give each node in turn its lowest tight successor that the later nodes can make room for."""
    n = len(costs)
    starts, heads = _tight_arcs(costs, successor, potentials)
    owner = np.argsort(successor)
    searched_for = np.full(n, -1)
    displaced_by = np.empty(n, dtype=np.int64)
    queue = np.empty(n, dtype=np.int64)
    for u in range(n):
        freed = successor[u]
        for wanted in heads[starts[u] : starts[u + 1]]:
            if wanted >= freed:
                break
            if owner[wanted] < u or searched_for[owner[wanted]] == u:
                continue
            queue[0], searched_for[owner[wanted]], displaced_by[owner[wanted]] = owner[wanted], u, u
            front, back, taker = 0, 1, -1
            while front < back and taker < 0:
                row = queue[front]
                front += 1
                for head in heads[starts[row] : starts[row + 1]]:
                    if head == freed:
                        taker = row
                        break
                    if owner[head] > u and searched_for[owner[head]] != u:
                        queue[back], searched_for[owner[head]], displaced_by[owner[head]] = (
                            owner[head],
                            u,
                            row,
                        )
                        back += 1
            if taker >= 0:
                while taker != u:
                    successor[taker], freed = freed, successor[taker]
                    owner[successor[taker]] = taker
                    taker = displaced_by[taker]
                successor[u], owner[freed] = freed, u
                break
