"""Which rows a store still lacks, as batches of work."""

import math
import pickle
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from workbench.runner.plan import Plan
from workbench.runner.rows import ERROR, SKIPPED, TIMEOUT, Batch, Cell, Row, Task
from workbench.runner.store import REPEATS_A_READ, Store

_MOST_TASKS_A_BATCH = 50
_BATCHES_A_WORKER = 16


@dataclass(frozen=True)
class Backlog:
    """`cells` and `algorithms` are the plan's, as numbers in the store."""

    plan: Plan
    store: Store
    cells: list[int]
    algorithms: list[int]
    retry_failed: bool

    def count(self) -> tuple[int, int]:
        """The numbers of missing rows, and of instances that they lie on."""
        rows = instances = 0
        for number, cell in zip(self.cells, self.plan.cells, strict=True):
            for task in self._tasks(number, cell):
                rows, instances = rows + len(task.algorithms), instances + 1
        return rows, instances

    def batches(self, instances: int, workers: int) -> Iterator[Batch]:
        """Made as they are asked for, so that a large grid takes no memory."""
        config = self.plan.config
        pickles = dict(zip(self.algorithms, map(pickle.dumps, self.plan.algorithms), strict=True))
        for number, cell in zip(self.cells, self.plan.cells, strict=True):
            size = min(_MOST_TASKS_A_BATCH, 400 // cell.n, instances // (_BATCHES_A_WORKER * workers))
            tasks = self._tasks(number, cell)
            while some := tuple(islice(tasks, max(1, size))):
                yield Batch(number, cell, some, pickles, config.reference, config.time_limit)

    def _tasks(self, number: int, cell: Cell) -> Iterator[Task]:
        for first in range(0, cell.repeats, REPEATS_A_READ):
            stored: dict[int, list[Row]] = defaultdict(list)
            for row in self.store.stored(number, first):
                if not self._has_more_time(row.yardstick.cut_at):
                    stored[row.repeat].append(row)
            for repeat in range(first, min(cell.repeats, first + REPEATS_A_READ)):
                rows = stored[repeat]
                kept = {row.algorithm for row in rows if self._stands(row)}
                if wanted := tuple(algorithm for algorithm in self.algorithms if algorithm not in kept):
                    # The reference is often the dearest part, and an instance's rows must share it.
                    rows.sort(key=lambda row: row.algorithm not in self.algorithms)
                    known = next((row.yardstick for row in rows if row.yardstick.reference is not None), None)
                    yield Task(repeat, cell.seed(self.plan.config.seed, repeat), wanted, known)

    def _stands(self, row: Row) -> bool:
        retried = self.retry_failed and row.result.status in (ERROR, TIMEOUT, SKIPPED)
        return not retried and not self._has_more_time(row.result.limited_at)

    def _has_more_time(self, earlier_limit: float | None) -> bool:
        return earlier_limit is not None and earlier_limit < (self.plan.config.time_limit or math.inf)
