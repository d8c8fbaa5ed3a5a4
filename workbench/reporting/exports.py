"""The CSV files of a store, from one pass over its rows, so that memory stays flat."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from workbench.analysis.comparison import PAIR_COLUMNS, comparisons
from workbench.analysis.results import PAIRS, SUMMARY, rows_frame
from workbench.analysis.selection import CONTEXT
from workbench.analysis.summary import CellRatios, Summary
from workbench.reporting.tally import Tally
from workbench.store.current import CurrentRows
from workbench.store.rows import Run, StoredCell
from workbench.support.text import csv_writer, write_csv

RUNS = "runs.csv"


def export(rows: CurrentRows, folder: Path) -> Tally:
    """Write runs.csv, summary.csv and both tables of pairs."""
    tally = Tally(rows.planned)
    with csv_writer(folder / RUNS, rows.columns) as write_line:

        def written_and_counted(cell: StoredCell) -> Iterator[Run]:
            for run in rows.of_cell(cell):
                write_line(run.values)
                tally.add(run)
                yield run

        cells = [CellRatios(cell, written_and_counted(cell), rows.algorithms) for cell in rows.cells]
    write_csv(folder / SUMMARY, Summary._fields, (line for cell in cells for line in cell.summaries()))
    for by, name in PAIRS.items():
        write_csv(folder / name, PAIR_COLUMNS[by], comparisons(cells, rows.algorithms, by))
    return tally


def rows_for_outputs(rows: CurrentRows, outputs: dict[str, list[dict[str, Any]]]) -> pd.DataFrame | None:
    """The columns that the config's own figures and tables need, if it has any."""
    figures = outputs.get("figures", [])
    tables = outputs.get("tables", [])
    if not figures and not tables:
        return None
    needed = set(CONTEXT)
    for figure in figures:
        needed.update([figure["x"], figure["y"], figure["panels"], *figure["where"]])
    for table in tables:
        needed.update([*table["rows"], table["columns"], table["y"], *table["where"]])
    return rows_frame(rows, [column for column in rows.columns if column in needed])
