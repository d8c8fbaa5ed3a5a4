"""Watch a batch in a sandbox, so that a hang or a crash costs only the row or cell that it happens in."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

from workbench.errors import InputError, RunFailed, TimedOut
from workbench.instance import Instance
from workbench.isolation.sandbox import Sandbox
from workbench.runner.scoring import Built, failure, score_batch
from workbench.runner.work import Batch, Finished, Job, Task
from workbench.store.rows import ERROR, SOLVED, UNFINISHED_REFERENCE, Measured, Result, Row, Yardstick


def supervise(batch: Batch, sandbox: Sandbox, stop: Callable[[], bool]) -> Iterator[Finished]:
    """Every row of the batch, each as soon as it is finished."""
    watch = _Watch(batch)
    while watch.tasks:
        try:
            for item in sandbox.stream(score_batch, watch.rest(), stop=stop):
                yield from watch.take(item)
        except (RunFailed, InputError) as error:
            yield from watch.recover(error) if watch.tasks else ()


class _Watch:
    """Follows what `score_batch` yields, and so knows at each moment which step is under way."""

    def __init__(self, batch: Batch) -> None:
        self.tasks, self._batch = deque(batch.tasks), batch
        self._evidence: Instance | None = None
        self._outdates = 0
        self._start_over()

    def _start_over(self) -> None:
        self._jobs: deque[Job] = deque()
        self._built: Built | None = None
        self._has_yardstick = False

    def rest(self) -> Batch:
        if self._jobs:
            self.tasks[0] = self.tasks[0]._replace(jobs=tuple(self._jobs))
        self._start_over()
        return replace(self._batch, tasks=tuple(self.tasks))

    def take(self, item: Built | Yardstick | Instance | Result | Measured) -> list[Finished]:
        task = self.tasks[0]
        if isinstance(item, Result | Measured):
            return self._advance(item)
        if isinstance(item, Instance):
            self._evidence = item
        elif isinstance(item, Yardstick):
            assert self._built
            yardstick = item._replace(digest=self._built.digest, family_loaded=self._built.loaded)
            self.tasks[0], self._has_yardstick = (
                task._replace(yardstick=yardstick, digest=yardstick.digest),
                True,
            )
        elif item.failure:
            return self._fail_task(item.failure, item.loaded)
        elif task.digest in (None, item.digest):
            self._built, self._jobs = item, deque(task.jobs)
        else:
            jobs = tuple(Job(number, tuple(self._batch.measures)) for number in self._batch.algorithms)
            self.tasks[0], self._outdates = Task(task.repeat, task.seed, jobs), task.stored
        return []

    def _advance(self, item: Result | Measured) -> list[Finished]:
        task, (algorithm, missing, result, measured) = self.tasks[0], self._jobs.popleft()
        if result is None and isinstance(item, Result):
            result, missing = item, missing if item.status in SOLVED else ()
        else:
            value = item if isinstance(item, Measured) else Measured({}, item.message, item.limited_at)
            missing, measured = missing[1:], {**measured, missing[0]: value}
        if missing or result is None:
            self._jobs.appendleft(Job(algorithm, missing, result, measured))
            return []
        row = Row(
            self._batch.number,
            task.repeat,
            algorithm,
            task.seed,
            task.yardstick or Yardstick(),
            result,
            measured,
        )
        finished, self._evidence, self._outdates = Finished(row, self._evidence, self._outdates), None, 0
        if not self._jobs:
            self.tasks.popleft()
            self._start_over()
        return [finished]

    def _fail_task(self, cause: Result, loaded: str | None = None) -> list[Finished]:
        task, finished = self.tasks[0], []
        self.tasks[0] = task._replace(yardstick=task.yardstick or Yardstick(family_loaded=loaded))
        self._jobs = deque(task.jobs)
        while self._jobs:
            finished += self._advance(cause)
        return finished

    def recover(self, error: Exception) -> list[Finished]:
        batch, task = self._batch, self.tasks[0]
        timed_out = isinstance(error, TimedOut)
        cause = (
            failure(error, batch.limits)
            if timed_out
            else Result(ERROR, str(error), memory_limit=batch.limits.memory)
        )
        if self._has_yardstick:
            return self._advance(cause)
        if not self._built or batch.reference == "assignment-bound" or task.yardstick or task.fallback:
            return self._fail_task(
                cause._replace(message=f"the instance could not be prepared: {cause.message}")
            )
        # The rows get the assignment bound, and say so. After a crash, the next sweep tries again.
        note = f"{UNFINISHED_REFERENCE}: {batch.reference} failed: {error}"
        cut_at = batch.limits.seconds if timed_out else 0.0
        self.tasks[0] = task._replace(fallback=Yardstick(None, None, "assignment-bound", note, cut_at))
        return []
