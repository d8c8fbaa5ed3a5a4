"""One run of an algorithm: call its function, check the answer, polish it, and time the work."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.answers import is_lazy, lightest_tour, read_ahead
from workbench.algorithms.decisions import Decisions, MatrixDecisions
from workbench.algorithms.polish.polisher import polishing, warm_up_polish
from workbench.algorithms.requirements import check_applies
from workbench.algorithms.timeline import Report, Timed, Timeline
from workbench.errors import InvalidTour
from workbench.guarantees import exceeds
from workbench.instance import Instance
from workbench.plugins.randomness import generator
from workbench.support.compiling import work_clock
from workbench.tours import Weights, tour_arcs

# The polish stops at this share of a time limit, to deliver its tour within it. So does an anytime algorithm
# that is to be polished, which leaves the rest for the polish's first round.
POLISH_SHARE = 0.8

# The names of the algorithms that this process has warmed up.
_warm: set[str] = set()

Taken = TypeVar("Taken")


def run(
    algorithm: Algorithm,
    weights: Weights,
    seed: int | None = None,
    time_limit: float | None = None,
    report: Report | None = None,
) -> Timed:
    """Run an algorithm in this process. `report` is as for `Timeline`.

    A function is never interrupted here, so `time_limit` takes effect only when it yields or returns. Raises
    `Declined` if the algorithm does not take the weights, `InvalidTour` if its answer is none, and `TimedOut`
    if that comes too late.
    """
    check_applies(algorithm, weights)
    time_limit = time_limit or math.inf
    # A function that declares `deadline` stops by itself, and its tour counts even if it is late.
    enforced = math.inf if algorithm.facts.deadline else time_limit
    stop_at = enforced if algorithm.polish is None else POLISH_SHARE * enforced
    timeline = Timeline(weights, enforced, stop_at, report)

    argument = _argument_for(algorithm, weights)
    _call(algorithm, argument, len(weights), seed, timeline.take_function, time_limit)
    timed = timeline.timed()
    if algorithm.polish is not None and not timed.outcome.optimal:
        rng = generator(seed or 0, "polish")
        deadline = time.monotonic() + POLISH_SHARE * time_limit - timed.seconds
        tour = list(timed.outcome.tour)
        timeline.take_polish(polishing(weights, tour, rng, deadline=deadline, **algorithm.polish))
        timed = timeline.timed()
    if isinstance(argument, MatrixDecisions):
        timed = timed._replace(outcome=replace(timed.outcome, depth=argument.depth))
    return with_checked_bound(timed)


def _argument_for(algorithm: Algorithm, weights: Weights) -> Weights | MatrixDecisions:
    if algorithm.takes_decisions:
        return MatrixDecisions(weights)
    # A user's function may scribble on its matrix.
    return weights if algorithm.is_built_in else weights.copy()


def run_chosen(algorithm: Algorithm, weights: Weights, seed: int | None) -> list[int]:
    """The tour that `solve` gives, also for an algorithm that only chooses another."""
    if algorithm.facts.chooses:
        algorithm = algorithm.chosen_for(Instance(weights))
    return list(run(algorithm, weights, seed).outcome.tour)


def decide(algorithm: Algorithm, decisions: Decisions, seed: int | None = None) -> list[int]:
    """The tour of an algorithm on the decision object, whose questions go to `decisions`."""
    n = decisions.n

    def is_lighter(tour: list[int], best: list[int]) -> bool:
        return decisions.lightest([tour_arcs(best), tour_arcs(tour)]) == 1

    return _call(algorithm, decisions, n, seed, lambda answer, _: lightest_tour(answer, n, is_lighter))


def tour_on(algorithm: Algorithm, matrix: Any, seed: int | None) -> list[int]:
    """The function's own tour, without any polish, on an array of anything that acts like numbers."""
    n = len(matrix)
    # The function may scribble on its matrix.
    rows = matrix.tolist()

    def weight_of(tour: list[int]) -> Any:
        return sum(rows[u][v] for u, v in tour_arcs(tour))

    def is_lighter(tour: list[int], best: list[int]) -> bool:
        return weight_of(tour) < weight_of(best)

    return _call(algorithm, matrix, n, seed, lambda answer, _: lightest_tour(answer, n, is_lighter))


def _call(
    algorithm: Algorithm,
    argument: Any,
    n: int,
    seed: int | None,
    take: Callable[[Any, float], Taken],
    time_limit: float = math.inf,
) -> Taken:
    """Call the function, and hand `take` its answer and its seconds so far."""
    keywords = algorithm.keywords(seed, deadline=time.monotonic() + time_limit)

    def call_and_take() -> Taken:
        began = work_clock()
        answer = algorithm.function(argument, **keywords)
        ended = work_clock()
        if is_lazy(answer):
            answer = read_ahead(answer, n)
            ended = work_clock()
        return take(answer, ended - began)

    return algorithm.in_own_world(call_and_take, seed)


def with_checked_bound(timed: Timed) -> Timed:
    """No bound may be above the tour, and an optimal tour is its own."""
    outcome = timed.outcome
    weight = timed.weight
    bound = outcome.lower_bound
    if bound is not None and (math.isnan(bound) or exceeds(bound, weight)):
        raise InvalidTour(f"the lower bound {bound!r} is above the weight of the tour that came with it")
    if bound is not None:
        bound = weight if outcome.optimal else float(bound)
    return timed._replace(outcome=replace(outcome, lower_bound=bound, optimal=bool(outcome.optimal)))


def warm_up(algorithm: Algorithm) -> None:
    """Get done, once in a process, what only a first run does: imports, and loading or compiling kernels.

    `work_clock` leaves compiling out, but a deadline that an algorithm has been handed cannot be moved.
    """
    if algorithm.name in _warm:
        return
    # This loads them all, since a user's function may call any.
    built_in = Algorithm.built_in()
    if algorithm.facts.warm_up:
        with algorithm.active():
            algorithm.facts.warm_up()
    if algorithm.is_built_in or algorithm.takes_decisions or algorithm.polish is not None:
        # A user's function runs only on the user's instances, so SHORTCUT stands in for it.
        stand_in = built_in[algorithm.base if algorithm.is_built_in else "shortcut"]
        if algorithm.polish is not None:
            warm_up_polish()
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
