"""Linear and integer programmes that the algorithms hand to HiGHS."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from workbench.exact.highs import Status, add_columns, add_rows, floats, int32, new_solver, run
from workbench.tours import Weights

# Costs are scaled to this size, at which HiGHS's absolute tolerances are small and its numbers not large.
_TOP_COST = 2.0**20
# A MIP is first tried on this many of its whole variables, those of the least reduced costs.
_CORE = 1000
# In scaled costs, this is far above the LP's tolerances and far below any real difference.
_MARGIN = 1


class Programme:
    """min costs·x with 0 ≤ x ≤ upper, and the first `whole` variables whole. A MIP is left no gap."""

    def __init__(self, costs: Weights, upper: ArrayLike = 1, whole: int = 0) -> None:
        self._solver = new_solver(mip_rel_gap=0.0, mip_abs_gap=0.0)
        self._whole = whole
        self._largest_cost = np.abs(costs).max() or 1
        self.extend(costs, upper, rows=[], columns=[])

    def extend(self, costs: Weights, upper: ArrayLike, rows: ArrayLike, columns: ArrayLike) -> None:
        """Add variables: new variable `columns[k]` stands in row `rows[k]`. The next solve starts warm."""
        scaled = costs / self._largest_cost * _TOP_COST
        add_columns(self._solver, scaled, 0, upper, np.ravel(rows), np.ravel(columns), 1)

    def require(
        self, rows: ArrayLike, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike, values: ArrayLike = 1
    ) -> None:
        """Add constraints lower ≤ row ≤ upper. Variable `columns[k]` stands in new row `rows[k]`.

        Its factor there is `values[k]`. `rows` and `columns` may each be a list of arrays, which are joined.
        """
        flat_rows = np.ravel(rows)
        flat_columns = np.ravel(columns)
        matrix = csr_array((floats(values, len(flat_rows)), (flat_rows, flat_columns)))
        add_rows(self._solver, lower, upper, np.diff(matrix.indptr), matrix.indices, matrix.data)

    def solve(self) -> Weights:
        """The value of each variable in an optimum."""
        self._run()
        if self._whole:
            self._solve_whole()
        values = np.array(self._solver.getSolution().col_value)
        values[: self._whole] = values[: self._whole].round()
        return values

    def _solve_whole(self) -> None:
        """A variable is 0 in every optimum if its reduced cost exceeds a solution's gap to the LP."""
        solver = self._solver
        whole = self._whole
        lp_value = solver.getObjectiveValue()
        reduced = np.array(solver.getSolution().col_dual[:whole])
        upper = np.array(solver.getLp().col_upper_[:whole])
        variables = int32(np.arange(whole))
        solver.changeColsIntegrality(whole, variables, np.ones(whole, dtype=np.uint8))
        solver.setOptionValue("solver", "choose")

        # The variables with a higher reduced cost than this are held at 0.
        limit = max(np.sort(reduced)[:_CORE].max(), _MARGIN)
        while True:
            solver.changeColsBounds(whole, variables, np.zeros(whole), np.where(reduced > limit, 0, upper))
            are_all_free = limit >= reduced.max()
            if not self._run(may_fail=not are_all_free):
                limit *= 4
                continue
            gap = solver.getObjectiveValue() - lp_value + _MARGIN
            if gap <= limit or are_all_free:
                return
            limit = gap + _MARGIN

    def _run(self, may_fail: bool = False) -> bool:
        """Whether an optimum was found."""
        status = run(self._solver)
        if status != Status.kOptimal and not may_fail:
            raise RuntimeError(f"HiGHS could not solve a programme that has a solution: {status}")
        return bool(status == Status.kOptimal)

    @property
    def duals(self) -> Weights:
        """Of the LP that was solved, in the units of the costs."""
        return np.array(self._solver.getSolution().row_dual) * (self._largest_cost / _TOP_COST)
