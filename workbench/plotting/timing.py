"""Running time against n."""

import math

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.algorithms.labels import built_in
from workbench.analysis.context import Context
from workbench.analysis.frames import rows_of
from workbench.analysis.means import averaged, mean_of
from workbench.analysis.pairing import SETTING
from workbench.analysis.selection import check_values
from workbench.plotting.captions import (
    announce,
    machines_warning,
    marks_explained,
    missing_lines,
    omitted_rows,
    sentences,
)
from workbench.plotting.looks import Looks
from workbench.plotting.style import captioned, log_axis, new_figure, plain, ticks_at

_Y_LABEL = "mean seconds of a finished run"
_MOST_COLUMNS = 3


def _remarks(names: list[str]) -> dict[str, str]:
    """By name, what a reader of an algorithm's times must know, where there is anything."""
    remarks = {}
    for name in names:
        known = built_in(name)
        if known and known.facts.remark:
            remarks[name] = known.facts.remark
    return remarks


def _starred_looks(times: pd.DataFrame, context: Context) -> Looks:
    shown = times["algorithm"].unique()
    looks = Looks([*(name for name in context.labels if name in shown), *shown], context)
    for name in _remarks(looks.names):
        looks.labels[name] += " *"
    return looks


def draw_times(ax: Axes, runs: pd.DataFrame) -> None:
    """Draw each algorithm's mean running time over n. A star in a label marks where a MIP stands in.

    Families that have the same sizes are averaged. Any others get curves of their own.

    Parameters
    ----------
    ax
        Where to draw.
    runs
        Rows of `load`, or any table with the columns `algorithm`, `n` and `seconds`. With rows of `load`,
        the means at one n rest on the same instances, and a `Notice` names the rows that are missing.

    Examples
    --------
    >>> import pandas as pd
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> wb.plotting.draw_times(ax, pd.DataFrame({"algorithm": "fgm", "n": [8, 8, 16], "seconds": [1, 3, 9]}))
    >>> ax.lines[0].get_ydata().tolist()
    [2.0, 9.0]
    """
    keys = ["family", "n", "algorithm"]
    if {*SETTING, "seed", "status"}.issubset(runs.columns):
        runs, context = rows_of(runs, ["seconds"])
        check_values(runs, "seconds")
        runs = _pooled_by_sizes(runs)
        common = averaged(runs, "seconds", ["family", "n"])
        announce(omitted_rows(runs, "seconds", context, common))
        means = [
            [*values, mean_of(rows, "seconds").mean] for values, rows in common.rows.groupby(keys, sort=False)
        ]
        times = pd.DataFrame(means, columns=[*keys, "seconds"])
    else:
        context = Context.of(runs.attrs)
        times = (
            _pooled_by_sizes(runs).groupby(keys, sort=False, observed=True)["seconds"].mean().reset_index()
        )
    _draw_curves(ax, times, _starred_looks(times, context))
    log_axis(ax)
    ax.set_ylabel(_Y_LABEL)


def _pooled_by_sizes(runs: pd.DataFrame) -> pd.DataFrame:
    """The rows, where families with the same sizes have one name."""
    if "family" not in runs:
        return runs.assign(family="")
    sizes_of = {
        family: str(sorted(set(sizes))) for family, sizes in runs.groupby("family", observed=True)["n"]
    }
    return runs.assign(family=[sizes_of[family] for family in runs["family"]])


def _draw_curves(ax: Axes, times: pd.DataFrame, looks: Looks) -> None:
    """Draw a curve for each algorithm and family."""
    for algorithm in looks.names:
        own = times[times["algorithm"] == algorithm]
        style = looks.style(algorithm)
        for _, points in own.sort_values("n").groupby("family"):
            ax.plot(points["n"], points["seconds"], **style)
            # A legend names each algorithm once.
            style["label"] = None
    ax.set_xlabel("n")
    ticks_at(ax, times["n"].unique())


def time_figure(times: pd.DataFrame, summary: pd.DataFrame, context: Context) -> Figure:
    """Mean times, with a panel for each value of their column `panel`. `summary` tells what is missing."""
    panels = list(times.groupby("panel", sort=False, dropna=False))
    rows = math.ceil(len(panels) / _MOST_COLUMNS)
    figure = new_figure("page" if len(panels) > 1 else "column", 0.5 + 2 * rows)
    looks = _starred_looks(times, context)
    if times["panel"].isna().all():
        looks.drop_lines(looks.names)
    grid = figure.subplots(rows, math.ceil(len(panels) / rows), sharey=True, squeeze=False)
    for ax, (_, own) in zip(grid.flat, panels, strict=False):
        _draw_curves(ax, own, looks)
        families = own["family"].unique()
        ax.set_title(
            plain(families[0]) if len(families) == 1 else f"{len(families)} files or families, one n each"
        )
    for unused in grid.flat[len(panels) :]:
        unused.remove()
    log_axis(grid[0, 0])
    for ax in grid[:, 0]:
        ax.set_ylabel(_Y_LABEL)
    looks.legend_above(figure)

    opening = (
        "Running times on one thread, without compiling. A point is one family or file, over all its gammas."
    )
    omitted = missing_lines(summary, context)
    if omitted:
        opening += " There, the means rest on the instances that every algorithm with a point finished."
    remarks = [f"{looks.labels[name]}: {remark}." for name, remark in _remarks(looks.names).items()]
    remarks.append(machines_warning(context, ["seconds"]))
    return captioned(figure, sentences(opening, omitted, *remarks, marks_explained(looks.labels.values())))
