"""Batches on a dask.distributed cluster, through dask's own client, which notices a dead worker.

This is the side of the user's machine; `remote.py` is that of a dask worker. Rows come back one by one as
dask events, so that an interruption loses none, and once more with the finished batch, since events may get
lost.
"""

import pickle
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from workbench.errors import InputError, RunFailed, describe
from workbench.isolation.sandbox import Pool
from workbench.runner import remote
from workbench.runner.work import Batch, Deliver, Finished
from workbench.support.digests import package_digest
from workbench.support.memory import available_memory

# Work whose dask worker dies is submitted this often in all.
_MOST_SUBMISSIONS = 3
_CONNECT_SECONDS = 10
_BATCHES_A_THREAD = 3
# Workers may join at any time, so they are counted again this often.
_RECOUNT_SECONDS = 0.5
_POLL_SECONDS = 0.01
_PLENTY_OF_BYTES = 2**44


def connect(address: str) -> Any:
    """A dask client, to be used in a `with` block."""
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
    """How many batches the cluster can work on at once."""
    return sum(client.nthreads().values())


def least_memory(client: Any) -> int:
    """The bytes that the poorest worker has free. While there is none, nothing is known to be too large."""
    return min(client.run(available_memory, on_error="ignore").values(), default=_PLENTY_OF_BYTES)


def run_on_cluster(
    client: Any, bytes_needed: int, batches: Iterator[Batch], deliver: Deliver, pool: Pool
) -> None:
    """Work through the batches, each of which may take `bytes_needed`, until `pool` is closing."""
    dispatcher = _Dispatcher(client, bytes_needed, batches, deliver)
    try:
        while not pool.closing.is_set():
            dispatcher.submit_more()
            if not dispatcher.running:
                return
            dispatcher.collect_finished()
    except (OSError, CancelledError) as error:
        raise RunFailed(f"the scheduler was lost ({describe(error)}); the same command resumes") from None
    finally:
        dispatcher.close()


class _RowKey(NamedTuple):
    setting_id: int
    repeat: int
    algorithm_id: int


@dataclass
class _Submission:
    """A batch, which attempt at its work this is, and the rows that have come of it."""

    batch: Batch
    attempt: int = 1
    future: Any = None
    delivered: set[_RowKey] = field(default_factory=set)

    def rest(self) -> list["_Submission"]:
        """The undelivered work, a batch an instance, so that one that kills workers holds no other back."""
        parts = []
        for task in self.batch.tasks:
            jobs = tuple(
                job
                for job in task.jobs
                if _RowKey(task.setting_id, task.repeat, job.algorithm_id) not in self.delivered
            )
            if jobs:
                batch = replace(self.batch, tasks=(task._replace(jobs=jobs),))
                parts.append(_Submission(batch, self.attempt + 1))
        return parts


class _Dispatcher:
    """Keeps the cluster supplied. `running` has the submissions by dask's key."""

    def __init__(self, client: Any, bytes_needed: int, batches: Iterator[Batch], deliver: Deliver) -> None:
        self.running: dict[str, _Submission] = {}
        self._client = client
        self._bytes_needed = bytes_needed
        self._batches = batches
        self._deliver = deliver
        self._sweep = f"workbench-{uuid.uuid4().hex}"
        self._to_repeat: list[_Submission] = []
        # Events arrive in a thread of the client's.
        self._lock = threading.Lock()
        client.subscribe_topic(self._sweep, self._on_event)

    def submit_more(self) -> None:
        room = _BATCHES_A_THREAD * max(1, thread_count(self._client))
        while len(self.running) < room and (submission := self._next_submission()):
            key = f"{self._sweep}-{uuid.uuid4().hex}"
            self.running[key] = submission
            order = remote.Order(
                pickle.dumps(submission.batch), self._sweep, key, package_digest(), self._bytes_needed
            )
            submission.future = self._client.submit(remote.work_on, order, key=key)

    def _next_submission(self) -> _Submission | None:
        if self._to_repeat:
            return self._to_repeat.pop()
        batch = next(self._batches, None)
        return None if batch is None else _Submission(batch)

    def collect_finished(self) -> None:
        """Wait a little for some batch to end, and take the rows of all that have."""
        from distributed import KilledWorker

        give_up_at = time.monotonic() + _RECOUNT_SECONDS
        while not self._ended_keys() and time.monotonic() < give_up_at:
            time.sleep(_POLL_SECONDS)
        for key in self._ended_keys():
            submission = self.running[key]
            was_killed = False
            try:
                self._receive(key, submission.future.result())
            except KilledWorker:
                was_killed = True
            with self._lock:
                del self.running[key]
            # The rows are not to blame for a worker's death. In the end they stay missing.
            if was_killed and submission.attempt < _MOST_SUBMISSIONS:
                self._to_repeat += submission.rest()
            submission.future.release()

    def _ended_keys(self) -> list[str]:
        return [key for key, submission in self.running.items() if submission.future.done()]

    def _on_event(self, event: tuple[float, dict[str, Any]]) -> None:
        _, content = event
        self._receive(content["key"], [pickle.loads(content["row"])])

    def _receive(self, key: str, rows: list[Finished]) -> None:
        """Deliver each row once. A batch that moves to another worker repeats some."""
        with self._lock:
            submission = self.running.get(key)
            if submission is None:
                return
            for finished in rows:
                row = finished.row
                row_key = _RowKey(row.setting_id, row.repeat, row.algorithm_id)
                if row_key not in submission.delivered:
                    submission.delivered.add(row_key)
                    self._deliver(finished)

    def close(self) -> None:
        # The scheduler may be gone, and the workers then clean up by themselves.
        with suppress(Exception):
            self._client.cancel([each.future for each in self.running.values() if each.future])
            self._client.run(remote.close_sandboxes, self._sweep, on_error="ignore")
