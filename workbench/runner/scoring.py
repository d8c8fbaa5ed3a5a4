"""What happens inside a sandbox: build an instance, measure it, run the algorithms and score their tours."""

import pickle
import time
import traceback
from collections.abc import Generator, Iterator
from functools import lru_cache
from pathlib import Path

from workbench.algorithms.optimum import subtour_bound
from workbench.algorithms.registry import BUILT_IN, POLISH_SHARE, Algorithm
from workbench.errors import Declined, InputError, InvalidTour, TimedOut, describe
from workbench.exact.assignment import assignment_bound
from workbench.exact.branch_and_cut import Outcome
from workbench.generator.families import generate
from workbench.generator.sharpening import sharpen
from workbench.guarantees import RELATIVE_TOLERANCE
from workbench.instance import Instance
from workbench.isolation.sandbox import Limit
from workbench.isolation.timed import timed_run, warm_once
from workbench.runner.rows import (
    ERROR,
    OK,
    OPTIMUM,
    SKIPPED,
    TIMEOUT,
    UNFINISHED_REFERENCE,
    VIOLATION,
    Batch,
    Cell,
    Result,
    Yardstick,
)
from workbench.sources.syntax import is_installed
from workbench.tours import tour_weight

_LONGEST_MESSAGE = 1000

Scored = tuple[Result, Instance | None]


def score_batch(batch: Batch) -> Iterator[Limit | Yardstick | Scored]:
    """For each task its yardstick, and then one result for each of its algorithms."""
    for task in batch.tasks:
        try:
            instance = _instance(batch.cell, task.seed)
        except InputError as error:
            yield Yardstick()
            yield from [(Result(SKIPPED, str(error)), None)] * len(task.algorithms)
            continue
        if task.yardstick:
            yardstick = task.yardstick
        elif task.fallback:
            yardstick = task.fallback._replace(
                gamma_measured=instance.gamma, reference=assignment_bound(instance.weights)
            )
        else:
            yardstick = yield from _measure(instance, batch.reference, batch.time_limit)
        yield yardstick
        for number in task.algorithms:
            result = yield from _attempt(
                batch.algorithms[number], instance, task.seed, yardstick, batch.time_limit
            )
            yield result, instance if result.status == VIOLATION else None


def timeout_result(time_limit: float | None) -> Result:
    return Result(TIMEOUT, f"exceeded the time limit of {time_limit:g} s", limited_at=time_limit)


def _instance(cell: Cell, seed: int) -> Instance:
    if cell.file is None:
        return generate(cell.family, cell.n, cell.gamma, seed, cell.sharpening)
    return cell.file if cell.gamma is None else sharpen(cell.file, cell.gamma, cell.sharpening)


def _measure(
    instance: Instance, reference: str, time_limit: float | None
) -> Generator[Limit, None, Yardstick]:
    gamma, weights = instance.gamma, instance.weights
    if reference == "assignment-bound":
        return Yardstick(gamma, assignment_bound(weights), reference)
    if reference == "subtour-bound":
        warm_once(BUILT_IN["exact"])
        if time_limit:
            yield Limit(time.monotonic() + time_limit)
        return Yardstick(gamma, subtour_bound(weights), reference)
    outcome, _ = yield from timed_run(BUILT_IN[reference], weights, 0, time_limit)
    if outcome.optimal:
        return Yardstick(gamma, tour_weight(weights, outcome.tour), OPTIMUM)
    note = f"{UNFINISHED_REFERENCE}: exact proved no optimum within {time_limit:g} s"
    return Yardstick(gamma, outcome.lower_bound, "branch-and-cut-bound", note, time_limit)


@lru_cache(maxsize=64)
def _unpickled(algorithm: bytes) -> Algorithm:
    return pickle.loads(algorithm)


def _attempt(
    pickled: bytes, instance: Instance, seed: int, yardstick: Yardstick, time_limit: float | None
) -> Generator[Limit, None, Result]:
    try:
        algorithm = _unpickled(pickled)
        outcome, seconds = yield from timed_run(algorithm, instance.weights, seed, time_limit)
        result = _score(algorithm, instance, outcome, yardstick)._replace(seconds=seconds)
    except GeneratorExit:
        raise
    except TimedOut as error:
        return timeout_result(time_limit) if time_limit else Result(ERROR, _explain(error))
    except Declined as error:
        return Result(SKIPPED, _storable(str(error)))
    except BaseException as error:
        return Result(ERROR, _explain(error))
    if result.status == OK and time_limit and not outcome.optimal:
        if algorithm.watches_time:
            return result._replace(
                message=f"not proved optimal within {time_limit:g} s", limited_at=time_limit
            )
        if algorithm.polished and seconds > POLISH_SHARE * time_limit:
            return result._replace(message="the time limit cut the polish short", limited_at=time_limit)
    return result


def _score(algorithm: Algorithm, instance: Instance, outcome: Outcome, yardstick: Yardstick) -> Result:
    gamma, reference = yardstick.gamma_measured, yardstick.reference
    assert gamma is not None and reference is not None
    weight = tour_weight(instance.weights, outcome.tour)
    guarantee = algorithm.ratio_bound(gamma, instance.n, outcome.optimal)
    ratio = weight / reference if reference > 0 else 1.0 if weight == 0 else None
    message = "the reference is 0, so there is no ratio" if ratio is None else ""
    result = Result(OK, message, weight, ratio, guarantee, tour=" ".join(map(str, outcome.tour)))
    if weight < reference * (1 - RELATIVE_TOLERANCE):
        return result._replace(
            status=ERROR, ratio=None, message="the tour beats its reference, which is a bug"
        )
    if guarantee is None or algorithm.guarantee is None:
        return result
    if algorithm.guarantee.against == "assignment-bound":
        basis, name = assignment_bound(instance.weights), "assignment bound"
    elif yardstick.reference_kind == OPTIMUM:
        basis, name = reference, "optimum"
    else:
        # Exceeding a guarantee against a mere lower bound shows nothing.
        return result
    if weight > guarantee * basis * (1 + RELATIVE_TOLERANCE):
        cause = f"weight {weight:.10g} is above the guarantee, {guarantee:.10g} x the {name} {basis:.10g}"
        return result._replace(status=VIOLATION, message=cause)
    return result


def _explain(error: BaseException) -> str:
    theirs = [
        frame for frame in traceback.extract_tb(error.__traceback__) if not is_installed(frame.filename)
    ]
    place = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    return _storable(str(error) if isinstance(error, InvalidTour) else describe(error)) + place


def _storable(message: str) -> str:
    return message[:_LONGEST_MESSAGE].encode(errors="backslashreplace").decode().replace("\0", " ")
