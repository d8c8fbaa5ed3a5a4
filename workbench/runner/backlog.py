"""Which rows a store still lacks, as batches of work.

The cells of one family and n, or of one file, form a *group*. At each repeat they share a *draw*, the weights
before sharpening. The tasks of a draw go to one worker, which then draws and solves it once.
"""

import math
import pickle
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from workbench.isolation.limits import Limits
from workbench.runner.plan import Plan
from workbench.runner.validity import Validity
from workbench.runner.work import Batch, Cell, Job, Task
from workbench.store.rows import Row
from workbench.store.store import REPEATS_A_READ, Store

OTHER_WEIGHTS = "the same seed now gives other weights"

# A batch of tiny instances is long enough for its sending not to count, and short enough that all workers end
# at about the same time.
_MOST_TASKS_A_BATCH = 100
_MOST_NODES_A_BATCH = 800
_BATCHES_A_WORKER = 16


class Missing(NamedTuple):
    """The number of rows that need work, and of the instances that they lie on."""

    rows: int
    instances: int


class _Group(NamedTuple):
    """Some repeats of cells that share their draws. `cells` are by their numbers in the store."""

    cells: dict[int, Cell]
    repeats: range

    @property
    def any_cell(self) -> Cell:
        return next(iter(self.cells.values()))


class Backlog:
    """The store must have begun the plan.

    Attributes
    ----------
    cells
        The plan's, by their numbers in the store.
    outdated
        By reason, the number of rows that `survey` took out of the store.
    """

    def __init__(self, plan: Plan, store: Store, retry_failed: bool) -> None:
        self.cells = dict(zip([cell.id for cell in store.cells()], plan.cells, strict=True))
        self.outdated: Counter[str] = Counter()
        self._algorithms = dict(zip([each.id for each in store.algorithms()], plan.algorithms, strict=True))
        self._measures = dict(zip([each.id for each in store.measures()], plan.measures, strict=True))
        self._config = plan.config
        self._store = store
        self._validity = Validity(plan.config, retry_failed)
        self._jobs_of_new_instance = tuple(Job(number, tuple(self._measures)) for number in self._algorithms)
        self._stages = _stages(self.cells)

    def survey(self) -> Missing:
        """Count what is missing. On the way, the rows that would now mislead leave the store."""
        rows = 0
        instances = 0
        for groups in self._stages:
            for group in groups:
                for tasks in self._draws(group):
                    instances += len(tasks)
                    rows += sum(len(task.jobs) for task in tasks)
        return Missing(rows, instances)

    def stages(self, missing: Missing, workers: int) -> list[Iterator[Batch]]:
        """The batches of each stage, whose rows must be stored before the next begins.

        They are made as they are asked for, so that a large grid takes no memory.
        """
        if not missing.instances:
            return []
        return [self._batches(groups, missing.instances, workers) for groups in self._stages]

    def _batches(self, groups: list[_Group], instances: int, workers: int) -> Iterator[Batch]:
        algorithms = {number: pickle.dumps(algorithm) for number, algorithm in self._algorithms.items()}
        measures = {number: pickle.dumps(measure) for number, measure in self._measures.items()}
        reference = self._config.reference
        is_reference_also_run = any(algorithm.base == reference for algorithm in self._algorithms.values())
        limits = Limits(self._config.time_limit, self._config.memory_limit)
        # A draw is split only where some worker would otherwise have nothing to do.
        most = math.ceil(instances / workers)
        for group in groups:
            n = group.any_cell.setting.n
            enough = min(
                _MOST_TASKS_A_BATCH, _MOST_NODES_A_BATCH // n, instances // (_BATCHES_A_WORKER * workers)
            )
            for tasks in _bundled(self._draws(group), enough, most):
                cells = {task.cell: group.cells[task.cell] for task in tasks}
                yield Batch(
                    tuple(tasks), cells, algorithms, measures, reference, is_reference_also_run, limits
                )

    def _draws(self, group: _Group) -> Iterator[list[Task]]:
        """For each repeat that needs work, its tasks."""
        # A file is the same instance at each repeat, so the first has the reference for all.
        first_rows: dict[int, list[Row]] = {}
        if group.any_cell.is_file and group.repeats.start > 0:
            first_rows = {number: self._valid_rows(number, range(1))[0] for number in group.cells}

        repeats_a_read = max(1, REPEATS_A_READ // len(group.cells))
        for first in range(group.repeats.start, group.repeats.stop, repeats_a_read):
            repeats = range(first, min(first + repeats_a_read, group.repeats.stop))
            stored = {number: self._valid_rows(number, repeats) for number in group.cells}
            for repeat in repeats:
                seed = group.any_cell.seed(self._config.seed, repeat)
                tasks = []
                for number, cell in group.cells.items():
                    if repeat < cell.repeats:
                        task = self._task(
                            number, repeat, seed, stored[number][repeat], first_rows.get(number, [])
                        )
                        if task.jobs:
                            tasks.append(task)
                if tasks:
                    yield tasks

    def _task(self, cell: int, repeat: int, seed: int, rows: list[Row], first_rows: list[Row]) -> Task:
        """What an instance with these stored rows still needs, which may be nothing."""
        current = {row.algorithm: row for row in rows if row.algorithm in self._algorithms}
        jobs = self._jobs(current) if current else self._jobs_of_new_instance
        # The reference is often the dearest part, and an instance's rows must share it.
        for row in (*rows, *first_rows):
            if row.reference.value is not None:
                return Task(cell, repeat, seed, jobs, row.instance, row.reference, stored_rows=len(current))
        return Task(cell, repeat, seed, jobs, stored_rows=len(current))

    def _jobs(self, row_of: dict[int, Row]) -> tuple[Job, ...]:
        jobs = []
        for whole_job in self._jobs_of_new_instance:
            row = row_of.get(whole_job.algorithm)
            if row is None or not self._validity.result_stands(row.result):
                jobs.append(whole_job)
            elif missing := self._missing_measures(row):
                jobs.append(Job(row.algorithm, missing, row.result, row.measured))
        return tuple(jobs)

    def _missing_measures(self, row: Row) -> tuple[int, ...]:
        if not row.result.is_solved:
            return ()
        return tuple(
            number
            for number in self._measures
            if not self._validity.measured_stands(row.measured.get(number))
        )

    def _valid_rows(self, cell: int, repeats: range) -> defaultdict[int, list[Row]]:
        """By repeat, the current algorithms' rows first. Those that would now mislead leave the store.

        The rows of other algorithms are kept for their references alone.
        """
        rows = self._store.stored(cell, range(repeats.start, min(repeats.stop, self.cells[cell].repeats)))
        rows.sort(key=lambda row: row.algorithm not in self._algorithms)
        valid: defaultdict[int, list[Row]] = defaultdict(list)
        stale = []
        first_digest: dict[int, str] = {}
        for row in rows:
            digest = row.instance.digest
            has_other_weights = digest is not None and first_digest.setdefault(row.repeat, digest) != digest
            fault = None
            if row.algorithm in self._algorithms:
                fault = (
                    OTHER_WEIGHTS
                    if has_other_weights
                    else self._validity.fault(row, self._algorithms[row.algorithm])
                )
            if fault:
                self.outdated[fault] += 1
                stale.append(row)
            elif not has_other_weights and self._validity.reference_stands(row):
                valid[row.repeat].append(row)
        if stale:
            self._store.remove(stale)
        return valid


def _stages(cells: dict[int, Cell]) -> list[list[_Group]]:
    """A file's further repeats wait for a second stage, in which they find its reference in the store."""
    by_draw: dict[tuple[str, int, str], dict[int, Cell]] = defaultdict(dict)
    for number, cell in cells.items():
        by_draw[cell.setting.family, cell.setting.n, cell.content][number] = cell
    first_stage = []
    second_stage = []
    for sharing in by_draw.values():
        group = _Group(sharing, range(max(cell.repeats for cell in sharing.values())))
        if group.any_cell.is_file and len(group.repeats) > 1:
            first_stage.append(group._replace(repeats=range(1)))
            second_stage.append(group._replace(repeats=range(1, group.repeats.stop)))
        else:
            first_stage.append(group)
    return [first_stage, second_stage] if second_stage else [first_stage]


def _bundled(draws: Iterable[list[Task]], enough: int, most: int) -> Iterator[list[Task]]:
    """Whole draws until they make `enough` tasks, but never more than `most` in one bundle."""
    bundle: list[Task] = []
    for tasks in draws:
        bundle += tasks
        if len(bundle) >= enough:
            for first in range(0, len(bundle), most):
                yield bundle[first : first + most]
            bundle = []
    if bundle:
        yield bundle
