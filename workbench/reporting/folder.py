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
from workbench.analysis.comparison import PAIR_COLUMNS
from workbench.analysis.results import PAIRS, SUMMARY, read_table
from workbench.analysis.summary import Summary
from workbench.errors import InputError, notify
from workbench.isolation.sandbox import Pool
from workbench.plotting.gap import gap_figure
from workbench.plotting.rows import rows_figure
from workbench.plotting.selection import ratio_drawings
from workbench.plotting.style import SUFFIXES, Drawing, house_style, save
from workbench.plotting.theory import THEORY_DRAWINGS
from workbench.plotting.timing import time_figure
from workbench.reporting.exports import RUNS, export, output_rows
from workbench.reporting.latex import latex_table
from workbench.reporting.ownership import Ledger
from workbench.reporting.page import report_page
from workbench.reporting.tables import long_tables, rows_table, summary_tables
from workbench.reporting.tally import Tally
from workbench.store.database import FILE
from workbench.store.store import Provenance, Store, has_rows
from workbench.support.text import write_text

SWEEP_FILES = (RUNS, SUMMARY, *PAIRS.values(), "table.tex", "report.html")
ATLAS_FILES = (atlas.TABLE, atlas.LEDGER)

# Below this, starting the work in other processes takes longer than doing it here.
_SHARED_FROM_BYTES = 2_000_000


@dataclass(frozen=True)
class Published:
    """What was found in `folder`, and the PNG files drawn; each has a PDF and a caption beside it."""

    folder: Path
    tally: Tally | None
    summary: pd.DataFrame | None
    atlas: pd.DataFrame | None
    figures: list[Path]


def figure_files(stem: str) -> list[str]:
    return [stem + suffix for suffix in SUFFIXES]


def publish(folder: Path, pool: Pool | None = None, jobs: int = 1, figures: bool = True) -> Published:
    """Tables, figures and the report. Without a store, as in a fresh clone, they come from the CSV files."""
    has_store, ledger = has_rows(folder), Ledger(folder)
    if not has_store and not any(
        name in ledger.names and (folder / name).is_file() for name in (SUMMARY, atlas.TABLE)
    ):
        raise InputError(
            f"{folder}: there are no rows in a {FILE}, "
            f"and no {SUMMARY} or {atlas.TABLE}; `workbench run` makes them"
        )
    tally, runs, provenance = None, None, Provenance("", {}, [])
    if has_store:
        ledger.claim(SWEEP_FILES)
        with Store(folder) as store:
            provenance = store.provenance()
            tally, runs = export(store), output_rows(store, provenance.outputs)
    summary, worst, pairs, by_gamma = (
        read_table(folder / name, columns) if name in ledger.names and (folder / name).is_file() else None
        for name, columns in (
            (SUMMARY, Summary._fields),
            (atlas.TABLE, atlas.COLUMNS),
            *((PAIRS[by], PAIR_COLUMNS[by]) for by in PAIRS),
        )
    )
    for table in (summary, runs):
        if table is not None:
            table.attrs["styles"] = ledger.facts.get("styles", {})
    drawings = (
        _drawings(tally, summary, worst, runs, provenance.outputs.get("figures", [])) if figures else {}
    )
    drawings = {stem: drawing for stem, drawing in drawings.items() if ledger.may_write(figure_files(stem))}
    texts = _latex(summary, by_gamma, runs, provenance.outputs.get("tables", []))
    texts = {name: text for name, text in texts.items() if ledger.may_write([name])}
    ledger.claim([*texts, *(name for stem in drawings for name in figure_files(stem))])
    for name, text in texts.items():
        write_text(folder / name, text)
    shared = has_store and jobs > 1 and (folder / FILE).stat().st_size > _SHARED_FROM_BYTES
    refusals = _do(
        pool if shared else None,
        jobs,
        [partial(_draw, drawing, folder / stem) for stem, drawing in drawings.items()],
    )
    for refusal in filter(None, refusals):
        notify(refusal)
    drawn = [stem for stem, refusal in zip(drawings, refusals, strict=True) if not refusal]
    # Without the rows, nothing that is deleted could be written again.
    if has_store:
        kept = [*SWEEP_FILES, *ATLAS_FILES, *texts, *(name for stem in drawn for name in figure_files(stem))]
        ledger.keep_only(kept)
    images = [folder / f"{stem}.png" for stem in drawn]
    if tally and summary is not None:
        write_text(
            folder / "report.html",
            report_page(folder.resolve().name, tally, summary, pairs, by_gamma, images, provenance),
        )
    return Published(folder, tally, summary, worst, images)


def publish_theory(folder: Path) -> list[Path]:
    """The figures that need no experiment."""
    names = [name for stem in THEORY_DRAWINGS for name in figure_files(stem)]
    Ledger(folder, "figure1").claim(names)
    for stem, drawing in THEORY_DRAWINGS.items():
        save(drawing, folder / stem)
    return [folder / name for name in names]


def _drawings(
    tally: Tally | None, summary: Any, worst: Any, runs: Any, wanted: list[dict[str, Any]]
) -> dict[str, Drawing]:
    drawings: dict[str, Drawing] = {
        own["name"]: partial(rows_figure, runs, **{k: v for k, v in own.items() if k != "name"})
        for own in wanted
    }
    usual = {} if summary is None else dict(ratio_drawings(summary))
    if worst is not None and len(worst):
        usual["gap"] = partial(gap_figure, worst, summary)
    if tally and tally.seconds:
        times = pd.DataFrame(
            [(*key, total / count) for key, (total, count) in tally.seconds.items()],
            columns=["algorithm", "n", "seconds"],
        )
        times.attrs = summary.attrs | {
            "labels": dict(zip(summary["algorithm"], summary["label"], strict=True))
        }
        usual["time_vs_n"] = partial(time_figure, times)
    return drawings | {stem: drawing for stem, drawing in usual.items() if stem not in drawings}


def _latex(summary: Any, pairs: Any, runs: Any, wanted: list[dict[str, Any]]) -> dict[str, str]:
    if summary is None:
        return {}
    texts = {"table.tex": "\n".join(latex_table(table, "column") for table in long_tables(summary))}
    texts |= {
        f"tables/{stem}.tex": latex_table(table, "page")
        for stem, table in summary_tables(summary, pairs).items()
    }
    for own in wanted:
        try:
            texts[f"{own['name']}.tex"] = latex_table(
                rows_table(runs, own["rows"], own["columns"], own["y"], own["where"]), own["width"]
            )
        except InputError as error:
            notify(f"the table {own['name']} is not written: {error}")
    return texts


def _draw(drawing: Drawing, stem: Path) -> Iterator[str | None]:
    """Yields why there is no figure, if there is none."""
    with house_style():
        try:
            figure = drawing()
        except InputError as error:
            return iter([f"the figure {stem.name} is not drawn: {error}"])
    save(figure, stem)
    return iter([None])


def _do(pool: Pool | None, jobs: int, chores: list[Callable[[], Iterator[Any]]]) -> list[Any]:
    # This process has matplotlib loaded already, so it takes chores too, one at a time.
    here = threading.Lock()

    def finish(chore: Callable[[], Iterator[Any]]) -> Any:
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
