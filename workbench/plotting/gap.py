"""What is proved, what is certified and what random instances show, side by side.

N is the size of an algorithm's largest certificate. The *gap* lies between its certified ratio and the best
guarantee for N nodes.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from workbench.algorithms.algorithm import Algorithm
from workbench.generator.family import Family
from workbench.plotting.looks import built_in, label_of
from workbench.plotting.omissions import omitted_lines
from workbench.plotting.style import captioned, log_axis, new_figure, plain
from workbench.plotting.words import OURS, SHIFT, marks_explained, sentences, span
from workbench.plugins.names import without
from workbench.store.rows import OPTIMUM
from workbench.tours import Weights

_PUBLISHED: dict[str, Any] = {"color": "#D55E00", "linestyle": (0, (4, 2)), "linewidth": 1.2}
_REFINED: dict[str, Any] = {"color": "#0072B2", "linewidth": 1.4}
_FOR_N_NODES: dict[str, Any] = {"color": "#0072B2", "linestyle": (0, (1, 1.3)), "linewidth": 1.2}
_CERTIFIED: dict[str, Any] = {"color": "black", "linewidth": 0.6, "marker": "o", "markersize": 3.2}
_RANDOM: dict[str, Any] = {
    "color": "0.35",
    "linestyle": "",
    "marker": "x",
    "markersize": 3.5,
    "markeredgewidth": 0.8,
}
_POINTS_A_CURVE = 150
_USUAL_TICKS = (0.6, 0.8, 0.9, 0.95, 0.99)
# The y axis reaches this many times the highest certified ratio, to show the guarantees above it.
_HEADROOM = 2.2


class _Ceiling(NamedTuple):
    """The best guarantee for N nodes, at some gammas."""

    gammas: Weights
    ratios: Weights


def draw_gap(ax: Axes, algorithm: str, atlas: pd.DataFrame, summary: pd.DataFrame | None = None) -> None:
    """Draw the bounds on one algorithm's worst case over γ, and shade the gap between them.

    The shading ends at the best bound for N nodes, the size of the algorithm's largest certificate.

    Parameters
    ----------
    ax
        Where to draw.
    algorithm
        Its name, as in the atlas.
    atlas
        The table of atlas.csv.
    summary
        The table of summary.csv, to add the algorithm's mean on random instances.

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> searches = {"algorithm": "fgm", "n": 4, "gamma": [0.6, 0.9], "exhaustive": True}
    >>> atlas = wb.run({"worst_cases": [searches]}, "atlas", jobs=1, figures=False)
    >>> ax = Figure().subplots()
    >>> wb.plotting.draw_gap(ax, "fgm", atlas)
    >>> ax.get_title()
    'Frieze–Galbiati–Maffioli, N = 4'
    """
    lines = atlas[atlas["algorithm"] == algorithm]
    certified = lines.groupby("gamma")["certified"].max()
    certified_gammas = certified.index.to_numpy()
    largest = int(lines["n"].max())

    known = built_in(algorithm)
    if known:
        ceiling = _draw_formulas(ax, known, certified_gammas, largest)
    else:
        ceiling = _draw_tabulated_bounds(ax, lines)
    # Straight on the page, as the line through the certified points is.
    floor = np.exp(np.interp(_stretched(ceiling.gammas), _stretched(certified_gammas), np.log(certified)))
    ax.fill_between(ceiling.gammas, floor, ceiling.ratios, color="0.87", linewidth=0, label="open gap, n ≤ N")
    ax.plot(certified.index, certified, label="certified: at least this, n ≤ N", **_CERTIFIED)
    if summary is not None:
        _draw_random_means(ax, algorithm, summary)

    _gamma_axis(ax, atlas, certified_gammas)
    ax.set_title(f"{plain(_label(algorithm, atlas))}, N = {largest}")
    ax.set_ylabel("tour weight / optimum")
    ax.set_ylim(0.95, _HEADROOM * min(atlas["certified"].max(), 5) + 1)
    log_axis(ax)


def _draw_formulas(ax: Axes, algorithm: Algorithm, certified_gammas: Weights, largest: int) -> _Ceiling:
    evenly_on_page = 1 - np.geomspace(1 - certified_gammas.min(), 1 - certified_gammas.max(), _POINTS_A_CURVE)
    gammas = np.union1d(evenly_on_page, certified_gammas)
    for_every_n = [algorithm.bounds(gamma) for gamma in gammas]
    published = np.array([bounds.guarantee for bounds in for_every_n], dtype=float)
    refined = np.array([bounds.refined for bounds in for_every_n], dtype=float)
    for_largest = np.array([algorithm.bounds(gamma, largest).refined for gamma in gammas], dtype=float)
    ax.plot(gammas, refined, label="our guarantee, every n", **_REFINED)
    ax.plot(gammas, published, label="published guarantee, every n", **_PUBLISHED)
    where_lower = np.where(for_largest < refined, for_largest, np.nan)
    ax.plot(gammas, where_lower, label="best guarantee, n ≤ N", **_FOR_N_NODES)
    return _Ceiling(gammas, for_largest)


def _draw_tabulated_bounds(ax: Axes, lines: pd.DataFrame) -> _Ceiling:
    """Of a user's algorithm, the bounds are known only at the gammas and sizes of the table."""
    bounds = lines.reindex(columns=["gamma", "guarantee", "refined_guarantee"]).astype(float)
    weakest = bounds.groupby("gamma").max()
    gammas = weakest.index.to_numpy()
    declared = weakest["guarantee"].to_numpy()
    best = np.fmin(declared, weakest["refined_guarantee"].to_numpy())
    ax.plot(gammas, declared, label="declared guarantee, n ≤ N", marker="_", **_PUBLISHED)
    ax.plot(gammas, best, label="best guarantee, n ≤ N", marker="_", **_FOR_N_NODES)
    return _Ceiling(gammas, best)


def _draw_random_means(ax: Axes, algorithm: str, summary: pd.DataFrame) -> None:
    """A point for each gamma that was asked for, at the mean measured one. Each instance counts once."""
    lines = _of_random_instances(summary)
    lines = lines[lines["algorithm"] == algorithm]
    if lines.empty:
        return
    measured = lines.get("gamma_measured", lines["gamma"]).fillna(lines["gamma"])

    def mean_by_gamma(values: pd.Series) -> Weights:
        totals = (values * lines["count"]).groupby(lines["gamma"]).sum()
        return (totals / lines["count"].groupby(lines["gamma"]).sum()).to_numpy()

    label = f"random mean, n = {span(lines['n'])}"
    ax.plot(mean_by_gamma(measured), mean_by_gamma(lines["mean"]), label=label, **_RANDOM)


def _of_random_instances(summary: pd.DataFrame) -> pd.DataFrame:
    """The lines of built-in random families, with γ < 1 and ratios to the optimum."""
    random_families = {name for name, family in Family.built_in().items() if family.asks_for("rng")}
    is_random = summary["family"].map(without).isin(random_families)
    return summary[is_random & (summary["gamma"] < 1) & (summary["reference_kind"] == OPTIMUM)]


def _stretched(gamma: Any) -> Any:
    """Where a gamma stands on the page."""
    return -np.log(np.maximum(1 - gamma, 1e-12))


def _unstretched(place: Any) -> Any:
    return 1 - np.exp(-place)


def _gamma_axis(ax: Axes, atlas: pd.DataFrame, certified_gammas: Weights) -> None:
    ax.set_xscale("function", functions=(_stretched, _unstretched))
    ticks = [gamma for gamma in _USUAL_TICKS if atlas["gamma"].min() <= gamma <= atlas["gamma"].max()]
    if len(ticks) < 3:
        ticks = list(certified_gammas)
    ax.set_xticks(ticks, [f"{gamma:.3g}" for gamma in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_xlabel("γ")


def _label(algorithm: str, atlas: pd.DataFrame) -> str:
    if "label" in atlas:
        labels = atlas.loc[atlas["algorithm"] == algorithm, "label"].dropna()
        if len(labels):
            return labels.iloc[0]
    return label_of(algorithm)


def _rank(algorithm: str) -> float:
    known = built_in(algorithm)
    return known.facts.rank if known else math.inf


def gap_figure(atlas: pd.DataFrame, summary: pd.DataFrame | None) -> Figure:
    """A panel for each algorithm of an atlas, and one for the legend."""
    algorithms = sorted(atlas["algorithm"].unique(), key=_rank)
    panels = len(algorithms) + 1
    columns = min(3, panels)
    rows = math.ceil(panels / columns)
    figure = new_figure("page", 2.4 * rows)
    axes = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()

    handle_of: dict[str, Any] = {}
    for ax, algorithm in zip(axes, algorithms, strict=False):
        draw_gap(ax, algorithm, atlas, summary)
        ax.set_ylabel("")
        ax.set_xlim(atlas["gamma"].min() - 0.03, 1 - 0.85 * (1 - atlas["gamma"].max()))
        handles, labels = ax.get_legend_handles_labels()
        handle_of.update(zip(labels, handles, strict=True))
    for ax in axes[len(algorithms) :]:
        ax.set_axis_off()
    figure.supylabel("tour weight / optimum (log scale)")
    legend = axes[-1].legend(
        handle_of.values(), handle_of, loc="center left", handlelength=2, labelspacing=0.9, borderaxespad=0
    )
    legend.set_in_layout(False)
    return captioned(figure, _caption({name: _label(name, atlas) for name in algorithms}, summary))


def _caption(labels: dict[str, str], summary: pd.DataFrame | None) -> str:
    parts = [
        "Upper and lower bounds on each algorithm's worst case. N is the size of its largest certificate; "
        "a certificate bounds the worst case of this implementation from below, "
        "and lines between them only guide the eye.",
        f"Our guarantees are {OURS}. The γ axis is logarithmic in 1 − γ.",
    ]
    if summary is not None:
        parts += _on_random_instances(_of_random_instances(summary[summary["algorithm"].isin(list(labels))]))
    return sentences(*parts, marks_explained(labels.values()))


def _on_random_instances(lines: pd.DataFrame) -> list[str]:
    if lines.empty:
        return []
    sharpenings = list(lines["sharpening"].unique())
    how = " and ".join(sharpenings)
    return [
        f"The random instances are sharpened by {how}, and stand at their mean measured γ.",
        omitted_lines(lines),
        SHIFT if "shift" in sharpenings else "",
    ]
