"""The LP of branch and cut. It knows every arc and cut that may matter, and gives HiGHS those that do now.

The arcs that HiGHS has are the *core*, and its cuts are the *active* ones. Its rows are the degree rows and
then the active cuts, each made sparser as `sparsening` says. An arc outside the core *prices in* when its
reduced cost is negative.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from workbench.exact import highs
from workbench.exact.cut_pool import CutPool, submatrix, subtract_rows
from workbench.exact.cuts import light_cuts, smaller_sides
from workbench.exact.graph import Coefficients, Graph, NodeSets
from workbench.exact.highs import INFINITY, Status, int32
from workbench.exact.lifted_cycles import lifted_cycle_cuts
from workbench.exact.sparsening import doubled_multipliers, sparsened_entries
from workbench.exact.subproblem import Subproblem
from workbench.exact.zero_half import zero_half_cuts
from workbench.tours import Indices, Mask, Weights

_LP_TOLERANCE = 1e-9
# By how much a subtour constraint must be violated, and a pooled cut, to be handed to HiGHS.
_VIOLATED = 1e-6
_POOLED_VIOLATED = 0.01
# At most so many cuts enter at a time: from the pool, and of each kind that a search finds.
_POOLED_CUTS_A_ROUND = 60
_ZERO_HALF_CUTS_A_KIND = 30
_LIFTED_CYCLES_A_KIND = 15
# A slack cut leaves HiGHS after this many solves without a dual value.
_IDLE_SOLVES = 4
_CONCLUSIVE = (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound)


@dataclass(frozen=True)
class Relaxation:
    """An LP's solution, and a bound from its duals that holds however loosely the LP was solved.

    `flows` and `reduced` have an entry for each arc of the graph. `flows` is empty if HiGHS stopped early.
    """

    bound: float
    flows: Weights
    reduced: Weights


class WarmStart(NamedTuple):
    """What HiGHS had, and its basis. `serials` are those of its cuts, without the branching constraints."""

    core: Indices
    serials: Indices
    basis: highs.Basis


class CutLp:
    """min costs·x over the arcs of `graph`, with the degree equations and cuts of the form a·x ≤ b.

    Attributes
    ----------
    subproblem
        The tours that it bounds now. Its `ones` and `allowed` are the lower and the upper bound of each arc.
    core
        The arcs that HiGHS has, in its order.
    iterations
        Those of the simplex method so far, apart from `estimates` and from the first solve, which is cold.
    """

    def __init__(self, graph: Graph, costs: Weights, deadline: float) -> None:
        self.graph = graph
        self.costs = costs
        self.subproblem = Subproblem(ones=np.full(len(costs), False), allowed=np.full(len(costs), True))
        self.iterations = 0
        self._deadline = deadline
        self._pool = CutPool(len(costs), graph.degree_rows)
        # An arc that has priced in at one tree node tends to do so at the others, so they get it at once.
        self._is_wanted = np.full(len(costs), False)
        self._solves = 0
        self._rng = np.random.default_rng(0)
        self._solver = highs.simplex_solver(_LP_TOLERANCE)
        self._clear()

    # What HiGHS has

    def _clear(self) -> None:
        self._solver.clearModel()
        highs.add_empty_equations(self._solver, self.graph.degree_rows, self.graph.degree)
        self.core: Indices = np.empty(0, dtype=np.int64)
        # The rows in the pool of the cuts that HiGHS has, in its order. Branching constraints come first.
        self._active: Indices = np.empty(0, dtype=np.int64)

    def add_arcs(self, arcs: Indices) -> None:
        """Bring these arcs into the core."""
        added = self.graph.subgraph(arcs)
        cut, arc, entries = self._entries(self._active, arcs)
        # Each arc stands in two degree rows, and in some cuts.
        places = np.arange(len(arcs))
        rows = np.concatenate((added.tails, added.head_rows, self.graph.degree_rows + cut))
        columns = np.concatenate((places, places, arc))
        values = np.append(np.ones(2 * len(arcs)), entries)
        lower, upper = self.subproblem.ones[arcs], self.subproblem.allowed[arcs]
        highs.add_columns(self._solver, self.costs[arcs], lower, upper, rows, columns, values)
        self.core = np.append(self.core, arcs)
        self._is_wanted[arcs] = True

    def add_sets(self, sets: NodeSets) -> None:
        """Add the subtour constraints of these sets: at most |S| − 1 arcs lie inside S."""
        sets = smaller_sides(sets)
        self._add_cuts(self.graph.inside(sets).view(np.int8), sets.sum(axis=1) - 1)

    def _add_cuts(self, coefficients: Coefficients, rhs: Indices) -> None:
        if not self._pool.has_room_for(len(rhs)):
            kept = self._pool.forget_half(needed=self._active)
            self._active = np.searchsorted(kept, self._active)
        on_core = coefficients.take(self.core, axis=1)
        multipliers = doubled_multipliers(on_core, self.graph.subgraph(self.core))
        self._activate(self._pool.add(coefficients, rhs, multipliers))

    def _entries(self, cuts: Indices, arcs: Indices) -> tuple[Indices, Indices, Weights]:
        pool = self._pool
        chosen = self.graph.subgraph(arcs)
        coefficients = submatrix(pool.coefficients, cuts, arcs)
        return sparsened_entries(coefficients, pool.multipliers[cuts], chosen.tails, chosen.head_rows)

    def _activate(self, cuts: Indices) -> None:
        cut, arc, entries = self._entries(cuts, self.core)
        rhs = self._pool.rhs[cuts] - self.graph.degree * self._pool.multipliers[cuts].sum(axis=1) / 2
        highs.add_rows(self._solver, -INFINITY, rhs, np.bincount(cut, minlength=len(cuts)), arc, entries)
        self._active = np.append(self._active, cuts)
        self._pool.used_at[cuts] = self._solves

    def drop_idle(self, relaxation: Relaxation, expensive: float | None = None) -> None:
        """Take from HiGHS the cuts long slack, and the unused arcs of a reduced cost above `expensive`."""
        basis = highs.basis_of(self._solver)
        first_cut_row = self.graph.degree_rows
        is_idle = basis.is_row_slack[first_cut_row:]
        is_idle &= self._pool.used_at[self._active] < self._solves - _IDLE_SOLVES
        is_idle[: len(self.subproblem.constraints)] = False
        if is_idle.any():
            highs.delete_rows(self._solver, first_cut_row + np.flatnonzero(is_idle))
            self._active = self._active[~is_idle]
        if expensive is not None:
            is_gone = (relaxation.reduced[self.core] > expensive) & (relaxation.flows[self.core] == 0)
            is_gone &= ~self.subproblem.ones[self.core] & ~basis.is_column_basic
            self._solver.deleteCols(int(is_gone.sum()), int32(np.flatnonzero(is_gone)))
            self._is_wanted[self.core[is_gone]] = False
            self.core = self.core[~is_gone]

    def _in_core(self) -> Mask:
        is_present = np.zeros(len(self.costs), dtype=bool)
        is_present[self.core] = True
        return is_present

    # From one node of the tree to another

    def keep_only(self, arcs: Mask) -> WarmStart:
        """At the root, forget the other arcs. Those in the core stay, barred, so that the basis does."""
        kept = np.union1d(np.flatnonzero(arcs), self.core)
        self.graph = self.graph.subgraph(kept)
        self.costs = self.costs[kept]
        self._is_wanted = self._is_wanted[kept]
        self.subproblem = Subproblem(self.subproblem.ones[kept], allowed=arcs[kept])
        self.core = np.searchsorted(kept, self.core)
        self._pool.keep_arcs(kept)
        return self.warm_start()

    def warm_start(self) -> WarmStart:
        """Where the LP that was just solved lets the children of its node begin."""
        cuts = self._active[len(self.subproblem.constraints) :]
        # In 32 bits, since the tree keeps one for each node that waits.
        return WarmStart(int32(self.core), int32(self._pool.serials[cuts]), highs.basis_of(self._solver))

    def restrict(self, subproblem: Subproblem, start: WarmStart) -> None:
        """Hand HiGHS the LP of another node, with the basis of that node's parent."""
        # No tour has 2n arcs. So the constraints of the last node now hold everywhere, and will be forgotten.
        self._pool.rhs[self._active[: len(self.subproblem.constraints)]] = 2 * self.graph.n
        self.subproblem = subproblem
        self._clear()

        is_needed = subproblem.allowed[start.core] | start.basis.is_column_basic
        # For 32 bits, numba would compile a kernel anew in the middle of a run.
        self.add_arcs(start.core[is_needed].astype(np.int64))
        if subproblem.constraints:
            self._add_branching_constraints()
        is_pooled = np.isin(start.serials, self._pool.serials)
        self._activate(np.searchsorted(self._pool.serials, start.serials[is_pooled]))

        # A node may have one branching constraint more than its parent. That row is slack.
        rows_of_parent = len(start.basis.is_row_slack) - len(start.serials)
        first_cut_row = self.graph.degree_rows + len(subproblem.constraints)
        is_row_slack = np.full(self._solver.getNumRow(), True)
        is_row_slack[:rows_of_parent] = start.basis.is_row_slack[:rows_of_parent]
        is_row_slack[first_cut_row:] = start.basis.is_row_slack[rows_of_parent:][is_pooled]
        highs.set_basis(self._solver, highs.Basis(is_row_slack, start.basis.is_column_basic[is_needed]))
        belongs_in_core = subproblem.ones | (self._is_wanted & subproblem.allowed)
        absent = np.flatnonzero(belongs_in_core & ~self._in_core())
        if len(absent):
            self.add_arcs(absent)

    def _add_branching_constraints(self) -> None:
        constraints = self.subproblem.constraints
        inside = [each.sign * self.graph.inside(each.nodes).view(np.int8) for each in constraints]
        self._add_cuts(np.array(inside), np.array([each.sign * each.arcs for each in constraints]))

    # Solving

    def solve(self, cutoff: float) -> Relaxation:
        """Until `cutoff`, or until no arc prices in and no subtour constraint or pooled cut is violated."""
        while True:
            relaxation = self._solve_once(cutoff)
            if relaxation.bound >= cutoff:
                return relaxation
            priced_in = np.flatnonzero(
                (relaxation.reduced < -_LP_TOLERANCE) & self.subproblem.allowed & ~self._in_core()
            )
            is_solved = len(relaxation.flows) > 0
            has_new_cuts = is_solved and self._add_violated(relaxation.flows)
            if len(priced_in):
                cheapest_first = np.argsort(relaxation.reduced[priced_in], kind="stable")
                self.add_arcs(priced_in[cheapest_first[: self.graph.n]])
            elif is_solved:
                if not has_new_cuts:
                    return relaxation
            elif cutoff < INFINITY:
                # HiGHS stopped at the cutoff, and its duals do not bear that out.
                cutoff = INFINITY
            else:
                status = self._solver.getModelStatus()
                raise RuntimeError(f"HiGHS could not solve an LP of branch and cut: {status}")

    def _add_violated(self, flows: Weights) -> bool:
        """Add violated cuts from the pool, or else violated subtour constraints. False if there are none."""
        support = np.flatnonzero(flows > 1e-10)
        violations = self._pool.violations(support, flows[support])
        violations[self._active] = 0
        pooled = np.flatnonzero(violations > _POOLED_VIOLATED)
        if len(pooled):
            worst_first = np.argsort(-violations[pooled], kind="stable")
            self._activate(pooled[worst_first[:_POOLED_CUTS_A_ROUND]])
            return True
        used = self.graph.subgraph(support)
        sets = light_cuts(used.n, used.tails, used.heads, flows[support], 1 - _VIOLATED)
        if len(sets):
            self.add_sets(sets)
        return len(sets) > 0

    def strengthen(self, flows: Weights) -> bool:
        """Add zero-half cuts and lifted cycle inequalities that `flows` violates. False if none is found."""
        kinds = zero_half_cuts(self.graph, flows, self.core, _ZERO_HALF_CUTS_A_KIND, self._rng)
        kinds += lifted_cycle_cuts(self.graph, flows, _LIFTED_CYCLES_A_KIND)
        rhs = np.concatenate([cuts.rhs for cuts in kinds])
        if len(rhs):
            self._add_cuts(np.vstack([cuts.coefficients for cuts in kinds]), rhs)
        return len(rhs) > 0

    def _solve_once(self, cutoff: float) -> Relaxation:
        """An LP counts as infeasible only by a ray of its dual that shows it."""
        status = self._run(cutoff)
        if status == Status.kInfeasible:
            _, _, ray = self._solver.getDualRay()
            ray = np.array(ray)
            if ray.any():
                gain, reduced = self._priced(ray / np.abs(ray).max(), np.zeros_like(self.costs))
                return Relaxation(INFINITY if gain > _VIOLATED else -INFINITY, np.empty(0), reduced)

        solution = self._solver.getSolution()
        flows = np.empty(0)
        if status == Status.kOptimal:
            flows = np.zeros(len(self.costs))
            flows[self.core] = solution.col_value
        duals = np.array(solution.row_dual)
        self._solves += 1
        is_binding = duals[self.graph.degree_rows :] < 0
        self._pool.used_at[self._active[is_binding]] = self._solves
        bound, reduced = self._priced(duals, self.costs)
        return Relaxation(bound, flows, reduced)

    def _run(self, cutoff: float) -> Any:
        self._solver.setOptionValue("objective_bound", cutoff * (1 + 1e-7))
        status = highs.run_with_retry(self._solver, self._deadline, accepted=_CONCLUSIVE)
        _, iterations = self._solver.getInfoValue("simplex_iteration_count")
        is_warm = self._solves > 0
        if is_warm:
            self.iterations += iterations
        return status

    def _priced(self, duals: Weights, costs: Weights) -> tuple[float, Weights]:
        """The bound that any duals give over all arcs, and the reduced costs."""
        graph = self.graph
        cut_duals = np.minimum(duals[graph.degree_rows :], 0)
        # As they would be if no degree rows had been subtracted from the cuts.
        degree_duals = duals[: graph.degree_rows].copy()
        subtract_rows(degree_duals, self._pool.multipliers, self._active, cut_duals / 2)
        reduced = costs - degree_duals[graph.tails] - degree_duals[graph.head_rows]
        subtract_rows(reduced, self._pool.coefficients, self._active, cut_duals)
        # Each arc takes whichever of its two bounds costs less.
        is_taken = np.where(reduced > 0, self.subproblem.ones, self.subproblem.allowed)
        of_degrees = graph.degree * degree_duals.sum()
        of_cuts = (cut_duals * self._pool.rhs[self._active]).sum()
        return float(of_degrees + of_cuts + reduced[is_taken].sum()), reduced

    def estimates(self, counted: Mask, below: int, iterations: int) -> Weights:
        """Roughly the LP's value with at most `below` of the arcs `counted`, and with more; no proof."""
        solver = self._solver
        basis = solver.getBasis()
        row = solver.getNumRow()
        columns = np.flatnonzero(counted[self.core])
        highs.add_rows(solver, -INFINITY, INFINITY, [len(columns)], columns, 1)
        basis_with_row = solver.getBasis()
        solver.setOptionValue("simplex_iteration_limit", iterations)
        values = []
        for lower, upper in ((-INFINITY, below), (below + 1, INFINITY)):
            solver.changeRowBounds(row, lower, upper)
            status = highs.run_until(solver, self._deadline)
            values.append(INFINITY if status == Status.kInfeasible else solver.getObjectiveValue())
            solver.setBasis(basis_with_row)
        solver.setOptionValue("simplex_iteration_limit", highs.NO_ITERATION_LIMIT)
        highs.delete_rows(solver, [row])
        solver.setBasis(basis)
        return np.array(values)
