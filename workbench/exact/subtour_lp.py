"""The subtour LP over a chosen set of arcs, with cuts added as they are found."""

import time
from dataclasses import dataclass

import numpy as np

from workbench.covers import reduced_costs
from workbench.exact.cuts import NodeSets, light_cuts
from workbench.exact.highs import INFINITY, Status, add_rows, floats, int32, limit_seconds, simplex_solver
from workbench.tours import Indices, Weights

_LP_TOLERANCE = 1e-9
_VIOLATED = 1e-7
_CORE_ARCS = 6
# Costs are scaled to give a known tour about this cost, far above HiGHS's absolute tolerances.
TOUR_COST = 2.0**12


class OutOfTime(Exception):
    """The deadline passed while an LP was being solved."""


@dataclass(frozen=True)
class Relaxation:
    """An LP's solution, and a bound from its duals that holds however loosely the LP was solved."""

    bound: float
    flows: Weights
    reduced: Weights


class SubtourLp:
    """min c·x with one arc into and out of each node, and at most |S| − 1 arcs inside each set S."""

    def __init__(self, costs: Weights, deadline: float = INFINITY) -> None:
        self.n = n = len(costs)
        self.costs, self.deadline = costs, deadline
        self.tails: Indices = np.empty(0, dtype=np.int64)
        self.heads: Indices = np.empty(0, dtype=np.int64)
        self.lower: Weights = np.empty(0)
        self.upper: Weights = np.empty(0)
        self.sets: NodeSets = np.empty((0, n), dtype=bool)
        self.proved_bound = 0.0
        self._inside: Weights = np.empty((0, 0))
        self._duals: Weights = np.zeros(2 * n)
        self._solver = simplex_solver(_LP_TOLERANCE)
        add_rows(self._solver, 1, 1, np.zeros(2 * n, dtype=int), np.empty(0), 1)

    def add_arcs(self, tails: Indices, heads: Indices) -> None:
        count = len(tails)
        inside = self.sets[:, tails] & self.sets[:, heads]
        arc, cut = np.nonzero(inside.T)
        columns = np.concatenate((np.arange(count), np.arange(count), arc))
        order = np.argsort(columns, kind="stable")
        rows = np.concatenate((tails, self.n + heads, 2 * self.n + cut))[order]
        starts = np.searchsorted(columns[order], np.arange(count))
        zeros, ones = np.zeros(count), np.ones(count)
        self._solver.addCols(
            count,
            self.costs[tails, heads],
            zeros,
            ones,
            len(rows),
            int32(starts),
            int32(rows),
            np.ones(len(rows)),
        )
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self.lower, self.upper = np.append(self.lower, zeros), np.append(self.upper, ones)
        self._inside = np.hstack((self._inside, inside))

    def add_sets(self, sets: NodeSets) -> None:
        # A set and its complement give the same constraint; the smaller has fewer arcs.
        sets = sets ^ ((2 * sets.sum(axis=1) - sets[:, 0]) >= self.n)[:, None]
        sets = np.array(list({row.tobytes(): row for row in sets}.values()))
        inside = sets[:, self.tails] & sets[:, self.heads]
        add_rows(self._solver, -INFINITY, sets.sum(axis=1) - 1, inside.sum(axis=1), np.nonzero(inside)[1], 1)
        self.sets, self._inside = np.vstack((self.sets, sets)), np.vstack((self._inside, inside))

    def drop_slack_sets(self, flows: Weights) -> None:
        slack = self._inside @ flows < self.sets.sum(axis=1) - 1 - 1e-3
        self._solver.deleteRows(int(slack.sum()), int32(2 * self.n + np.flatnonzero(slack)))
        self.sets, self._inside = self.sets[~slack], self._inside[~slack]

    def set_bounds(self, lower: Weights, upper: Weights) -> None:
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        count = len(changed)
        self._solver.changeColsBounds(
            count, int32(changed), floats(lower[changed], count), floats(upper[changed], count)
        )
        self.lower, self.upper = lower.copy(), upper.copy()

    def solve(self, cutoff: float = INFINITY) -> Relaxation | None:
        """Cut until no subtour constraint is violated or the bound reaches `cutoff`. None if infeasible."""
        while (relaxation := self.solve_once()) and relaxation.bound < cutoff:
            used = relaxation.flows > 1e-10
            sets = light_cuts(
                self.n, self.tails[used], self.heads[used], relaxation.flows[used], 1 - _VIOLATED
            )
            if not len(sets):
                break
            self.add_sets(sets)
        return relaxation

    def solve_once(self) -> Relaxation | None:
        """Solve with the cuts found so far. None if infeasible."""
        status = self._run()
        if status not in (Status.kOptimal, Status.kInfeasible):
            self._solver.clearSolver()
            status = self._run()
        if status == Status.kInfeasible:
            return None
        if status != Status.kOptimal:
            raise RuntimeError(f"HiGHS could not solve a subtour LP: {status}")
        solution, n = self._solver.getSolution(), self.n
        self._duals = duals = np.array(solution.row_dual)
        np.minimum(duals[2 * n :], 0, out=duals[2 * n :])
        reduced = self.costs[self.tails, self.heads] - duals[self.tails] - duals[n + self.heads]
        binding = np.flatnonzero(duals[2 * n :])
        reduced -= duals[2 * n + binding] @ self._inside[binding]
        bound = self._dual_value() + reduced @ np.where(reduced > 0, self.lower, self.upper)
        return Relaxation(float(bound), np.array(solution.col_value), reduced)

    def estimate(self, arc: int, value: float, iterations: int) -> float:
        """Roughly the LP's value with one more arc fixed. It guides branching and proves nothing."""
        solver, basis = self._solver, self._solver.getBasis()
        solver.changeColBounds(arc, value, value)
        solver.setOptionValue("simplex_iteration_limit", iterations)
        estimate = INFINITY if self._run() == Status.kInfeasible else solver.getObjectiveValue()
        solver.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        solver.changeColBounds(arc, self.lower[arc], self.upper[arc])
        solver.setBasis(basis)
        return float(estimate)

    def solve_over_all_arcs(self, tour: list[int], cutoff: float = INFINITY) -> tuple[float, Weights]:
        """Start from `tour` and the lightest arcs, and price the others in.

        Returns the bound and every arc's reduced cost. `proved_bound` keeps the best bound on the way.
        """
        n = self.n
        present = np.zeros((n, n), dtype=bool)
        wanted = _lightest(self.costs, _CORE_ARCS) | _lightest(self.costs.T, _CORE_ARCS).T
        wanted[tour, np.roll(tour, -1)] = True
        while True:
            self.add_arcs(*np.nonzero(wanted))
            present |= wanted
            if self.solve() is None:
                raise RuntimeError("HiGHS called a subtour LP infeasible that holds a tour")
            duals = self._duals
            reduced = (
                self.costs - duals[:n, None] - duals[n : 2 * n] - (self.sets.T * duals[2 * n :]) @ self.sets
            )
            bound = self._dual_value() + float(np.minimum(reduced, 0).sum())
            self.proved_bound = max(self.proved_bound, bound)
            wanted = (reduced < -_LP_TOLERANCE) & ~present
            if bound >= cutoff or not wanted.any():
                return bound, reduced
            wanted &= _lightest(np.where(wanted, reduced, np.inf), _CORE_ARCS)

    def _dual_value(self) -> float:
        degree, cuts = self._duals[: 2 * self.n], self._duals[2 * self.n :]
        return float(degree.sum() + cuts @ (self.sets.sum(axis=1) - 1))

    def _run(self) -> object:
        if self.deadline < INFINITY:
            if (left := self.deadline - time.monotonic()) <= 0:
                raise OutOfTime
            limit_seconds(self._solver, left)
        self._solver.run()
        if (status := self._solver.getModelStatus()) == Status.kTimeLimit:
            raise OutOfTime
        return status


def _lightest(costs: Weights, count: int) -> NodeSets:
    """Marks the `count` least finite entries of each row."""
    marked = np.zeros(costs.shape, dtype=bool)
    np.put_along_axis(marked, np.argsort(costs, axis=1, kind="stable")[:, :count], True, axis=1)
    return marked & np.isfinite(costs)


def scaled(costs: Weights, tour_cost: float) -> tuple[Weights, float]:
    """Costs in a unit, a power of two, in which `tour_cost` is about `TOUR_COST`; and that unit.

    Arcs far dearer than the whole tour are capped. That conditions the LP, and its bounds stay valid.
    """
    unit = max(2.0 ** np.frexp(tour_cost)[1] / TOUR_COST, float(np.finfo(float).tiny))
    capped = np.minimum(costs, 1e4 * TOUR_COST * unit) / unit
    np.fill_diagonal(capped, np.inf)
    return capped, unit


def subtour_bound(weights: Weights, tour: list[int]) -> float:
    """The value of the subtour LP. `tour`, any good one, starts it off and sets the scale."""
    if len(weights) < 2:
        return 0.0
    costs, base = reduced_costs(weights)
    gap = float(costs[tour, np.roll(tour, -1)].sum())
    if gap == 0:
        return base
    costs, unit = scaled(costs, gap)
    return base + unit * max(0.0, SubtourLp(costs).solve_over_all_arcs(tour)[0])
