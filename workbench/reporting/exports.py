"""The CSV files of a store, from one pass over its rows, so that memory stays flat."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from workbench.analysis.comparison import PAIR_COLUMNS, comparisons
from workbench.analysis.results import PAIRS, SUMMARY, cell_ratios, rows_frame
from workbench.analysis.selection import CONTEXT
from workbench.analysis.summary import Summary
from workbench.reporting.tally import Tally
from workbench.store.rows import Run
from workbench.store.store import Store
from workbench.support.text import csv_writer, write_csv

RUNS = "runs.csv"


def export(store: Store) -> Tally:
    folder, algorithms = store.path.parent, store.algorithms()
    tally = Tally(planned=len(algorithms) * sum(cell.repeats for cell in store.cells()))
    with csv_writer(folder / RUNS, store.columns) as write:

        def written(runs: Iterator[Run]) -> Iterator[Run]:
            for run in tally.watch(runs):
                write(run.cells)
                yield run

        cells = cell_ratios(store, written)
    write_csv(folder / SUMMARY, Summary._fields, (line for cell in cells for line in cell.summaries()))
    for by, name in PAIRS.items():
        write_csv(folder / name, PAIR_COLUMNS[by], comparisons(cells, algorithms, by))
    return tally


def output_rows(store: Store, outputs: dict[str, list[dict[str, Any]]]) -> pd.DataFrame | None:
    """The columns that the config's own figures and tables need, if it has any."""
    wanted = [each for kind in outputs.values() for each in kind]
    named = {each.get(key) for each in wanted for key in ("x", "y", "panels", "columns")}
    named |= {column for each in wanted for column in (*each["where"], *each.get("rows", ()))}
    columns = [column for column in store.columns if column in named or column in CONTEXT]
    return rows_frame(store, store.runs(), columns) if wanted else None
