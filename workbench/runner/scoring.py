"""Inside a sandbox: build an instance, find its reference, run the algorithms and take the measures."""

import pickle
import time
import traceback
from collections.abc import Generator, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from workbench.algorithms.algorithm import POLISH_SHARE, Algorithm
from workbench.algorithms.builtin.exact import subtour_bound
from workbench.errors import Declined, InputError, TimedOut, describe
from workbench.generator.sharpening import sharpen
from workbench.guarantees import RELATIVE_TOLERANCE
from workbench.instance import Instance
from workbench.isolation.sandbox import Limit
from workbench.isolation.timed import Limits, limited, timed_run, warm_once
from workbench.numerics.covers import assignment_bound
from workbench.plugins.imports import is_installed
from workbench.plugins.plugin import Plugin
from workbench.runner.work import Batch, Task, weights_digest
from workbench.solution import Outcome, ratio_of
from workbench.store.rows import (
    ERROR,
    OK,
    OPTIMUM,
    SKIPPED,
    SOLVED,
    TIMEOUT,
    UNFINISHED_REFERENCE,
    VIOLATION,
    Measured,
    Result,
    Yardstick,
)
from workbench.tours import tour_weight

_LONGEST_MESSAGE = 1000
_TABULATED_UP_TO = 12


class Built(NamedTuple):
    """The instance exists; or else `failure` says why not. `loaded` is its family's."""

    digest: str | None
    loaded: str | None
    failure: Result | None = None


def score_batch(batch: Batch) -> Iterator[Limit | Built | Yardstick | Instance | Result | Measured]:
    """For each task `Built`, its yardstick and what each job needs. A violation follows its instance."""
    for task in batch.tasks:
        family = None if batch.cell.file else _unpickled(batch.cell.source)
        try:
            instance = yield from _instance(batch, family, task.seed)
        except GeneratorExit:
            raise
        except BaseException as error:
            yield Built(None, family and family.watched_files, failure(error, batch.limits))
            continue
        built = Built(weights_digest(instance), family and family.watched_files)
        yield built
        if task.digest not in (None, built.digest):
            # The supervisor sends this task again, whole.
            return
        yardstick = task.yardstick or (yield from _yardstick(instance, batch, task))
        yield yardstick
        for job in task.jobs:
            result = job.result
            if result is None:
                result = yield from _attempt(
                    batch.algorithms[job.algorithm], instance, task.seed, yardstick, batch.limits
                )
                yield from [instance] * (result.status == VIOLATION)
                yield result
            for number in job.missing if result.status in SOLVED else ():
                pickles = batch.measures[number], batch.algorithms[job.algorithm]
                yield (yield from _measure(*pickles, instance, result, task.seed, yardstick, batch.limits))


@lru_cache(maxsize=256)
def _unpickled(plugin: bytes) -> Any:
    return pickle.loads(plugin)


def _limits_of(plugin: Plugin, limits: Limits) -> Limits:
    """Our own families and measures always end, and may have to compile first."""
    return Limits() if plugin.is_built_in else limits


def _instance(batch: Batch, family: Any, seed: int) -> Generator[Limit, None, Instance]:
    cell = batch.cell
    if cell.file:
        instance = cell.file
    else:
        instance, _ = yield from limited(
            partial(family.draw, cell.n, cell.gamma, seed), _limits_of(family, batch.limits)
        )
    if family:
        return family.sharpened(instance, cell.gamma, cell.sharpening)
    return instance if cell.gamma is None else sharpen(instance, cell.gamma, cell.sharpening)


def _yardstick(instance: Instance, batch: Batch, task: Task) -> Generator[Limit, None, Yardstick]:
    gamma, weights, reference, seconds = (
        instance.gamma,
        instance.weights,
        batch.reference,
        batch.limits.seconds,
    )
    if task.fallback or reference == "assignment-bound":
        known = task.fallback or Yardstick(reference_kind=reference)
        return known._replace(gamma_measured=gamma, reference=assignment_bound(weights))
    if reference == "subtour-bound":
        warm_once(Algorithm.resolve("exact"))
        if seconds:
            yield Limit(time.monotonic() + seconds)
        return Yardstick(gamma, subtour_bound(weights), reference)
    # The optimum is the same, and a first small sweep need not wait for branch and cut to compile.
    reference = "held-karp" if instance.n <= _TABULATED_UP_TO else reference
    outcome, _ = yield from timed_run(Algorithm.built_in()[reference], weights, 0, Limits(seconds))
    if outcome.optimal:
        return Yardstick(gamma, outcome.lower_bound, OPTIMUM)
    note = f"{UNFINISHED_REFERENCE}: {reference} proved no optimum within {seconds:g} s"
    return Yardstick(gamma, outcome.lower_bound, "branch-and-cut-bound", note, seconds)


def _attempt(
    pickled: bytes, instance: Instance, seed: int, yardstick: Yardstick, limits: Limits
) -> Generator[Limit, None, Result]:
    wanted = None
    try:
        wanted = _unpickled(pickled)
        algorithm = wanted.chosen_for(instance)
        outcome, seconds = yield from timed_run(algorithm, instance.weights, seed, limits)
        result = _score(algorithm, instance, outcome, yardstick, seconds, limits)
    except GeneratorExit:
        raise
    except BaseException as error:
        return failure(error, limits)._replace(loaded=wanted and wanted.watched_files)
    if algorithm is not wanted:
        result = result._replace(message="; ".join(filter(None, [f"chose {algorithm.name}", result.message])))
    return result


def _score(
    algorithm: Algorithm,
    instance: Instance,
    outcome: Outcome,
    yardstick: Yardstick,
    seconds: float,
    limits: Limits,
) -> Result:
    gamma, reference = yardstick.gamma_measured, yardstick.reference
    assert gamma is not None and reference is not None
    weight = tour_weight(instance.weights, outcome.tour)
    bounds, ratio = algorithm.bounds(gamma, instance.n, outcome.optimal), ratio_of(weight, reference)
    # Exceeding a guarantee against a mere lower bound shows nothing.
    optimum = reference if yardstick.reference_kind == OPTIMUM else None
    status, message, limited_at = OK, "", None
    if weight < reference * (1 - RELATIVE_TOLERANCE):
        status, message, ratio = ERROR, "the tour beats its reference, which is a bug", None
    elif cause := bounds.violation(weight, optimum, partial(assignment_bound, instance.weights)):
        status, message = VIOLATION, cause
    elif optimum is not None and (outcome.lower_bound or 0) > optimum * (1 + RELATIVE_TOLERANCE):
        status, message = VIOLATION, f"it claims that no tour is below {outcome.lower_bound:.10g}, but one is"
    elif limits.seconds and not outcome.optimal and algorithm.facts.deadline:
        message, limited_at = f"not proved optimal within {limits.seconds:g} s", limits.seconds
    elif limits.seconds and algorithm.polish is not None and seconds > POLISH_SHARE * limits.seconds:
        message, limited_at = "the time limit cut the polish short", limits.seconds
    elif ratio is None:
        message = "the reference is 0, so there is no ratio"
    return Result(
        *(
            status,
            message,
            weight,
            ratio,
            bounds.guarantee,
            seconds,
            " ".join(map(str, outcome.tour)),
            limited_at,
        ),
        *(
            bounds.refined,
            outcome.optimal,
            outcome.lower_bound,
            outcome.depth,
            limits.memory,
            algorithm.watched_files,
        ),
    )


def _measure(
    pickled: bytes,
    solver: bytes,
    instance: Instance,
    result: Result,
    seed: int,
    yardstick: Yardstick,
    limits: Limits,
) -> Generator[Limit, None, Measured]:
    measure = None
    try:
        measure, tour = _unpickled(pickled), list(map(int, (result.tour or "").split()))
        outcome = Outcome(tour, result.proved_bound, bool(result.optimal), result.depth)
        solution = _unpickled(solver).chosen_for(instance).solution(instance, outcome)
        optimum = yardstick.reference if yardstick.reference_kind == OPTIMUM else None
        values, _ = yield from limited(
            partial(measure.take, solution, seed, optimum), _limits_of(measure, limits)
        )
    except GeneratorExit:
        raise
    except BaseException as error:
        failed = failure(error, limits)
        return Measured(
            {},
            failed.message * (failed.status != SKIPPED),
            failed.limited_at,
            measure and measure.watched_files,
        )
    return Measured(values, loaded=measure.watched_files)


def failure(error: BaseException, limits: Limits) -> Result:
    """The result of a run that raised this."""
    if isinstance(error, TimedOut) and limits.seconds:
        return Result(TIMEOUT, f"exceeded the time limit of {limits.seconds:g} s", limited_at=limits.seconds)
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if not is_installed(frame.filename)
    ]
    status, place = ERROR, f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    if isinstance(error, Declined):
        status, place = SKIPPED, ""
    message = str(error) if isinstance(error, InputError) else describe(error)
    storable = message[:_LONGEST_MESSAGE].encode(errors="backslashreplace").decode().replace("\0", " ")
    return Result(status, storable + place, memory_limit=limits.memory)
