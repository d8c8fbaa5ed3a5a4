"""Linear and integer programmes that the algorithms hand to HiGHS."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from workbench.exact.highs import Status, add_columns, add_rows, floats, int32
from workbench.tours import Weights

# Costs are scaled to this size, at which HiGHS's absolute tolerances are small and its numbers still tame.
_TOP_COST = 2.0**20
# A MIP is first tried on this many of its whole variables, those of the least reduced costs.
_CORE = 1000


class Programme:
    """min costs·x with 0 ≤ x ≤ upper, and the first `whole` variables whole. A MIP is left no gap."""

    def __init__(self, costs: Weights, upper: ArrayLike = 1, whole: int = 0) -> None:
        self._solver = solver = highspy.Highs()
        options = {"output_flag": False, "parallel": "off", "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        for name, value in (options | {"solver": "simplex"}).items():
            solver.setOptionValue(name, value)
        self._whole, self._top = whole, np.abs(costs).max() or 1
        self.extend(costs, upper, [], [])

    def extend(self, costs: Weights, upper: ArrayLike, rows: ArrayLike, columns: ArrayLike) -> None:
        """Add variables: new variable `columns[k]` stands in row `rows[k]`. The next solve starts warm."""
        scaled = costs / self._top * _TOP_COST
        add_columns(self._solver, scaled, 0, upper, np.ravel(rows), np.ravel(columns), 1)

    def require(
        self, rows: ArrayLike, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike, values: ArrayLike = 1
    ) -> None:
        """Add constraints: variable `columns[k]` stands in new row `rows[k]` with the factor `values[k]`."""
        at: Any = np.ravel(rows), np.ravel(columns)
        matrix = csr_array((floats(values, len(at[0])), at))
        add_rows(self._solver, lower, upper, np.diff(matrix.indptr), matrix.indices, matrix.data)

    def solve(self) -> Weights:
        """For a MIP, call this once."""
        self._run()
        if self._whole:
            self._solve_whole()
        values = np.array(self._solver.getSolution().col_value)
        values[: self._whole] = values[: self._whole].round()
        return values

    def _solve_whole(self) -> None:
        """A variable is 0 in every optimum if its reduced cost exceeds a solution's gap to the LP."""
        solver, whole = self._solver, self._whole
        bound, reduced = solver.getObjectiveValue(), np.array(solver.getSolution().col_dual[:whole])
        variables, upper = int32(np.arange(whole)), np.array(solver.getLp().col_upper_[:whole])
        solver.changeColsIntegrality(whole, variables, np.ones(whole, dtype=np.uint8))
        solver.setOptionValue("solver", "choose")
        limit = max(np.sort(reduced)[:_CORE][-1], 1)
        while True:
            solver.changeColsBounds(whole, variables, np.zeros(whole), np.where(reduced > limit, 0, upper))
            is_all = limit >= reduced.max()
            if not self._run(may_fail=not is_all):
                limit *= 4
            # The 1 is a margin far above the LP's tolerances.
            elif (gap := solver.getObjectiveValue() - bound + 1) <= limit or is_all:
                return
            else:
                limit = gap + 1

    def _run(self, may_fail: bool = False) -> bool:
        self._solver.run()
        if (status := self._solver.getModelStatus()) != Status.kOptimal and not may_fail:
            raise RuntimeError(f"HiGHS could not solve a programme that has a solution: {status}")
        return bool(status == Status.kOptimal)

    @property
    def duals(self) -> Weights:
        """Of the LP that was solved, in the units of the costs."""
        return np.array(self._solver.getSolution().row_dual) * (self._top / _TOP_COST)
