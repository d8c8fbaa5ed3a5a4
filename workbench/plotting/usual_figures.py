"""Which figures of ratios and of times a sweep gets.

A family with several values of gamma gets curves over gamma, and one with several n curves over n. The other
families share a dot plot.
"""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from workbench.analysis.context import Context
from workbench.analysis.summary import with_empty_lines
from workbench.plotting.dots import dot_figure
from workbench.plotting.ratios import curves_figure
from workbench.plotting.style import Drawing
from workbench.plotting.timing import time_figure
from workbench.store.columns import OPTIMUM

_PANELS_A_PAGE = 11
_SETTINGS_A_PAGE = 24
_MOST_PAGES = 10


def ratio_drawings(summary: pd.DataFrame, context: Context) -> Iterator[tuple[str, Drawing]]:
    """File stems and drawings. Sharpenings and kinds of reference never share a figure."""
    with_ratios = summary[summary["max"].notna()]
    for (sharpening, kind), lines in with_ratios.groupby(["sharpening", "reference_kind"]):
        suffix = sharpening if kind == OPTIMUM else f"{sharpening}_{kind}"
        families_with_curves: set[str] = set()
        for x, fixed in (("gamma", "n"), ("n", "gamma")):
            curves = _longest_curves(lines, x, fixed)
            families_with_curves.update(curves["family"])
            for page_suffix, page in _pages(curves, ["family"], _PANELS_A_PAGE):
                drawing = partial(curves_figure, with_empty_lines(page, summary, fixed), context, x)
                yield f"ratio_vs_{x}_{suffix}{page_suffix}", drawing
        others = lines[~lines["family"].isin(families_with_curves)]
        for page_suffix, page in _pages(others, ["family", "n", "gamma"], _SETTINGS_A_PAGE):
            yield (
                f"ratios_{suffix}{page_suffix}",
                partial(dot_figure, with_empty_lines(page, summary), context),
            )


def time_drawings(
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
        yield f"time_vs_n{page_suffix}", partial(time_figure, page, summary, context)


def _longest_curves(lines: pd.DataFrame, x: str, fixed: str) -> pd.DataFrame:
    """For each family, the lines at the value of `fixed` with the most points; the largest of several."""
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
