"""A thin layer over highspy, for LPs that grow and are solved again warm."""

import time
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

Status = highspy.HighsModelStatus
INFINITY = float("inf")
DEVEX, STEEPEST_EDGE = 1, 2


class OutOfTime(Exception):
    """The deadline passed while an LP was being solved."""


def simplex_solver(tolerance: float) -> Any:
    """A silent, one-threaded dual simplex without presolve, which would discard the basis."""
    solver = highspy.Highs()
    options = {
        "output_flag": False,
        "solver": "simplex",
        "presolve": "off",
        "parallel": "off",
        "simplex_scale_strategy": 0,
        # Devex: the exact steepest-edge weights would be computed anew after each change to the rows.
        "simplex_dual_edge_weight_strategy": DEVEX,
        "primal_feasibility_tolerance": tolerance,
        "dual_feasibility_tolerance": tolerance,
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    return solver


def int32(values: ArrayLike) -> Any:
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
    count, entries = len(ends), len(columns)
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


def add_columns(
    solver: Any, costs: Any, lower: ArrayLike, upper: ArrayLike, rows: Any, columns: Any, values: ArrayLike
) -> None:
    """Append columns, given by their entries in any order."""
    count, order = len(costs), np.argsort(columns, kind="stable")
    starts = int32(np.searchsorted(columns[order], np.arange(count)))
    entries = len(rows), starts, int32(rows[order]), floats(values, len(rows))[order]
    solver.addCols(count, costs, floats(lower, count), floats(upper, count), *entries)


def check_time(deadline: float) -> None:
    if time.monotonic() >= deadline:
        raise OutOfTime


def run_until(solver: Any, deadline: float) -> object:
    """Solve, and return the status; or raise `OutOfTime` at `deadline`, of `time.monotonic`."""
    if deadline < INFINITY:
        check_time(deadline)
        # HiGHS counts its time limit over all runs of one solver.
        solver.setOptionValue("time_limit", solver.getRunTime() + max(deadline - time.monotonic(), 0.0))
    solver.run()
    if (status := solver.getModelStatus()) == Status.kTimeLimit:
        raise OutOfTime
    return status
