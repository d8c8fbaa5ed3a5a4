"""The subtour LP over all arcs, by cutting planes and pricing."""

import math

import numpy as np

from workbench.exact.cuts import NodeSets, light_cuts, smaller_sides
from workbench.exact.highs import (
    INFINITY,
    Status,
    add_columns,
    add_rows,
    check_time,
    run_until,
    simplex_solver,
)
from workbench.numerics.covers import reduced_costs
from workbench.numerics.neighbours import nearest
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

_LP_TOLERANCE = 1e-9
_VIOLATED = 1e-7
_CORE_ARCS = 6


class SubtourLp:
    """min c·x with one arc into and out of each node, and at most |S| − 1 arcs inside each set S.

    `proved_bound` is the best bound so far. It comes from the duals, so it holds whatever HiGHS rounded.
    """

    def __init__(self, costs: Weights, deadline: float = INFINITY) -> None:
        self.n = n = len(costs)
        self.costs, self.deadline, self.proved_bound = costs, deadline, 0.0
        self.tails: Indices = np.empty(0, dtype=np.int64)
        self.heads: Indices = np.empty(0, dtype=np.int64)
        self.flows: Weights = np.empty(0)
        self._sets: NodeSets = np.empty((0, n), dtype=bool)
        self._duals: Weights = np.zeros(2 * n)
        self._solver = simplex_solver(_LP_TOLERANCE)
        add_rows(self._solver, 1, 1, np.zeros(2 * n, dtype=int), np.empty(0), 1)

    @property
    def binding_sets(self) -> NodeSets:
        return self._sets[self._duals[2 * self.n :] < 0]

    def solve(self, tour: list[int], cutoff: float = INFINITY) -> tuple[float, Weights]:
        """Start from `tour` and the lightest arcs. Returns the bound, and every arc's reduced cost."""
        n, present = self.n, np.eye(self.n, dtype=bool)
        wanted = lightest(self.costs, _CORE_ARCS) | lightest(np.ascontiguousarray(self.costs.T), _CORE_ARCS).T
        wanted[tour, np.roll(tour, -1)] = True
        while True:
            self._add_arcs(*np.nonzero(wanted))
            present |= wanted
            self._cut()
            duals, sets = self._duals[2 * n :], self.binding_sets
            reduced = self.costs - self._duals[:n, None] - self._duals[n : 2 * n]
            _subtract_inside(reduced, sets, duals[duals < 0])
            value = self._duals[: 2 * n].sum() + (duals[duals < 0] * (sets.sum(axis=1) - 1)).sum()
            bound = float(value + reduced[reduced < 0].sum())
            self.proved_bound = max(self.proved_bound, bound)
            wanted = (reduced < -_LP_TOLERANCE) & ~present
            if bound >= cutoff or not wanted.any():
                return bound, reduced
            check_time(self.deadline)
            wanted &= lightest(np.where(wanted, reduced, np.inf), _CORE_ARCS)

    def _add_arcs(self, tails: Indices, heads: Indices) -> None:
        cut, arc = np.nonzero(self._sets[:, tails] & self._sets[:, heads])
        rows, columns = (
            np.concatenate((tails, self.n + heads, 2 * self.n + cut)),
            np.concatenate((*[np.arange(len(tails))] * 2, arc)),
        )
        add_columns(self._solver, self.costs[tails, heads], 0, 1, rows, columns, 1)
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)

    def _cut(self) -> None:
        while True:
            if run_until(self._solver, self.deadline) != Status.kOptimal:
                self._solver.clearSolver()
                if (status := run_until(self._solver, self.deadline)) != Status.kOptimal:
                    raise RuntimeError(f"HiGHS could not solve a subtour LP that holds a tour: {status}")
            solution = self._solver.getSolution()
            self._duals, self.flows = np.array(solution.row_dual), np.array(solution.col_value)
            used = self.flows > 1e-10
            sets = light_cuts(self.n, self.tails[used], self.heads[used], self.flows[used], 1 - _VIOLATED)
            if not len(sets):
                return
            sets = smaller_sides(sets)
            inside = sets[:, self.tails] & sets[:, self.heads]
            add_rows(
                self._solver, -INFINITY, sets.sum(axis=1) - 1, inside.sum(axis=1), np.nonzero(inside)[1], 1
            )
            self._sets = np.vstack((self._sets, sets))


@kernel()
def _subtract_inside(reduced: Weights, sets: NodeSets, duals: Weights) -> None:
    # A matrix product would start BLAS's threads.
    for k in range(len(sets)):
        inside = np.flatnonzero(sets[k])
        for u in inside:
            for v in inside:
                reduced[u, v] -= duals[k]


def lightest(costs: Weights, count: int) -> NodeSets:
    """Marks the `count` least finite entries of each row."""
    marked = np.zeros(costs.shape, dtype=bool)
    np.put_along_axis(
        marked, nearest(costs, min(count, len(costs) - 1), np.arange(len(costs)) + 1), True, axis=1
    )
    return marked & np.isfinite(costs)


def scaled(costs: Weights, tour_cost: float) -> tuple[Weights, int]:
    """Costs in a unit 2ᵉ in which `tour_cost` is a few thousand, far above HiGHS's tolerances; and e.

    The unit itself may be too small for a float. Arcs far dearer than the whole tour are capped. That
    conditions the LP, and its bounds stay valid.
    """
    exponent = math.frexp(tour_cost)[1] - 12
    capped = np.ldexp(np.minimum(costs, 1e4 * tour_cost), -exponent)
    np.fill_diagonal(capped, np.inf)
    return capped, exponent


def subtour_bound(weights: Weights, tour: list[int]) -> float:
    """The value of the subtour LP. `tour`, any good one, starts it off and sets the scale."""
    if len(weights) < 2:
        return 0.0
    costs, base = reduced_costs(weights)
    gap = float(costs[tour, np.roll(tour, -1)].sum())
    if gap == 0:
        return base
    costs, exponent = scaled(costs, gap)
    return base + math.ldexp(max(0.0, SubtourLp(costs).solve(tour)[0]), exponent)
