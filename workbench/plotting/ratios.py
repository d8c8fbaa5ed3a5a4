"""Empirical ratios, from the table of summary.csv."""

import math

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from workbench.errors import InputError, unknown_name
from workbench.plotting.looks import Looks, built_in
from workbench.plotting.style import captioned, log_axis, new_figure, plain, ticks_at
from workbench.plotting.words import (
    OURS,
    SHIFT,
    bound_warning,
    marks_explained,
    quantity_name,
    reference_name,
    sentences,
    span,
)

_LEAST_SPAN = 0.01


def draw_ratios(ax: Axes, summary: pd.DataFrame, x: str = "gamma", statistic: str = "mean") -> None:
    """One curve for each algorithm: the mean with its 95% interval, or the "max".

    `summary` holds the lines of one family, sharpening and reference, and of one n (or one gamma). Where
    instances were already sharper than asked, the point stands at their mean measured γ.
    """
    for kind, value, known in (("axis", x, ("gamma", "n")), ("statistic", statistic, ("mean", "max"))):
        if value not in known:
            raise unknown_name(kind, value, known)
    for column in ("family", "sharpening", "reference_kind", "n" if x == "gamma" else "gamma"):
        if (count := summary[column].nunique(dropna=False)) != 1:
            raise InputError(f"the lines of the summary have {count} values of {column}; select one")
    _draw_curves(ax, summary, x, statistic, Looks(summary))
    word = "mean" if statistic == "mean" else "worst"
    ax.set_ylabel(f"{word} weight / {reference_name(summary['reference_kind'].iloc[0])}")
    _y_axis(ax, summary[statistic])


def _were_sharper(summary: pd.DataFrame) -> pd.Series:
    return summary["already_sharper"] > 0 if "already_sharper" in summary else pd.Series(False, summary.index)


def _draw_curves(ax: Axes, summary: pd.DataFrame, x: str, statistic: str, looks: Looks) -> None:
    for algorithm, lines in summary.groupby("algorithm", sort=False):
        lines, style = lines.sort_values(x), looks.style(algorithm)
        places = (
            lines[x].mask(_were_sharper(lines), lines.get("gamma_measured")) if x == "gamma" else lines[x]
        )
        ax.plot(places, lines[statistic], **style)
        if statistic == "mean":
            ax.fill_between(
                places, lines["ci_low"], lines["ci_high"], color=style["color"], alpha=0.17, linewidth=0
            )
    _x_axis(ax, summary, x)


def _x_axis(ax: Axes, summary: pd.DataFrame, x: str) -> None:
    ax.set_xlabel(quantity_name(x))
    if x == "n":
        ticks_at(ax, summary[x].unique())


def _y_axis(ax: Axes, values: pd.Series) -> None:
    if values.max() - values.min() < 1e-6:
        # Rounding noise must not fill the axis.
        ax.set_ylim(values.min() - _LEAST_SPAN / 10, values.min() + _LEAST_SPAN)
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], min_n_ticks=3))


def _bounds_for_axis(summary: pd.DataFrame, x: str) -> dict[str, pd.Series]:
    """The weakest bound over the instances shown. One against the optimum says nothing of a ratio to less."""
    if summary["reference_kind"].iloc[0] == "optimum":
        bounds = summary.get("refined_guarantee", summary["guarantee"]).fillna(summary["guarantee"])
    else:
        holds = [
            bool(known and known.against == "assignment-bound")
            for known in map(built_in, summary["algorithm"])
        ]
        bounds = summary["guarantee"].where(holds)
    weakest = bounds.fillna(math.inf).groupby([summary["algorithm"], summary[x]], sort=False).max()
    curves = {name: weakest[name].sort_index() for name in summary["algorithm"].unique()}
    return {name: curve.where(curve < math.inf) for name, curve in curves.items() if (curve < math.inf).any()}


def _draw_bounds(ax: Axes, summary: pd.DataFrame, x: str, bounds: dict[str, pd.Series], looks: Looks) -> None:
    """The bounds lie far above the data, so they get a scale of their own, with the data as a band."""
    for algorithm, curve in bounds.items():
        ax.plot(curve.index, curve, **looks.style(algorithm, label=None))
    worst = summary.groupby(x)["max"].max()
    ax.fill_between(
        worst.index, 1, worst, facecolor="0.85", edgecolor="0.4", linewidth=0.5, label="all ratios seen"
    )
    ax.set_title("proved bounds, " + (f"n = {span(summary['n'])}" if x == "gamma" else "at each n"))
    _x_axis(ax, summary, x)
    log_axis(ax)
    low, high = ax.get_ylim()
    ax.set_ylim(low, high * (high / low) ** 0.15)
    ax.legend(loc="upper left", handlelength=1.2, borderaxespad=0.2)


def _caption(summary: pd.DataFrame, looks: Looks, *remarks: str) -> str:
    kind, sharpening = summary["reference_kind"].iloc[0], summary["sharpening"].iloc[0]
    sample = f"Means of {span(summary['count'])} instances, with 95% intervals."
    return sentences(
        f"{quantity_name('ratio', kind).capitalize()}.",
        "Not sharpened." if sharpening == "none" else f"Sharpened by {sharpening}.",
        sample if summary["count"].max() > 1 else "Each point is one instance.",
        bound_warning([kind]),
        SHIFT * (sharpening == "shift" and summary["gamma"].nunique() > 1),
        *remarks,
        marks_explained(looks.labels.values()),
    )


def ratio_figure(summary: pd.DataFrame, x: str) -> Figure:
    """A panel for each family, with the worst ratio seen above the mean, and one for the proved bounds."""
    families, looks, bounds = (
        list(summary.groupby("family", sort=False)),
        Looks(summary),
        _bounds_for_axis(summary, x),
    )
    statistics = ["max", "mean"] if summary["runs"].max() > 1 else ["max"]
    panels, levels = len(families) + bool(bounds), len(statistics)
    columns = panels if panels <= 3 else 2 if panels == 4 else 3 if panels <= 9 else 4
    rows = math.ceil(panels / columns)
    figure = new_figure("page" if panels > 1 else "column", 0.2 + rows * (2.8 if levels == 2 else 1.7))
    grid, first = figure.add_gridspec(rows * levels, columns), dict[str, Axes]()
    for at, (family, lines) in enumerate(families):
        row, column = divmod(at, columns)
        for level, statistic in enumerate(statistics):
            ax = figure.add_subplot(grid[row * levels + level, column], sharey=first.get(statistic))
            first.setdefault(statistic, ax)
            _draw_curves(ax, lines, x, statistic, looks)
            if x == "gamma":
                low, high = (
                    min(summary[x].min(), summary.get("gamma_measured", summary[x]).min()),
                    summary[x].max(),
                )
                ax.set_xlim(low - 0.04 * (high - low) - 1e-9, high + 0.04 * (high - low) + 1e-9)
            ax.set_ylabel(("worst seen", "mean")[level] if levels == 2 and column == 0 else "")
            ax.tick_params(labelleft=column == 0, labelbottom=level + 1 == levels)
            if level == 0:
                gamma = "" if pd.isna(lines["gamma"].iloc[0]) else f", γ = {lines['gamma'].iloc[0]:g}"
                fixed = f", n = {lines['n'].iloc[0]}" if x == "gamma" else gamma
                ax.set_title(plain(family) + (fixed if len(family) < 20 else fixed.replace(" ", "\n", 1)))
            if level + 1 < levels:
                ax.set_xlabel("")
    for statistic, ax in first.items():
        _y_axis(ax, summary[statistic])
    if bounds:
        row, column = divmod(len(families), columns)
        _draw_bounds(
            figure.add_subplot(grid[row * levels : (row + 1) * levels, column]), summary, x, bounds, looks
        )
    kind = summary["reference_kind"].iloc[0]
    figure.supylabel(quantity_name("ratio", kind))
    looks.legend_above(figure)
    sharper = "Some instances were already sharper than asked" + (
        "; their points stand at the mean measured γ." if x == "gamma" else "."
    )
    proved = (
        f"the best bounds proved for the instances shown, some of them {OURS}"
        if kind == "optimum"
        else "only the published bounds that hold against the assignment bound"
    )
    remarks = (
        sharper * bool(_were_sharper(summary).any()),
        f"The last panel has {proved}, on a log scale." * bool(bounds),
    )
    return captioned(figure, _caption(summary, looks, *remarks))


def dot_figure(summary: pd.DataFrame) -> Figure:
    """For settings that form no curve: a line for each, with the algorithms side by side."""
    names = summary["family"].map(plain) + ", n = " + summary["n"].astype(str)
    signs = (
        _were_sharper(summary)
        .groupby([summary["family"], summary["n"], summary["gamma"].fillna(0)])
        .transform("any")
    )
    names += [
        ("" if pd.isna(g) else f", γ {'≤' if less else '='} {g:g}")
        for g, less in zip(summary["gamma"], signs, strict=True)
    ]
    settings, looks = list(names.unique()), Looks(summary)
    figure = new_figure("page", 0.7 + len(settings) * (0.14 + 0.035 * len(looks.names)))
    ax = figure.subplots()
    repeated = summary["runs"].max() > 1
    for k, algorithm in enumerate(looks.names):
        lines = summary[summary["algorithm"] == algorithm]
        y = names[lines.index].map(settings.index) + 0.75 * ((k + 0.5) / len(looks.names) - 0.5)
        style = looks.style(algorithm, linestyle="")
        ax.hlines(y, lines["ci_low"], lines["ci_high"], color=style["color"], linewidth=0.8)
        ax.plot(lines["mean"], y, **style)
        if repeated:
            ax.plot(lines["max"], y, "|", color=style["color"], markersize=4)
    for stripe in range(0, len(settings), 2):
        ax.axhspan(stripe - 0.5, stripe + 0.5, color="0.95", zorder=0, linewidth=0)
    ax.set_yticks(range(len(settings)), settings)
    ax.set(ylim=(len(settings) - 0.5, -0.5), xlabel=quantity_name("ratio", summary["reference_kind"].iloc[0]))
    looks.legend_above(figure, linestyle="")
    return captioned(figure, _caption(summary, looks, "A tick marks the worst seen." * bool(repeated)))
