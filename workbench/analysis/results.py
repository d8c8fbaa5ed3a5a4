"""A results folder as DataFrames."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from workbench.analysis.comparison import PAIR_COLUMNS, comparisons
from workbench.analysis.summary import CellRatios, Summary
from workbench.errors import InputError, located, unknown_name
from workbench.store.database import FILE
from workbench.store.rows import Run
from workbench.store.store import Store, has_rows
from workbench.support.text import FileName, from_spreadsheet_text

SUMMARY = "summary.csv"
PAIRS = {None: "pairs.csv", "gamma": "pairs_by_gamma.csv"}

_TEXTS = (
    *("family", "sharpening", "algorithm", "reference_kind", "first", "second", "certificate"),
    *("label", "first_label", "second_label", "ratio_to"),
)
_FLOATS = (
    *("gamma", "gamma_measured", "weight", "reference", "ratio", "guarantee", "refined_guarantee", "seconds"),
    *("mean", "ci_low", "ci_high", "max", "difference", "p_value", "p_holm"),
)
# The tables of the first release lack these.
_ADDED_LATER = {
    *("refined_guarantee", "gamma_measured", "already_sharper", "label", "first_label", "second_label"),
    *("p_value", "p_holm", "wins", "ties", "losses", "period", "ratio_to"),
}


def _folder(place: FileName) -> Path:
    path = Path(place)
    return path.parent if path.name == FILE else path


def _frame(rows: Iterable[Sequence[object]], columns: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows), columns=list(columns))
    return frame.astype({column: float for column in _FLOATS if column in frame})


def load(folder: FileName) -> pd.DataFrame:
    """The rows of a finished, partial or running sweep. `tour` holds tuples of 0-based indices."""
    with Store(_folder(folder)) as store:
        runs = rows_frame(store, store.runs())
    tours = [tuple(map(int, tour.split())) if isinstance(tour, str) else None for tour in runs["tour"]]
    runs["tour"] = pd.Series(tours, dtype=object)
    return runs


def rows_frame(store: Store, runs: Iterable[Run], columns: Sequence[str] | None = None) -> pd.DataFrame:
    """`attrs["labels"]` maps each algorithm to its name in figures."""
    places = [store.columns.index(column) for column in columns or ()]
    rows = ([cells[at] for at in places] if columns else cells for cells in (run.cells for run in runs))
    frame = _frame(rows, columns or store.columns)
    frame = frame.astype(
        {c: float for c in store.columns[len(Run._fields) - 1 :] if c in frame and frame[c].isna().all()}
    )
    frame.attrs["labels"] = {
        algorithm.name: algorithm.label for algorithm in store.algorithms() if algorithm.label
    }
    return frame


def cell_ratios(store: Store, watch: Callable[[Iterator[Run]], Iterator[Run]] = iter) -> list[CellRatios]:
    """Eight bytes a row. `watch` sees each row on its way."""
    algorithms = store.algorithms()
    return [CellRatios(cell, watch(store.runs([cell])), algorithms) for cell in store.cells()]


def summarise(folder: FileName) -> pd.DataFrame:
    """The table of summary.csv: from the store, or from that file where only it is present."""
    file = _folder(folder) / SUMMARY
    if file.exists() and not has_rows(file.parent):
        return read_table(file, Summary._fields)
    with Store(file.parent) as store:
        return _frame((line for cell in cell_ratios(store) for line in cell.summaries()), Summary._fields)


def compare(folder: FileName, by: str | None = None) -> pd.DataFrame:
    """Each pair of algorithms on the instances that both solved, with a Wilcoxon test.

    A line covers all gammas, as in pairs.csv; with `by="gamma"`, one gamma, as in pairs_by_gamma.csv. Where a
    folder has no store, those files are read.
    """
    if by not in PAIRS:
        raise unknown_name("value of by", by, ["gamma"])
    file = _folder(folder) / PAIRS[by]
    if file.exists() and not has_rows(file.parent):
        return read_table(file, PAIR_COLUMNS[by])
    with Store(file.parent) as store:
        return _frame(comparisons(cell_ratios(store), store.algorithms(), by), PAIR_COLUMNS[by])


def read_table(path: Path, columns: tuple[str, ...]) -> pd.DataFrame:
    """A CSV file that the workbench wrote, which must have these columns."""
    with located(path):
        try:
            converters = dict.fromkeys(_TEXTS, lambda text: from_spreadsheet_text(text) or None)
            # Only an empty cell is missing; a file may be named NA.
            table = pd.read_csv(
                path,
                converters=converters,
                keep_default_na=False,
                na_values=dict.fromkeys(set(columns) - set(_TEXTS), ""),
            )
            if missing := [
                column for column in columns if column not in table and column not in _ADDED_LATER
            ]:
                raise ValueError(f"the column {missing[0]!r} is missing")
            table = table.reindex(columns=[*columns, *table.columns.difference(columns)])
            return table.astype({c: float for c in columns if c not in _TEXTS and table[c].dtype.kind != "i"})
        except ValueError as error:
            raise InputError(f"not a table as the workbench writes it: {error}") from None
