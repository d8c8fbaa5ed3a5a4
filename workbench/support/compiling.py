"""Hot loops, called kernels, which numba compiles on first use; and a clock that leaves that time out.

numba holds a lock while it compiles a function or loads one from its cache on disk, and tells listeners when
it takes and frees that lock. So no caller needs to know which kernels it may meet.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from numba import njit
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from workbench.errors import Notice, notify


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba's `njit`, cached on disk wherever some folder can be written to."""

    def compiled(function: Callable[..., Any]) -> Any:
        dispatcher = njit(**options)(function)
        # This is what `cache=True` does, with another class. It raises where no folder can be written to.
        with suppress(RuntimeError):
            dispatcher._cache = _SelfMendingCache(function)
        return dispatcher

    return compiled


class _SelfMendingCache(FunctionCache):
    """A cache only saves time. So a damaged file is compiled anew, and a full disk stops nothing."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba would first import all that it can compile, and with that scipy.linalg. That takes a
            # quarter of a small command's time, and compiled code needs only the runtime.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except MemoryError:
            raise
        except Exception:
            # Unpickling damaged bytes can raise nearly anything. This empties the kernel's index.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Saving reads the index first, which is still damaged if it could not be emptied.
        with suppress(Exception):
            super().save_overload(signature, compiled)


def work_clock() -> float:
    """Seconds on a clock that stands still while this thread compiles, or is `off_the_clock`."""
    return time.perf_counter() - _this_thread.paused_seconds


@cache
def announce_compiling() -> None:
    """Tell the user, once in a process, why nothing seems to happen."""
    # A program that turns notices into errors must not fail on a new machine alone.
    with suppress(Notice):
        notify(
            "compiling kernels on first use; that can take half a minute, and counts against no time limit"
        )


class Observer:
    """Is told when a thread's work clock stops and goes on. A worker's passes that on to its supervisor."""

    def paused(self) -> None:
        """The clock has stopped."""

    def resumed(self, seconds: float) -> None:
        """The clock goes on, after standing still for this long."""

    def compiling(self) -> None:
        """One of our kernels is not in the cache."""


@contextmanager
def observing_this_thread(observer: Observer) -> Iterator[None]:
    """Inside, `observer` is told too. While there is any, it is for them to announce compiling."""
    _this_thread.observers.append(observer)
    try:
        yield
    finally:
        _this_thread.observers.remove(observer)


class _ThreadState(threading.local):
    def __init__(self) -> None:
        self.observers: list[Observer] = []
        self.paused_seconds = 0.0
        self.paused_at = 0.0
        # numba takes its lock again for each function that the first one calls.
        self.pause_depth = 0


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Inside, `work_clock` stands still and no time limit runs out. It is for work of ours that must end."""
    _pause()
    try:
        yield
    finally:
        _resume()


def leave_out(seconds: float) -> None:
    """Take seconds that have passed off `work_clock`, and off any time limit. A pause already does that."""
    if _this_thread.pause_depth == 0:
        _this_thread.paused_seconds += seconds
        for observer in _this_thread.observers:
            observer.resumed(seconds)


def _pause() -> None:
    _this_thread.pause_depth += 1
    if _this_thread.pause_depth == 1:
        _this_thread.paused_at = time.perf_counter()
        for observer in _this_thread.observers:
            observer.paused()


def _resume() -> None:
    # This module may have been imported while numba's lock was held.
    if _this_thread.pause_depth == 0:
        return
    _this_thread.pause_depth -= 1
    if _this_thread.pause_depth == 0:
        leave_out(time.perf_counter() - _this_thread.paused_at)


class _LockListener(event.Listener):
    def on_start(self, started: Any) -> None:
        _pause()

    def on_end(self, ended: Any) -> None:
        _resume()


class _CompileListener(event.Listener):
    def on_start(self, started: Any) -> None:
        module = getattr(started.data["dispatcher"].py_func, "__module__", None) or ""
        if not module.startswith("workbench."):
            return
        if not _this_thread.observers:
            announce_compiling()
        for observer in _this_thread.observers:
            observer.compiling()

    def on_end(self, ended: Any) -> None:
        pass


_this_thread = _ThreadState()
event.register("numba:compiler_lock", _LockListener())
event.register("numba:compile", _CompileListener())
