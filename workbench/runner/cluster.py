"""Batches on a dask.distributed cluster, through dask's own client, which notices a dead worker.

Each dask thread supervises a sandbox as a local thread does. Rows come back one by one as events, so that an
interruption loses none, and once more with the finished batch, since events are not guaranteed to arrive.
"""

import pickle
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

from workbench.errors import InputError, RunFailed, describe
from workbench.isolation.sandbox import Pool, Stopped
from workbench.runner.supervision import supervise
from workbench.runner.work import Batch, Finished
from workbench.support.checks import available_memory, total_memory
from workbench.support.digests import package_digest

Deliver = Callable[[Finished], None]

_SUBMISSIONS = 3
_CONNECT_SECONDS = 10
_IDLE_SECONDS = 5
_LARGE_BYTES = 500e6

_pools: dict[str, Pool] = {}
_timers: dict[str, threading.Timer] = {}


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs the extra "cluster": install the workbench with [cluster]'
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {address!r}: cannot connect: {error}") from None


def thread_count(client: Any) -> int:
    return sum(client.nthreads().values())


def least_memory(client: Any) -> int:
    """What the poorest worker has free. While there is none, nothing is known to be too large."""
    return min(client.run(available_memory, on_error="ignore").values(), default=2**44)


def run_on_cluster(client: Any, needs: int, batches: Iterator[Batch], deliver: Deliver, pool: Pool) -> None:
    """`needs` is the memory that one batch may take, in bytes."""
    from distributed import KilledWorker

    sweep = f"workbench-{uuid.uuid4().hex}"
    # Each future's batch, and how often its work was submitted.
    running: dict[Any, tuple[Batch, int]] = {}
    again: list[tuple[Batch, int]] = []
    # The rows delivered so far, by task. A batch that moves to another worker repeats some.
    delivered: dict[str, set[tuple[int, int]]] = {}
    lock = threading.Lock()

    def receive(key: str, rows: list[Finished]) -> None:
        with lock:
            for finished in rows:
                place = finished.row.repeat, finished.row.algorithm
                if key in delivered and place not in delivered[key]:
                    delivered[key].add(place)
                    deliver(finished)

    client.subscribe_topic(sweep, lambda event: receive(event[1]["key"], [pickle.loads(event[1]["row"])]))
    try:
        while not pool.closing.is_set():
            room, recount_at = 3 * max(1, thread_count(client)), time.monotonic() + 0.5
            while len(running) < room:
                batch, submitted = again.pop() if again else (next(batches, None), 0)
                if batch is None:
                    break
                key = f"{sweep}-{uuid.uuid4().hex}"
                delivered[key] = set()
                future = client.submit(_remote, pickle.dumps(batch), sweep, key, _code(), needs, key=key)
                running[future] = batch, submitted + 1
            if not running:
                return
            while not any(future.done() for future in running) and time.monotonic() < recount_at:
                time.sleep(0.01)
            for future in [future for future in running if future.done()]:
                batch, submitted = running.pop(future)
                try:
                    receive(future.key, future.result())
                except KilledWorker:
                    # The rows are not to blame for a worker's death. In the end they stay missing.
                    with lock:
                        rest = _undelivered(batch, delivered[future.key]) if submitted < _SUBMISSIONS else []
                    again += [(each, submitted) for each in rest]
                with lock:
                    del delivered[future.key]
                future.release()
    except (OSError, CancelledError) as error:
        raise RunFailed(f"the scheduler was lost ({describe(error)}); the same command resumes") from None
    finally:
        # The scheduler may be gone, and the workers then clean up by themselves.
        with suppress(Exception):
            client.cancel(list(running))
            client.run(_close, sweep, on_error="ignore")


def _code() -> str:
    return package_digest()


def _undelivered(batch: Batch, delivered: set[tuple[int, int]]) -> list[Batch]:
    """One batch for each instance, so that one that does kill workers holds no other back."""
    tasks = [
        t._replace(jobs=tuple(j for j in t.jobs if (t.repeat, j.algorithm) not in delivered))
        for t in batch.tasks
    ]
    return [replace(batch, tasks=(task,)) for task in tasks if task.jobs]


def _remote(pickled: bytes, sweep: str, key: str, code: str, needs: int) -> list[Finished]:
    from distributed import Semaphore, get_worker

    worker = get_worker()
    if code != _code():
        raise InputError(
            f"the worker {worker.address} has another version of the workbench than this machine"
        )
    pool = _pools.setdefault(sweep, Pool())

    def is_unwanted() -> bool:
        task = worker.state.tasks.get(key)
        return pool.closing.is_set() or task is None or task.state == "cancelled"

    rows = []
    with ExitStack() as stack, suppress(Stopped):
        if needs > _LARGE_BYTES:
            fitting = max(1, int(0.8 * total_memory()) // needs)
            stack.enter_context(Semaphore(fitting, f"{sweep}-{socket.gethostname()}"))
        stack.callback(_close_when_idle, sweep, pool)
        for row in supervise(pickle.loads(pickled), stack.enter_context(pool.borrow()), is_unwanted):
            worker.log_event(sweep, {"key": key, "row": pickle.dumps(row)})
            rows.append(row)
    return rows


def _close_when_idle(sweep: str, pool: Pool) -> None:
    """A client that is killed cannot ask for its sandboxes to be closed."""
    timer = threading.Timer(_IDLE_SECONDS, pool.close_idle)
    timer.daemon = True
    if earlier := _timers.get(sweep):
        earlier.cancel()
    _timers[sweep] = timer
    timer.start()


def _close(sweep: str) -> None:
    _timers.pop(sweep, None)
    if pool := _pools.pop(sweep, None):
        pool.closing.set()
        pool.close_idle()
