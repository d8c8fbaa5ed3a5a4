"""Empirical ratios, from the table of summary.csv."""

import math

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from workbench.errors import InputError, unknown_name
from workbench.plotting.style import (
    PAGE_INCHES,
    caption,
    legend_above,
    log_ratio_axis,
    look,
    plain,
    reference_name,
    title_of,
)

_AXES = {"gamma": "γ", "n": "n"}
_LEAST_SPAN = 0.01


def draw_ratios(ax: Axes, summary: pd.DataFrame, x: str = "gamma", statistic: str = "mean") -> None:
    """One curve for each algorithm: the mean with its 95% interval, or the "max".

    `summary` holds the lines of one family, sharpening and reference, and of one n (or one gamma).
    """
    for kind, value, known in (("axis", x, _AXES), ("statistic", statistic, ("mean", "max"))):
        if value not in known:
            raise unknown_name(kind, value, known)
    for column in ("family", "sharpening", "reference_kind", "n" if x == "gamma" else "gamma"):
        if (count := summary[column].nunique(dropna=False)) != 1:
            raise InputError(f"the lines of the summary have {count} values of {column}; select one")
    for algorithm, lines in summary.groupby("algorithm", sort=False):
        lines, style = lines.sort_values(x), look(algorithm)
        ax.plot(lines[x], lines[statistic], label=title_of(algorithm), **style)
        if statistic == "mean":
            ax.fill_between(
                lines[x], lines["ci_low"], lines["ci_high"], color=style["color"], alpha=0.17, linewidth=0
            )
    word = "mean" if statistic == "mean" else "worst"
    ax.set_ylabel(f"{word} weight / {reference_name(summary['reference_kind'].iloc[0])}")
    _x_axis(ax, summary, x)
    low, high = ax.get_ylim()
    if summary[statistic].max() - summary[statistic].min() < 1e-6:
        # Rounding noise must not fill the axis.
        low, high = summary[statistic].min() - _LEAST_SPAN / 10, summary[statistic].min() + _LEAST_SPAN
    ax.set_ylim(low, high)
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], min_n_ticks=3))


def _x_axis(ax: Axes, summary: pd.DataFrame, x: str) -> None:
    ax.set_xlabel(_AXES[x])
    values = sorted(summary[x].unique())
    if x == "n":
        ax.set_xscale("log" if values[-1] >= 4 * values[0] else "linear")
        shown = values[:: math.ceil(len(values) / 6)]
        ax.set_xticks(shown, map(str, shown))
        ax.xaxis.set_minor_locator(NullLocator())


def _draw_guarantees(ax: Axes, summary: pd.DataFrame, x: str) -> None:
    """The guarantees lie far above the data, so they get a scale of their own, with the data as a band."""
    for algorithm, lines in summary.groupby("algorithm", sort=False):
        weakest = lines.groupby(x)["guarantee"].max()
        ax.plot(weakest.index, weakest, **look(algorithm))
    worst = summary.groupby(x)["max"].max()
    ax.fill_between(
        worst.index, 1, worst, facecolor="0.85", edgecolor="0.4", linewidth=0.5, label="all ratios seen"
    )
    ax.set_title("guarantees (log scale)")
    _x_axis(ax, summary, x)
    log_ratio_axis(ax)
    low, high = ax.get_ylim()
    ax.set_ylim(low, high * (high / low) ** 0.15)
    ax.legend(loc="upper left", handlelength=1.2, borderaxespad=0.2)


def _caption(figure: Figure, summary: pd.DataFrame, remark: str) -> None:
    text = f"{_sharpening_words(summary)} {_sample_words(summary)}{remark}"
    caption(figure, text, summary["algorithm"].unique())


def _sample_words(summary: pd.DataFrame) -> str:
    least, most = summary["count"].min(), summary["count"].max()
    if most <= 1:
        return "Each point is one instance."
    return f"Means of {least if least == most else f'{least} to {most}'} instances, with 95% intervals."


def _sharpening_words(summary: pd.DataFrame) -> str:
    sharpening = summary["sharpening"].iloc[0]
    return "Not sharpened." if sharpening == "none" else f"Sharpened by {sharpening}."


def ratio_figure(summary: pd.DataFrame, x: str) -> Figure:
    """A panel for each family, with the worst ratio seen above the mean, and one for the guarantees."""
    families = list(summary.groupby("family", sort=False))
    statistics = ["max", "mean"] if summary["runs"].max() > 1 else ["max"]
    panels = len(families) + bool(summary["guarantee"].notna().any())
    columns = panels if panels <= 3 else 2 if panels == 4 else 3 if panels <= 9 else 4
    rows = math.ceil(panels / columns)
    figure = Figure((min(PAGE_INCHES, 1 + 2.4 * columns), 1 + rows * (2.7 if len(statistics) == 2 else 1.65)))
    grid = figure.add_gridspec(rows * len(statistics), columns)
    for at, (family, lines) in enumerate(families):
        row, column = divmod(at, columns)
        for level, statistic in enumerate(statistics):
            ax = figure.add_subplot(grid[row * len(statistics) + level, column])
            draw_ratios(ax, lines, x, statistic)
            ax.set_ylabel(("worst seen", "mean")[level] if len(statistics) == 2 and column == 0 else "")
            if level == 0:
                gamma = lines["gamma"].iloc[0]
                fixed = (
                    f", n = {lines['n'].iloc[0]}"
                    if x == "gamma"
                    else ""
                    if pd.isna(gamma)
                    else f", γ = {gamma:g}"
                )
                ax.set_title(plain(family) + fixed)
            if level + 1 < len(statistics):
                ax.set_xlabel("")
                ax.tick_params(labelbottom=False)
    if panels > len(families):
        row, column = divmod(len(families), columns)
        _draw_guarantees(
            figure.add_subplot(grid[row * len(statistics) : (row + 1) * len(statistics), column]), summary, x
        )
    kind = summary["reference_kind"].iloc[0]
    figure.supylabel(f"tour weight / {reference_name(kind)}")
    legend_above(figure, summary["algorithm"].unique())
    warning = "" if kind == "optimum" else " Ratios are to a lower bound, and may overstate the true ones."
    if "fgm" in set(summary["algorithm"].str.removesuffix("+polish")) and panels > len(families):
        warning += " The guarantee of Frieze–Galbiati–Maffioli is the lesser of 1/(1−γ) and ⌊log₂ n⌋."
    _caption(figure, summary, warning)
    return figure


def dot_figure(summary: pd.DataFrame) -> Figure:
    """For settings that form no curve: a line for each, with the algorithms side by side."""
    names = summary["family"].map(plain) + ", n = " + summary["n"].astype(str)
    names += summary["gamma"].map(lambda gamma: "" if pd.isna(gamma) else f", γ = {gamma:g}")
    settings, algorithms = list(names.unique()), list(summary["algorithm"].unique())
    figure = Figure((PAGE_INCHES, 1.5 + len(settings) * (0.14 + 0.035 * len(algorithms))))
    ax = figure.subplots()
    repeated = summary["runs"].max() > 1
    for k, algorithm in enumerate(algorithms):
        lines = summary[summary["algorithm"] == algorithm]
        y = names[lines.index].map(settings.index) + 0.75 * ((k + 0.5) / len(algorithms) - 0.5)
        style = look(algorithm, linestyle="")
        ax.hlines(y, lines["ci_low"], lines["ci_high"], color=style["color"], linewidth=0.8)
        ax.plot(lines["mean"], y, **style)
        if repeated:
            ax.plot(lines["max"], y, "|", color=style["color"], markersize=4)
    for stripe in range(0, len(settings), 2):
        ax.axhspan(stripe - 0.5, stripe + 0.5, color="0.95", zorder=0, linewidth=0)
    ax.set_yticks(range(len(settings)), settings)
    ax.set(
        ylim=(len(settings) - 0.5, -0.5),
        xlabel=f"tour weight / {reference_name(summary['reference_kind'].iloc[0])}",
    )
    legend_above(figure, algorithms)
    _caption(figure, summary, " A tick marks the worst seen." if repeated else "")
    return figure
