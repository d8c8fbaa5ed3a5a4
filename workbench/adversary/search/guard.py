"""Calls of an algorithm that may raise, hang or kill their process, and the instance that did it.

A sandbox makes thousands of calls a second, too many to announce. So before each it writes the weights to a
*status* file, which it and its owner both keep in memory. The owner reads that if things go wrong.
"""

import math
import mmap
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workbench.errors import AlgorithmFailed, InputError, InvalidTour, RunFailed, TimedOut
from workbench.instance import Instance
from workbench.isolation.sandbox import Pool, Stopped
from workbench.support.compiling import Observer, observing_this_thread
from workbench.tours import Weights


class MadeUpCallFailed(Exception):
    """An algorithm failed on something that the search made up, which says nothing of real instances."""


class Calls(NamedTuple):
    """The calls to guard: the algorithm's name, the number of nodes, and the seconds that each may take."""

    name: str
    n: int
    time_limit: float


class _Hung(AlgorithmFailed, TimedOut):
    """It is also what `solve` would raise."""


class _ReturnedNoTour(AlgorithmFailed, InvalidTour):
    """It is also what `solve` would raise."""


class _Doing(IntEnum):
    STARTING = 0
    SEARCHING = 1
    # The algorithm runs on the weights of the status.
    REAL_CALL = 2
    # It runs on forms, or on a guide's answers.
    MADE_UP_CALL = 3


class _Status:
    """What the sandbox is doing, when its call is `due` by `time.monotonic`, and that call's weights."""

    def __init__(self, path: Path, n: int) -> None:
        with path.open("r+b") as file:
            self._numbers = np.frombuffer(mmap.mmap(file.fileno(), 0))
        self.weights = self._numbers[2:].reshape(n, n)

    @classmethod
    def blank(cls, path: Path, n: int) -> "_Status":
        # An earlier status may still be in someone's memory, so its file is not written over.
        path.unlink(missing_ok=True)
        np.zeros(2 + n * n).tofile(path)
        return cls(path, n)

    @property
    def doing(self) -> _Doing:
        return _Doing(int(self._numbers[0]))

    @doing.setter
    def doing(self, doing: _Doing) -> None:
        self._numbers[0] = doing

    @property
    def due(self) -> float:
        return self._numbers.item(1)

    @due.setter
    def due(self, due: float) -> None:
        self._numbers[1] = due

    @property
    def is_in_call(self) -> bool:
        return self.doing in (_Doing.REAL_CALL, _Doing.MADE_UP_CALL)

    @property
    def is_overdue(self) -> bool:
        return self.is_in_call and time.monotonic() > self.due


# Inside the sandbox


class Guard(Observer):
    """Each call of the algorithm goes inside one of its blocks. An error that leaves the block is its."""

    def __init__(self, status: _Status, time_limit: float) -> None:
        self._status = status
        self._time_limit = time_limit

    def real_call(self, weights: Weights) -> Any:
        """The block for a call on these weights."""
        self._status.weights[:] = weights
        return self._call(_Doing.REAL_CALL)

    def made_up_call(self) -> Any:
        """The block for a call on anything but an instance."""
        return self._call(_Doing.MADE_UP_CALL)

    @contextmanager
    def _call(self, doing: _Doing) -> Iterator[None]:
        self._start_the_clock()
        self._status.doing = doing
        yield
        # After an error this is not reached, so the status still tells of the call.
        self._status.doing = _Doing.SEARCHING

    def _start_the_clock(self) -> None:
        self._status.due = time.monotonic() + self._time_limit

    def paused(self) -> None:
        """Compiling counts against no limit."""
        self._status.due = math.inf

    def resumed(self, seconds: float) -> None:
        """The call gets its time anew."""
        self._start_the_clock()


def _with_guard(
    path: Path, calls: Calls, work: Callable[..., Iterator[Any]], *arguments: Any
) -> Iterator[Any]:
    status = _Status(path, calls.n)
    status.doing = _Doing.SEARCHING
    guard = Guard(status, calls.time_limit)
    with observing_this_thread(guard):
        yield from work(guard, *arguments)


# In its owner


def guarded(
    pool: Pool,
    calls: Calls,
    work: Callable[..., Iterator[Any]],
    *arguments: Any,
    deadline: float = math.inf,
) -> Generator[Any, None, None]:
    """Yield what the generator `work(guard, *arguments)` yields in a sandbox.

    It is cut off at `deadline`, but never inside a call: whether that hangs is for the time limit to say.
    Raises `AlgorithmFailed` or `MadeUpCallFailed` if a call fails.
    """
    with pool.borrow() as sandbox:
        path = sandbox.scratch() / "status"
        status = _Status.blank(path, calls.n)

        def must_stop() -> bool:
            is_late = status.doing == _Doing.SEARCHING and time.monotonic() > deadline
            return is_late or status.is_overdue or pool.closing.is_set()

        try:
            yield from sandbox.stream(_with_guard, path, calls, work, *arguments, stop=must_stop)
        except Stopped:
            if pool.closing.is_set():
                raise
            if status.is_overdue:
                hang = TimedOut(f"it did not return within the time limit of {calls.time_limit:g} s")
                raise _failure(calls, status, hang) from None
        except (InputError, RunFailed) as error:
            if not status.is_in_call:
                raise
            raise _failure(calls, status, error) from None


def _failure(calls: Calls, status: _Status, cause: Exception) -> Exception:
    if status.doing == _Doing.MADE_UP_CALL:
        return MadeUpCallFailed(str(cause))
    return failure_on(status.weights.copy(), calls.name, cause)


def failure_on(weights: Weights, name: str, cause: Exception) -> AlgorithmFailed:
    """The error for the algorithm of this name, whose call on these weights ended in `cause`."""
    kind: type[AlgorithmFailed] = AlgorithmFailed
    if isinstance(cause, TimedOut):
        kind = _Hung
    elif isinstance(cause, InvalidTour):
        kind = _ReturnedNoTour
    failure = kind(f"{name} failed on an instance of {len(weights)} nodes: {cause}")
    failure.instance = Instance(weights, "failure")
    # They hold the traceback in the sandbox.
    for text in getattr(cause, "__notes__", []):
        failure.add_note(text)
    failure.add_note("The weights are in this error's `instance`.")
    return failure
