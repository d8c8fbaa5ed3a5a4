"""A first look at an algorithm, before the search: does it work, repeat itself, and let itself be traced?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.adversary.cone import Cone
from workbench.adversary.functions.calls import Answer, Caller, guarded_answer, on_grid, unrepeatable
from workbench.adversary.functions.tracing import Tracer, Untraceable
from workbench.adversary.question import Question
from workbench.adversary.search.guard import Guard, MadeUpCallFailed, guarded
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import Declined
from workbench.isolation.sandbox import Pool
from workbench.support.compiling import work_clock
from workbench.tours import Weights

_SAMPLES = 3


class Survey(NamedTuple):
    """`seed` is None for an algorithm that draws no random numbers. `call_seconds` is the time of a call."""

    seed: int | None
    call_seconds: float


def survey(algorithm: Algorithm, question: Question, pool: Pool) -> Survey:
    """Raises `Declined` if the algorithm takes no sample, and `InputError` if it does not repeat itself."""
    (found,) = guarded(pool, question.calls, _survey, algorithm, question.cone, question.algorithm_seed)
    return found


def why_untraceable(algorithm: Algorithm, seed: int | None, question: Question, pool: Pool) -> str | None:
    """None if the algorithm can be traced on each sample."""
    try:
        (reason,) = guarded(pool, question.calls, _why_untraceable, algorithm, question.cone, seed)
    except MadeUpCallFailed as error:
        return failed_when_traced(error)
    return reason


def failed_when_traced(error: MadeUpCallFailed) -> str:
    """A reason to search blind."""
    return f"it fails when it is traced: {error}"


def _samples(cone: Cone) -> list[Weights]:
    rng = np.random.default_rng(0)
    return [on_grid(cone.inner_point(rng)) for _ in range(_SAMPLES)]


def _survey(guard: Guard, algorithm: Algorithm, cone: Cone, seed: int) -> Iterator[Survey]:
    answers: list[Answer] = []
    seconds = []
    declined = None
    for weights in _samples(cone):
        (answer,) = guarded_answer(guard, algorithm, weights, seed)
        if isinstance(answer, Declined):
            declined = answer
            continue
        with algorithm.active():
            caller = Caller(algorithm, seed if answer.is_randomised else None, guard)
            began = work_clock()
            second_tour = caller.tour(weights)
            seconds.append(work_clock() - began)
        if second_tour != answer.tour:
            raise unrepeatable(algorithm)
        answers.append(answer)
    if not answers:
        raise Declined(f"{algorithm.name} declines the instances that are to be searched: {declined}")
    is_randomised = any(answer.is_randomised for answer in answers)
    yield Survey(seed if is_randomised else None, min(seconds))


def _why_untraceable(
    guard: Guard, algorithm: Algorithm, cone: Cone, seed: int | None
) -> Iterator[str | None]:
    reason = None
    with algorithm.active():
        caller = Caller(algorithm, seed, guard)
        for weights in _samples(cone):
            tour = caller.tour(weights)
            if tour is None:
                continue
            try:
                Tracer(caller, cone, weights).trace(weights, tour)
            except Untraceable as error:
                reason = str(error)
    yield reason
