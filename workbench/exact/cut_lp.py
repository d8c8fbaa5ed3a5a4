"""The LP of branch and cut. It knows every arc and cut that may matter, and gives HiGHS those that do now.

The arcs that HiGHS has are the *core*, and its cuts are the *active* ones. Its rows are the degree rows and
then the active cuts. An arc outside the core *prices in* when its reduced cost is negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from workbench.exact import highs
from workbench.exact.cut_pool import CutPool
from workbench.exact.cuts import light_cuts, smaller_sides
from workbench.exact.graph import Coefficients, Graph, NodeSets
from workbench.exact.highs import INFINITY, Status, floats, int32
from workbench.exact.sparsening import sparsening_multipliers
from workbench.exact.zero_half import zero_half_cuts
from workbench.tours import Indices, Mask, Weights

# The sign of a split.
AT_MOST = 1
AT_LEAST = -1

_LP_TOLERANCE = 1e-9
# By how much a subtour constraint must be violated, and a pooled cut, to be handed to HiGHS.
_VIOLATED = 1e-6
_POOLED_VIOLATED = 0.01
_CUTS_A_ROUND = 60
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


class Split(NamedTuple):
    """The tours with `AT_MOST` or `AT_LEAST` this many `arcs` inside a set, whose mask is `members`."""

    members: bytes
    sign: int
    arcs: int

    @property
    def nodes(self) -> Mask:
        """The set, as a mask over all nodes."""
        return np.frombuffer(self.members, dtype=bool)

    @property
    def opposite(self) -> "Split":
        """All other tours."""
        return Split(self.members, -self.sign, self.arcs + self.sign)


class CutLp:
    """min costs·x over the arcs of `graph`, with the degree equations and cuts of the form a·x ≤ b.

    Attributes
    ----------
    ones, allowed
        The lower and the upper bound of each arc.
    core
        The arcs that HiGHS has, in its order.
    """

    def __init__(self, graph: Graph, costs: Weights, deadline: float) -> None:
        self.graph = graph
        self.costs = costs
        self.ones: Mask = np.zeros(len(costs), dtype=bool)
        self.allowed: Mask = np.ones(len(costs), dtype=bool)
        self.core: Indices = np.empty(0, dtype=np.int64)
        self._deadline = deadline
        self._pool = CutPool(len(costs))
        # The numbers in the pool of the cuts that HiGHS has, in its order.
        self._active: Indices = np.empty(0, dtype=np.int64)
        # HiGHS has each active cut less these multiples of the degree rows; see `sparsening`.
        self._subtracted: Weights = np.empty((0, graph.degree_rows))
        # The numbers in the pool of the cuts that hold only in the present part of the search.
        self._splits: dict[Split, int] = {}
        self._solves = 0
        self._rng = np.random.default_rng(0)
        self._solver = highs.simplex_solver(_LP_TOLERANCE)
        highs.add_empty_equations(self._solver, graph.degree_rows, graph.degree)

    # What HiGHS has

    def add_arcs(self, arcs: Indices) -> None:
        """Bring these arcs into the core."""
        part = self.graph.part(arcs)
        entries = _sparsened(self._pool.coefficients[np.ix_(self._active, arcs)], self._subtracted, part)
        cut, arc = np.nonzero(entries)
        # Each arc stands in two degree rows, and in some cuts.
        places = np.arange(len(arcs))
        rows = np.concatenate((part.tails, part.head_rows, self.graph.degree_rows + cut))
        columns = np.concatenate((places, places, arc))
        values = np.append(np.ones(2 * len(arcs)), entries[cut, arc])
        highs.add_columns(
            self._solver, self.costs[arcs], self.ones[arcs], self.allowed[arcs], rows, columns, values
        )
        self.core = np.append(self.core, arcs)

    def add_sets(self, sets: NodeSets) -> None:
        """Add the subtour constraints of these sets: at most |S| − 1 arcs lie inside S."""
        sets = smaller_sides(sets)
        self._add_cuts(self.graph.inside(sets).view(np.int8), sets.sum(axis=1) - 1)

    def _add_cuts(self, coefficients: Coefficients, sides: Indices) -> None:
        if not self._pool.has_room_for(len(sides)):
            kept = self._pool.forget_half(needed=self._active)
            self._active = np.searchsorted(kept, self._active)
            self._splits = {split: int(np.searchsorted(kept, cut)) for split, cut in self._splits.items()}
        self._activate(self._pool.add(coefficients, sides))

    def _activate(self, cuts: Indices) -> None:
        core = self.graph.part(self.core)
        coefficients = np.ascontiguousarray(self._pool.coefficients[cuts][:, self.core])
        subtracted = sparsening_multipliers(coefficients, core)
        entries = _sparsened(coefficients, subtracted, core)
        sides = self._pool.sides[cuts] - core.degree * subtracted.sum(axis=1)
        cut, arc = np.nonzero(entries)
        lengths = np.bincount(cut, minlength=len(cuts))
        highs.add_rows(self._solver, -INFINITY, sides, lengths, arc, entries[cut, arc])
        self._subtracted = np.vstack((self._subtracted, subtracted))
        self._active = np.append(self._active, cuts)
        self._pool.used_at[cuts] = self._solves

    def drop_idle(self, relaxation: Relaxation, dear: float | None = None) -> None:
        """Take from HiGHS the cuts long slack, and the unused arcs whose reduced cost is above `dear`."""
        basis = highs.basis_of(self._solver)
        first_cut_row = self.graph.degree_rows
        is_idle = basis.is_row_slack[first_cut_row:]
        is_idle &= self._pool.used_at[self._active] < self._solves - _IDLE_SOLVES
        is_idle &= ~np.isin(self._active, list(self._splits.values()))
        if is_idle.any():
            highs.delete_rows(self._solver, first_cut_row + np.flatnonzero(is_idle))
            self._active = self._active[~is_idle]
            self._subtracted = self._subtracted[~is_idle]
        if dear is not None:
            is_gone = (relaxation.reduced[self.core] > dear) & (relaxation.flows[self.core] == 0)
            is_gone &= ~self.ones[self.core] & ~basis.is_column_basic
            self._solver.deleteCols(int(is_gone.sum()), int32(np.flatnonzero(is_gone)))
            self.core = self.core[~is_gone]

    def _in_core(self) -> Mask:
        is_present = np.zeros(len(self.costs), dtype=bool)
        is_present[self.core] = True
        return is_present

    # The part of the search

    def keep_only(self, arcs: Mask) -> None:
        """Forget the other arcs for good. Those in the core stay, barred, so that the basis does."""
        self.restrict(self.ones, self.allowed & arcs, ())
        kept = np.union1d(np.flatnonzero(arcs), self.core)
        self.graph = self.graph.part(kept)
        self.costs = self.costs[kept]
        self.ones = self.ones[kept]
        self.allowed = self.allowed[kept]
        self.core = np.searchsorted(kept, self.core)
        self._pool.keep_arcs(kept)

    def restrict(self, ones: Mask, allowed: Mask, splits: Sequence[Split]) -> None:
        """Go to the part whose tours use the arcs `ones`, use `allowed` arcs only, and keep to `splits`."""
        for split in self._splits.keys() - set(splits):
            self._lift(split)
        for split in splits:
            if split not in self._splits:
                self._impose(split)

        has_changed = (ones != self.ones) | (allowed != self.allowed)
        columns = np.flatnonzero(has_changed[self.core])
        arcs = self.core[columns]
        count = len(columns)
        self._solver.changeColsBounds(
            count, int32(columns), floats(ones[arcs], count), floats(allowed[arcs], count)
        )
        self.ones = ones
        self.allowed = allowed
        absent = np.flatnonzero(ones & ~self._in_core())
        if len(absent):
            self.add_arcs(absent)

    def _impose(self, split: Split) -> None:
        inside = self.graph.inside(split.nodes).view(np.int8)
        self._add_cuts(split.sign * inside[None], np.array([split.sign * split.arcs]))
        self._splits[split] = len(self._pool) - 1

    def _lift(self, split: Split) -> None:
        """No tour has 2n arcs, so with that side the cut holds everywhere, and will be dropped as idle."""
        cut = self._splits.pop(split)
        side = 2 * self.graph.n
        self._pool.sides[cut] = side
        place = int(np.flatnonzero(self._active == cut)[0])
        sparsened_side = side - self.graph.degree * self._subtracted[place].sum()
        self._solver.changeRowBounds(self.graph.degree_rows + place, -INFINITY, sparsened_side)

    # Solving

    def solve(self, cutoff: float) -> Relaxation:
        """Until `cutoff`, or until no arc prices in and no subtour constraint or pooled cut is violated."""
        while True:
            relaxation = self._solve_once(cutoff)
            if relaxation.bound >= cutoff:
                return relaxation
            priced_in = np.flatnonzero(
                (relaxation.reduced < -_LP_TOLERANCE) & self.allowed & ~self._in_core()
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
            self._activate(pooled[worst_first[:_CUTS_A_ROUND]])
            return True
        used = self.graph.part(support)
        sets = light_cuts(used.n, used.tails, used.heads, flows[support], 1 - _VIOLATED)
        if len(sets):
            self.add_sets(sets)
        return len(sets) > 0

    def strengthen(self, flows: Weights) -> bool:
        """Add zero-half cuts that `flows` violates. False if none is found."""
        has_added = False
        for coefficients, sides in zero_half_cuts(
            self.graph, flows, self.core, _CUTS_A_ROUND // 2, self._rng
        ):
            if len(sides):
                self._add_cuts(coefficients, sides)
                has_added = True
        return has_added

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
        return highs.run_with_retry(self._solver, self._deadline, accepted=_CONCLUSIVE)

    def _priced(self, duals: Weights, costs: Weights) -> tuple[float, Weights]:
        """The bound that any duals give over all arcs, and the reduced costs."""
        graph = self.graph
        cut_duals = np.minimum(duals[graph.degree_rows :], 0)
        # As they would be if no degree rows had been subtracted from the cuts.
        degree_duals = duals[: graph.degree_rows] - np.einsum("r,rd->d", cut_duals, self._subtracted)
        reduced = costs - degree_duals[graph.tails] - degree_duals[graph.head_rows]
        self._pool.subtract_from(reduced, self._active, cut_duals)
        # Each arc takes whichever of its two bounds costs less.
        is_taken = np.where(reduced > 0, self.ones, self.allowed)
        of_degrees = graph.degree * degree_duals.sum()
        of_cuts = (cut_duals * self._pool.sides[self._active]).sum()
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


def _sparsened(coefficients: Coefficients, subtracted: Weights, graph: Graph) -> Weights:
    """Cuts on the arcs of `graph`, less these multiples of the degree rows."""
    return coefficients - subtracted[:, graph.tails] - subtracted[:, graph.head_rows]
