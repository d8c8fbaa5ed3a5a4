"""The CSV files of a store. Each is written as its rows are read, so memory stays flat."""

from collections.abc import Iterator
from pathlib import Path

from workbench.formats.text import write_csv
from workbench.reporting.tally import Tally
from workbench.runner.comparison import Comparison, comparisons
from workbench.runner.rows import Run
from workbench.runner.store import Store
from workbench.runner.summary import Summary, summaries


def export_runs(folder: Path) -> Iterator[Tally]:
    with Store(folder) as store:
        tally = Tally(planned=len(store.algorithms()) * sum(cell.repeats for cell in store.cells()))
        write_csv(folder / "runs.csv", Run._fields, tally.watch(store.runs()))
    yield tally


def export_statistics(folder: Path) -> Iterator[None]:
    with Store(folder) as store:
        write_csv(folder / "summary.csv", Summary._fields, summaries(store))
        write_csv(folder / "pairs.csv", Comparison._fields, comparisons(store))
    yield None
