"""The LP of branch and cut. It knows every arc and cut that may matter, and gives HiGHS those that do now."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.exact.cuts import NodeSets, light_cuts, smaller_sides
from workbench.exact.highs import (
    INFINITY,
    Status,
    add_columns,
    add_rows,
    floats,
    int32,
    run_until,
    simplex_solver,
)
from workbench.exact.sparsening import sparsening_multipliers
from workbench.exact.zero_half import Coefficients, Graph, zero_half_cuts
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

Mask = NDArray[np.bool_]

_LP_TOLERANCE = 1e-9
_VIOLATED = 1e-6
_POOL_BYTES = 2**27
_MOST_POOLED = 6000

_CUTS_A_ROUND = 60
_IDLE_SOLVES = 4


@dataclass(frozen=True)
class Relaxation:
    """An LP's solution, and a bound from its duals that holds however loosely the LP was solved."""

    bound: float
    flows: Weights
    reduced: Weights


class Split(NamedTuple):
    """A part of the search in which at most (`sign` 1) or at least (−1) `arcs` arcs lie inside a set."""

    members: bytes
    sign: int
    arcs: int

    @property
    def nodes(self) -> Mask:
        return np.frombuffer(self.members, dtype=bool)


class CutLp:
    """min costs·x over the arcs of `graph`, with the degree equations and cuts of the form a·x ≤ b."""

    def __init__(self, graph: Graph, costs: Weights, deadline: float) -> None:
        self.graph, self.costs, self._deadline = graph, costs, deadline
        self.ones, self.allowed = np.zeros(len(costs), dtype=bool), np.ones(len(costs), dtype=bool)
        # The arcs and the pooled cuts that HiGHS has, in its order.
        self.core: Indices = np.empty(0, dtype=np.int64)
        self._rows: Indices = np.empty(0, dtype=np.int64)
        # HiGHS has each of its cuts less these multiples of the degree rows.
        self._subtracted: Weights = np.empty((0, graph.degree_rows))
        self._pool: Coefficients = np.zeros((64, len(costs)), dtype=np.int8)
        self._sides: Indices = np.empty(0, dtype=np.int64)
        # For each pooled cut, the last solve in which it had a dual value.
        self._used_at: Indices = np.empty(0, dtype=np.int64)
        # The cuts that hold only in the present part of the search, by their `Split`.
        self._splits: dict[Split, int] = {}
        self._solves, self._rng = 0, np.random.default_rng(0)
        self._solver = simplex_solver(_LP_TOLERANCE)
        add_rows(
            self._solver, graph.degree, graph.degree, np.zeros(graph.degree_rows, dtype=int), np.empty(0), 1
        )

    def add_arcs(self, arcs: Indices) -> None:
        part, count = self.graph.part(arcs), len(arcs)
        block = (
            self._pool[np.ix_(self._rows, arcs)]
            - self._subtracted[:, part.tails]
            - self._subtracted[:, part.head_rows]
        )
        cut, arc = np.nonzero(block)
        rows = np.concatenate((part.tails, part.head_rows, self.graph.degree_rows + cut))
        columns, values = (
            np.concatenate((*[np.arange(count)] * 2, arc)),
            np.append(np.ones(2 * count), block[cut, arc]),
        )
        add_columns(
            self._solver, self.costs[arcs], self.ones[arcs], self.allowed[arcs], rows, columns, values
        )
        self.core = np.append(self.core, arcs)

    def add_sets(self, sets: NodeSets) -> None:
        sets = smaller_sides(sets)
        self._add_cuts(
            (sets[:, self.graph.tails] & sets[:, self.graph.heads]).view(np.int8), sets.sum(axis=1) - 1
        )

    def _add_cuts(self, cuts: Coefficients, sides: Indices) -> None:
        known = len(self._sides)
        if known + len(cuts) > min(_MOST_POOLED, _POOL_BYTES // len(self.costs)):
            known = self._forget_half()
        if known + len(cuts) > len(self._pool):
            self._pool = np.vstack(
                (self._pool, np.zeros((known + len(cuts), len(self.costs)), dtype=np.int8))
            )
        self._pool[known : known + len(cuts)] = cuts
        self._sides, self._used_at = (
            np.append(self._sides, sides),
            np.append(self._used_at, np.zeros_like(sides)),
        )
        self._activate(known + np.arange(len(cuts)))

    def _forget_half(self) -> int:
        kept = np.union1d(self._rows, np.argsort(-self._used_at, kind="stable")[: len(self._sides) // 2])
        self._pool[: len(kept)], self._sides, self._used_at = (
            self._pool[kept],
            self._sides[kept],
            self._used_at[kept],
        )
        self._rows = np.searchsorted(kept, self._rows)
        self._splits = {split: int(np.searchsorted(kept, cut)) for split, cut in self._splits.items()}
        return len(kept)

    def _activate(self, cuts: Indices) -> None:
        part, block = self.graph.part(self.core), np.ascontiguousarray(self._pool[cuts][:, self.core])
        subtracted = sparsening_multipliers(block, part)
        entries = block - subtracted[:, part.tails] - subtracted[:, part.head_rows]
        cut, arc = np.nonzero(entries)
        sides = self._sides[cuts] - part.degree * subtracted.sum(axis=1)
        add_rows(
            self._solver, -INFINITY, sides, np.bincount(cut, minlength=len(cuts)), arc, entries[cut, arc]
        )
        self._subtracted = np.vstack((self._subtracted, subtracted))
        self._rows, self._used_at[cuts] = np.append(self._rows, cuts), self._solves

    def drop_idle(self, relaxation: Relaxation, dear: float | None = None) -> None:
        """Take from HiGHS the cuts long slack, and the arcs whose reduced cost is above `dear`."""
        basic, first = self._solver.getBasicVariables()[1], self.graph.degree_rows
        is_slack = np.isin(-1 - first - np.arange(len(self._rows)), basic)
        idle = is_slack & (self._used_at[self._rows] < self._solves - _IDLE_SOLVES)
        idle &= ~np.isin(self._rows, list(self._splits.values()))
        if idle.any():
            self._solver.deleteRows(int(idle.sum()), int32(first + np.flatnonzero(idle)))
            self._rows, self._subtracted = self._rows[~idle], self._subtracted[~idle]
        if dear is not None:
            gone = (
                (relaxation.reduced[self.core] > dear)
                & (relaxation.flows[self.core] == 0)
                & ~self.ones[self.core]
            )
            gone[basic[basic >= 0]] = False
            self._solver.deleteCols(int(gone.sum()), int32(np.flatnonzero(gone)))
            self.core = self.core[~gone]

    def keep_only(self, arcs: Mask) -> None:
        """Forget the other arcs for good. Those in the core stay, barred, so that the basis does."""
        self.restrict(self.ones, self.allowed & arcs, ())
        kept = np.union1d(np.flatnonzero(arcs), self.core)
        self.graph, self.costs, self.core = (
            self.graph.part(kept),
            self.costs[kept],
            np.searchsorted(kept, self.core),
        )
        self.ones, self.allowed, self._pool = (
            self.ones[kept],
            self.allowed[kept],
            np.ascontiguousarray(self._pool[:, kept]),
        )

    def restrict(self, ones: Mask, allowed: Mask, splits: Sequence[Split]) -> None:
        self._keep_to(splits)
        changed = np.flatnonzero(((ones != self.ones) | (allowed != self.allowed))[self.core])
        arcs, count = self.core[changed], len(changed)
        self._solver.changeColsBounds(
            count, int32(changed), floats(ones[arcs], count), floats(allowed[arcs], count)
        )
        self.ones, self.allowed = ones, allowed
        if len(absent := np.flatnonzero(ones & ~self._in_core())):
            self.add_arcs(absent)

    def _keep_to(self, splits: Sequence[Split]) -> None:
        for split in self._splits.keys() - set(splits):
            # No tour has more than n arcs, so the cut is now valid everywhere, and will be dropped as idle.
            cut = self._splits.pop(split)
            row = int(np.flatnonzero(self._rows == cut)[0])
            self._sides[cut] = 2 * self.graph.n
            self._solver.changeRowBounds(
                self.graph.degree_rows + row,
                -INFINITY,
                2 * self.graph.n - self.graph.degree * self._subtracted[row].sum(),
            )
        for split in splits:
            if split not in self._splits:
                inside = split.nodes[self.graph.tails] & split.nodes[self.graph.heads]
                self._add_cuts(split.sign * inside.view(np.int8)[None], np.array([split.sign * split.arcs]))
                self._splits[split] = len(self._sides) - 1

    def _in_core(self) -> Mask:
        present = np.zeros(len(self.costs), dtype=bool)
        present[self.core] = True
        return present

    def solve(self, cutoff: float) -> Relaxation:
        """Until `cutoff`, or until no arc prices in and no subtour constraint or pooled cut is violated."""
        while True:
            relaxation = self._solve_once(cutoff)
            if relaxation.bound >= cutoff:
                return relaxation
            wanted = np.flatnonzero((relaxation.reduced < -_LP_TOLERANCE) & self.allowed & ~self._in_core())
            is_solved = len(relaxation.flows) > 0
            has_cuts = is_solved and self._add_violated(relaxation.flows)
            if len(wanted):
                self.add_arcs(wanted[np.argsort(relaxation.reduced[wanted], kind="stable")[: self.graph.n]])
            elif not is_solved:
                # HiGHS stopped at the cutoff, and its duals do not bear that out.
                cutoff = INFINITY if cutoff < INFINITY else self._give_up()
            elif not has_cuts:
                return relaxation

    def _give_up(self) -> float:
        raise RuntimeError(f"HiGHS could not solve an LP of branch and cut: {self._solver.getModelStatus()}")

    def _add_violated(self, flows: Weights) -> bool:
        support = np.flatnonzero(flows > 1e-10)
        excess = _activities(self._pool[: len(self._sides)], support, flows[support]) - self._sides
        excess[self._rows] = 0
        if len(pooled := np.flatnonzero(excess > 0.01)):
            self._activate(pooled[np.argsort(-excess[pooled], kind="stable")[:_CUTS_A_ROUND]])
            return True
        used = self.graph.part(support)
        sets = light_cuts(used.n, used.tails, used.heads, flows[support], 1 - _VIOLATED)
        if len(sets):
            self.add_sets(sets)
        return len(sets) > 0

    def strengthen(self, flows: Weights) -> bool:
        """Add zero-half cuts that `flows` violates. False if none is found."""
        count = 0
        for cuts, sides in zero_half_cuts(self.graph, flows, self.core, _CUTS_A_ROUND // 2, self._rng):
            if len(cuts):
                self._add_cuts(cuts, sides)
            count += len(cuts)
        return count > 0

    def _solve_once(self, cutoff: float) -> Relaxation:
        """Without flows if HiGHS stopped early. An LP counts as infeasible only by a ray that shows it."""
        solver = self._solver
        solver.setOptionValue("objective_bound", cutoff * (1 + 1e-7))
        if (status := run_until(solver, self._deadline)) not in (
            Status.kOptimal,
            Status.kInfeasible,
            Status.kObjectiveBound,
        ):
            solver.clearSolver()
            status = run_until(solver, self._deadline)
        if status == Status.kInfeasible and (ray := np.array(solver.getDualRay()[2])).any():
            gain, reduced = self._priced(ray / np.abs(ray).max(), 0 * self.costs)
            return Relaxation(INFINITY if gain > _VIOLATED else -INFINITY, np.empty(0), reduced)
        solution = solver.getSolution()
        duals, flows = np.array(solution.row_dual), np.zeros(len(self.costs) * (status == Status.kOptimal))
        if len(flows):
            flows[self.core] = solution.col_value
        self._solves += 1
        self._used_at[self._rows[duals[self.graph.degree_rows :] < 0]] = self._solves
        bound, reduced = self._priced(duals, self.costs)
        return Relaxation(bound, flows, reduced)

    def _priced(self, duals: Weights, costs: Weights) -> tuple[float, Weights]:
        """The bound that any duals give over all arcs, and the reduced costs."""
        graph = self.graph
        degrees, cuts = duals[: graph.degree_rows], np.minimum(duals[graph.degree_rows :], 0)
        degrees = degrees - np.einsum("r,rd->d", cuts, self._subtracted)
        reduced = costs - degrees[graph.tails] - degrees[graph.head_rows]
        _subtract_rows(reduced, self._pool, self._rows, cuts)
        counted = np.where(reduced > 0, self.ones, self.allowed)
        return float(
            graph.degree * degrees.sum() + (cuts * self._sides[self._rows]).sum() + reduced[counted].sum()
        ), reduced

    def estimates(self, inside: Mask, below: int, iterations: int) -> list[float]:
        """Roughly the LP's value with at most `below` of the arcs `inside`, and with more; no proof."""
        solver, basis, columns = self._solver, self._solver.getBasis(), np.flatnonzero(inside[self.core])
        row, values = solver.getNumRow(), []
        add_rows(solver, -INFINITY, INFINITY, [len(columns)], columns, 1)
        widened = solver.getBasis()
        solver.setOptionValue("simplex_iteration_limit", iterations)
        for bounds in ((-INFINITY, below), (below + 1, INFINITY)):
            solver.changeRowBounds(row, *bounds)
            status = run_until(solver, self._deadline)
            values.append(INFINITY if status == Status.kInfeasible else solver.getObjectiveValue())
            solver.setBasis(widened)
        solver.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        solver.deleteRows(1, int32([row]))
        solver.setBasis(basis)
        return values


@kernel()
def _activities(cuts: Coefficients, arcs: Indices, flows: Weights) -> Weights:
    totals = np.zeros(len(cuts))
    for c in range(len(cuts)):
        for k in range(len(arcs)):
            totals[c] += cuts[c, arcs[k]] * flows[k]
    return totals


@kernel()
def _subtract_rows(reduced: Weights, cuts: Coefficients, rows: Indices, duals: Weights) -> None:
    for k in range(len(rows)):
        dual = duals[k]
        if dual != 0:
            cut = cuts[rows[k]]
            for arc in range(len(reduced)):
                reduced[arc] -= dual * cut[arc]
