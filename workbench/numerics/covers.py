"""Minimum cycle covers, their dual potentials and the assignment bound.

A cycle cover is a permutation σ without fixed points: node u is followed by σ(u), its *successor*. A minimum
one solves the assignment problem, and its weight AB is the *assignment bound*. Potentials p prove that it is
minimum: w(u,σ(u)) − p(σ(u)) ≤ w(u,v) − p(v) for all u ≠ v.
"""

import math
import weakref
from dataclasses import dataclass

import numpy as np

from workbench.numerics.assignment import linear_sum_assignment
from workbench.numerics.ties import lowest_of_ties, magnitude
from workbench.support.compiling import kernel, work_clock
from workbench.tours import Indices, Weights, cycles_of

# A potential that falls by less than this share has only been rounded. The amount is capped below 1, so that
# whole weights are compared exactly.
_POTENTIAL_NOISE = 2.0**-47
# On fewer nodes, removing a tilt takes longer than it saves.
_UNTILTED_FROM = 64
# In a tilt this many times the lightest arcs, those would lose their digits. A few huge arcs make one.
_STEEPEST_TILT = 1e3


@dataclass
class Cover:
    """A minimum cycle cover.

    Attributes
    ----------
    least
        σ as scipy found it. Bounds take this one.
    potentials
        The p that prove σ minimum.
    successor
        Of the covers that tie with σ, the one that gives the first node the lowest successor, then the
        second, and so on. Algorithms take this one, since it does not depend on how scipy searches.
    cycles
        The cycles of `successor`. Callers share the lists, and must not change them.
    seconds
        How long it took to solve.
    uses
        How often it has been asked for, which tells a timer whether a run profited from it.
    """

    least: Indices
    potentials: Weights
    successor: Indices
    cycles: list[list[int]]
    seconds: float
    uses: int = 0


# By the id of an instance's matrix, for as long as that lives.
_remembered: dict[int, Cover] = {}


def minimum_cover(weights: Weights, nodes: list[int] | None = None) -> Cover:
    """The cover of two or more nodes, numbered by their places in `nodes`. An instance's is solved once."""
    if nodes is not None and len(nodes) < len(weights):
        return _solved(weights, np.array(nodes, dtype=np.int64))
    cover = remembered_cover(weights)
    if cover is None:
        cover = _solved(weights, np.arange(len(weights)))
        if _cannot_change(weights):
            _remembered[id(weights)] = cover
            weakref.finalize(weights, _remembered.pop, id(weights), None)
    cover.uses += 1
    return cover


def remembered_cover(weights: Weights) -> Cover | None:
    """The cover of all nodes, if it has been solved for this very matrix."""
    return _remembered.get(id(weights))


def _cannot_change(weights: Weights) -> bool:
    is_view = isinstance(weights.base, np.ndarray)
    return not weights.flags.writeable and not is_view


def _solved(weights: Weights, nodes: Indices) -> Cover:
    began = work_clock()
    costs, lightest_arc = _above_lightest(weights, nodes)
    tilt = _remove_tilt(costs) if len(costs) >= _UNTILTED_FROM else None
    _, least = linear_sum_assignment(costs)
    potentials = _potentials(costs, least)
    successor = lowest_of_ties(costs, least, potentials, lightest_arc)
    if tilt is not None:
        potentials += tilt
    cycles = cycles_of(successor.tolist())
    return Cover(least, potentials, successor, cycles, seconds=work_clock() - began)


def cover_of(weights: Weights) -> list[list[int]]:
    """The cycles of the minimum cover of all nodes. A single node is its own cycle."""
    if len(weights) == 1:
        return [[0]]
    return [list(cycle) for cycle in minimum_cover(weights).cycles]


def assignment_bound(weights: Weights) -> float:
    """AB, the weight of a minimum cover."""
    if len(weights) == 1:
        return 0.0
    arcs = enumerate(minimum_cover(weights).least.tolist())
    return math.fsum(map(weights.item, arcs))


def reduced_costs(weights: Weights) -> Weights:
    """Non-negative costs that vanish on a minimum cover. Loops are infinite.

    Every tour costs its weight less AB, so a large constant in the weights is gone.
    """
    cover = minimum_cover(weights)
    covered = weights[np.arange(len(weights)), cover.least]
    costs = weights - covered[:, None]
    costs += cover.potentials[cover.least, None]
    costs -= cover.potentials
    np.maximum(costs, 0, out=costs)
    np.fill_diagonal(costs, np.inf)
    return costs


def _remove_tilt(costs: Weights) -> Weights | None:
    """Subtract from each column the potential that makes the costs most nearly symmetric, and return it.

    All covers change by the same amount, and where weights hold a slope scipy is up to ten times faster.
    """
    lightest = costs.min(axis=1).mean()
    np.fill_diagonal(costs, 0)
    tilt = (costs.sum(axis=0) - costs.sum(axis=1)) / (2 * len(costs))
    np.fill_diagonal(costs, np.inf)
    tilt -= tilt.max()
    steepness = -tilt.min()
    if not 0 < steepness <= _STEEPEST_TILT * lightest:
        return None
    # On a grid of a power of two the tilt rounds least, and whole numbers stay whole.
    _, exponent = math.frexp(steepness)
    grid = max(2.0 ** (exponent - 16), 4 * math.ulp(lightest))
    if _is_whole(costs):
        grid = max(grid, 1.0)
    tilt = np.round(tilt / grid) * grid
    costs -= tilt
    return tilt


def _is_whole(costs: Weights) -> bool:
    return all((np.floor(row) == row).all() for row in costs)


@kernel()
def _above_lightest(weights: Weights, nodes: Indices) -> tuple[Weights, float]:
    """The arcs among `nodes` less the lightest, so that a large constant costs no digits; and that arc."""
    costs = np.empty((len(nodes), len(nodes)))
    lightest = np.inf
    for u in range(len(nodes)):
        row = weights[nodes[u]]
        for v in range(len(nodes)):
            cost = np.inf if u == v else row[nodes[v]]
            costs[u, v] = cost
            lightest = cost if cost < lightest else lightest
    costs -= lightest
    return costs, lightest


@kernel()
def _potentials(costs: Weights, successor: Indices) -> Weights:
    """Bellman–Ford over the columns, since scipy does not return its duals."""
    n = len(costs)
    potentials = np.zeros(n)
    # For each row, the potential of its successor when the row was last scanned.
    scanned_at = np.full(n, np.inf)
    for _ in range(n):
        noise = min(_POTENTIAL_NOISE * magnitude(costs, successor, potentials), 0.25)
        settled = True
        for u in range(n):
            potential = potentials[successor[u]]
            if potential < scanned_at[u] - noise:
                scanned_at[u] = potential
                settled = False
                row = costs[u]
                covered = row[successor[u]]
                for v in range(n):
                    reach = potential + (row[v] - covered)
                    potentials[v] = reach if reach < potentials[v] else potentials[v]
        if settled:
            break
    return potentials
