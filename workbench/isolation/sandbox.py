"""A worker process that can be timed, killed and replaced.

joblib's own process pool cannot say which task hung or died, and loses finished results when one does. So
joblib runs threads, and each thread watches one of these.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from workbench.errors import RunFailed, TimedOut
from workbench.isolation.channel import Receiver
from workbench.isolation.child import DONE, RAISED

_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "NUMBA_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
    ),
    "1",
)
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv.pop()); "
    "from workbench.isolation.child import serve; serve(*map(int, sys.argv[1:]))"
)
# Its input closes when we die, even by kill -9, and it then removes the scratch folder and ends its own
# process group. The worker could not do that itself from inside C code.
_GUARDIAN = ["/bin/sh", "-c", 'read line; rm -rf -- "$0"; kill -9 0']
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Limit:
    """Yielded inside a sandbox: the next item is due by this `time.monotonic`, which processes share."""

    due: float


class Died(RunFailed):
    """A sandbox's process ended by itself."""


class Stopped(Exception):
    """The caller no longer wants the result."""


class Sandbox:
    """Starts its process when first needed, and again after each death."""

    def __init__(self) -> None:
        self._processes: list[subprocess.Popen[bytes]] = []

    def start(self) -> None:
        if self._processes:
            return
        theirs, self._requests = Pipe(duplex=False)
        self._receiver = Receiver()
        descriptors = [theirs.fileno(), *self._receiver.far_ends]
        self._scratch = tempfile.mkdtemp(prefix="workbench-")
        guardian = subprocess.Popen([*_GUARDIAN, self._scratch], stdin=subprocess.PIPE, process_group=0)
        self._processes = [guardian]
        paths = [*map(str, sys.path), str(Path(__file__).parents[2])]
        with theirs:
            worker = subprocess.Popen(
                [sys.executable, "-u", "-P", "-c", _START, *map(str, descriptors), json.dumps(paths)],
                stdin=subprocess.DEVNULL,
                # What an algorithm prints must not mix with results.
                stdout=2,
                pass_fds=descriptors,
                process_group=guardian.pid,
                # A fixed hash seed gives sets of texts the same order in every worker.
                env={**os.environ, **_ONE_THREAD, "PYTHONHASHSEED": "0", "WORKBENCH_SCRATCH": self._scratch},
            )
        self._processes.append(worker)
        for descriptor in self._receiver.far_ends:
            os.close(descriptor)

    def stream(
        self, function: Callable[..., Iterator[Any]], *arguments: Any, stop: Callable[[], bool] = bool
    ) -> Iterator[Any]:
        """Yield what the generator `function(*arguments)` yields in the process.

        Raises `TimedOut` after a `Limit`, `Died`, or `Stopped` once `stop()` is true.
        """
        self.start()
        finished = False
        try:
            with suppress(ConnectionError):
                self._requests.send((function, arguments))
            due = float("inf")
            while True:
                kind, item = self._receive(due, stop)
                finished = kind in (DONE, RAISED)
                if kind == RAISED:
                    raise item
                if finished:
                    return
                due = item.due if isinstance(item, Limit) else float("inf")
                if not isinstance(item, Limit):
                    yield item
        finally:
            if not finished:
                self.close()

    def _receive(self, due: float, stop: Callable[[], bool]) -> tuple[int, Any]:
        worker, messages = self._processes[-1], self._receiver.messages
        is_alive = True
        while is_alive and not messages:
            if stop():
                raise Stopped
            # Both are looked at before the last read, so that nothing sent in time is missed. A forked child
            # may keep the pipe open after the worker's death.
            is_alive, left = worker.poll() is None, due - time.monotonic()
            is_alive &= self._receiver.wait(min(_POLL_SECONDS, left))
            if is_alive and left <= 0 and not messages:
                raise TimedOut("the time limit was exceeded")
        if messages:
            return messages.popleft()
        with suppress(subprocess.TimeoutExpired):
            worker.wait(1)
        code = worker.returncode or 0
        cause = f"signal {-code}: {signal.strsignal(-code)}" if code < 0 else f"exit code {code}"
        raise Died(f"the process died ({cause})")

    def close(self) -> None:
        processes, self._processes = self._processes, []
        if not processes:
            return
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(processes[0].pid, signal.SIGKILL)
        for process in processes:
            process.kill()
            process.communicate()
        self._requests.close()
        self._receiver.close()
        shutil.rmtree(self._scratch, ignore_errors=True)


class Pool:
    """Lends sandboxes to threads. Leaving its `with` block stops their work and ends their processes."""

    def __init__(self, started: int = 0) -> None:
        self.closing = threading.Event()
        self._changed = threading.Condition()
        self._idle = [Sandbox() for _ in range(started)]
        self._lent = 0
        for sandbox in self._idle:
            sandbox.start()

    @contextmanager
    def borrow(self) -> Iterator[Sandbox]:
        with self._changed:
            if self.closing.is_set():
                raise Stopped
            sandbox = self._idle.pop() if self._idle else Sandbox()
            self._lent += 1
        try:
            yield sandbox
        finally:
            with self._changed:
                self._idle.append(sandbox)
                self._lent -= 1
                self._changed.notify_all()

    def stream(self, function: Callable[..., Iterator[Any]], *arguments: Any) -> Iterator[Any]:
        with self.borrow() as sandbox:
            yield from sandbox.stream(function, *arguments, stop=self.closing.is_set)

    def close_idle(self) -> None:
        with self._changed:
            while self._idle:
                self._idle.pop().close()

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *exception: object) -> None:
        self.closing.set()
        with self._changed:
            self._changed.wait_for(lambda: not self._lent, timeout=5)
        self.close_idle()
