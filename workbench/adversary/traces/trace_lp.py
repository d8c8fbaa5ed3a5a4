"""The LP of a trace, kept in one solver while the trace changes.

In the weights w it reads: maximise z, where z ≤ w(output) for each output, w(T*) ≤ n, the triangle
inequalities hold, and so do the trace's conditions. Then z/n is the ratio. For a claim, its two sides
take the places of the output and of T*.

The solver's variables are y = (w − 1)/s with s = min(2γ − 1, 1), which keeps the LP well scaled near γ = 1/2.
In y a triangle reads y(u,v) − γ·y(u,x) − γ·y(x,v) ≤ (2γ − 1)/s, and T* reads y(T*) ≤ 0. Its columns are the
arcs, then z, and then the potentials that prove each cover minimum. Arcs that must have the same weight share
a column.

A condition that goes is relaxed step by step until it no longer binds. That keeps the basis dual feasible,
so the dual simplex goes on from it, and can stop once the value falls below a cutoff.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from workbench.adversary.cone import Cone
from workbench.adversary.traces.conditions import Condition, Kind
from workbench.adversary.traces.periods import is_periodic
from workbench.adversary.traces.triangles import violated_triangles
from workbench.exact import highs
from workbench.exact.highs import INFINITY, Status, floats, int32
from workbench.tours import Indices, Mask, Weights

MARGIN = 1e-6

_TOLERANCE = 1e-9
_VIOLATED = 1e-8
# On more nodes, triangles are added only when they are violated, and dropped after this many slack solves.
_ALL_TRIANGLES_UP_TO = 6
_IDLE_SOLVES = 6
# These LPs are so degenerate that the simplex can spin for minutes.
_ITERATIONS_AN_ARC = 60
# By how much a condition that goes is relaxed at first, and by what factor again while it still binds.
_FIRST_RELAXATION = 3.0
_RELAXATION_GROWTH = 8

# What is kept of each row of the solver: the block that it belongs to, its right-hand side (rhs), and for
# how many solves it has been slack.
_ROW = np.dtype([("block", np.int64), ("rhs", np.float64), ("idle", np.int64)])
# The block of all triangles. The others are numbered from 1.
_TRIANGLE = 0


@dataclass(frozen=True)
class Optimum:
    """Weights that meet the conditions, and w(output)/w(T*) on them."""

    ratio: float
    weights: Weights


@dataclass(frozen=True)
class _Block:
    """The rows of one condition carry this number. A cover also owns the columns of its potentials."""

    number: int
    potentials: list[int]


class _SingleRow(NamedTuple):
    """The sum of each column times its factor is at most `rhs`."""

    block: int
    factor_of: dict[int, float]
    rhs: float


_Blocks = dict[Condition, _Block]


class TraceLp:
    """Each `solve` is a trial, which `keep` makes the point of departure for the next ones.

    Every decision has to hold by `margin`, so that no tie is left and an optimum is a real instance.
    """

    def __init__(self, cone: Cone, margin: float = MARGIN) -> None:
        n = cone.n
        self.n = n
        self._cone = cone
        self._gamma = cone.gamma
        self._margin = margin
        self._period = cone.period or n
        self._column_of = cone.classes
        # The number of the arcs' columns, and so also the column of z.
        self._arcs = self._period * n
        self._scale = cone.scale
        self._triangle_rhs = (2 * cone.gamma - 1) / self._scale
        self._heaviest = n * cone.spread
        # No y is larger than this.
        self._range = self._heaviest / self._scale
        self.solver = self._new_solver()

        self._rows = np.empty(0, dtype=_ROW)
        self._blocks_made = 0
        self._free_potentials: list[int] = []
        self._trial: _Blocks | None = None
        # By how much the conditions that the trial lacks are relaxed.
        self._relaxation = 0.0
        if n <= _ALL_TRIANGLES_UP_TO:
            triples = [(u, x, v) for u, x, v in permutations(range(n), 3) if u < self._period]
            self._add_triangles(np.array(triples))

        # The point of departure.
        self._kept: _Blocks = {}
        self._kept_rows = len(self._rows)
        self._kept_basis: Any = None

    def _new_solver(self) -> Any:
        solver = highs.simplex_solver(_TOLERANCE)
        solver.setOptionValue("simplex_iteration_limit", _ITERATIONS_AN_ARC * self._arcs)
        # Perturbed costs make the simplex wander over the wide optimal faces.
        solver.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.0)
        # 0 ≤ w ≤ the heaviest, where a column stands for some arcs.
        is_used = np.isin(np.arange(self._arcs), self._column_of[~np.eye(self.n, dtype=bool)])
        lower = np.where(is_used, -1 / self._scale, 0)
        upper = np.where(is_used, (self._heaviest - 1) / self._scale, 0)
        solver.addVars(self._arcs, lower, upper)
        # HiGHS minimises, so z costs −1.
        solver.addVar(-self._range, self.n * self._range)
        solver.changeColCost(self._arcs, -1)
        return solver

    def expect(self, triangles: Indices) -> None:
        """Begin with these (u, x, v), which will likely bind. It saves rounds."""
        if self.n > _ALL_TRIANGLES_UP_TO:
            self._add_triangles(triangles)

    def start_carefully(self) -> None:
        """Let the first solve take more expensive steps, and far fewer. That pays where the LP is large."""
        if self.n > _ALL_TRIANGLES_UP_TO:
            self.solver.setOptionValue("simplex_dual_edge_weight_strategy", highs.STEEPEST_EDGE)

    # Trials

    def solve(self, conditions: Iterable[Condition], cutoff: float = -INFINITY) -> Optimum | None:
        """None if the conditions cannot hold, the ratio is below `cutoff`, or the solver gave up.

        With a cutoff, a trial is also given up when it fails near the last one; that halves the work.
        """
        self._undo_trial()
        ordered = sorted(conditions)
        added = self._add([condition for condition in ordered if condition not in self._kept])
        self._trial = {condition: self._kept.get(condition) or added[condition] for condition in ordered}
        self._relaxation = _FIRST_RELAXATION if cutoff > -INFINITY else 2 * self.n * self._range
        self._relax(np.flatnonzero(self._is_leaving()), self._relaxation)
        return self._run(cutoff)

    def tighten(self, conditions: Iterable[Condition], cutoff: float = -INFINITY) -> Optimum | None:
        """Go on with the last trial, under these further conditions. Also None if none of them is new."""
        assert self._trial is not None
        new = sorted(set(conditions) - self._trial.keys())
        if not new:
            return None
        returning = {condition: self._kept[condition] for condition in new if condition in self._kept}
        self._trial |= returning | self._add([condition for condition in new if condition not in returning])
        for condition in returning:
            self._relax(self.rows_of(condition), 0)
        return self._run(cutoff)

    def _run(self, cutoff: float) -> Optimum | None:
        n = self.n
        solver = self.solver
        leaving = np.flatnonzero(self._is_leaving())
        least_z = (cutoff - 1) * n / self._scale
        solver.setOptionValue("objective_bound", -least_z)
        while True:
            if highs.run(solver) != Status.kOptimal or -solver.getObjectiveValue() < least_z:
                return None
            values = solver.getSolution().col_value
            y = self._cone.tied(np.array(values[: self._arcs]))
            violated = violated_triangles(y, self._gamma, self._period, self._triangle_rhs + _VIOLATED)
            if len(violated):
                self._add_triangles(violated)
            elif highs.basis_of(solver).is_row_slack[leaving].all():
                return self._optimum(y, z=values[self._arcs])
            elif self._relaxation > n**3 * self._range:
                return None
            else:
                self._relaxation *= _RELAXATION_GROWTH
                self._relax(leaving, self._relaxation)

    def _optimum(self, y: Weights, z: float) -> Optimum:
        weights = np.maximum(1 + self._scale * y, 0)
        np.fill_diagonal(weights, 0)
        return Optimum(ratio=1 + self._scale * z / self.n, weights=weights)

    def keep(self) -> None:
        """Make the last trial, which must have had an optimum, the point of departure."""
        assert self._trial is not None
        self.solver.setOptionValue("simplex_dual_edge_weight_strategy", highs.DEVEX)
        rows = self._rows
        is_gone = self._is_leaving()
        if self.n > _ALL_TRIANGLES_UP_TO:
            rows["idle"] = np.where(highs.basis_of(self.solver).is_row_slack, rows["idle"] + 1, 0)
            is_gone |= (rows["block"] == _TRIANGLE) & (rows["idle"] >= _IDLE_SOLVES)
        self._delete(is_gone, old=self._kept, new=self._trial)
        self._kept = self._trial
        self._kept_rows = len(self._rows)
        self._kept_basis = self.solver.getBasis()
        self._trial = None

    def _undo_trial(self) -> None:
        if self._trial is None:
            return
        self._relax(np.flatnonzero(self._is_leaving()), 0)
        is_of_trial = np.arange(len(self._rows)) >= self._kept_rows
        self._delete(is_of_trial, old=self._trial, new=self._kept)
        self._trial = None
        basis = self._kept_basis
        if basis is not None:
            # The trial may have added potentials, and columns are never deleted.
            new_columns = self.solver.getNumCol() - len(basis.col_status)
            if new_columns:
                basis.col_status = basis.col_status + [highspy.HighsBasisStatus.kLower] * new_columns
            self.solver.setBasis(basis)

    def rows_of(self, condition: Condition) -> Indices:
        """The solver's rows for a condition of the last trial."""
        block = (self._trial or self._kept)[condition]
        return np.flatnonzero(self._rows["block"] == block.number)

    def duals(self) -> dict[Condition, float]:
        """For each condition that holds the last optimum back, how much: the sum of its rows' duals."""
        duals = -np.array(self.solver.getSolution().row_dual)
        is_binding = (duals > _TOLERANCE) & (self._rows["block"] != _TRIANGLE)
        totals = np.bincount(self._rows["block"][is_binding], duals[is_binding])
        of_block = {number: totals[number] for number in np.flatnonzero(totals).tolist()}
        blocks = self._trial or self._kept
        return {each: of_block[block.number] for each, block in blocks.items() if block.number in of_block}

    def _is_leaving(self) -> Mask:
        """Marks the rows of the kept conditions that the trial lacks."""
        assert self._trial is not None
        numbers = [block.number for condition, block in self._kept.items() if condition not in self._trial]
        is_block_leaving = np.zeros(self._blocks_made + 1, dtype=bool)
        is_block_leaving[numbers] = True
        return is_block_leaving[self._rows["block"]]

    # Rows

    def _relax(self, rows: Indices, amount: float) -> None:
        rhs = self._rows["rhs"][rows] + amount
        self.solver.changeRowsBounds(len(rows), int32(rows), floats(-INFINITY, len(rows)), rhs)

    def _delete(self, is_gone: Mask, old: _Blocks, new: _Blocks) -> None:
        """Delete rows, and free the potentials of the covers that `old` has and `new` lacks."""
        highs.delete_rows(self.solver, np.flatnonzero(is_gone))
        self._rows = self._rows[~is_gone]
        for condition, block in old.items():
            if condition not in new:
                self._free_potentials += block.potentials

    def _add(self, conditions: list[Condition]) -> _Blocks:
        """A cover has many rows. Each other condition has one, and those go to the solver together."""
        blocks = {}
        single_rows = []
        for condition in conditions:
            self._blocks_made += 1
            number = self._blocks_made
            potentials = []
            if condition.kind == Kind.MINIMUM_COVER:
                potentials = self._add_cover(number, np.array([arc for arc, _ in condition.terms]))
            else:
                single_rows.append(self._row_of(condition, number))
            blocks[condition] = _Block(number, potentials)
        if single_rows:
            self._append(
                blocks=[row.block for row in single_rows],
                lengths=[len(row.factor_of) for row in single_rows],
                columns=[column for row in single_rows for column in row.factor_of],
                values=[factor for row in single_rows for factor in row.factor_of.values()],
                rhs=[row.rhs for row in single_rows],
            )
        return blocks

    def _row_of(self, condition: Condition, block: int) -> _SingleRow:
        factor_of: dict[int, float] = {}
        for arc, factor in condition.terms:
            column = self._column_of.item(arc)
            factor_of[column] = factor_of.get(column, 0) + factor
        at_unit_weights = sum(factor_of.values()) + condition.constant
        # It is 0 for a tour.
        above_n = (at_unit_weights - self.n) / self._scale
        if condition.kind == Kind.REFERENCE:
            return _SingleRow(block, factor_of, rhs=-above_n)
        if condition.kind == Kind.OUTPUT:
            negated = {column: -factor for column, factor in factor_of.items()}
            return _SingleRow(block, negated | {self._arcs: 1}, rhs=above_n)
        # Symmetric weights can make two options the same. No margin tells those apart.
        margin = self._margin if any(factor_of.values()) else 0
        return _SingleRow(block, factor_of, rhs=-margin - at_unit_weights / self._scale)

    def _add_cover(self, block: int, arcs: Indices) -> list[int]:
        """w(u,s) − p(s) ≤ w(u,v) − p(v) for each u with its successor s. Returns the columns of p."""
        nodes, successors = np.divmod(arcs, self.n)
        # A periodic cover has periodic potentials, so the rows of one period suffice.
        successor_of = dict(zip(nodes.tolist(), successors.tolist(), strict=True))
        period = self._period if is_periodic(successor_of, self.n, self._period) else self.n
        tails = nodes[nodes < period]
        covered = successors[nodes < period]

        potentials = self._take_potentials(len(tails))
        p = np.zeros(period, dtype=np.int64)
        p[tails] = potentials
        of_tail, of_head = np.nonzero((tails[:, None] != nodes) & (covered[:, None] != nodes))
        u = tails[of_tail]
        s = covered[of_tail]
        v = nodes[of_head]
        columns = np.column_stack(
            (self._column_of[u, s], p[s % period], self._column_of[u, v], p[v % period])
        )
        rhs = np.full(len(columns), -self._margin)
        if self._cone.symmetric:
            # A cycle ties with its reverse, so the arcs of that get no margin.
            successor = np.zeros(self.n, dtype=np.int64)
            successor[nodes] = successors
            rhs[successor[v] == u] = 0
        self._add_rows(block, columns, np.array([1, -1, -1, 1]), rhs)
        return potentials

    def _take_potentials(self, count: int) -> list[int]:
        while len(self._free_potentials) < count:
            self._free_potentials.append(self.solver.getNumCol())
            self.solver.addVar(-2 * self._range, 2 * self._range)
        return [self._free_potentials.pop() for _ in range(count)]

    def _add_triangles(self, triples: Indices) -> None:
        u, x, v = triples.T
        columns = np.column_stack((self._column_of[u, v], self._column_of[u, x], self._column_of[x, v]))
        self._add_rows(_TRIANGLE, columns, np.array([1, -self._gamma, -self._gamma]), self._triangle_rhs)

    def _add_rows(self, block: int, columns: Indices, factors: Weights, rhs: ArrayLike) -> None:
        """For each row of `columns`: the sum of factors[k] times its column k is at most its rhs."""
        count, length = columns.shape
        lengths = np.full(count, length)
        flat_columns = columns.ravel()
        values = np.tile(factors, count)
        if self._period < self.n and count:
            # Two arcs of a row may be one column, and scipy adds them up.
            matrix = csr_array((values.astype(float), (np.repeat(np.arange(count), length), flat_columns)))
            matrix.eliminate_zeros()
            lengths = np.diff(matrix.indptr)
            flat_columns = matrix.indices
            values = matrix.data
        self._append(block, lengths, flat_columns, values, rhs)

    def _append(self, blocks: ArrayLike, lengths: Any, columns: Any, values: Any, rhs: ArrayLike) -> None:
        """Add rows, given by their numbers of entries and by those entries in row order."""
        highs.add_rows(self.solver, -INFINITY, rhs, lengths, columns, values)
        new_rows = np.zeros(len(lengths), dtype=_ROW)
        new_rows["block"] = blocks
        new_rows["rhs"] = rhs
        self._rows = np.concatenate((self._rows, new_rows), dtype=_ROW)
