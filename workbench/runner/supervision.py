"""Watch a batch in a sandbox, so that a hang or a crash costs only the row that it happens in."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

from workbench.errors import InputError, RunFailed, TimedOut
from workbench.instance import Instance
from workbench.isolation.sandbox import Sandbox
from workbench.runner.rows import ERROR, UNFINISHED_REFERENCE, Batch, Result, Row, Task, Yardstick
from workbench.runner.scoring import score_batch, timeout_result


def supervise(batch: Batch, sandbox: Sandbox, stop: Callable[[], bool]) -> Iterator[Row]:
    """Every row of the batch, each as soon as it is finished."""
    tasks = deque(batch.tasks)

    def finished(result: Result, evidence: Instance | None = None) -> Row:
        task = tasks.popleft()
        if len(task.algorithms) > 1:
            tasks.appendleft(Task(task.repeat, task.seed, task.algorithms[1:], task.yardstick, task.fallback))
        yardstick = task.yardstick or Yardstick()
        return Row(batch.number, task.repeat, task.algorithms[0], task.seed, yardstick, result, evidence)

    while tasks:
        measured = False
        try:
            for item in sandbox.stream(score_batch, replace(batch, tasks=tuple(tasks)), stop=stop):
                if isinstance(item, Yardstick):
                    tasks[0], measured = tasks[0]._replace(yardstick=item), True
                else:
                    measured = len(tasks[0].algorithms) > 1
                    yield finished(*item)
        except (RunFailed, InputError) as error:
            if not tasks:
                return
            if measured:
                yield finished(
                    timeout_result(batch.time_limit)
                    if isinstance(error, TimedOut)
                    else Result(ERROR, str(error))
                )
            elif batch.reference != "assignment-bound" and not (tasks[0].yardstick or tasks[0].fallback):
                tasks[0] = _with_fallback(tasks[0], batch, error)
            else:
                yield finished(Result(ERROR, f"the instance could not be prepared: {error}"))


def _with_fallback(task: Task, batch: Batch, error: Exception) -> Task:
    """The rows get the assignment bound, and say so. After a crash, the next sweep tries again."""
    note = f"{UNFINISHED_REFERENCE}: {batch.reference} failed: {error}"
    cut_at = batch.time_limit if isinstance(error, TimedOut) else 0.0
    return task._replace(fallback=Yardstick(None, None, "assignment-bound", note, cut_at))
