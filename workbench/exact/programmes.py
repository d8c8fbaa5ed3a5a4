"""Linear and integer programmes that are solved once, by HiGHS."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from workbench.exact.highs import Status, add_rows, floats, int32
from workbench.tours import Weights

# Costs are scaled to this size, at which HiGHS's absolute tolerances are small and its numbers still tame.
_TOP_COST = 2.0**20


class Programme:
    """min costs·x with 0 ≤ x ≤ upper, and the first `whole` variables whole. A MIP is left no gap."""

    def __init__(self, costs: Weights, upper: ArrayLike = 1, whole: int = 0) -> None:
        self._solver = solver = highspy.Highs()
        options = {"output_flag": False, "parallel": "off", "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        for name, value in (options | ({} if whole else {"solver": "simplex"})).items():
            solver.setOptionValue(name, value)
        count, self._whole, self._unit = len(costs), whole, (np.abs(costs).max() or 1) / _TOP_COST
        solver.addVars(count, np.zeros(count), floats(upper, count))
        solver.changeColsCost(count, int32(np.arange(count)), costs / (np.abs(costs).max() or 1) * _TOP_COST)
        solver.changeColsIntegrality(whole, int32(np.arange(whole)), np.ones(whole, dtype=np.uint8))

    def require(
        self, rows: ArrayLike, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike, values: ArrayLike = 1
    ) -> None:
        """Add constraints: variable `columns[k]` stands in new row `rows[k]` with the factor `values[k]`."""
        at: Any = np.ravel(rows), np.ravel(columns)
        matrix = csr_array((floats(values, len(at[0])), at))
        add_rows(self._solver, lower, upper, np.diff(matrix.indptr), matrix.indices, matrix.data)

    def solve(self) -> Weights:
        self._solver.run()
        if (status := self._solver.getModelStatus()) != Status.kOptimal:
            raise RuntimeError(f"HiGHS could not solve a programme that has a solution: {status}")
        values = np.array(self._solver.getSolution().col_value)
        values[: self._whole] = values[: self._whole].round()
        return values

    @property
    def duals(self) -> Weights:
        """Of the LP that was solved, in the units of the costs."""
        return np.array(self._solver.getSolution().row_dual) * self._unit
