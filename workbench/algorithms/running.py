"""One run of an algorithm: call its function, check the answer, polish it, and time the work."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import Decisions, MatrixDecisions
from workbench.algorithms.outside.program import RoundedTour
from workbench.algorithms.polish.polisher import polish
from workbench.algorithms.requirements import check_applies
from workbench.errors import InvalidTour
from workbench.guarantees import exceeds
from workbench.instance import Instance
from workbench.numerics.covers import remembered_cover
from workbench.plugins.randomness import generator
from workbench.solution import Outcome, Solution
from workbench.support.compiling import work_clock
from workbench.tours import Weights, checked_tour, tour_weight

# The polish stops at this share of a time limit, to deliver its tour within it.
POLISH_SHARE = 0.8

# The names of the algorithms that this process has warmed up.
_warm: set[str] = set()


class Timed(NamedTuple):
    """An outcome with a checked tour from node 0, and the seconds that the algorithm itself took.

    Those are the function's and the polish's. Copying, seeding, checking and compiling are not counted. An
    instance's minimum cover is counted for each algorithm that uses it, even if an earlier run solved it.
    """

    outcome: Outcome
    seconds: float


def run(
    algorithm: Algorithm, weights: Weights, seed: int | None = None, time_limit: float | None = None
) -> Timed:
    """Run an algorithm in this process.

    Only the polish, and a function that declares `deadline`, look at `time_limit`. Raises `Declined` if the
    algorithm does not take the weights, and `InvalidTour` if its answer is none.
    """
    check_applies(algorithm, weights)
    cover = remembered_cover(weights)
    earlier_uses = cover.uses if cover else 0

    timed = _call_on_weights(algorithm, weights, seed, time_limit or math.inf)
    if algorithm.polish is not None and not timed.outcome.optimal:
        timed = _polished(timed, algorithm, weights, seed, time_limit or math.inf)
    outcome = _with_checked_bound(timed.outcome, weights)

    if cover and cover.uses > earlier_uses:
        return Timed(outcome, timed.seconds + cover.seconds)
    return Timed(outcome, timed.seconds)


def run_chosen(algorithm: Algorithm, weights: Weights, seed: int | None) -> list[int]:
    """The tour that `solve` gives, also for an algorithm that only chooses another."""
    if algorithm.facts.chooses:
        algorithm = algorithm.chosen_for(Instance(weights))
    return list(run(algorithm, weights, seed).outcome.tour)


def decide(algorithm: Algorithm, decisions: Decisions, seed: int | None = None) -> list[int]:
    """The tour of an algorithm on the decision object, whose questions go to `decisions`."""
    return list(_call(algorithm, decisions, decisions.n, seed).outcome.tour)


def tour_on(algorithm: Algorithm, matrix: Any, seed: int | None) -> list[int]:
    """The function's own tour, without any polish, on a matrix of anything that acts like numbers."""
    return list(_call(algorithm, matrix, len(matrix), seed).outcome.tour)


def _call_on_weights(algorithm: Algorithm, weights: Weights, seed: int | None, time_limit: float) -> Timed:
    n = len(weights)
    if algorithm.takes_decisions:
        decisions = MatrixDecisions(weights)
        outcome, seconds = _call(algorithm, decisions, n, seed, time_limit)
        return Timed(replace(outcome, depth=decisions.depth), seconds)
    # A user's function may scribble on its matrix.
    argument = weights if algorithm.is_built_in else weights.copy()
    return _call(algorithm, argument, n, seed, time_limit, weights)


def _call(
    algorithm: Algorithm,
    argument: Any,
    n: int,
    seed: int | None,
    time_limit: float = math.inf,
    weights: Weights | None = None,
) -> Timed:
    keywords = algorithm.keywords(seed, deadline=time.monotonic() + time_limit)

    def call_and_check() -> Timed:
        began = work_clock()
        answer = algorithm.function(argument, **keywords)
        ended = work_clock()
        outcome = _as_outcome(answer, weights)
        tour = checked_tour(outcome.tour, n)
        if isinstance(outcome.tour, Iterator):
            # A generator does its work only as it is read.
            ended = work_clock()
        # SQLite would store a number of numpy's as bytes.
        depth = outcome.depth.item() if isinstance(outcome.depth, np.generic) else outcome.depth
        checked = Outcome(tour, outcome.lower_bound, outcome.optimal, depth, outcome.rounding_loss)
        return Timed(checked, ended - began)

    return algorithm.in_own_world(call_and_check, seed)


def _as_outcome(answer: Any, weights: Weights | None) -> Outcome:
    """A function may return a tour, an `Outcome`, or the `Solution` of another algorithm."""
    if isinstance(answer, Outcome):
        return answer
    if isinstance(answer, RoundedTour):
        return Outcome(answer, rounding_loss=answer.rounding_loss)
    if not isinstance(answer, Solution):
        return Outcome(answer)
    # What was proved of other weights, such as rounded ones, says nothing of these.
    if weights is None or not np.array_equal(answer.instance.weights, weights):
        return Outcome(answer.tour, depth=answer.depth)
    return Outcome(answer.tour, answer._proved_bound, answer.optimal, answer.depth)


def _polished(
    timed: Timed, algorithm: Algorithm, weights: Weights, seed: int | None, time_limit: float
) -> Timed:
    rng = generator(seed or 0, "polish")
    parameters = algorithm.polish or {}
    began = work_clock()
    deadline = time.monotonic() + POLISH_SHARE * time_limit - timed.seconds
    tour = polish(weights, list(timed.outcome.tour), rng, deadline=deadline, **parameters)
    seconds = work_clock() - began
    return Timed(replace(timed.outcome, tour=tour), timed.seconds + seconds)


def _with_checked_bound(outcome: Outcome, weights: Weights) -> Outcome:
    """An optimal tour is its own lower bound, and no other bound may be above the tour."""
    bound = tour_weight(weights, outcome.tour) if outcome.optimal else outcome.lower_bound
    if bound is not None and (math.isnan(bound) or exceeds(bound, tour_weight(weights, outcome.tour))):
        raise InvalidTour(f"the lower bound {bound!r} is above the weight of the tour that came with it")
    bound = None if bound is None else float(bound)
    return Outcome(outcome.tour, bound, bool(outcome.optimal), outcome.depth, outcome.rounding_loss)


def warm_up(algorithm: Algorithm) -> None:
    """Get done, once in a process, what only a first run does: imports, and loading or compiling kernels.

    `work_clock` leaves compiling out, but a deadline that an algorithm has been handed cannot be moved.
    """
    if algorithm.name in _warm:
        return
    if algorithm.facts.warm_up:
        with algorithm.active():
            algorithm.facts.warm_up()
    if algorithm.is_built_in or algorithm.takes_decisions or algorithm.polish is not None:
        # A user's function runs only on the user's instances, so SHORTCUT stands in for it.
        stand_in = Algorithm.built_in()[algorithm.base if algorithm.is_built_in else "shortcut"]
        if algorithm.polish is not None:
            stand_in = replace(stand_in, polish={})
        run_chosen(stand_in, _small_metric(), seed=None)
    _warm.add(algorithm.name)


def _small_metric() -> Weights:
    """Eight points on a line, which every built-in algorithm takes."""
    points = np.arange(8.0) ** 2
    weights = np.abs(np.subtract.outer(points, points))
    # numba compiles anew for a matrix that is read-only, as an instance's is.
    weights.flags.writeable = False
    return weights
