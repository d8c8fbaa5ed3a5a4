"""The LP of a trace, kept in one solver while the trace changes.

It maximises z ≤ w(output) with w(T*) ≤ n. The variables are y = (w − 1)/(2γ − 1), which keeps the LP well
scaled near γ = 1/2. A condition that goes is loosened step by step until it no longer binds. That keeps the
basis dual feasible, so the dual simplex goes on from it, and can stop once the value falls below a cutoff.
With a period p, only the arcs out of the first p nodes are variables.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array

from workbench.adversary.traces.conditions import MINIMUM_COVER, NOT_POSITIVE, OUTPUT, Condition
from workbench.adversary.traces.periods import arc_classes, is_periodic, repeated
from workbench.exact.highs import (
    DEVEX,
    INFINITY,
    STEEPEST_EDGE,
    Status,
    add_rows,
    floats,
    int32,
    simplex_solver,
)
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

MARGIN = 1e-6

_TOLERANCE = 1e-9
_VIOLATED = 1e-8
_ALL_TRIANGLES_UP_TO = 6
# These LPs are so degenerate that the simplex can spin for minutes.
_ITERATIONS_AN_ARC = 60
_TRIANGLE = -1
_IDLE_SOLVES = 6
_FIRST_ROOM = 3.0
_AT_LOWER = highspy.HighsBasisStatus.kLower


@dataclass(frozen=True)
class Optimum:
    """Weights that meet the conditions, and w(output)/w(T*) on them."""

    ratio: float
    weights: Weights


@dataclass(frozen=True)
class _Block:
    number: int
    potentials: list[int]


class TraceLp:
    """Each `solve` is a trial, which `keep` makes the point of departure for the next ones.

    Every decision has to hold by `margin`, so that no tie is left and an optimum is a real instance.
    """

    def __init__(self, n: int, gamma: float, margin: float = MARGIN, period: int | None = None) -> None:
        self.n, self.gamma, self.margin, self._period = n, gamma, margin, period or n
        self._arcs, self._column = self._period * n, arc_classes(n, self._period)
        self._scale = 2 * gamma - 1
        self._range = n / self._scale
        self.solver = solver = simplex_solver(_TOLERANCE)
        solver.setOptionValue("simplex_iteration_limit", _ITERATIONS_AN_ARC * self._arcs)
        # Perturbed costs make the simplex wander over the wide optimal faces.
        solver.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.0)
        loops = np.eye(self._period, n).ravel() > 0
        solver.addVars(
            self._arcs, np.where(loops, 0, -1 / self._scale), np.where(loops, 0, (n - 1) / self._scale)
        )
        solver.addVar(-self._range, n * self._range)
        solver.changeColCost(self._arcs, -1)
        self._free_potentials: list[int] = []
        self._blocks: dict[Condition, _Block] = {}
        self._trial: dict[Condition, _Block] | None = None
        self._numbered = self._kept_rows = 0
        # One entry for each row: its block, its bound, and how long it was slack.
        self._rows: Weights = np.empty((0, 3))
        self._basis: Any = None
        if n <= _ALL_TRIANGLES_UP_TO:
            distinct = [t for t in np.ndindex(n, n, n) if len(set(t)) == 3 and t[0] < self._period]
            self._add_triangles(np.array(distinct))
            self._kept_rows = len(self._rows)

    def expect(self, reference: list[int], weights: Weights | None) -> None:
        """Begin with the triangles along T*, and those that bind on similar weights. It saves rounds."""
        if self.n > _ALL_TRIANGLES_UP_TO:
            at = np.argsort(reference)
            after, before = np.roll(reference, -1)[at], np.roll(reference, 1)[at]
            u, v = np.indices((self._period, self.n)).reshape(2, -1)
            found = [
                np.column_stack((u, x, v))[(u != v) & (x != u) & (x != v)] for x in (after[u], before[v])
            ]
            if weights is not None:
                found.append(_violated_triangles(weights, self.gamma, self._period, -np.inf))
            self._add_triangles(np.unique(np.vstack(found), axis=0))
            self.solver.setOptionValue("simplex_dual_edge_weight_strategy", STEEPEST_EDGE)

    def solve(self, conditions: Iterable[Condition], cutoff: float = -INFINITY) -> Optimum | None:
        """None if the conditions cannot hold, the ratio is below `cutoff`, or the solver gave up.

        With a cutoff, a trial is also given up when it fails near the last one; that halves the work.
        """
        self._undo()
        self._trial = {c: self._blocks.get(c) or self._add(c) for c in sorted(conditions)}
        leaving = self._leaving()
        room = _FIRST_ROOM if cutoff > -INFINITY else 2 * self.n * self._range
        self._widen(leaving, room)
        n, solver = self.n, self.solver
        least = (cutoff - 1) * n / self._scale
        solver.setOptionValue("objective_bound", -least)
        while True:
            solver.run()
            if solver.getModelStatus() != Status.kOptimal or -solver.getObjectiveValue() < least:
                return None
            values = np.array(solver.getSolution().col_value[: self._arcs + 1])
            y = repeated(values[:-1].reshape(self._period, n))
            violated = _violated_triangles(y, self.gamma, self._period, 1 + _VIOLATED)
            if len(violated):
                self._add_triangles(violated)
            elif not self._slack()[: len(leaving)][leaving].all():
                if room > n**3 * self._range:
                    return None
                room *= 8
                self._widen(leaving, room)
            else:
                weights = np.maximum(1 + self._scale * y, 0) * (1 - np.eye(n))
                return Optimum(1 + self._scale * float(values[-1]) / n, weights)

    def _slack(self) -> Any:
        basic = self.solver.getBasicVariables()[1]
        slack = np.zeros(len(self._rows), dtype=bool)
        slack[-1 - basic[basic < 0]] = True
        return slack

    def keep(self) -> None:
        """Make the last trial, which must have had an optimum, the point of departure."""
        assert self._trial is not None
        self.solver.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        leaving = self._leaving()
        if self.n > _ALL_TRIANGLES_UP_TO:
            self._rows[:, 2] = np.where(self._slack(), self._rows[:, 2] + 1, 0)
            leaving |= (self._rows[:, 0] == _TRIANGLE) & (self._rows[:, 2] >= _IDLE_SOLVES)
        self._delete(leaving, self._blocks, self._trial)
        self._blocks, self._trial = self._trial, None
        self._kept_rows, self._basis = len(self._rows), self.solver.getBasis()

    def rows_of(self, condition: Condition) -> Indices:
        return np.flatnonzero(self._rows[:, 0] == (self._trial or self._blocks)[condition].number)

    def _undo(self) -> None:
        if self._trial is None:
            return
        self._widen(self._leaving(), 0)
        self._delete(np.arange(len(self._rows)) >= self._kept_rows, self._trial, self._blocks)
        self._trial = None
        if self._basis is not None:
            if missing := self.solver.getNumCol() - len(self._basis.col_status):
                self._basis.col_status = [*self._basis.col_status, *[_AT_LOWER] * missing]
            self.solver.setBasis(self._basis)

    def _leaving(self) -> Any:
        numbers = [block.number for c, block in self._blocks.items() if c not in (self._trial or {})]
        return np.isin(self._rows[:, 0], numbers)

    def _delete(self, rows: Any, old: dict[Condition, _Block], new: dict[Condition, _Block]) -> None:
        self.solver.deleteRows(int(rows.sum()), int32(np.flatnonzero(rows)))
        self._rows = self._rows[~rows]
        self._free_potentials += [
            column for c, block in old.items() if c not in new for column in block.potentials
        ]

    def _widen(self, rows: Any, room: float) -> None:
        at = int32(np.flatnonzero(rows))
        self.solver.changeRowsBounds(len(at), at, floats(-INFINITY, len(at)), self._rows[at, 1] + room)

    def _add(self, condition: Condition) -> _Block:
        self._numbered += 1
        arcs, factors = np.array(condition.terms).T
        if condition.kind == MINIMUM_COVER:
            return self._add_cover(arcs)
        upper = -self.margin - factors.sum() / self._scale if condition.kind == NOT_POSITIVE else 0
        if condition.kind == OUTPUT:
            arcs, factors = np.append(arcs, self._arcs), np.append(-factors, 1)
        self._append(self._numbered, arcs[None], factors, upper)
        return _Block(self._numbered, [])

    def _add_cover(self, arcs: Indices) -> _Block:
        """w(u,σ(u)) − p(σ(u)) ≤ w(u,v) − p(v), for potentials p of its own."""
        n, column = self.n, self._column
        nodes, successors = np.divmod(arcs, n)
        # A periodic cover has periodic potentials, so the rows of one period suffice.
        period = (
            self._period
            if is_periodic(dict(zip(nodes.tolist(), successors.tolist(), strict=True)), n, self._period)
            else n
        )
        size = int((nodes < period).sum())
        while len(self._free_potentials) < size:
            self._free_potentials.append(self.solver.getNumCol())
            self.solver.addVar(-2 * self._range, 2 * self._range)
        potentials = [self._free_potentials.pop() for _ in range(size)]
        p = np.zeros(period, dtype=np.int64)
        p[nodes[:size]] = potentials
        at, to = np.nonzero((nodes[:size, None] != nodes) & (successors[:size, None] != nodes))
        u, s, v = nodes[at], successors[at], nodes[to]
        columns = np.column_stack((column[u, s], p[s % period], column[u, v], p[v % period]))
        self._append(self._numbered, columns, np.array([1, -1, -1, 1]), -self.margin)
        return _Block(self._numbered, potentials)

    def _add_triangles(self, triples: Indices) -> None:
        (u, x, v), column = triples.T, self._column
        columns = np.column_stack((column[u, v], column[u, x], column[x, v]))
        self._append(_TRIANGLE, columns, np.array([1, -self.gamma, -self.gamma]), 1)

    def _append(self, block: int, columns: Indices, factors: Any, upper: float) -> None:
        count, length = columns.shape
        lengths, flat, values = np.full(count, length), columns.ravel(), np.tile(factors, count)
        if self._period < self.n and count:
            # Two arcs of a row may be one variable.
            rows = csr_array((values.astype(float), (np.repeat(np.arange(count), length), flat)))
            rows.eliminate_zeros()
            lengths, flat, values = np.diff(rows.indptr), rows.indices, rows.data
        add_rows(self.solver, -INFINITY, upper, lengths, flat, values)
        self._rows = np.vstack((self._rows, np.tile([block, upper, 0], (count, 1))))


@kernel()
def _violated_triangles(y: Weights, gamma: float, period: int, allowed: float) -> Indices:
    """For each arc of one period that is too heavy, (u, x, v) with its lightest detour."""
    n = len(y)
    found = np.empty((period * n, 3), dtype=np.int64)
    count = 0
    for u in range(period):
        for v in range(n):
            detour, middle = np.inf, -1
            for x in range(n):
                if x != u and x != v and y[u, x] + y[x, v] < detour:
                    detour, middle = y[u, x] + y[x, v], x
            if u != v and y[u, v] - gamma * detour > allowed:
                found[count, 0], found[count, 1], found[count, 2] = u, middle, v
                count += 1
    return found[:count]
