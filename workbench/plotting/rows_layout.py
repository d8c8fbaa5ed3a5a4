"""The whole figure of a config's `[[figures]]` table: its panels, its legend and its caption."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.analysis.common import comparable
from workbench.analysis.selection import DRAW, is_baseline, is_sharper, scope, selected, solved, value_text
from workbench.errors import InputError, unknown_name
from workbench.plotting.looks import Looks
from workbench.plotting.omissions import omitted_rows
from workbench.plotting.rows import (
    SERIES,
    TIME,
    draw_distribution,
    draw_means,
    draw_profile,
    is_dense,
    only_placed,
    series_of,
)
from workbench.plotting.style import INCHES, captioned, new_figure, plain
from workbench.plotting.words import SHIFT, bound_warning, marks_explained, quantity_name, sentences, span

_KINDS = ("mean", "distribution", "profile")
_MOST_PANELS = 24
# Two panels share the width of a column only if their titles are no longer.
_LONGEST_NARROW_TITLE = 20


def rows_figure(
    runs: pd.DataFrame,
    x: str | None = None,
    y: str = "ratio",
    panels: str | None = None,
    where: Mapping[str, Any] | None = None,
    width: str = "column",
    kind: str = "mean",
) -> Figure:
    """The figure that a config's `[[figures]]` table with these keys draws. Panels share both scales.

    Parameters
    ----------
    runs
        Rows of `load`.
    x
        The column along the horizontal axis. Only a figure of means has one.
    y
        A column of numbers.
    panels
        A column, for each of whose values there is a panel.
    where
        Keeps the rows with these values, as in {"n": 12}; a list means any of them.
    width
        "column", 3.4 in; or "page", 7 in.
    kind
        "mean", "distribution" or "profile"; see `draw_means`, `draw_distribution` and `draw_profile`.

    Returns
    -------
    Figure
        `save` writes it with its caption, which says what was pooled and which rows are missing.

    Raises
    ------
    InputError
        If a name is unknown, no row has a value to show, or there would be more than 24 panels.

    Examples
    --------
    >>> import workbench as wb
    >>> instances = {"family": ["tilted", "crane"], "n": [6, 8], "gamma": 0.8, "repeats": 3}
    >>> runs = wb.run({"algorithms": ["fgm"], "instances": [instances]}, "out", figures=False)
    >>> figure = wb.plotting.rows_figure(runs, x="n", panels="family")
    >>> [ax.get_title() for ax in figure.axes]
    ['tilted', 'crane']
    """
    if width not in INCHES:
        raise unknown_name("width", width, INCHES)
    if kind not in _KINDS:
        raise unknown_name("kind", kind, _KINDS)
    if kind == "mean" and x is None:
        raise InputError("a figure of means needs x")
    apart = [column for column in (x, panels) if column]
    runs = selected(runs, [y, *apart], where)
    runs = runs.assign(**{SERIES: series_of(runs, apart)})
    for column in apart:
        if runs[column].isna().all():
            raise InputError(f"no row has a value of {column}")
    runs = only_placed(runs, y, apart)
    has_several_references = "ratio" in (x, y) and runs["reference_kind"].nunique() > 1
    # A distribution or a profile counts the rows without a value too.
    averaged = None
    if kind == "mean":
        averaged = comparable(runs, y, [*apart, "reference_kind"] if has_several_references else apart)
    shown = runs if averaged is None else averaged.rows
    looks = Looks(runs, solved(shown, y)[SERIES].unique())

    rows_of_panel = _by_value(shown, panels, y) if panels else {"": shown}
    if has_several_references:
        rows_of_panel = _also_by_reference(rows_of_panel, y)
    if len(rows_of_panel) > _MOST_PANELS:
        raise InputError(f"{panels} has {len(rows_of_panel)} values, past the limit of {_MOST_PANELS} panels")

    figure, axes, columns = _layout(list(rows_of_panel), width)
    for ax, (title, rows) in zip(axes, rows_of_panel.items(), strict=False):
        if kind == "mean":
            assert x is not None
            draw_means(ax, rows, x, y, looks)
        elif kind == "distribution":
            draw_distribution(ax, rows, y, looks)
        else:
            draw_profile(ax, rows, y, looks)
        ax.set_title(title)
    for unused in axes[len(rows_of_panel) :]:
        unused.remove()
    if len(rows_of_panel) > 1:
        _label_once(figure, axes[: len(rows_of_panel)], columns)
    if x == TIME:
        looks.legend_above(figure, linestyle="")
    elif x != "algorithm":
        looks.legend_above(figure)

    opening = _opening(runs, x, y, kind, list(rows_of_panel.values()))
    remarks = [scope(runs, apart), omitted_rows(runs, y, averaged), *_remarks(runs, x, y, kind, apart)]
    return captioned(figure, sentences(opening, *remarks, marks_explained(looks.labels.values())))


def _by_value(runs: pd.DataFrame, column: str, y: str) -> dict[str, pd.DataFrame]:
    """By title, the rows of each value. An algorithm that lacks the parameter is in every panel."""
    baselines = is_baseline(runs, column)
    prefix = "" if column in ("family", "algorithm") else f"{quantity_name(column)} = "
    values = solved(runs, y)[column].dropna().unique()
    if not len(values):
        raise InputError(f"no row has a value of {column}")
    return {plain(prefix + value_text(value)): runs[(runs[column] == value) | baselines] for value in values}


def _also_by_reference(rows_of_panel: dict[str, pd.DataFrame], y: str) -> dict[str, pd.DataFrame]:
    """Ratios to different references never share a panel."""
    split = {}
    for title, rows in rows_of_panel.items():
        for kind, of_kind in rows.groupby("reference_kind", sort=False):
            if of_kind[y].notna().any():
                split[f"{title}\nratio to the {kind.replace('-', ' ')}".strip()] = of_kind
    return split


def _layout(titles: list[str], width: str) -> tuple[Figure, list[Axes], int]:
    """A figure with at least one pair of axes for each title, and its number of columns."""
    if width == "page":
        most_columns = 3
    elif max(map(len, titles)) > _LONGEST_NARROW_TITLE:
        most_columns = 1
    else:
        most_columns = 2
    rows = math.ceil(len(titles) / most_columns)
    columns = math.ceil(len(titles) / rows)
    row_height = 2.0 if len(titles) == 1 or width == "page" else 1.6
    figure = new_figure(width, 0.45 + rows * row_height)
    axes = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    return figure, list(axes.ravel()), columns


def _label_once(figure: Figure, axes: list[Axes], columns: int) -> None:
    """The figure gets the labels of the axes, and only the lowest panel of each column its numbers."""
    figure.supxlabel(_common_label([ax.get_xlabel() for ax in axes]))
    figure.supylabel(_common_label([ax.get_ylabel() for ax in axes]))
    for number, ax in enumerate(axes):
        ax.set(xlabel="", ylabel="")
        has_panel_below = number + columns < len(axes)
        ax.tick_params(labelbottom=not has_panel_below)


def _common_label(labels: list[str]) -> str:
    """They differ only where the panels have different references."""
    return labels[0] if len(set(labels)) == 1 else "tour weight / reference"


def _opening(runs: pd.DataFrame, x: str | None, y: str, kind: str, panels: list[pd.DataFrame]) -> str:
    """The caption's first sentence."""
    if kind == "profile":
        return (
            "Performance profile (Dolan and Moré): "
            "the share of instances within τ times the best algorithm shown."
        )
    references = runs["reference_kind"].dropna().unique()
    quantity = quantity_name(y, references[0] if len(references) == 1 else None)
    if kind == "distribution":
        return f"The share of instances with at most each {quantity}."
    assert x is not None
    averaged_panels = [rows for rows in panels if not is_dense(rows, x)]
    if not averaged_panels:
        return f"Each point is one row's {quantity}."
    point = [SERIES] if x == TIME else [SERIES, x]
    draws = [count for rows in averaged_panels for count in rows.groupby(point, dropna=False)[DRAW].nunique()]
    if x == TIME:
        quantity += " against mean seconds"
    opening = f"Each point is the {quantity} of one draw."
    if max(draws) > 1:
        opening = f"Mean {quantity}, with 95% intervals, over {span(draws)} independent draws a point."
    if min(draws) == 1 and max(draws) > 1:
        opening += " A point of one draw has no interval."
    if len(averaged_panels) < len(panels):
        opening += " In the panels without lines, each point is one row."
    return opening


def _remarks(runs: pd.DataFrame, x: str | None, y: str, kind: str, apart: list[str]) -> list[str]:
    remarks = []
    if x == "gamma" and is_sharper(runs).any():
        remarks.append("Points stand at the mean measured γ.")
    if y == "ratio" and kind != "profile":
        remarks.append(bound_warning(runs["reference_kind"].dropna().unique()))
    shows_gamma = "gamma" in apart or "gamma_measured" in apart
    if shows_gamma and (runs["sharpening"] == "shift").any():
        remarks.append(SHIFT)
    return remarks
