"""Which figures a results folder gets, and drawing them on all cores."""

import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from joblib import Parallel, delayed
from matplotlib.figure import Figure

from workbench.adversary.targets import LOWER_BOUNDS
from workbench.analysis.context import Context, Rows
from workbench.analysis.ranking import best_first
from workbench.analysis.summary import with_empty_lines
from workbench.errors import InputError
from workbench.isolation.sandbox import Pool
from workbench.plotting.bound_gap import bound_gap_figure
from workbench.plotting.captions import marks_explained, sentences
from workbench.plotting.gap import gap_figure, without_pairs_and_claims
from workbench.plotting.own_figures import rows_figure
from workbench.plotting.ratios import curves_figure, dot_figure
from workbench.plotting.style import Drawing, caption_of, captioned, house_style, write_figure
from workbench.plotting.timing import time_figure
from workbench.plugins.declaration import MARKS
from workbench.runner.config import FigureKeys
from workbench.store.columns import OPTIMUM

_PANELS_A_PAGE = 11
_SETTINGS_A_PAGE = 24
_MOST_PAGES = 10
_MOST_ALGORITHMS = 10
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
        drawings.update(_ratio_drawings(summary, context))
    if atlas is not None:
        atlas = without_pairs_and_claims(atlas)
        of_algorithms = atlas[~atlas["algorithm"].isin(list(LOWER_BOUNDS))]
        if len(of_algorithms):
            labels = [context.labels.get(line.algorithm, line.label) for line in of_algorithms.itertuples()]
            of_algorithms = of_algorithms.assign(label=labels)
            drawings["gap"] = partial(gap_figure, of_algorithms, summary, context)
        for name, bound in LOWER_BOUNDS.items():
            if (atlas["algorithm"] == name).any():
                drawings[name.replace("-bound", "_gap")] = partial(bound_gap_figure, bound, atlas)
    if seconds is not None:
        drawings.update(_time_drawings(seconds.reset_index(name="seconds"), summary, context))
    return drawings


def _ratio_drawings(summary: pd.DataFrame, context: Context) -> Iterator[tuple[str, Drawing]]:
    """File stems and drawings of the ratios. Sharpenings and kinds of reference never share a figure.

    A family with several gammas gets curves over gamma, and one with several n over n. The others get dots.
    """
    with_ratios = summary[summary["max"].notna()]
    for (sharpening, kind), lines in with_ratios.groupby(["sharpening", "reference_kind"]):
        suffix = sharpening if kind == OPTIMUM else f"{sharpening}_{kind}"
        families_with_curves: set[str] = set()
        for x, fixed in (("gamma", "n"), ("n", "gamma")):
            curves = _longest_curves(lines, x, fixed)
            families_with_curves.update(curves["family"])
            for page_suffix, page in _pages(curves, ["family"], _PANELS_A_PAGE):
                shown = with_empty_lines(page, summary, fixed)
                drawing = _of_the_best(partial(curves_figure, context=context, x=x), shown, shown, context)
                yield f"ratio_vs_{x}_{suffix}{page_suffix}", drawing
        others = lines[~lines["family"].isin(families_with_curves)]
        for page_suffix, page in _pages(others, ["family", "n", "gamma"], _SETTINGS_A_PAGE):
            shown = with_empty_lines(page, summary)
            drawing = _of_the_best(partial(dot_figure, context=context), shown, shown, context)
            yield f"ratios_{suffix}{page_suffix}", drawing


def _time_drawings(
    times: pd.DataFrame, summary: pd.DataFrame, context: Context
) -> Iterator[tuple[str, Drawing]]:
    """File stems and drawings of mean `seconds` by `family`, `n` and `algorithm`.

    A family with several n has a panel, and the others share the last.
    """
    has_one_size = times.groupby("family")["n"].transform("nunique") == 1
    times = times.assign(panel=times["family"].mask(has_one_size))
    for page_suffix, page in _pages(
        pd.concat([times[~has_one_size], times[has_one_size]]), ["panel"], _PANELS_A_PAGE
    ):
        draw = partial(time_figure, summary=summary, context=context)
        of_page = summary[summary["family"].isin(page["family"])]
        yield f"time_vs_n{page_suffix}", _of_the_best(draw, page, of_page, context)


def _of_the_best(
    draw: Callable[[pd.DataFrame], Figure], table: pd.DataFrame, summary: pd.DataFrame, context: Context
) -> Drawing:
    """The drawing of a table. Of too many algorithms it shows the best, by some lines of the `summary`."""
    with_tours = summary.loc[summary["failed"] + summary["skipped"] < summary["runs"], "algorithm"]
    if with_tours.nunique() <= _MOST_ALGORITHMS:
        return partial(draw, table)
    hidden = best_first(summary[summary["algorithm"].isin(with_tours)])[_MOST_ALGORITHMS:]
    labels = context.labels_of(summary["algorithm"])
    remark = (
        f"Of {with_tours.nunique()} algorithms, it shows the {_MOST_ALGORITHMS} whose mean ratios rank best "
        f"in these settings. The others, best first: {'; '.join(labels[name] for name in hidden)}."
    )
    drawing = partial(draw, table[~table["algorithm"].isin(hidden)])
    return partial(_with_remark, drawing, remark)


def _with_remark(drawing: Drawing, remark: str) -> Figure:
    figure = drawing()
    caption = caption_of(figure)
    new_marks = [mark for mark in MARKS.values() if mark in remark and mark not in caption]
    return captioned(figure, sentences(caption, remark, marks_explained(new_marks)))


def _longest_curves(lines: pd.DataFrame, x: str, fixed: str) -> pd.DataFrame:
    """Each family's lines at the value of `fixed` with the most points; of several, the largest."""
    family = lines["family"]
    fixed_value = lines[fixed].fillna(0)
    points = lines.groupby([family, fixed_value])[x].transform("nunique")
    has_most_points = (points > 1) & (points == points.groupby(family).transform("max"))
    largest_such_value = fixed_value.where(has_most_points).groupby(family).transform("max")
    return lines[has_most_points & (fixed_value == largest_such_value)]


def _pages(lines: pd.DataFrame, keys: list[str], size: int) -> Iterator[tuple[str, pd.DataFrame]]:
    """The lines of `size` groups at a time, each with the end of its file's stem."""
    page_of_line = lines.groupby(keys, sort=False, dropna=False).ngroup() // size
    for number, page in lines.groupby(page_of_line):
        if number == 0:
            yield "", page
        elif number < _MOST_PAGES:
            yield f"_page{number + 1}", page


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
