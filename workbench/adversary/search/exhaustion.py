"""The worst case over all instances and tie-breaks of a few nodes, with a proved upper bound."""

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, permutations
from typing import Any

import highspy
import numpy as np
from joblib import Parallel, delayed

from workbench.adversary.cone import Cone, halvings
from workbench.adversary.question import Question
from workbench.adversary.search.case import Case
from workbench.adversary.search.guard import MadeUpCallFailed, guarded
from workbench.adversary.traces.conditions import Condition, reference_condition
from workbench.adversary.traces.enumeration import DrewRandomNumbers, Trace, distinct_traces
from workbench.adversary.traces.trace_lp import TraceLp
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import RunFailed
from workbench.isolation.sandbox import Pool

# Batches of a fixed size keep the result the same for any number of jobs.
_TRACES_A_BATCH = 16
# A case is made only of an LP that beats the best so far by this much.
_CLEAR_GAIN = 1e-5
# Dual values are rounded to multiples of one over this.
_DUAL_UNIT = 2**44

# By the algorithm's code, name and seed, and n. Traces do not depend on gamma, and listing takes most time.
_listed_traces: dict[tuple[str, str, int, int], list[Trace | DrewRandomNumbers]] = {}


@dataclass(frozen=True)
class TraceBound:
    """No instance with this trace has a ratio above `upper`. `case` is the worst one that needs no tie."""

    upper: Fraction
    case: Case | None


class Exhaustion:
    """Tries every trace of the algorithm in a question.

    Attributes
    ----------
    best
        The worst case found so far, also after an interruption.
    is_randomised
        Whether the algorithm drew random numbers, so that the upper bound holds for its seed alone.
    """

    def __init__(self, question: Question) -> None:
        self.best: Case | None = None
        self.is_randomised = False
        self._question = question

    def run(self, pool: Pool, jobs: int, deadline: float, progress: Callable[[str], None]) -> Fraction | None:
        """Bound the ratio of every trace. Returns the upper bound, or None if `deadline` passed first."""
        done = 0
        upper = Fraction(1)
        parallel = Parallel(jobs, backend="threading", batch_size=1)
        with closing(self._traces(pool)) as traces, parallel:
            while batch := list(islice(traces, _TRACES_A_BATCH)):
                if time.monotonic() > deadline:
                    return None
                beaten = self.best.ratio if self.best else 0.0
                for bound in parallel(delayed(self._bound_in)(pool, trace, beaten) for trace in batch):
                    upper = max(upper, bound.upper)
                    if bound.case and (self.best is None or bound.case.ratio > self.best.ratio):
                        self.best = bound.case
                done += len(batch)
                progress(f"{done} traces: ratio {self.best.ratio if self.best else 1:.5f}")
        return upper

    def _traces(self, pool: Pool) -> Generator[Trace, None, None]:
        question = self._question
        algorithm = question.target
        assert isinstance(algorithm, Algorithm)
        seed = question.algorithm_seed
        key = (algorithm.code_fingerprint, algorithm.name, seed, question.n)
        listing = guarded(pool, question.calls, distinct_traces, algorithm, question.n, seed)
        listed = []
        try:
            for item in _listed_traces.get(key) or listing:
                listed.append(item)
                if isinstance(item, DrewRandomNumbers):
                    self.is_randomised = True
                else:
                    yield item
        except MadeUpCallFailed as error:
            raise RunFailed(
                f"{algorithm.name} failed on answers that the exhaustion made up, "
                f"so there is no upper bound: {error}"
            ) from None
        finally:
            listing.close()
        _listed_traces[key] = listed

    def _bound_in(self, pool: Pool, trace: Trace, beaten: float) -> TraceBound:
        (bound,) = pool.stream(_bound_of, trace, self._question.cone, self._question.gamma, beaten)
        return bound


def _bound_of(trace: Trace, cone: Cone, gamma: Fraction, beaten: float) -> Iterator[TraceBound]:
    """Solve the trace's LP for every T*. Runs in a sandbox. Cases up to the ratio `beaten` are left out."""
    # Without a margin, the LP covers every way to break ties.
    lp = TraceLp(cone, margin=0)
    upper = Fraction(1)
    case = None
    for others in permutations(range(1, cone.n)):
        tour = [0, *others]
        reference = reference_condition(tour)
        conditions = [*trace, reference]
        optimum = lp.solve(conditions)
        if optimum is None:
            # Once more, without the old basis.
            lp = TraceLp(cone, margin=0)
            optimum = lp.solve(conditions)
        if optimum is None:
            raise RunFailed(f"HiGHS could not solve the LP of a trace: {lp.solver.getModelStatus()}")
        upper = max(upper, _proved_ratio(lp, reference, gamma))
        lp.keep()
        if optimum.ratio > beaten + _CLEAR_GAIN:
            untied = TraceLp(cone).solve(conditions, cutoff=beaten)
            if untied:
                case = Case(untied.weights, tour, untied.ratio)
                beaten = untied.ratio
    yield TraceBound(upper, case)


def _proved_ratio(lp: TraceLp, reference: Condition, gamma: Fraction) -> Fraction:
    """An upper bound on the LP from its duals, in exact arithmetic, so that it holds whatever HiGHS rounded.

    Let x hold the weights, z and the potentials, and let A be the matrix. In the weights themselves every row
    reads a·x ≤ 0, except w(T*) ≤ n. Any multipliers λ ≥ 0 then give z ≤ n·λ(T*) + r·x, with the residuals
    r = e_z − λᵀA. And r·x is bounded over a box that holds every instance. No arc outweighs the path along
    T* by more than a factor h, which is 1 for γ ≤ 1. So 0 ≤ w ≤ hn, 0 ≤ z ≤ hn², and potentials lie within
    ±hn². The ratio is z/n.

    With γ = p/q, λ is counted in units of 1/`_DUAL_UNIT`, and r in units of 1/(q·`_DUAL_UNIT`).
    """
    n = lp.n
    p, q = gamma.numerator, gamma.denominator
    z_column = n * n
    multipliers = [max(0, round(-dual * _DUAL_UNIT)) for dual in lp.solver.getSolution().row_dual]
    residuals = [0] * lp.solver.getNumCol()
    residuals[z_column] = q * _DUAL_UNIT
    for row, column, value in _entries(lp.solver):
        if multipliers[row]:
            # The only coefficient that is not a whole number is −γ.
            times_q = q * int(value) if value.is_integer() else -p
            residuals[column] -= multipliers[row] * times_q

    (reference_row,) = lp.rows_of(reference)
    of_reference = q * multipliers[reference_row]
    of_weights = sum(max(residual, 0) for residual in residuals[:z_column])
    of_z = n * max(residuals[z_column], 0)
    of_potentials = n * sum(abs(residual) for residual in residuals[z_column + 1 :])
    h = max(gamma, Fraction(1)) ** halvings(n)
    return (of_reference + h * (of_weights + of_z + of_potentials)) / (q * _DUAL_UNIT)


def _entries(solver: Any) -> Iterator[tuple[int, int, float]]:
    """The row, the column and the value of each entry of the solver's matrix."""
    matrix = solver.getLp().a_matrix_
    # HiGHS stores it either column by column or row by row.
    outer = np.repeat(np.arange(len(matrix.start_) - 1), np.diff(matrix.start_)).tolist()
    if matrix.format_ == highspy.MatrixFormat.kColwise:
        return zip(matrix.index_, outer, matrix.value_, strict=False)
    return zip(outer, matrix.index_, matrix.value_, strict=False)
