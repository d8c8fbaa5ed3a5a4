"""What is proved, what is certified and what random instances show, side by side."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from workbench.generator.family import Family
from workbench.plotting.looks import built_in, label_of
from workbench.plotting.style import captioned, log_axis, new_figure, plain
from workbench.plotting.words import OURS, SHIFT, marks_explained, sentences, span
from workbench.plugins.names import without

_PUBLISHED: dict[str, Any] = {"color": "#D55E00", "linestyle": (0, (4, 2)), "linewidth": 1.2}
_REFINED: dict[str, Any] = {"color": "#0072B2", "linewidth": 1.4}
_SIZED: dict[str, Any] = {"color": "#0072B2", "linestyle": (0, (1, 1.3)), "linewidth": 1.2}
_CERTIFIED: dict[str, Any] = {"color": "black", "linewidth": 0.6, "marker": "o", "markersize": 3.2}
_RANDOM: dict[str, Any] = {
    "color": "0.35",
    "linestyle": "",
    "marker": "x",
    "markersize": 3.5,
    "markeredgewidth": 0.8,
}
_HEADROOM = 2.2


def _label(algorithm: str, atlas: pd.DataFrame) -> str:
    given = atlas.loc[atlas["algorithm"] == algorithm, "label"].dropna() if "label" in atlas else ()
    return next(iter(given), label_of(algorithm))


def draw_gap(ax: Axes, algorithm: str, atlas: pd.DataFrame, summary: pd.DataFrame | None = None) -> None:
    """One algorithm's guarantees, its certified worst case from atlas.csv, and its mean from summary.csv.

    The shading ends at the best bound for N nodes, the size of its largest certificate.
    """
    lines = atlas[atlas["algorithm"] == algorithm]
    certified, largest = lines.groupby("gamma")["certified"].max(), int(lines["n"].max())
    gammas = np.union1d(
        1 - np.geomspace(1 - certified.index.min(), 1 - certified.index.max(), 150), certified.index
    )
    if known := built_in(algorithm):
        published, refined = np.array([known.bounds(gamma)[:2] for gamma in gammas], dtype=float).T
        ceiling = np.array([known.bounds(gamma, largest).refined for gamma in gammas], dtype=float)
        ax.plot(gammas, refined, label="our guarantee, every n", **_REFINED)
        ax.plot(gammas, published, label="published guarantee, every n", **_PUBLISHED)
        ax.plot(gammas, np.where(ceiling < refined, ceiling, np.nan), label="best guarantee, n ≤ N", **_SIZED)
    else:
        # Of anyone else's, the bounds are known only at the gammas and sizes of the table.
        gammas, bounds = (
            certified.index.to_numpy(),
            lines.reindex(columns=["gamma", "guarantee", "refined_guarantee"]),
        )
        declared, ceiling = bounds.astype(float).groupby("gamma").max().to_numpy().T
        ceiling = np.fmin(declared, ceiling)
        ax.plot(gammas, declared, label="declared guarantee, n ≤ N", marker="_", **_PUBLISHED)
        ax.plot(gammas, ceiling, label="best guarantee, n ≤ N", marker="_", **_SIZED)
    floor = np.exp(np.interp(_stretched(gammas), _stretched(certified.index.to_numpy()), np.log(certified)))
    ax.fill_between(gammas, floor, ceiling, color="0.87", linewidth=0, label="open gap, n ≤ N")
    ax.plot(certified.index, certified, label="certified: at least this, n ≤ N", **_CERTIFIED)
    if summary is not None and len(means := _random_to_optimum(summary).query("algorithm == @algorithm")):
        measured = means.get("gamma_measured", means["gamma"]).fillna(means["gamma"])
        sums = pd.DataFrame({"x": measured, "y": means["mean"], "count": 1}).mul(means["count"], axis=0)
        x, y, count = sums.groupby(means["gamma"]).sum().to_numpy().T
        ax.plot(x / count, y / count, label=f"random mean, n = {span(means['n'])}", **_RANDOM)
    ax.set_xscale("function", functions=(_stretched, lambda place: 1 - np.exp(-place)))
    ticks = [g for g in (0.6, 0.8, 0.9, 0.95, 0.99) if atlas["gamma"].min() <= g <= atlas["gamma"].max()]
    ticks = ticks if len(ticks) > 2 else list(certified.index)
    ax.set_xticks(ticks, [f"{gamma:.3g}" for gamma in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set(
        title=f"{plain(_label(algorithm, atlas))}, N = {largest}", xlabel="γ", ylabel="tour weight / optimum"
    )
    ax.set_ylim(0.95, _HEADROOM * min(atlas["certified"].max(), 5) + 1)
    log_axis(ax)


def _stretched(gamma: Any) -> Any:
    return -np.log(np.maximum(1 - gamma, 1e-12))


def _random_to_optimum(summary: pd.DataFrame) -> pd.DataFrame:
    drawn = {name for name, family in Family.built_in().items() if family.asks_for("rng")}
    is_random = summary["family"].map(without).isin(drawn)
    return summary[(summary["reference_kind"] == "optimum") & (summary["gamma"] < 1) & is_random]


def gap_figure(atlas: pd.DataFrame, summary: pd.DataFrame | None) -> Figure:
    ranks = {
        name: known.facts.rank if (known := built_in(name)) else math.inf
        for name in atlas["algorithm"].unique()
    }
    algorithms = sorted(ranks, key=ranks.__getitem__)
    columns = min(3, len(algorithms) + 1)
    rows = math.ceil((len(algorithms) + 1) / columns)
    figure = new_figure("page", 2.4 * rows)
    axes = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    entries: dict[str, Any] = {}
    for ax, algorithm in zip(axes, algorithms, strict=False):
        draw_gap(ax, algorithm, atlas, summary)
        ax.set(ylabel="", xlim=(atlas["gamma"].min() - 0.03, 1 - 0.85 * (1 - atlas["gamma"].max())))
        entries |= {label: handle for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    for ax in axes[len(algorithms) :]:
        ax.set_axis_off()
    figure.supylabel("tour weight / optimum (log scale)")
    legend = axes[-1].legend(
        entries.values(), entries, loc="center left", handlelength=2, labelspacing=0.9, borderaxespad=0
    )
    legend.set_in_layout(False)
    means = _random_to_optimum(summary) if summary is not None else pd.DataFrame({"sharpening": []})
    how = " and ".join(means["sharpening"].unique())
    caption = sentences(
        "Upper and lower bounds on each algorithm's worst case. "
        "N is the size of its largest certificate; a certificate "
        "bounds the worst case of this implementation from below, and lines between them only guide the eye.",
        f"Our guarantees are {OURS}. The γ axis is logarithmic in 1 − γ.",
        f"The random instances are sharpened by {how}, and stand at their mean measured γ." * bool(how),
        SHIFT * ("shift" in how),
        marks_explained(_label(name, atlas) for name in algorithms),
    )
    return captioned(figure, caption)
