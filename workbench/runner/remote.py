"""What runs in a dask worker. Each of its threads supervises a sandbox, as a local thread does."""

import pickle
import socket
import threading
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass

from workbench.errors import InputError
from workbench.isolation.sandbox import Pool, Stopped
from workbench.runner.supervision import supervise
from workbench.runner.work import Finished
from workbench.support.digests import package_digest
from workbench.support.memory import total_memory

_IDLE_SECONDS = 5
# Batches that need more than this take turns on a machine, so that they stay within a share of its memory.
_LARGE_BYTES = 500e6
_USABLE_SHARE = 0.8

# By sweep.
_pools: dict[str, Pool] = {}
_idle_timers: dict[str, threading.Timer] = {}


@dataclass(frozen=True)
class Order:
    """A batch for a dask worker.

    Attributes
    ----------
    pickled_batch
        It is unpickled only once the versions are known to agree.
    sweep, key
        The topic to send its rows to, and dask's name for this task.
    package_digest
        That of the sender's workbench.
    bytes_needed
        The most that the batch may take.
    """

    pickled_batch: bytes
    sweep: str
    key: str
    package_digest: str
    bytes_needed: int


def work_on(order: Order) -> list[Finished]:
    """The batch's rows. Each is also sent as an event as soon as it is finished."""
    from distributed import get_worker

    worker = get_worker()
    if order.package_digest != package_digest():
        raise InputError(
            f"the worker {worker.address} has another version of the workbench than this machine"
        )
    pool = _pools.setdefault(order.sweep, Pool())

    def is_unwanted() -> bool:
        task = worker.state.tasks.get(order.key)
        return pool.closing.is_set() or task is None or task.state == "cancelled"

    rows = []
    try:
        with suppress(Stopped), _turn_for_memory(order), pool.borrow() as sandbox:
            for finished in supervise(pickle.loads(order.pickled_batch), sandbox, is_unwanted):
                worker.log_event(order.sweep, {"key": order.key, "row": pickle.dumps(finished)})
                rows.append(finished)
    finally:
        _close_when_idle(order.sweep, pool)
    return rows


def _turn_for_memory(order: Order) -> AbstractContextManager[object]:
    from distributed import Semaphore

    if order.bytes_needed <= _LARGE_BYTES:
        return nullcontext()
    fitting = max(1, int(_USABLE_SHARE * total_memory()) // order.bytes_needed)
    return Semaphore(fitting, f"{order.sweep}-{socket.gethostname()}")


def _close_when_idle(sweep: str, pool: Pool) -> None:
    """Close a sweep's idle sandboxes soon, since a client that is killed cannot ask for that."""
    earlier = _idle_timers.get(sweep)
    if earlier:
        earlier.cancel()
    timer = threading.Timer(_IDLE_SECONDS, pool.close_idle)
    timer.daemon = True
    _idle_timers[sweep] = timer
    timer.start()


def close_sandboxes(sweep: str) -> None:
    """End a sweep's work on this dask worker."""
    _idle_timers.pop(sweep, None)
    pool = _pools.pop(sweep, None)
    if pool:
        pool.closing.set()
        pool.close_idle()
