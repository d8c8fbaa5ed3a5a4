"""Work under limits of time and memory, as seen from inside a sandbox."""

import math
import resource
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple, TypeVar

import psutil

from workbench.algorithms.algorithm import Algorithm
from workbench.errors import TimedOut
from workbench.isolation.sandbox import Limit
from workbench.numerics.covers import solved_covers
from workbench.solution import Outcome
from workbench.tours import Weights

# Time for a result to arrive. The limit itself is checked on the clock inside.
_SLACK_SECONDS = 0.2
# An algorithm that stops by itself may be inside a long step at its deadline.
_GRACE_SECONDS = 60

_warm: set[str] = set()

Answer = TypeVar("Answer")


class Limits(NamedTuple):
    """The seconds and the bytes that one run may take."""

    seconds: float | None = None
    memory: int | None = None


def warm_once(algorithm: Algorithm) -> None:
    if algorithm.name not in _warm:
        algorithm.warm_up()
        _warm.add(algorithm.name)


def limited(
    work: Callable[[], Answer], limits: Limits, stops_itself: bool = False
) -> Generator[Limit, None, tuple[Answer, float]]:
    """Announce the time limit to the sandbox's owner, work, and return the answer and its seconds."""
    if limits.seconds:
        yield Limit(time.monotonic() + limits.seconds + (_GRACE_SECONDS if stops_itself else _SLACK_SECONDS))
    start = time.perf_counter()
    if limits.memory:
        with _at_most(limits.memory):
            answer = work()
    else:
        answer = work()
    seconds = time.perf_counter() - start
    if limits.seconds:
        yield Limit(math.inf)
        if seconds > limits.seconds and not stops_itself:
            raise TimedOut("the time limit was exceeded")
    return answer, seconds


@contextmanager
def _at_most(memory: int) -> Iterator[None]:
    """Allocations fail once they pass `memory` bytes beyond what the process holds now."""
    before = resource.getrlimit(resource.RLIMIT_AS)
    wanted = psutil.Process().memory_info().vms + memory
    if before[0] == resource.RLIM_INFINITY or wanted < before[0]:
        # macOS has no such limit.
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (wanted, before[1]))
    try:
        yield
    except MemoryError as error:
        raise MemoryError(f"exceeded the memory limit of {memory / 1e6:,.0f} MB") from error
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def timed_run(
    algorithm: Algorithm, weights: Weights, seed: int, limits: Limits
) -> Generator[Limit, None, tuple[Outcome, float]]:
    """An outcome and its seconds, which count the instance's cover even if an earlier run solved it."""
    warm_once(algorithm)
    cover = solved_covers.get(id(weights))
    uses = cover.uses if cover else 0
    outcome, seconds = yield from limited(
        lambda: algorithm.run(weights, seed, limits.seconds), limits, algorithm.facts.deadline
    )
    seconds += cover.seconds if cover and cover.uses > uses else 0
    if (
        limits.seconds
        and seconds > limits.seconds
        and not algorithm.facts.deadline
        and algorithm.polish is None
    ):
        raise TimedOut("the time limit was exceeded")
    return outcome, seconds
