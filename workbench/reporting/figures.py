"""Which figures a results folder gets, and drawing them on all cores."""

import threading
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from joblib import Parallel, delayed

from workbench.adversary.targets import LOWER_BOUNDS
from workbench.analysis.context import Context, Rows
from workbench.errors import InputError
from workbench.isolation.sandbox import Pool
from workbench.plotting.bound_gap import bound_gap_figure
from workbench.plotting.gap import gap_figure
from workbench.plotting.own_figures import rows_figure
from workbench.plotting.style import Drawing, house_style, write_figure
from workbench.plotting.usual_figures import ratio_drawings, time_drawings
from workbench.runner.config import FigureKeys

# Another process takes about as long to load matplotlib as this one takes to draw so many.
_DRAWN_ALONE = 3


def own_drawings(rows: Rows | None, figures: list[FigureKeys]) -> dict[str, Drawing]:
    """The drawings of a config's `[[figures]]` tables, by file stem."""
    return {
        figure.name: partial(rows_figure, rows, **figure.model_dump(exclude={"name"}, exclude_none=True))
        for figure in figures
    }


def usual_drawings(
    summary: pd.DataFrame | None, seconds: pd.Series | None, atlas: pd.DataFrame | None, context: Context
) -> dict[str, Drawing]:
    """The drawings that every folder gets if it has the data, by file stem."""
    drawings: dict[str, Drawing] = {}
    if summary is not None:
        drawings.update(ratio_drawings(summary, context))
    if atlas is not None:
        of_algorithms = atlas[~atlas["algorithm"].isin(list(LOWER_BOUNDS))]
        if len(of_algorithms):
            drawings["gap"] = partial(gap_figure, of_algorithms, summary, context)
        for name, bound in LOWER_BOUNDS.items():
            if (atlas["algorithm"] == name).any():
                drawings[name.replace("-bound", "_gap")] = partial(bound_gap_figure, bound, atlas)
    if seconds is not None:
        drawings.update(time_drawings(seconds.reset_index(name="seconds"), summary, context))
    return drawings


class Drawn(NamedTuple):
    """What came of one drawing: why there is no figure, if there is none; and notices for the user."""

    refusal: str | None
    notices: list[str]


def draw_all(drawings: dict[str, Drawing], folder: Path, pool: Pool | None, jobs: int) -> dict[str, Drawn]:
    """Write the figures, with the help of `pool` if there is one. The answer is by stem."""
    if len(drawings) <= _DRAWN_ALONE:
        pool = None
    # This process has matplotlib loaded already, so it draws too, one figure at a time.
    drawing_here = threading.Lock()

    def draw_somewhere(stem: str) -> list[Drawn]:
        if pool is None:
            return list(_draw(drawings[stem], folder / stem))
        if not drawing_here.acquire(blocking=False):
            return list(pool.stream(_draw, drawings[stem], folder / stem))
        try:
            return list(_draw(drawings[stem], folder / stem))
        finally:
            drawing_here.release()

    parallel = Parallel(jobs if pool else 1, backend="threading", batch_size=1)
    answers = parallel(delayed(draw_somewhere)(stem) for stem in drawings)
    return {stem: drawn for stem, (drawn,) in zip(drawings, answers, strict=True)}


def _draw(drawing: Drawing, stem: Path) -> Iterator[Drawn]:
    """Draw and write one figure. It is a generator so that a sandbox can run it."""
    try:
        with house_style():
            figure = drawing()
    except InputError as error:
        yield Drawn(str(error), [])
    else:
        yield Drawn(None, write_figure(figure, stem))
