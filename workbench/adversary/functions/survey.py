"""A first look at a function, before the search: does it work, repeat itself, and let itself be traced?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.adversary.cone import Cone
from workbench.adversary.functions.calls import Caller, guarded_reply, on_grid, unrepeatable
from workbench.adversary.functions.sampling import random_weights
from workbench.adversary.functions.tracing import Tracer, Untraceable
from workbench.adversary.objectives import Objective
from workbench.adversary.question import Question
from workbench.adversary.search.guard import Guard, MadeUpCallFailed, guarded
from workbench.errors import Declined
from workbench.isolation.sandbox import Pool
from workbench.support.compiling import work_clock
from workbench.tours import Weights

_SAMPLES = 3
# A claim declines the instances that fail its hypothesis, and that may be most.
_MOST_DECLINED = 2000


class Survey(NamedTuple):
    """What the first calls showed.

    Attributes
    ----------
    seed
        None for a function that draws no random numbers.
    call_seconds
        About how long one call takes.
    samples
        Instances that it takes.
    """

    seed: int | None
    call_seconds: float
    samples: list[Weights]


class Tracing(NamedTuple):
    """`why_blind` is None if all can be traced. Otherwise a part may be, and then tracing `is_useful`."""

    why_blind: str | None
    is_useful: bool


def survey(question: Question, pool: Pool) -> Survey:
    """Raises `Declined` if the function takes no sample, and `InputError` if it does not repeat itself."""
    arguments = (question.objective, question.cone, question.algorithm_seed)
    (found,) = guarded(pool, question.calls, _survey, *arguments)
    return found


def tracing_of(question: Question, found: Survey, pool: Pool) -> Tracing:
    """How far the function can be traced on the samples of its survey."""
    try:
        (tracing,) = guarded(pool, question.calls, _tracing, question.objective, found)
    except MadeUpCallFailed as error:
        return failed_when_traced(error)
    return tracing


def failed_when_traced(error: MadeUpCallFailed) -> Tracing:
    """What is known of a function that hung or died on forms."""
    return Tracing(f"it fails when it is traced: {error}", is_useful=False)


def _instances(cone: Cone) -> Iterator[Weights]:
    rng = np.random.default_rng(0)
    for _ in range(_SAMPLES):
        yield on_grid(cone.inner_point(rng))
    for _ in range(_MOST_DECLINED):
        yield on_grid(random_weights(cone, rng))


def _survey(guard: Guard, objective: Objective, cone: Cone, seed: int) -> Iterator[Survey]:
    samples = []
    seconds = []
    is_randomised = False
    declined = None
    for weights in _instances(cone):
        (reply,) = guarded_reply(guard, objective, weights, seed)
        if isinstance(reply, Declined):
            declined = reply
            continue
        with objective.active():
            caller = Caller(objective, seed if reply.is_randomised else None, guard)
            began = work_clock()
            second_answer = caller.answer(weights)
            seconds.append(work_clock() - began)
        if second_answer != reply.answer:
            raise unrepeatable(objective)
        is_randomised |= reply.is_randomised
        samples.append(weights)
        if len(samples) == _SAMPLES:
            break
    if not samples:
        raise Declined(f"{objective.name} declines the instances that are to be searched: {declined}")
    yield Survey(seed if is_randomised else None, min(seconds), samples)


def _tracing(guard: Guard, objective: Objective, found: Survey) -> Iterator[Tracing]:
    tracing = Tracing(why_blind=None, is_useful=True)
    with objective.active():
        caller = Caller(objective, found.seed, guard)
        for weights in found.samples:
            answer = caller.answer(weights)
            if answer is None:
                raise unrepeatable(objective)
            try:
                obstacle = Tracer(caller, weights).trace(weights, answer).obstacle
            except Untraceable as error:
                tracing = Tracing(str(error), is_useful=False)
                break
            if obstacle:
                tracing = Tracing(obstacle, is_useful=True)
    yield tracing
