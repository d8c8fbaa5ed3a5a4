"""The rows of a store's latest config, as users see them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from workbench.solution import ratio_of
from workbench.store.rows import FAILED, RUN_COLUMNS, SKIPPED, SOLVED, Measured, Run, StoredCell, StoredPlugin
from workbench.store.store import REPEATS_A_READ, Store

_QUERY = """
    SELECT repeat, seed, gamma_measured, digest, name, status, message, weight, ratio, guarantee,
        refined_guarantee, seconds, tour, reference, reference_kind, reference_note, cut_at, measured
    FROM results CROSS JOIN algorithms ON algorithm = id
    WHERE cell = ? AND repeat >= ? AND repeat < ? AND position IS NOT NULL
    ORDER BY repeat, position
"""


class _MeasureColumn(NamedTuple):
    """Where a column's values come from: a measure, and one of the names that it returned."""

    measure: StoredPlugin
    key: str


class CurrentRows:
    """Reads a few rows at a time, so that memory stays flat.

    Attributes
    ----------
    cells, algorithms
        The current ones, in the config's order.
    columns
        Those that every row has, then the parameters, and then the measures.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self.cells = store.cells()
        self.algorithms = store.algorithms()
        holders: list[StoredCell | StoredPlugin] = [*self.cells, *self.algorithms]
        self._parameters = list(dict.fromkeys(name for holder in holders for name in holder.parameters))
        self._measure_columns = _measure_columns(store.measures(), self._parameters)
        self.columns = (*RUN_COLUMNS, *self._parameters, *self._measure_columns)

    @property
    def planned(self) -> int:
        """How many rows the config asks for."""
        return len(self.algorithms) * sum(cell.repeats for cell in self.cells)

    def __iter__(self) -> Iterator[Run]:
        for cell in self.cells:
            yield from self.of_cell(cell)

    def of_cell(self, cell: StoredCell) -> Iterator[Run]:
        """One cell's rows, by repeat and algorithm. Raises `InputError` at one that is damaged."""
        parameters_of = {
            algorithm.name: self._parameter_values(cell, algorithm) for algorithm in self.algorithms
        }
        tour_characters = sorted(" ".join(map(str, range(cell.n))))
        for first in range(0, cell.repeats, REPEATS_A_READ):
            end = min(first + REPEATS_A_READ, cell.repeats)
            for record in self._store.query(_QUERY, cell.id, first, end):
                run = self._run(cell, record, parameters_of)
                if not _is_sound(run, tour_characters):
                    raise self._store.damaged(f"a row of {run.algorithm} on {cell.family} contradicts itself")
                yield run

    def _parameter_values(self, cell: StoredCell, algorithm: StoredPlugin) -> tuple[Any, ...]:
        values = cell.parameters | algorithm.parameters
        return tuple(values.get(name) for name in self._parameters)

    def _run(
        self, cell: StoredCell, record: tuple[Any, ...], parameters_of: dict[str, tuple[Any, ...]]
    ) -> Run:
        (
            repeat, seed, gamma_measured, digest, algorithm, status, message, weight, ratio, guarantee,
            refined_guarantee, seconds, tour, reference, reference_kind, reference_note, cut_at, measured,
        ) = record  # fmt: skip
        # A sweep that is running may have begun another config since the algorithms were read.
        extras = parameters_of.get(algorithm) or (None,) * len(self._parameters)
        failures = []
        if self._measure_columns:
            by_measure = self._store.measured(measured)
            extras += self._measure_values(by_measure)
            failures = self._measure_failures(by_measure)
        if reference_note or failures:
            message = "; ".join(filter(None, [message, reference_note, *failures]))
        is_reference_unfinished = cut_at is not None
        has_failed_measure = bool(failures)
        return Run(
            cell.family, cell.n, cell.gamma, cell.sharpening, repeat, seed, gamma_measured, algorithm, status,
            weight, reference, reference_kind, ratio, guarantee, seconds, tour, message, refined_guarantee,
            digest, extras, is_reference_unfinished, has_failed_measure,
        )  # fmt: skip

    def _measure_values(self, by_measure: dict[int, Measured]) -> tuple[float | None, ...]:
        values = []
        for measure, key in self._measure_columns.values():
            measured = by_measure.get(measure.id)
            values.append(measured.values.get(key) if measured else None)
        return tuple(values)

    def _measure_failures(self, by_measure: dict[int, Measured]) -> list[str]:
        # By name, since a measure may have several columns.
        errors = {}
        for measure, _ in self._measure_columns.values():
            measured = by_measure.get(measure.id)
            if measured and measured.error:
                errors[measure.name] = measured.error
        return [f"failed measure {name}: {error}" for name, error in errors.items()]


def _measure_columns(measures: list[StoredPlugin], parameters: list[str]) -> dict[str, _MeasureColumn]:
    columns: dict[str, _MeasureColumn] = {}
    for measure in measures:
        other_labels = [other.label for other in measures if other is not measure]
        taken = {*RUN_COLUMNS, *parameters, *other_labels}
        for key in measure.keys or [measure.label]:
            # A dictionary's keys are known only after the work, too late to refuse them.
            name = f"{measure.label}.{key}" if key in taken or key in columns else key
            columns[name] = _MeasureColumn(measure, key)
    return columns


def _is_sound(run: Any, tour_characters: list[str]) -> bool:
    """SQLite has no checksums, but a row's values depend on each other. A damaged one may be of any type."""
    if not isinstance(run.message, str):
        return False
    if run.status not in SOLVED:
        return run.status in (*FAILED, SKIPPED) and run.ratio is None
    try:
        are_in_range = run.gamma_measured >= 0.5 and run.seconds >= 0
        return (
            are_in_range
            and run.ratio == ratio_of(run.weight, run.reference)
            and sorted(run.tour) == tour_characters
        )
    except TypeError:
        return False
