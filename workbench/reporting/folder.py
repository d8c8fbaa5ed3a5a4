"""Write everything that follows from a folder's store and atlas."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

from workbench.adversary import atlas
from workbench.errors import InputError
from workbench.formats.text import write_text
from workbench.isolation.sandbox import Pool
from workbench.plotting.gap import gap_figure
from workbench.plotting.selection import OUR_FILES, Drawing, ratio_drawings
from workbench.plotting.style import save
from workbench.plotting.timing import time_figure
from workbench.reporting.latex import latex_tables
from workbench.reporting.page import report_page
from workbench.reporting.tables import export_runs, export_statistics
from workbench.reporting.tally import Tally
from workbench.runner.comparison import Comparison
from workbench.runner.results import read_table
from workbench.runner.store import FILE, Store
from workbench.runner.summary import Summary

Chore = Callable[[], Iterator[Any]]

# Below this, starting the work in other processes takes longer than doing it here.
_SHARED_FROM_BYTES = 2_000_000


@dataclass(frozen=True)
class Published:
    """What was found in `folder`, and the PNG files that were drawn; each has a PDF beside it."""

    folder: Path
    tally: Tally | None
    summary: pd.DataFrame | None
    atlas: pd.DataFrame | None
    figures: list[Path]


def publish(folder: Path, pool: Pool | None = None, jobs: int = 1, figures: bool = True) -> Published:
    """Tables, figures and the report. Without a store, as in a fresh clone, figures come from summary.csv."""
    has_store = (folder / FILE).is_file()
    if not any((folder / name).is_file() for name in (FILE, "summary.csv", atlas.TABLE)):
        raise InputError(
            f"{folder}: there is no {FILE}, summary.csv or {atlas.TABLE} here; `workbench run` makes them"
        )
    shared = has_store and jobs > 1 and (folder / FILE).stat().st_size > _SHARED_FROM_BYTES
    do = partial(_do, pool if shared else None, jobs)
    tally = do([partial(export_runs, folder), partial(export_statistics, folder)])[0] if has_store else None
    summary, worst = (
        read_table(folder / name, columns) if (folder / name).is_file() else None
        for name, columns in (("summary.csv", Summary._fields), (atlas.TABLE, atlas.COLUMNS))
    )
    drawings = _drawings(tally, summary, worst) if figures else {}
    do([partial(_draw, drawing, folder / stem) for stem, drawing in drawings.items()])
    for path in folder.iterdir():
        # An earlier config's figure would pass for a result of this one.
        if (
            OUR_FILES.fullmatch(path.name) or (tally and path.stem == "time_vs_n")
        ) and path.stem not in drawings:
            path.unlink()
    drawn = [folder / f"{stem}.png" for stem in drawings]
    if summary is not None:
        write_text(folder / "table.tex", latex_tables(summary))
    if tally and summary is not None:
        with Store(folder) as store:
            pairs = read_table(folder / "pairs.csv", Comparison._fields)
            page = report_page(folder.resolve().name, tally, summary, pairs, drawn, store.provenance())
        write_text(folder / "report.html", page)
    return Published(folder, tally, summary, worst, drawn)


def _drawings(
    tally: Tally | None, summary: pd.DataFrame | None, worst: pd.DataFrame | None
) -> dict[str, Drawing]:
    drawings = {} if summary is None else dict(ratio_drawings(summary))
    if worst is not None and len(worst):
        drawings["gap"] = partial(gap_figure, worst, summary)
    if tally and tally.seconds:
        means = [(*key, total / count) for key, (total, count) in tally.seconds.items()]
        drawings["time_vs_n"] = partial(
            time_figure, pd.DataFrame(means, columns=["algorithm", "n", "seconds"])
        )
    return drawings


def _draw(drawing: Drawing, stem: Path) -> Iterator[None]:
    save(drawing, stem)
    yield None


def _do(pool: Pool | None, jobs: int, chores: list[Chore]) -> list[Any]:
    # This process has matplotlib loaded already, so it takes chores too, one at a time.
    here = threading.Lock()

    def finish(chore: Chore) -> Any:
        if not here.acquire(blocking=False) and pool:
            (result,) = pool.stream(chore)
            return result
        try:
            return next(chore())
        finally:
            here.release()

    return list(
        Parallel(jobs if pool else 1, backend="threading", batch_size=1)(map(delayed(finish), chores))
    )
