"""A thin layer over highspy, for LPs that grow and are solved again warm."""

import threading
import time
from collections.abc import Container
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from workbench.tours import Mask

Status = highspy.HighsModelStatus
INFINITY = float("inf")
NO_ITERATION_LIMIT = 2**31 - 1
# Values of the option simplex_dual_edge_weight_strategy.
DEVEX = 1
STEEPEST_EDGE = 2

_OPTIONS: dict[str, object] = {"output_flag": False, "solver": "simplex", "parallel": "off"}
_ANY_NUMBER_OF_THREADS = 0
_keeps_pool = threading.Event()


class OutOfTime(Exception):
    """The deadline passed while an LP was being solved."""


def simplex_solver(tolerance: float) -> Any:
    """A silent, one-threaded dual simplex without presolve, which would discard the basis."""
    return new_solver(
        presolve="off",
        simplex_scale_strategy=0,
        # Devex: the exact steepest-edge weights would be computed anew after each change to the rows.
        simplex_dual_edge_weight_strategy=DEVEX,
        primal_feasibility_tolerance=tolerance,
        dual_feasibility_tolerance=tolerance,
    )


def new_solver(**options: object) -> Any:
    """A silent simplex solver with an empty LP, and with these further options of HiGHS."""
    solver = highspy.Highs()
    for name, value in (_OPTIONS | options).items():
        solver.setOptionValue(name, value)
    return solver


def run(solver: Any) -> Any:
    """Solve, and return the status. Raises `MemoryError` where HiGHS only reports that it lacked memory.

    HiGHS starts a pool of threads at its first run, and then refuses any solver that asks for another number.
    A user's own highspy code shares that pool, so it is left as it was found.
    """
    solver.setOptionValue("threads", 1)
    was_refused = (
        solver.run() == highspy.HighsStatus.kError and solver.getModelStatus() != Status.kMemoryLimit
    )
    if was_refused:
        solver.setOptionValue("threads", _ANY_NUMBER_OF_THREADS)
        solver.run()
    if solver.getModelStatus() == Status.kUnknown:
        # Among near ties, HiGHS can forbid itself the only pivot that is left. A new run lifts that ban.
        solver.run()
    if not was_refused and not _keeps_pool.is_set():
        highspy.Highs.resetGlobalScheduler(True)
    status = solver.getModelStatus()
    if status == Status.kMemoryLimit:
        raise MemoryError("HiGHS ran out of memory")
    return status


def keep_to_one_thread() -> None:
    """Start HiGHS's pool with one thread for good, so that a user's highspy code has only one as well."""
    _keeps_pool.set()
    run(new_solver())


def int32(values: ArrayLike) -> Any:
    """Indices as HiGHS takes them."""
    return np.ascontiguousarray(values, dtype=np.int32)


def floats(values: ArrayLike, count: int) -> Any:
    """`count` floats, from as many values or from one."""
    filled = np.empty(count)
    filled[:] = values
    return filled


def add_rows(
    solver: Any, lower: ArrayLike, upper: ArrayLike, lengths: ArrayLike, columns: Any, values: ArrayLike
) -> None:
    """Append rows, given by their numbers of entries and by those entries in row order."""
    ends = np.cumsum(lengths)
    count = len(ends)
    entries = len(columns)
    status = solver.addRows(
        count,
        floats(lower, count),
        floats(upper, count),
        entries,
        int32(ends - lengths),
        int32(columns),
        floats(values, entries),
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the rows of an LP")


def add_empty_equations(solver: Any, count: int, rhs: float) -> None:
    """Append rows that must equal `rhs`. Their entries come later, with the columns."""
    add_rows(solver, rhs, rhs, lengths=np.zeros(count, dtype=int), columns=np.empty(0), values=1)


def delete_rows(solver: Any, rows: ArrayLike) -> None:
    """The later rows move up."""
    numbers = int32(rows)
    solver.deleteRows(len(numbers), numbers)


def add_columns(
    solver: Any, costs: Any, lower: ArrayLike, upper: ArrayLike, rows: Any, columns: Any, values: ArrayLike
) -> None:
    """Append columns, given by their entries in any order."""
    count = len(costs)
    entries = len(rows)
    by_column = np.argsort(columns, kind="stable")
    starts = np.searchsorted(columns[by_column], np.arange(count))
    solver.addCols(
        count,
        costs,
        floats(lower, count),
        floats(upper, count),
        entries,
        int32(starts),
        int32(rows[by_column]),
        floats(values, entries)[by_column],
    )


class Basis(NamedTuple):
    """Which variables are basic. A row whose own slack variable is basic can go without harm to the basis."""

    is_row_slack: Mask
    is_column_basic: Mask


def basis_of(solver: Any) -> Basis:
    """The basis of the LP that was solved."""
    # HiGHS lists a column as its number, and row r as −1 − r.
    _, basic = solver.getBasicVariables()
    is_row_slack = np.zeros(solver.getNumRow(), dtype=bool)
    is_row_slack[-1 - basic[basic < 0]] = True
    is_column_basic = np.zeros(solver.getNumCol(), dtype=bool)
    is_column_basic[basic[basic >= 0]] = True
    return Basis(is_row_slack, is_column_basic)


def set_basis(solver: Any, basis: Basis) -> None:
    """Start the next solve from these basic variables. If they are too many or too few, HiGHS mends that.

    Other rows are at their upper bounds. The dual simplex method moves other columns to the bound that suits.
    """
    status = highspy.HighsBasisStatus
    given = highspy.HighsBasis()
    given.row_status = [
        status.kBasic if is_slack else status.kUpper for is_slack in basis.is_row_slack.tolist()
    ]
    given.col_status = [
        status.kBasic if is_basic else status.kLower for is_basic in basis.is_column_basic.tolist()
    ]
    given.alien = basis.is_row_slack.sum() + basis.is_column_basic.sum() != len(basis.is_row_slack)
    solver.setBasis(given)


def check_time(deadline: float) -> None:
    """Raise `OutOfTime` if `deadline`, of `time.monotonic`, has passed."""
    if time.monotonic() >= deadline:
        raise OutOfTime


def run_until(solver: Any, deadline: float) -> object:
    """Solve, and return the status; or raise `OutOfTime` at `deadline`, of `time.monotonic`."""
    if deadline < INFINITY:
        check_time(deadline)
        # HiGHS counts its time limit over all runs of one solver.
        solver.setOptionValue("time_limit", solver.getRunTime() + max(deadline - time.monotonic(), 0.0))
    status = run(solver)
    if status == Status.kTimeLimit:
        raise OutOfTime
    return status


def run_with_retry(solver: Any, deadline: float, accepted: Container[Any]) -> Any:
    """As `run_until`. If the status is not an `accepted` one, solve once more without the old basis."""
    status = run_until(solver, deadline)
    if status in accepted:
        return status
    solver.clearSolver()
    return run_until(solver, deadline)
