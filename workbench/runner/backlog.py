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
from workbench.runner.standing import Judge, Standing
from workbench.runner.validity import Validity
from workbench.runner.work import Batch, Cell, Job, Task
from workbench.store.rows import Row
from workbench.store.store import REPEATS_A_READ, Store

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
        By reason, the number of rows that `survey` has hidden, and that must be computed again.
    restored
        The number of hidden rows that it shows again.
    """

    def __init__(self, plan: Plan, store: Store, retry_failed: bool) -> None:
        self.cells = dict(zip([cell.id for cell in store.cells()], plan.cells, strict=True))
        self.outdated: Counter[str] = Counter()
        self.restored = 0
        self._algorithms = dict(zip([each.id for each in store.algorithms()], plan.algorithms, strict=True))
        self._measures = dict(zip([each.id for each in store.measures()], plan.measures, strict=True))
        self._config = plan.config
        self._store = store
        self._judge = Judge(Validity(plan.config), self._algorithms, self._measures, retry_failed)
        self._jobs_of_new_instance = tuple(Job(number, tuple(self._measures)) for number in self._algorithms)
        self._stages = _stages(self.cells)

    def survey(self) -> Missing:
        """Count what is missing. On the way, the store is told which of its rows hold."""
        rows = 0
        instances = 0
        for groups in self._stages:
            for group in groups:
                for tasks in self._draws(group, marking=True):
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

    def _draws(self, group: _Group, marking: bool = False) -> Iterator[list[Task]]:
        """For each repeat that needs work, its tasks."""
        # A file is the same instance at each repeat, so the first has the reference for all.
        known_first: dict[int, Row | None] = {}
        if group.any_cell.is_file and group.repeats.start > 0:
            known_first = {number: self._standings(number, range(1))[0].known for number in group.cells}

        repeats_a_read = max(1, REPEATS_A_READ // len(group.cells))
        for first in range(group.repeats.start, group.repeats.stop, repeats_a_read):
            repeats = range(first, min(first + repeats_a_read, group.repeats.stop))
            standings = {number: self._standings(number, repeats) for number in group.cells}
            if marking:
                self._mark([standing for of_cell in standings.values() for standing in of_cell.values()])
            for repeat in repeats:
                seed = group.any_cell.seed(self._config.seed, repeat)
                tasks = []
                for number, cell in group.cells.items():
                    if repeat < cell.repeats:
                        standing = standings[number][repeat]
                        task = self._task(number, repeat, seed, standing, known_first.get(number))
                        if task.jobs:
                            tasks.append(task)
                if tasks:
                    yield tasks

    def _standings(self, cell: int, repeats: range) -> dict[int, Standing]:
        """By repeat, for those that the cell has."""
        own_repeats = range(repeats.start, min(repeats.stop, self.cells[cell].repeats))
        rows_of: dict[int, list[Row]] = {repeat: [] for repeat in own_repeats}
        for row in self._store.stored(cell, own_repeats):
            rows_of[row.repeat].append(row)
        return {repeat: self._judge.standing(rows) for repeat, rows in rows_of.items()}

    def _mark(self, standings: list[Standing]) -> None:
        changed = []
        for standing in standings:
            changed += standing.changed
            reason_of = {row.algorithm: row.outdated for row in standing.changed if row.outdated}
            self.outdated.update(reason_of[number] for number in reason_of if number not in standing.holding)
        self.restored += sum(row.outdated is None for row in changed)
        if changed:
            self._store.mark(changed)

    def _task(self, cell: int, repeat: int, seed: int, standing: Standing, known_first: Row | None) -> Task:
        """What an instance still needs, which may be nothing."""
        # The reference is often the dearest part, and an instance's rows must share it.
        known = standing.known or known_first
        return Task(
            cell,
            repeat,
            seed,
            self._jobs(standing),
            standing.next_attempt,
            instance=known.instance if known else None,
            reference=known.reference if known else None,
            stored_rows=len(standing.holding),
        )

    def _jobs(self, standing: Standing) -> tuple[Job, ...]:
        if not standing.holding and not standing.reusable:
            return self._jobs_of_new_instance
        jobs = []
        for whole_job in self._jobs_of_new_instance:
            algorithm = whole_job.algorithm
            if row := standing.holding.get(algorithm):
                missing = self._judge.measures_to_take(row)
                if missing and row.result.is_solved:
                    jobs.append(Job(algorithm, missing, row.result, row.measured, row.attempt))
            elif row := standing.reusable.get(algorithm):
                jobs.append(Job(algorithm, self._judge.measures_to_take(row), row.result, row.measured))
            else:
                jobs.append(whole_job)
        return tuple(jobs)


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
