"""The worst case over all instances and tie-breaks of a few nodes, with a proved upper bound."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations

import highspy
import numpy as np

from workbench.adversary.search.annealing import Case
from workbench.adversary.traces.conditions import Condition, reference_condition
from workbench.adversary.traces.trace_lp import TraceLp
from workbench.errors import RunFailed

MAX_EXHAUSTIVE_NODES = 6

_DUAL_UNIT = 2**44


@dataclass(frozen=True)
class Settled:
    """No instance with this trace has a ratio above `upper`. `case` is the worst one that needs no tie."""

    upper: Fraction
    case: Case | None


def settle(conditions: frozenset[Condition], n: int, gamma: Fraction, beaten: float) -> Iterator[Settled]:
    """Solve the trace's LP for every T*. Runs in a sandbox. Cases up to the ratio `beaten` are left out."""
    lp, upper, case = TraceLp(n, float(gamma), margin=0), Fraction(1), None
    for rest in permutations(range(1, n)):
        reference = reference_condition([0, *rest])
        whole = [*conditions, reference]
        if (optimum := lp.solve(whole)) is None:
            lp = TraceLp(n, float(gamma), margin=0)
            optimum = lp.solve(whole)
        if optimum is None:
            raise RunFailed(f"HiGHS could not solve the LP of a trace: {lp.solver.getModelStatus()}")
        upper = max(upper, _proved_ratio(lp, reference, gamma))
        lp.keep()
        if optimum.ratio > beaten + 1e-5 and (untied := TraceLp(n, float(gamma)).solve(whole, beaten)):
            case, beaten = Case(untied.weights, [0, *rest], untied.ratio), untied.ratio
    yield Settled(upper, case)


def _proved_ratio(lp: TraceLp, reference: Condition, gamma: Fraction) -> Fraction:
    """An upper bound on the LP from its duals, in exact arithmetic, so that it holds whatever HiGHS rounded.

    In the weights themselves every row reads a·x ≤ 0, except w(T*) ≤ n. Any multipliers λ ≥ 0 then give
    z ≤ n·λ(T*) + r·x with r = e_z − λᵀA, and r·x is bounded over a box that holds every instance:
    0 ≤ w ≤ n since no arc outweighs the path along T*, 0 ≤ z ≤ n², and potentials within ±n².
    """
    n, matrix = lp.n, lp.solver.getLp().a_matrix_
    multipliers = [max(0, round(-dual * _DUAL_UNIT)) for dual in lp.solver.getSolution().row_dual]
    outer = np.repeat(np.arange(len(matrix.start_) - 1), np.diff(matrix.start_)).tolist()
    by_column = matrix.format_ == highspy.MatrixFormat.kColwise
    rows, columns = (matrix.index_, outer) if by_column else (outer, matrix.index_)
    p, q = gamma.numerator, gamma.denominator
    residuals = [0] * lp.solver.getNumCol()
    residuals[n * n] = q * _DUAL_UNIT
    for row, column, value in zip(rows, columns, matrix.value_, strict=False):
        if multipliers[row]:
            # The only coefficient that is not a whole number is −γ.
            residuals[column] -= multipliers[row] * (q * int(value) if value.is_integer() else -p)
    weights, z, potentials = residuals[: n * n], residuals[n * n], residuals[n * n + 1 :]
    total = q * multipliers[lp.rows_of(reference)[0]] + sum(r for r in weights if r > 0)
    total += n * (max(z, 0) + sum(map(abs, potentials)))
    return Fraction(total, q * _DUAL_UNIT)
