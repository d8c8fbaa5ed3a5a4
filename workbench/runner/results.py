"""A results folder as DataFrames."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from workbench.errors import InputError, located
from workbench.formats.files import FileName
from workbench.formats.text import from_spreadsheet_text
from workbench.runner.comparison import Comparison, comparisons
from workbench.runner.rows import Run
from workbench.runner.store import FILE, Store
from workbench.runner.summary import Summary, summaries

_TEXTS = ("family", "sharpening", "algorithm", "reference_kind", "first", "second", "certificate")
_FLOATS = (
    *("gamma", "gamma_measured", "weight", "reference", "ratio", "guarantee", "seconds"),
    *("mean", "ci_low", "ci_high", "max", "difference"),
)


def _folder(place: FileName) -> Path:
    path = Path(place)
    return path.parent if path.name == FILE else path


def _frame(rows: object, columns: tuple[str, ...]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=list(columns))
    return frame.astype({column: float for column in _FLOATS if column in frame})


def load(folder: FileName) -> pd.DataFrame:
    """The rows of a finished, partial or running sweep. `tour` holds tuples of 0-based indices."""
    with Store(_folder(folder)) as store:
        runs = _frame(list(store.runs()), Run._fields)
    tours = [tuple(map(int, tour.split())) if isinstance(tour, str) else None for tour in runs["tour"]]
    return runs.assign(tour=pd.Series(tours, dtype=object))


def summarise(folder: FileName) -> pd.DataFrame:
    """The table of summary.csv: from the store, or from that file where only it is present."""
    return _statistics(_folder(folder) / "summary.csv", summaries, Summary._fields)


def compare(folder: FileName) -> pd.DataFrame:
    """The table of pairs.csv: from the store, or from that file where only it is present."""
    return _statistics(_folder(folder) / "pairs.csv", comparisons, Comparison._fields)


def _statistics(
    file: Path, lines: Callable[[Store], Iterator[object]], columns: tuple[str, ...]
) -> pd.DataFrame:
    if file.exists() and not file.with_name(FILE).exists():
        return read_table(file, columns)
    with Store(file.parent) as store:
        return _frame(list(lines(store)), columns)


def read_table(path: Path, columns: tuple[str, ...]) -> pd.DataFrame:
    """A CSV file that the workbench wrote, which must have these columns."""
    with located(path):
        try:
            converters = dict.fromkeys(_TEXTS, lambda text: from_spreadsheet_text(text) or None)
            table = pd.read_csv(path, converters=converters)
            if missing := [column for column in columns if column not in table]:
                raise ValueError(f"the column {missing[0]!r} is missing")
            return table.astype(
                {
                    column: float
                    for column in columns
                    if column not in _TEXTS and table[column].dtype.kind != "i"
                }
            )
        except ValueError as error:
            raise InputError(f"not a table as the workbench writes it: {error}") from None
