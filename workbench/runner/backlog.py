"""Which rows a store still lacks, as batches of work."""

import math
import pickle
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import islice

from workbench.algorithms.algorithm import POLISH_SHARE
from workbench.isolation.timed import Limits
from workbench.plugins.imports import changed_file
from workbench.runner.plan import Plan
from workbench.runner.work import Batch, Cell, Job, Task
from workbench.store.rows import SOLVED, Measured, Row
from workbench.store.store import REPEATS_A_READ, Store

OTHER_WEIGHTS = "the same seed now gives other weights"

_MOST_TASKS_A_BATCH = 50
_BATCHES_A_WORKER = 16


class Backlog:
    """The store must have begun the plan. `outdated` counts, by reason, the rows that `survey` took out."""

    def __init__(self, plan: Plan, store: Store, retry_failed: bool) -> None:
        self.cells = dict(zip((cell.id for cell in store.cells()), plan.cells, strict=True))
        self.outdated: Counter[str] = Counter()
        self._algorithms = dict(zip((each.id for each in store.algorithms()), plan.algorithms, strict=True))
        self._measures = dict(zip((each.id for each in store.measures()), plan.measures, strict=True))
        self._config, self._store, self._retry_failed = plan.config, store, retry_failed
        self._seconds, self._memory = plan.config.time_limit or math.inf, plan.config.memory_limit or math.inf
        self._changed_file = cache(changed_file)

    def survey(self) -> tuple[int, int]:
        """The numbers of rows that need work, and of instances that they lie on."""
        rows = instances = 0
        for number, cell in self.cells.items():
            for task in self._tasks(number, cell):
                rows, instances = rows + len(task.jobs), instances + 1
        return rows, instances

    def batches(self, instances: int, workers: int) -> Iterator[Batch]:
        """Made as they are asked for, so that a large grid takes no memory."""
        algorithms = {number: pickle.dumps(each) for number, each in self._algorithms.items()}
        measures = {number: pickle.dumps(each) for number, each in self._measures.items()}
        limits = Limits(self._config.time_limit, self._config.memory_limit)
        for number, cell in self.cells.items():
            size = min(_MOST_TASKS_A_BATCH, 400 // cell.n, instances // (_BATCHES_A_WORKER * workers))
            tasks = self._tasks(number, cell)
            while some := tuple(islice(tasks, max(1, size))):
                yield Batch(number, cell, some, algorithms, measures, self._config.reference, limits)

    def _tasks(self, number: int, cell: Cell) -> Iterator[Task]:
        fresh = {algorithm: Job(algorithm, tuple(self._measures)) for algorithm in self._algorithms}
        for first in range(0, cell.repeats, REPEATS_A_READ):
            stored = self._valid_rows(number, first)
            for repeat in range(first, min(cell.repeats, first + REPEATS_A_READ)):
                rows, jobs = stored.get(repeat, []), fresh.copy()
                for row in rows:
                    if row.algorithm in jobs and not self._is_tried_again(row):
                        jobs[row.algorithm] = job = self._completion(row)
                        if not job.missing:
                            del jobs[row.algorithm]
                if jobs:
                    # The reference is often the dearest part, and an instance's rows must share it.
                    known = next((row.yardstick for row in rows if row.yardstick.reference is not None), None)
                    seed, current = (
                        cell.seed(self._config.seed, repeat),
                        sum(r.algorithm in fresh for r in rows),
                    )
                    yield Task(
                        repeat,
                        seed,
                        tuple(jobs.values()),
                        known,
                        None,
                        known.digest if known else None,
                        current,
                    )

    def _valid_rows(self, number: int, first: int) -> dict[int, list[Row]]:
        """By repeat, the current algorithms' rows first. Those that would now mislead leave the store."""
        valid: dict[int, list[Row]] = defaultdict(list)
        digests: dict[int, str] = {}
        stale = []
        for row in sorted(
            self._store.stored(number, first), key=lambda row: row.algorithm not in self._algorithms
        ):
            digest = row.yardstick.digest
            other_weights = digest and digests.setdefault(row.repeat, digest) != digest
            if row.algorithm in self._algorithms and (
                reason := OTHER_WEIGHTS if other_weights else self._fault(row)
            ):
                self.outdated[reason] += 1
                stale.append(row)
            elif not (
                other_weights
                or self._has_more_time(row.yardstick.cut_at)
                or self._edited(row.yardstick.family_loaded)
            ):
                valid[row.repeat].append(row)
        if stale:
            self._store.remove(stale)
        return valid

    def _edited(self, loaded: str | None) -> str | None:
        return (
            loaded and (file := self._changed_file(loaded)) and f"{file}, which their code loads, has changed"
        )

    def _fault(self, row: Row) -> str | None:
        result = row.result
        if reason := self._edited(row.yardstick.family_loaded) or self._edited(result.loaded):
            return reason
        if result.status not in SOLVED:
            return None
        share = 1 if self._algorithms[row.algorithm].polish is None else POLISH_SHARE
        if (result.limited_at or (result.seconds or 0) / share) > self._seconds:
            return "they took longer than the time limit allows now"
        return (
            "they ran with more memory than the limit allows now"
            if (result.memory_limit or math.inf) > self._memory
            else None
        )

    def _is_tried_again(self, row: Row) -> bool:
        result = row.result
        has_more_memory = (result.memory_limit or math.inf) < self._memory
        retried = result.status not in SOLVED and (self._retry_failed or has_more_memory)
        return retried or self._has_more_time(result.limited_at)

    def _completion(self, row: Row) -> Job:
        wanted = self._measures if row.result.status in SOLVED else ()
        missing = tuple(number for number in wanted if not self._stands(row.measured.get(number)))
        return Job(row.algorithm, missing, row.result, row.measured)

    def _stands(self, measured: Measured | None) -> bool:
        if measured is None or (measured.error and self._retry_failed):
            return False
        return not self._has_more_time(measured.limited_at) and not self._edited(measured.loaded)

    def _has_more_time(self, earlier_limit: float | None) -> bool:
        return earlier_limit is not None and earlier_limit < self._seconds
