"""What is proved, what is certified and what random instances show, side by side."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from workbench.generator.families import RANDOM_FAMILIES
from workbench.plotting.style import PAGE_INCHES, caption, log_ratio_axis, look, title_of
from workbench.plotting.theory import proved_curve

_GAP = "0.87"
_CERTIFIED: dict[str, Any] = {"linestyle": "-", "linewidth": 0.6, "markersize": 4}
_RANDOM: dict[str, Any] = {
    "color": "0.35",
    "linestyle": "",
    "marker": "x",
    "markersize": 3.5,
    "markeredgewidth": 0.8,
}
# Our reconstruction provably meets this stronger ratio too, so the gap above it is not open.
_ALSO_MEETS = {"chandran-ram": "kowalik-mucha"}


def draw_gap(ax: Axes, algorithm: str, atlas: pd.DataFrame, summary: pd.DataFrame | None = None) -> None:
    """One algorithm's guarantee, its certified worst case from atlas.csv, and its mean from summary.csv."""
    lines = atlas[atlas["algorithm"] == algorithm].groupby("gamma")
    certified = lines["certified"].max()
    gammas = np.linspace(certified.index.min(), certified.index.max(), 100)
    declared = np.interp(gammas, certified.index, lines["guarantee"].max())
    ceiling = proved_curve(algorithm, gammas) or declared
    ax.plot(gammas, ceiling, **look(algorithm, marker=""))
    if stronger := proved_curve(_ALSO_MEETS.get(algorithm, ""), gammas):
        ceiling = stronger
        ax.plot(gammas, ceiling, color="0.35", linewidth=0.5)
    ax.fill_between(gammas, np.interp(gammas, certified.index, certified), ceiling, color=_GAP, linewidth=0)
    ax.plot(certified.index, certified, **look(algorithm, **_CERTIFIED))
    if summary is not None:
        means = _random_to_optimum(summary).query("algorithm == @algorithm")
        totals = means.assign(total=means["mean"] * means["count"]).groupby("gamma")[["total", "count"]].sum()
        ax.plot(totals.index, totals["total"] / totals["count"], **_RANDOM)
    ax.set(title=title_of(algorithm), xlabel="γ", ylabel="tour weight / optimum (log scale)")
    log_ratio_axis(ax)


def _random_to_optimum(summary: pd.DataFrame) -> pd.DataFrame:
    is_random = summary["family"].isin(RANDOM_FAMILIES)
    return summary[(summary["reference_kind"] == "optimum") & summary["gamma"].notna() & is_random]


def gap_figure(atlas: pd.DataFrame, summary: pd.DataFrame | None) -> Figure:
    algorithms = sorted(atlas["algorithm"].unique(), key=lambda name: name != "shortcut")
    columns = min(3, len(algorithms) + 1)
    rows = math.ceil((len(algorithms) + 1) / columns)
    figure = Figure((PAGE_INCHES * columns / 3, 2.35 * rows))
    axes = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    for ax, algorithm in zip(axes, algorithms, strict=False):
        draw_gap(ax, algorithm, atlas, summary)
        ax.set_ylabel("")
    for ax in axes[len(algorithms) :]:
        ax.set_axis_off()
    figure.supylabel("tour weight / optimum (log scale)")
    entries = {
        "proved guarantee\n(line without markers)": Line2D([], [], color="black", linewidth=1.5),
        "open gap": Patch(color=_GAP),
        f"certified lower bound on our\nimplementation's worst case,\nn ≤ {atlas['n'].max()}": Line2D(
            [], [], **look("shortcut", **_CERTIFIED)
        ),
    }
    if summary is not None and len(sizes := sorted(_random_to_optimum(summary)["n"].unique())):
        span = f"{sizes[0]}" if len(sizes) == 1 else f"{sizes[0]} to {sizes[-1]}"
        entries[f"mean of random\ninstances, n = {span}"] = Line2D([], [], **_RANDOM)
    if set(algorithms) & _ALSO_MEETS.keys():
        entries["1/(2(1−γ)), which our\nChandran–Ram meets too"] = Line2D([], [], color="0.35", linewidth=0.5)
    axes[-1].legend(
        entries.values(), entries, loc="center left", handlelength=2, labelspacing=0.8, borderaxespad=0
    )
    caption(figure, "Lines between certified points only guide the eye.", algorithms)
    return figure
