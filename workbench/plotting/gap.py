"""What is proved, what is certified and what random instances show, side by side.

N is the size of an algorithm's largest certificate. The *gap* lies between its certified ratio and the best
guarantee for N nodes. A guarantee is *exact* where instances come arbitrarily near it as n grows.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from workbench.adversary.targets import LOWER_BOUNDS, TO_RIGHT_SIDE, TO_SECOND_TOUR
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.labels import built_in, label_of
from workbench.analysis.context import Context
from workbench.generator.family import Family
from workbench.guarantees import ExactGuarantee
from workbench.plotting.captions import SHIFT, marks_explained, omitted_lines, sentences, span
from workbench.plotting.style import captioned, log_axis, new_figure, plain
from workbench.plugins.names import without
from workbench.store.columns import OPTIMUM
from workbench.tours import Weights

PUBLISHED: dict[str, Any] = {"color": "#D55E00", "linestyle": (0, (4, 2)), "linewidth": 1.2}
REFINED: dict[str, Any] = {"color": "#0072B2", "linewidth": 1.4}
_FOR_N_NODES: dict[str, Any] = {"color": "#0072B2", "linestyle": (0, (1, 1.3)), "linewidth": 1.2}
CERTIFIED: dict[str, Any] = {"color": "black", "linewidth": 0.6, "marker": "o", "markersize": 3.2}
_RANDOM: dict[str, Any] = {
    "color": "0.35",
    "linestyle": "",
    "marker": "x",
    "markersize": 3.5,
    "markeredgewidth": 0.8,
}
_EXACT: dict[str, Any] = {"facecolor": "#D5EFE5", "edgecolor": "#009E73", "linewidth": 0.6, "zorder": 0}
POINTS_A_CURVE = 150
_USUAL_TICKS = (0.6, 0.8, 0.9, 0.95, 0.99)
# The y axis reaches this many times the highest certified ratio, to show the guarantees above it. Above a
# very high one, the second factor is enough.
_HEADROOM = 2.2
_LEAST_HEADROOM = 1.3


class _Scale(NamedTuple):
    """From a gamma to its `place` on the page, and back."""

    place: Callable[[Any], Any]
    gamma: Callable[[Any], Any]
    label: str


def _stretched(gamma: Any) -> Any:
    return -np.log(np.maximum(1 - gamma, 1e-12))


def _unstretched(place: Any) -> Any:
    return 1 - np.exp(-place)


STRETCHED = _Scale(_stretched, _unstretched, "γ (log scale in 1 − γ)")
_LINEAR = _Scale(np.asarray, np.asarray, "γ")


def without_pairs_and_claims(atlas: pd.DataFrame) -> pd.DataFrame:
    """The lines whose ratio involves the optimum. The atlas of an earlier release lacks the column."""
    ratio_to = atlas.reindex(columns=["ratio_to"])["ratio_to"]
    return atlas[~ratio_to.isin([TO_SECOND_TOUR, TO_RIGHT_SIDE])]


def _scale_for(atlas: pd.DataFrame) -> _Scale:
    """Most happens near γ = 1, which is stretched unless it is itself to be shown."""
    of_algorithms = atlas[~atlas["algorithm"].isin(list(LOWER_BOUNDS))]
    return STRETCHED if of_algorithms["gamma"].max() < 1 else _LINEAR


class Series(NamedTuple):
    """The lines of an atlas for one algorithm or bound, on symmetric weights or on any."""

    name: str
    is_symmetric: bool
    lines: pd.DataFrame


def series_of(atlas: pd.DataFrame) -> list[Series]:
    """An atlas's series: those of the built-in algorithms in their order, and then the others."""
    groups = atlas.groupby([atlas["algorithm"], _is_symmetric(atlas)], sort=False)
    found = [Series(name, bool(is_symmetric), lines) for (name, is_symmetric), lines in groups]
    return sorted(found, key=lambda series: _rank(series.name))


def _is_symmetric(atlas: pd.DataFrame) -> pd.Series:
    """Marks the lines on symmetric weights. The atlas of an earlier release lacks the column."""
    return atlas.reindex(columns=["weights"])["weights"].eq("symmetric")


class _Ceiling(NamedTuple):
    """The best guarantee for N nodes, at some gammas."""

    gammas: Weights
    ratios: Weights


def draw_gap(ax: Axes, algorithm: str, atlas: pd.DataFrame, summary: pd.DataFrame | None = None) -> None:
    """Draw the bounds on one algorithm's worst case over γ, and shade the gap between them.

    The shading ends at the best bound for N nodes, the size of the algorithm's largest certificate. While
    every γ of the atlas is below 1, the γ axis is logarithmic in 1 − γ, and says so. A band marks the γ at
    which the refined guarantee is proved to be the exact worst case.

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
    atlas = without_pairs_and_claims(atlas)
    _draw_panel(ax, algorithm, atlas[atlas["algorithm"] == algorithm], atlas, summary)


def _draw_panel(
    ax: Axes, algorithm: str, lines: pd.DataFrame, atlas: pd.DataFrame, summary: pd.DataFrame | None
) -> None:
    """Draw some lines of an atlas. The whole atlas sets the axes."""
    # An instance that obeys one γ obeys each greater one.
    certified = lines.groupby("gamma")["certified"].max().cummax()
    certified_gammas = certified.index.to_numpy()
    largest = int(lines["n"].max())
    is_symmetric = _is_symmetric(lines).all()
    scale = _scale_for(atlas)

    known = built_in(algorithm)
    if known:
        ceiling = _draw_formulas(ax, known, _for_a_curve(certified_gammas, scale), largest)
    else:
        ceiling = _draw_tabulated_bounds(ax, lines)
    # Straight on the page, as the line through the certified points is.
    floor = np.exp(np.interp(scale.place(ceiling.gammas), scale.place(certified_gammas), np.log(certified)))
    ax.fill_between(ceiling.gammas, floor, ceiling.ratios, color="0.87", linewidth=0, label="open gap, n ≤ N")
    if exact_up_to := _exact_up_to(algorithm, lines):
        _draw_exact_band(ax, exact_up_to, atlas)
    ax.plot(certified.index, certified, label="certified: at least this, n ≤ N", **CERTIFIED)
    # Unless the algorithm declined them, the random instances may be asymmetric.
    are_comparable = not is_symmetric or (known is not None and known.facts.symmetric)
    if summary is not None and are_comparable:
        _draw_random_means(ax, algorithm, summary)

    _gamma_axis(ax, atlas, certified_gammas)
    weights = ", symmetric" if is_symmetric else ""
    ax.set_title(f"{plain(_label(algorithm, atlas))}{weights}, N = {largest}")
    ax.set_ylabel("tour weight / optimum")
    highest = atlas["certified"].max()
    ax.set_ylim(0.95, max(_HEADROOM * min(highest, 5) + 1, _LEAST_HEADROOM * highest))
    log_axis(ax)


def _exact_up_to(algorithm: str, lines: pd.DataFrame) -> float | None:
    """The γ up to which the refined guarantee is the worst case, if any of these lines lies there."""
    known = built_in(algorithm)
    if not known or not isinstance(known.refined, ExactGuarantee):
        return None
    # Symmetric weights may have a lower worst case, and so may a polished tour.
    is_restricted = _is_symmetric(lines).all() and not known.facts.symmetric
    is_variant = algorithm != known.base
    if is_restricted or is_variant:
        return None
    exact_up_to = known.refined.exact_up_to
    return exact_up_to if lines["gamma"].min() <= exact_up_to else None


def _draw_exact_band(ax: Axes, exact_up_to: float, atlas: pd.DataFrame) -> None:
    least_shown, most_shown = _limits(atlas)
    left = max(least_shown, 0.5)
    right = min(most_shown, exact_up_to)
    ax.axvspan(left, right, label="guarantee exact, as n → ∞", **_EXACT)
    at_the_top: dict[str, Any] = {
        "y": 0.97,
        "transform": ax.get_xaxis_transform(),
        "va": "top",
        "fontsize": 7,
    }
    ax.text((left + right) / 2, s=f"exact: γ ≤ {exact_up_to:.4f}", rotation=90, ha="center", **at_the_top)
    if exact_up_to < atlas["gamma"].max():
        ax.text(right, s=" open →", **at_the_top)


def _for_a_curve(certified_gammas: Weights, scale: _Scale) -> Weights:
    """The certified gammas, and others between them that are evenly spread on the page."""
    first, last = scale.place(certified_gammas[[0, -1]])
    between = scale.gamma(np.linspace(first, last, POINTS_A_CURVE)[1:-1])
    return np.union1d(between.clip(certified_gammas[0], certified_gammas[-1]), certified_gammas)


def _draw_formulas(ax: Axes, algorithm: Algorithm, gammas: Weights, largest: int) -> _Ceiling:
    for_every_n = [algorithm.bounds(gamma) for gamma in gammas]
    published = np.array([bounds.guarantee for bounds in for_every_n], dtype=float)
    refined = np.array([bounds.refined for bounds in for_every_n], dtype=float)
    for_largest = np.array([algorithm.bounds(gamma, largest).refined for gamma in gammas], dtype=float)
    ax.plot(gammas, refined, label="refined guarantee, every n", **REFINED)
    ax.plot(gammas, published, label="published guarantee, every n", **PUBLISHED)
    where_lower = np.where(for_largest < np.nan_to_num(refined, nan=np.inf), for_largest, np.nan)
    ax.plot(gammas, where_lower, label="best guarantee, n ≤ N", **_FOR_N_NODES)
    return _Ceiling(gammas, for_largest)


def _draw_tabulated_bounds(ax: Axes, lines: pd.DataFrame) -> _Ceiling:
    """Draw the bounds of a user's algorithm, which are known only at the table's gammas and sizes."""
    bounds = lines.reindex(columns=["gamma", "guarantee", "refined_guarantee"]).astype(float)
    weakest = bounds.groupby("gamma").max()
    gammas = weakest.index.to_numpy()
    declared = weakest["guarantee"].to_numpy()
    best = np.fmin(declared, weakest["refined_guarantee"].to_numpy())
    ax.plot(gammas, declared, label="declared guarantee, n ≤ N", marker="_", **PUBLISHED)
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


def _gamma_axis(ax: Axes, atlas: pd.DataFrame, certified_gammas: Weights) -> None:
    scale = _scale_for(atlas)
    ax.set_xlabel(scale.label)
    if scale is _LINEAR:
        return
    ax.set_xscale("function", functions=(scale.place, scale.gamma))
    ticks = [gamma for gamma in _USUAL_TICKS if atlas["gamma"].min() <= gamma <= atlas["gamma"].max()]
    if len(ticks) < 3:
        ticks = list(certified_gammas)
    ax.set_xticks(ticks, [f"{gamma:.3g}" for gamma in ticks])
    ax.xaxis.set_minor_locator(NullLocator())


def _label(algorithm: str, atlas: pd.DataFrame) -> str:
    if "label" in atlas:
        labels = atlas.loc[atlas["algorithm"] == algorithm, "label"].dropna()
        if len(labels):
            return labels.iloc[0]
    return label_of(algorithm)


def _rank(algorithm: str) -> float:
    known = built_in(algorithm)
    return known.facts.rank if known else math.inf


def gap_figure(atlas: pd.DataFrame, summary: pd.DataFrame | None, context: Context) -> Figure:
    """A panel for each algorithm of an atlas, and one for the legend."""
    all_series = series_of(atlas)
    panels = len(all_series) + 1
    columns = min(3, panels)
    rows = math.ceil(panels / columns)
    # Four rows still fit on a page.
    row_height = 2.4 if rows < 4 else 2.1
    figure = new_figure("page", row_height * rows)
    axes = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()

    handle_of: dict[str, Any] = {}
    for ax, series in zip(axes, all_series, strict=False):
        _draw_panel(ax, series.name, series.lines, atlas, summary)
        ax.set_ylabel("")
        ax.set_xlim(_limits(atlas))
        handles, labels = ax.get_legend_handles_labels()
        handle_of.update(zip(labels, handles, strict=True))
    for ax in axes[len(all_series) :]:
        ax.set_axis_off()
    figure.supylabel("tour weight / optimum (log scale)")
    legend = axes[-1].legend(
        handle_of.values(), handle_of, loc="center left", handlelength=2, labelspacing=0.9, borderaxespad=0
    )
    legend.set_in_layout(False)
    return captioned(figure, _caption(atlas, summary, context))


def _limits(atlas: pd.DataFrame) -> tuple[float, float]:
    """The ends of the γ axis, with a little room."""
    least = atlas["gamma"].min()
    most = atlas["gamma"].max()
    if _scale_for(atlas) is STRETCHED:
        return least - 0.03, 1 - 0.85 * (1 - most)
    room = max(0.04 * (most - least), 0.02 * most)
    return least - room, most + room


def _caption(atlas: pd.DataFrame, summary: pd.DataFrame | None, context: Context) -> str:
    labels = {name: _label(name, atlas) for name in atlas["algorithm"].unique()}
    parts = [
        "Upper and lower bounds on each algorithm's worst case. N is the size of its largest certificate; "
        "a certificate bounds the worst case of this implementation from below, "
        "at its γ and each greater one. Lines between the points only guide the eye.",
        "A refined guarantee is the best that the project can prove, and that proof is not peer-reviewed.",
    ]
    for series in series_of(atlas):
        if exact_up_to := _exact_up_to(series.name, series.lines):
            parts.append(
                f"For {labels[series.name]} it is the exact worst case, over all n, "
                f"up to γ = {exact_up_to:.4f}; above that the worst case is open."
            )
    if _scale_for(atlas) is STRETCHED:
        parts.append("The γ axis is logarithmic in 1 − γ.")
    if "algorithm_seed" in atlas and atlas["algorithm_seed"].notna().any():
        parts.append("A certificate for a randomised algorithm holds for one seed alone.")
    if summary is not None:
        shown = summary[summary["algorithm"].isin(list(labels))]
        parts += _on_random_instances(_of_random_instances(shown), context)
        if _is_symmetric(atlas).any():
            parts.append("An algorithm that needs symmetric weights has only the symmetric ones.")
    return sentences(*parts, marks_explained(labels.values()))


def _on_random_instances(lines: pd.DataFrame, context: Context) -> list[str]:
    if lines.empty:
        return []
    sharpenings = list(lines["sharpening"].unique())
    how = " and ".join(sharpenings)
    return [
        f"The random instances are sharpened by {how}, and stand at their mean measured γ.",
        omitted_lines(lines, context),
        SHIFT if "shift" in sharpenings else "",
    ]
