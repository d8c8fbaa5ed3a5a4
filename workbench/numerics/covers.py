"""Minimum cycle covers, their dual potentials and the assignment bound."""

import math
import time
import weakref
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights, cycles_of

# Relative sizes below which a difference is rounding. Both are capped below 1, so that integer weights
# are always compared exactly.
_POTENTIAL_NOISE = 2.0**-47
_TIE = 2.0**-42
_COVER_ROUNDING = 2.0**-46
_UNTILTED_FROM = 64
_STEEPEST_TILT = 1e3


@dataclass
class Cover:
    """A minimum cycle cover σ = `least`, with potentials p: w(u,σ(u)) − p(σ(u)) ≤ w(u,v) − p(v) for u ≠ v.

    Algorithms take `successor`. Of the covers that tie with σ, it gives the first node the lowest successor,
    then the second, and so on, so it does not depend on the order in which scipy searches. Bounds take σ.
    """

    successor: Indices
    least: Indices
    potentials: Weights
    seconds: float
    uses: int = 0


# By the id of an instance's matrix, for as long as that lives.
solved_covers: dict[int, Cover] = {}


def minimum_cover(weights: Weights, nodes: list[int] | None = None) -> Cover:
    """The cover of two or more nodes, numbered by their places in `nodes`. An instance's is solved once."""
    if nodes is not None and len(nodes) < len(weights):
        return _solved(weights, np.array(nodes, dtype=np.int64))
    if (cover := solved_covers.get(id(weights))) is None:
        cover = _solved(weights, np.arange(len(weights)))
        if not weights.flags.writeable and not isinstance(weights.base, np.ndarray):
            solved_covers[id(weights)] = cover
            weakref.finalize(weights, solved_covers.pop, id(weights), None)
    cover.uses += 1
    return cover


def _solved(weights: Weights, nodes: Indices) -> Cover:
    start = time.perf_counter()
    costs, floor = _above_lightest(weights, nodes)
    tilt = _remove_tilt(costs) if len(costs) >= _UNTILTED_FROM else 0.0
    least = linear_sum_assignment(costs)[1]
    potentials = _potentials(costs, least)
    successor = _lowest_of_ties(costs, least, potentials, floor)
    return Cover(successor, least, potentials + tilt, time.perf_counter() - start)


def cover_of(weights: Weights) -> list[list[int]]:
    """The cycles of the minimum cover of all nodes."""
    return cycles_of(minimum_cover(weights).successor.tolist()) if len(weights) > 1 else [[0]]


def assignment_bound(weights: Weights) -> float:
    n = len(weights)
    return math.fsum(weights[np.arange(n), minimum_cover(weights).least]) if n > 1 else 0.0


def reduced_costs(weights: Weights) -> tuple[Weights, float]:
    """Non-negative costs that vanish on a minimum cover, and the cover's weight AB.

    Every tour costs its weight less AB, so a large constant in the weights is gone. Loops are infinite.
    """
    cover = minimum_cover(weights)
    covered = weights[np.arange(len(weights)), cover.least]
    costs = weights - covered[:, None]
    costs += cover.potentials[cover.least, None]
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
    # A power of two rounds least, and whole numbers stay whole.
    grid = max(2.0 ** (math.frexp(steepness)[1] - 16), 4 * math.ulp(lightest), float(_is_whole(costs)))
    tilt = np.round(tilt / grid) * grid
    costs -= tilt
    return tilt


def _is_whole(costs: Weights) -> bool:
    return all((np.floor(row) == row).all() for row in costs)


@kernel()
def _above_lightest(weights: Weights, nodes: Indices) -> tuple[Weights, float]:
    """The arcs among `nodes` less the lightest, so that a large constant costs no digits; and that arc."""
    costs, floor = np.empty((len(nodes), len(nodes))), np.inf
    for u in range(len(nodes)):
        row = weights[nodes[u]]
        for v in range(len(nodes)):
            costs[u, v] = cost = np.inf if u == v else row[nodes[v]]
            floor = cost if cost < floor else floor
    costs -= floor
    return costs, floor


@kernel()
def _magnitude(costs: Weights, successor: Indices, potentials: Weights) -> float:
    magnitude = 0.0
    for u in range(len(costs)):
        magnitude = max(magnitude, costs[u, successor[u]] - potentials[successor[u]])
    return magnitude


@kernel()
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


@kernel()
def _tight_arcs(
    costs: Weights, successor: Indices, potentials: Weights, tie: float
) -> tuple[Indices, Indices]:
    """The arcs of zero reduced cost, as row starts and heads. Their cycle covers are the minimum ones."""
    n = len(costs)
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


@kernel()
def _lowest_of_ties(costs: Weights, least: Indices, potentials: Weights, floor: float) -> Indices:
    magnitude, successor = floor + _magnitude(costs, least, potentials), least.copy()
    _prefer_low_successors(costs, successor, potentials, min(_TIE * magnitude, 0.5))
    heavier = 0.0
    for u in range(len(costs)):
        heavier += costs[u, successor[u]] - costs[u, least[u]]
    # Many near ties must not add up to a real difference.
    return successor if heavier <= min(_COVER_ROUNDING * magnitude * len(costs), 0.5) else least


@kernel()
def _prefer_low_successors(costs: Weights, successor: Indices, potentials: Weights, tie: float) -> None:
    """Give each node in turn its lowest tight successor that the later nodes can make room for."""
    n = len(costs)
    starts, heads = _tight_arcs(costs, successor, potentials, tie)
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
