"""Which figures a summary calls for."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from workbench.plotting.ratios import dot_figure, ratio_figure
from workbench.plotting.style import Drawing

_PANELS_A_PAGE = 11
_SETTINGS_A_PAGE = 24
_MOST_PAGES = 10


def ratio_drawings(summary: pd.DataFrame) -> Iterator[tuple[str, Drawing]]:
    """File stems and drawings. Sharpenings and kinds of reference never share a figure."""
    for (sharpening, kind), lines in summary[summary["max"].notna()].groupby(
        ["sharpening", "reference_kind"]
    ):
        suffix = sharpening if kind == "optimum" else f"{sharpening}_{kind}"
        in_curves: set[str] = set()
        for x, fixed in (("gamma", "n"), ("n", "gamma")):
            curves = _curves(lines, x, fixed)
            in_curves.update(curves["family"])
            for page, part in _pages(curves, ["family"], _PANELS_A_PAGE):
                yield f"ratio_vs_{x}_{suffix}{page}", partial(ratio_figure, part, x)
        for page, part in _pages(
            lines[~lines["family"].isin(in_curves)], ["family", "n", "gamma"], _SETTINGS_A_PAGE
        ):
            yield f"ratios_{suffix}{page}", partial(dot_figure, part)


def _curves(lines: pd.DataFrame, x: str, fixed: str) -> pd.DataFrame:
    """For each family, the lines at the value of `fixed` with the most points; the largest of several."""
    held = lines[fixed].fillna(0)
    points = lines.groupby([lines["family"], held])[x].transform("nunique")
    most = (points == points.groupby(lines["family"]).transform("max")) & (points > 1)
    return lines[most & (held == held.where(most).groupby(lines["family"]).transform("max"))]


def _pages(lines: pd.DataFrame, keys: list[str], size: int) -> Iterator[tuple[str, pd.DataFrame]]:
    for page, part in lines.groupby(lines.groupby(keys, sort=False, dropna=False).ngroup() // size):
        if page < _MOST_PAGES:
            yield f"_page{page + 1}" if page else "", part
