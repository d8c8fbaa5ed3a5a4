"""The rows of a store that its latest config does not show, each with the reason."""

from collections.abc import Iterator
from typing import NamedTuple

from workbench.store.rows import Run, StoredCell, StoredPlugin
from workbench.store.runs import FIELDS, RunReader
from workbench.store.sources import change_of_cell
from workbench.store.store import REPEATS_A_READ, Store

_QUERY = f"""
    SELECT outdated, algorithm, {FIELDS} FROM results CROSS JOIN algorithms ON algorithm = id
    WHERE cell = ? AND repeat >= ? AND repeat < ?
    ORDER BY repeat, position, algorithm, attempt
"""


class Explained(NamedTuple):
    """A row, and why it is out of date. The `reason` is empty for a current row."""

    run: Run
    reason: str


class AllRows:
    """Every row that was ever computed in a folder.

    Attributes
    ----------
    algorithms
        The current ones, and then the earlier ones.
    columns
        As for the current rows, with the parameters and measures of earlier configs too.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._cell_at = {cell.setting: cell for cell in store.cells()}
        self._algorithm_named = {algorithm.name: algorithm for algorithm in store.algorithms()}
        self._cells = [*store.cells(), *store.cells(current=False)]
        self.algorithms = [*store.algorithms(), *store.algorithms(current=False)]
        self._reader = RunReader(
            store, self._cells, self.algorithms, store.measures(), store.measures(current=False)
        )
        self.columns = self._reader.columns

    def __iter__(self) -> Iterator[Explained]:
        for cell in self._cells:
            yield from self._of_cell(cell)

    def _of_cell(self, cell: StoredCell) -> Iterator[Explained]:
        algorithm_of = {algorithm.id: algorithm for algorithm in self.algorithms}
        to_run = self._reader.for_cell(cell)
        cell_reason = self._reason_of_cell(cell)
        ((last_repeat,),) = self._store.query(
            "SELECT ifnull(max(repeat), -1) FROM results WHERE cell = ?", cell.id
        )
        for first in range(0, last_repeat + 1, REPEATS_A_READ):
            for own_reason, number, *fields in self._store.query(
                _QUERY, cell.id, first, first + REPEATS_A_READ
            ):
                # A sweep that is running may have added an algorithm since they were read.
                if number not in algorithm_of:
                    continue
                run = to_run(number, fields)
                reason = cell_reason or self._reason_of_algorithm(algorithm_of[number]) or own_reason
                if not reason and run.repeat >= cell.repeats:
                    reason = "the config asks for fewer repeats now"
                yield Explained(run, reason or "")

    def _reason_of_cell(self, cell: StoredCell) -> str | None:
        current = self._cell_at.get(cell.setting)
        if current is None:
            return "the config no longer asks for their setting"
        if current.id == cell.id:
            return None
        return change_of_cell(cell, current, f"the code or revision of {cell.family} has changed")

    def _reason_of_algorithm(self, algorithm: StoredPlugin) -> str | None:
        current = self._algorithm_named.get(algorithm.name)
        if current is None:
            return f"the config no longer asks for {algorithm.name}"
        if current.id == algorithm.id:
            return None
        return f"the code or revision of {algorithm.name} has changed"
