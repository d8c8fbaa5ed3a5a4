"""Any column of a sweep's rows as a staircase: its distribution, or its performance profile."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from workbench.analysis.pairing import trials
from workbench.analysis.selection import is_relative, solved
from workbench.errors import InputError
from workbench.plotting.captions import quantity_in
from workbench.plotting.kind import Kind, Plot, Request, axis_label, draw_alone
from workbench.plotting.style import LOGARITHMIC_FROM, log_x_axis, plain

_MARKERS_A_CURVE = 5
# Its multiples, less their whole parts, spread evenly between 0 and 1.
_GOLDEN_SHARE = 0.618


def draw_distribution(ax: Axes, runs: pd.DataFrame, y: str = "ratio", looks: None = None) -> None:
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
    draw_alone(ax, DISTRIBUTION, runs, None, y)


def draw_profile(
    ax: Axes, runs: pd.DataFrame, y: str = "ratio", looks: None = None, *, better: str = "lower"
) -> None:
    """Draw Dolan and Moré's profile: how often an algorithm's value is within a factor τ of the best.

    An algorithm that failed on an instance, or declined it, is within no factor there.

    Parameters
    ----------
    ax, runs, y, looks
        As for `draw_means`.
    better
        "lower", where τ is a value over the least; or "higher", where it is the greatest over a value.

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
    draw_alone(ax, PROFILE, runs, None, y, better)


def _prepare(request: Request) -> Plot:
    """Keep the rows without a value too, since a share is of all instances."""
    series = request.series()
    return Plot(request, request.runs, series, request.looks(request.runs, series).with_clear_markers())


def _draw_distribution(ax: Axes, plot: Plot) -> None:
    y = plot.request.y
    rows = solved(plot.rows, y)
    finite = rows.loc[np.isfinite(rows[y]), y]
    ends = (finite.min(), finite.max()) if len(finite) else (0, 1)
    instances = trials(plot.rows).nunique()
    for name, own in plot.by_series():
        # Rows that were joined may hold one run with two kinds of reference.
        total = max(len(own), instances)
        _draw_staircase(ax, own[y].to_numpy(), total, ends, plot.looks.style(name))
    ax.set_xlabel(axis_label(rows, y))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def _draw_profile(ax: Axes, plot: Plot) -> None:
    better = plot.request.better
    rows = solved(plot.rows, plot.request.y)
    # A quotient of gaps would be infinite wherever one algorithm is optimal.
    y = "ratio" if is_relative(rows, plot.request.y) else plot.request.y
    if (rows[y] < 0).any():
        raise InputError(f"a profile needs values of at least 0, and {y} has negative ones")
    trial = trials(plot.rows)
    factors = _factors(rows[y], trial[rows.index], better)
    largest = max(1.01, factors[np.isfinite(factors)].max())
    for name, own in plot.by_series():
        _draw_staircase(
            ax, factors[own.index].to_numpy(), trial.nunique(), (1, largest), plot.looks.style(name)
        )

    # On one instance, a quotient of ratios is that of the weights.
    quantity = "weight" if y == "ratio" else plain(y)
    if better == "lower":
        ax.set_xlabel(f"τ = {quantity} / the best algorithm's")
    else:
        ax.set_xlabel(f"τ = the best algorithm's {quantity} / its own")
    if largest > LOGARITHMIC_FROM:
        log_x_axis(ax)


def _distribution_caption(plot: Plot, panels: list[Plot]) -> str:
    return f"The share of instances with at most each {quantity_in(plot.request.runs, plot.request.y)}."


def _profile_caption(plot: Plot, panels: list[Plot]) -> str:
    return (
        "Performance profile (Dolan and Moré): "
        "the share of instances within a factor τ of the best algorithm shown."
    )


DISTRIBUTION = Kind(_prepare, _draw_distribution, _distribution_caption)
PROFILE = Kind(_prepare, _draw_profile, _profile_caption, shows_y=False)


def _factors(values: pd.Series, instances: pd.Series, better: str) -> pd.Series:
    """How many times worse each value is than the best on its instance. The best has 1, also if it is 0."""
    if better == "higher":
        greatest = values.groupby(instances).transform("max")
        return (greatest / values).where(values < greatest, 1.0)
    least = values.groupby(instances).transform("min")
    factors = (values / least).where(values > least, 1.0)
    # An infinite value is never within a factor, even where it is the least.
    return factors.mask(np.isinf(values), np.inf)


def _draw_staircase(
    ax: Axes, values: np.ndarray, total: int, ends: tuple[float, float], style: dict[str, Any]
) -> None:
    """The share of `total` that is at most each value, from one end of the x axis to the other."""
    below_all = np.isneginf(values).sum()
    values = np.sort(values[np.isfinite(values)])
    shares = (below_all + np.arange(len(values) + 1)) / total
    left, right = ends
    style = {**style, "markevery": _marked_steps(values, shares[1:], right - left, curve=len(ax.lines))}
    ax.step([left, *values, right], [*shares, shares[-1]], where="post", **style)
    ax.set(ylim=(-0.02, 1.02), ylabel="share of instances")


def _marked_steps(values: np.ndarray, shares: np.ndarray, width: float, curve: int) -> list[int]:
    """The steps, counted from 1, that get a marker. They lie evenly along the curve."""
    if not len(values):
        return []
    way_so_far = (values - values[0]) / (width or 1) + shares - shares[0]
    # Markers at the same places would pile up where curves meet, so each curve has its own.
    phase = (0.3 + curve * _GOLDEN_SHARE) % 1
    wanted = (np.arange(_MARKERS_A_CURVE) + phase) / _MARKERS_A_CURVE * way_so_far[-1]
    return np.unique(np.searchsorted(way_so_far, wanted) + 1).tolist()
