"""Work under limits of time and memory, as seen from inside a sandbox.

These functions are generators, to be called with `yield from`. They yield each `Limit` to the sandbox's
owner, who kills the process if it passes, and they return the work's answer.
"""

import math
import time
from collections.abc import Callable, Generator
from functools import partial
from typing import NamedTuple, TypeVar

from workbench.algorithms import running
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import TimedOut
from workbench.isolation.messages import Limit
from workbench.support.compiling import work_clock
from workbench.support.memory import allocating_at_most
from workbench.tours import Weights

# Time for a result to arrive. The limit itself is checked on the clock inside.
_SLACK_SECONDS = 0.2
# An algorithm that stops by itself may be inside a long step at its deadline.
_GRACE_SECONDS = 60

Answer = TypeVar("Answer")
# The type of a step that announces its limits and returns an answer.
Limited = Generator[Limit, None, Answer]


class Limits(NamedTuple):
    """The seconds and the bytes that one run may take. None means no limit."""

    seconds: float | None = None
    memory: int | None = None


def limited(work: Callable[[], Answer], limits: Limits, stops_itself: bool = False) -> Limited[Answer]:
    """Do some work. Raises `TimedOut` if it took too long, unless it `stops_itself` at the limit."""
    if not limits.seconds:
        return _within_memory(work, limits.memory)
    margin = _GRACE_SECONDS if stops_itself else _SLACK_SECONDS
    yield Limit(time.monotonic() + limits.seconds + margin)
    began = work_clock()
    answer = _within_memory(work, limits.memory)
    seconds = work_clock() - began
    yield Limit(math.inf)
    if seconds > limits.seconds and not stops_itself:
        raise TimedOut("the time limit was exceeded")
    return answer


def _within_memory(work: Callable[[], Answer], memory: int | None) -> Answer:
    if not memory:
        return work()
    with allocating_at_most(memory):
        return work()


def limited_run(algorithm: Algorithm, weights: Weights, seed: int, limits: Limits) -> Limited[running.Timed]:
    """Run an algorithm, after warming it up outside the limits."""
    running.warm_up(algorithm)
    work = partial(running.run, algorithm, weights, seed, limits.seconds)
    timed = yield from limited(work, limits, stops_itself=algorithm.facts.deadline)
    # Its seconds may count a cover that an earlier run solved, and so be more than have passed.
    watches_the_time = algorithm.facts.deadline or algorithm.polish is not None
    if limits.seconds and timed.seconds > limits.seconds and not watches_the_time:
        raise TimedOut("the time limit was exceeded")
    return timed
