"""Any column of a sweep's rows, on one pair of axes: its means, its distribution or its performance profile.

A *series* is what gets one curve: an algorithm, less those of its parameters that have an axis or panels.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from workbench.analysis.common import INSTANCE, comparable, instance_count
from workbench.analysis.selection import has_place, is_baseline, is_sharper, mean_of, selected, solved
from workbench.errors import InputError
from workbench.plotting.looks import Looks
from workbench.plotting.omissions import announce, omitted_rows
from workbench.plotting.style import plain, ticks_at
from workbench.plotting.words import quantity_name
from workbench.plugins.names import without

# A column in which a figure of several panels may name each row's series.
SERIES = "_series"
TIME = "seconds"

_MOST_JOINED_POINTS = 40
# An x axis whose values span more than this factor is logarithmic.
_LOGARITHMIC_FROM = 10
# Over texts, the series stand side by side in this share of the room.
_SPREAD = 0.7
# Names along the x axis are slanted if they have more characters together.
_MOST_LEVEL_CHARACTERS = 24
_MARKERS_A_CURVE = 4


def series_of(runs: pd.DataFrame, apart: list[str]) -> pd.Series:
    """Each row's algorithm without the parameters `apart`."""
    names = {name: name for name in runs["algorithm"].unique()}
    for column in apart:
        names = {name: without(shorter, column) for name, shorter in names.items()}
    return runs["algorithm"].map(names)


def only_placed(runs: pd.DataFrame, y: str, apart: list[str]) -> pd.DataFrame:
    """The rows, but without a value of `y` where they have no place on the axis or among the panels."""
    is_infinite = runs[apart].isin([np.inf, -np.inf]).any(axis="columns")
    is_placed = has_place(runs, apart) & ~is_infinite
    if is_placed.all():
        return runs
    return runs.assign(**{y: runs[y].where(is_placed)})


def _is_panel(runs: pd.DataFrame) -> bool:
    """A whole figure chooses the instances for all its panels, and has a caption for what is missing."""
    return SERIES in runs


def _axis_label(rows: pd.DataFrame, column: str) -> str:
    kinds = rows["reference_kind"].dropna().unique()
    if column == "ratio" and len(kinds) > 1:
        raise InputError(
            f"the rows hold ratios to {len(kinds)} kinds of reference; select one reference_kind"
        )
    return plain(quantity_name(column, kinds[0] if len(kinds) else None))


def draw_means(ax: Axes, runs: pd.DataFrame, x: str, y: str = "ratio", looks: Looks | None = None) -> None:
    """Draw, for each algorithm, the mean of one column at each value of another, with its 95% interval.

    An algorithm without the parameter `x` is a level line. A seed's instance counts once, with its mean over
    whatever is pooled. Over "gamma", a point stands at the measured γ where that is lower. Over "seconds",
    each algorithm has one point, at its mean time.

    Means that are compared rest on the same instances. Since an `ax` has no caption, a `Notice` names the
    rows that are missing or infinite.

    Parameters
    ----------
    ax
        Where to draw.
    runs
        Rows of `load`.
    x
        Any column.
    y
        A column of numbers.
    looks
        Lets the panels of one figure share their styles. Leave it out.

    Raises
    ------
    InputError
        If a column is unknown, `y` has no numbers, or ratios are to several kinds of reference.

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> instances = {"family": "tilted", "n": [6, 8], "gamma": 0.8, "repeats": 3}
    >>> runs = wb.run({"algorithms": ["fgm"], "instances": [instances]}, "out", figures=False)
    >>> ax = Figure().subplots()
    >>> wb.plotting.draw_means(ax, runs, x="n")
    >>> ax.lines[0].get_xdata().tolist()
    [6.0, 8.0]
    """
    runs = only_placed(selected(runs, [x, y]), y, [x])
    if _is_panel(runs):
        rows = solved(runs, y)
        series = rows[SERIES]
    else:
        averaged = comparable(runs, y, [x])
        announce(omitted_rows(runs, y, averaged))
        rows = averaged.rows
        series = series_of(rows, [x])
    looks = looks or Looks(runs, series.unique())
    ax.set(xlabel=_axis_label(rows, x), ylabel=_axis_label(rows, y))
    if x == TIME:
        _draw_over_time(ax, rows, y, series, looks)
        return

    x_axis = _XAxis(rows, x)
    baselines = is_baseline(rows, x)
    for number, (name, own) in enumerate(rows.groupby(series, sort=False)):
        style = looks.style(name)
        if baselines[own.index].all():
            _draw_level(ax, own, y, x_axis, style)
        elif x_axis.is_dense:
            ax.plot(own[x], own[y], **looks.style(name, linestyle="", markersize=2.5, alpha=0.6))
        else:
            offset = _SPREAD * ((number + 0.5) / series.nunique() - 0.5)
            _draw_points(ax, own, y, x_axis, offset, style)
    x_axis.set_ticks(ax, looks)


def is_dense(rows: pd.DataFrame, x: str) -> bool:
    """Whether `x` has so many values that each row is a point, and nothing is averaged."""
    values = rows[x].dropna().infer_objects()
    return x != TIME and pd.api.types.is_numeric_dtype(values) and values.nunique() > _MOST_JOINED_POINTS


def _draw_over_time(ax: Axes, rows: pd.DataFrame, y: str, series: pd.Series, looks: Looks) -> None:
    """No two runs take the same time, so that is averaged as well."""
    times = []
    for name, own in rows.groupby(series, sort=False):
        style = looks.style(name, linestyle="")
        # As floats, a missing end of an interval is NaN, which matplotlib does not draw.
        time, time_low, time_high = np.array(mean_of(own, TIME), dtype=float)
        mean, low, high = np.array(mean_of(own, y), dtype=float)
        ax.plot([time], [mean], **style)
        ax.vlines(time, low, high, color=style["color"], linewidth=0.7)
        ax.hlines(mean, time_low, time_high, color=style["color"], linewidth=0.7)
        times.append(time)
    ax.set_xlabel("mean seconds")
    if min(times) > 0 and max(times) > _LOGARITHMIC_FROM * min(times):
        _log_x_axis(ax)
    elif ax.get_xscale() == "linear":
        ax.xaxis.set_major_locator(MaxNLocator(3))


def _log_x_axis(ax: Axes) -> None:
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())


class _XAxis:
    """Where the values of a column stand: numbers at themselves, and anything else at 0, 1, 2 and so on."""

    def __init__(self, rows: pd.DataFrame, column: str) -> None:
        values = rows[column].dropna().infer_objects()
        self.column = column
        self.is_text = not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values)
        self.place_of = {
            value: number if self.is_text else value for number, value in enumerate(values.unique())
        }
        self.is_dense = is_dense(rows, column)

    def place(self, value: Any, rows: pd.DataFrame) -> float:
        """That of the point for these rows, which have this value."""
        if self.column == "gamma":
            return rows["gamma"].mask(is_sharper(rows), rows["gamma_measured"]).mean()
        return self.place_of[value]

    def set_ticks(self, ax: Axes, looks: Looks) -> None:
        if self.is_text:
            names = [plain(looks.labels.get(value, value)) for value in self.place_of]
            if sum(map(len, names)) > _MOST_LEVEL_CHARACTERS:
                ax.set_xticks(range(len(names)), names, rotation=35, ha="right")
            else:
                ax.set_xticks(range(len(names)), names, rotation=0, ha="center")
            ax.set_xlim(-0.5, len(names) - 0.5)
        elif self.place_of and not self.is_dense and self.column != "gamma":
            ticks_at(ax, list(self.place_of))


def _draw_level(ax: Axes, rows: pd.DataFrame, y: str, x_axis: _XAxis, style: dict[str, Any]) -> None:
    mean, low, high = np.array(mean_of(rows, y), dtype=float)
    places = x_axis.place_of.values()
    ends = np.array([min(places, default=0), max(places, default=1)], dtype=float)
    ax.plot(ends, [mean, mean], **style)
    ax.fill_between(ends, low, high, color=style["color"], alpha=0.12, linewidth=0)


def _draw_points(
    ax: Axes, rows: pd.DataFrame, y: str, x_axis: _XAxis, offset: float, style: dict[str, Any]
) -> None:
    """Over numbers they are joined.

    Over texts they are not, and stand `offset` beside those of other series.
    """
    groups = list(rows.groupby(x_axis.column, sort=not x_axis.is_text))
    if not groups:
        return
    places = np.array([x_axis.place(value, group) for value, group in groups], dtype=float)
    means, lows, highs = np.array([mean_of(group, y) for _, group in groups], dtype=float).T
    if x_axis.is_text:
        style = {**style, "linestyle": ""}
        # Over the algorithms themselves, each has its place alone.
        if x_axis.column != "algorithm":
            places += offset
    ax.plot(places, means, **style)
    ax.vlines(places, lows, highs, color=style["color"], linewidth=0.7)


def draw_distribution(ax: Axes, runs: pd.DataFrame, y: str = "ratio", looks: Looks | None = None) -> None:
    """Draw, for each algorithm, the share of the instances on which a column is at most each value.

    The curve of an algorithm that has no value on some instances, or an infinite one, ends below 1.

    Parameters
    ----------
    ax, runs, y, looks
        As for `draw_means`.

    Raises
    ------
    InputError
        As for `draw_means`.

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> instances = {"family": "tilted", "n": 8, "gamma": 0.8, "repeats": 4}
    >>> runs = wb.run({"algorithms": ["fgm"], "instances": [instances]}, "out", figures=False)
    >>> ax = Figure().subplots()
    >>> wb.plotting.draw_distribution(ax, runs)
    >>> ax.lines[0].get_ydata().tolist()
    [0.0, 0.25, 0.5, 0.75, 1.0, 1.0]
    """
    runs = selected(runs, [y])
    rows = solved(runs, y)
    looks = looks or Looks(runs)
    if not _is_panel(runs):
        announce(omitted_rows(runs, y))
    finite = rows.loc[np.isfinite(rows[y]), y]
    ends = (finite.min(), finite.max()) if len(finite) else (0, 1)
    instances = instance_count(runs)
    for name, own in rows.groupby(rows.get(SERIES, rows["algorithm"]), sort=False):
        # Frames that were joined may hold several rows of an algorithm on one instance.
        total = max(len(own), instances)
        _draw_staircase(ax, own[y].to_numpy(), total, ends, looks.style(name))
    ax.set_xlabel(_axis_label(rows, y))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def draw_profile(ax: Axes, runs: pd.DataFrame, y: str = "ratio", looks: Looks | None = None) -> None:
    """Draw Dolan and Moré's profile: how often an algorithm's value is within τ times the least.

    An algorithm that failed on an instance, or declined it, is within no factor there.

    Parameters
    ----------
    ax, runs, y, looks
        As for `draw_means`.

    Raises
    ------
    InputError
        If `y` is unknown, has no numbers, or has negative ones.

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> instances = {"family": "tilted", "n": 8, "gamma": 0.8, "repeats": 4}
    >>> runs = wb.run({"algorithms": ["shortcut", "fgm"], "instances": [instances]}, "out", figures=False)
    >>> ax = Figure().subplots()
    >>> wb.plotting.draw_profile(ax, runs)
    >>> ax.get_xlabel()
    "τ = weight / the best algorithm's"
    """
    runs = selected(runs, [y])
    rows = solved(runs, y)
    looks = looks or Looks(runs)
    if not _is_panel(runs):
        announce(omitted_rows(runs, y))
    if (rows[y] < 0).any():
        raise InputError(f"a profile needs values of at least 0, and {y} has negative ones")
    instances = instance_count(runs)
    least = rows.groupby(INSTANCE, dropna=False)[y].transform("min")
    # The best has the factor 1, also where its value is 0.
    factors = (rows[y] / least).where(rows[y] > least, 1.0)
    # An infinite value is never within a factor, even where it is the least.
    factors = factors.mask(np.isinf(rows[y]), np.inf)
    largest = max(1.01, factors[np.isfinite(factors)].max())
    for name, own in factors.groupby(rows.get(SERIES, rows["algorithm"]), sort=False):
        _draw_staircase(ax, own.to_numpy(), instances, (1, largest), looks.style(name))

    # On one instance, a quotient of ratios is that of the weights.
    quantity = "weight" if y == "ratio" else plain(y)
    ax.set_xlabel(f"τ = {quantity} / the best algorithm's")
    if largest > _LOGARITHMIC_FROM:
        _log_x_axis(ax)


def _draw_staircase(
    ax: Axes, values: np.ndarray, total: int, ends: tuple[float, float], style: dict[str, Any]
) -> None:
    """The share of `total` that is at most each value, from one end of the x axis to the other."""
    below_all = np.isneginf(values).sum()
    values = np.sort(values[np.isfinite(values)])
    shares = (below_all + np.arange(len(values) + 1)) / total
    # Markers at the same shares would pile up where curves meet, so each curve has its own.
    phase = (len(ax.lines) % 7 + 1) / 8
    marked_shares = (np.arange(_MARKERS_A_CURVE) + phase) / _MARKERS_A_CURVE
    marked = np.unique((marked_shares * len(values)).astype(int) + 1)
    left, right = ends
    style = {**style, "markevery": marked.tolist()}
    ax.step([left, *values, right], [*shares, shares[-1]], where="post", **style)
    ax.set(ylim=(-0.02, 1.02), ylabel="share of instances")
