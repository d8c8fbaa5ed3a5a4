"""The proved ratios as curves over γ."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.claims import crossover, guarantee
from workbench.plotting.looks import label_of, look
from workbench.plotting.style import Drawing, captioned, log_axis, new_figure
from workbench.plotting.words import OURS, marks_explained, sentences

_GAMMAS = np.linspace(0.5, 0.995, 400)
_OF_THE_PAPER = ("shortcut", "chandran-ram", "blaser")
_MAPPED_NODES = 100


def _curves(ax: Axes, algorithms: Iterable[str], **changes: object) -> None:
    for name in algorithms:
        bounds = Algorithm.built_in()[name].bounds
        ax.plot(
            _GAMMAS,
            [bounds(gamma).guarantee or np.nan for gamma in _GAMMAS],
            label=label_of(name),
            **look(name, **changes),
        )


def draw_figure1(ax: Axes) -> None:
    """Figure 1 of Bläser, Manthey and Sgall, with an inset that enlarges the shaded corner."""
    _curves(ax, _OF_THE_PAPER, marker="")
    ax.set(
        xlim=(0.5, 1), ylim=(1, 15), yticks=range(1, 16, 2), xlabel="γ", ylabel="guaranteed ratio, every n"
    )
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.45, 1),
        ncols=3,
        handlelength=1.5,
        columnspacing=0.7,
        handletextpad=0.4,
    )
    ax.fill_between([0.5, 0.7], 1, 2.3, color="0.92", linewidth=0, zorder=0)
    inset = ax.inset_axes((0.13, 0.43, 0.53, 0.54), facecolor="0.95")
    _curves(inset, _OF_THE_PAPER, marker="")
    inset.set(xlim=(0.5, 0.7), ylim=(1, 2.3), xticks=[0.5, 0.6, 0.7], yticks=[1, 1.5, 2])
    inset.spines[:].set_visible(True)
    for name, label_at, side in (("shortcut", (0.56, 1.06), "left"), ("blaser", (0.642, 1.95), "right")):
        gamma = crossover(name, "chandran-ram")
        inset.plot(
            gamma,
            guarantee(name, gamma) or 0,
            "o",
            markersize=4.5,
            markerfacecolor="white",
            markeredgecolor="black",
            zorder=5,
        )
        inset.text(*label_at, f"γ = {gamma:.4f}", ha=side)


def kowalik_mucha_second(gamma: float) -> float:
    """The published ratio of their second algorithm, less its O(1/n) and ε terms. It is not implemented."""
    return (2 - gamma) / (3 * (1 - gamma)) if gamma > 0.7003 else (1 + gamma) ** 2 / 2


def draw_all_guarantees(ax: Axes) -> None:
    """The published guarantees for asymmetric weights and γ < 1, which hold for every n."""
    known = Algorithm.built_in().items()
    _curves(ax, [name for name, each in known if each.is_traceable and each.guarantee], markevery=(20, 60))
    second = look("kowalik-mucha", markevery=(50, 60), linestyle="-", linewidth=0.8, markerfacecolor="white")
    ax.plot(
        _GAMMAS, list(map(kowalik_mucha_second, _GAMMAS)), label="Kowalik–Mucha's second, n → ∞", **second
    )
    ax.set(xlim=(0.5, 1), ylim=(1, 60), xlabel="γ", ylabel="guaranteed ratio (log scale)")
    log_axis(ax)
    ax.legend(loc="upper left", borderaxespad=0.2, handlelength=2.2, labelspacing=0.3)


def draw_best_guarantees(ax: Axes, symmetric: bool, n: int = _MAPPED_NODES) -> None:
    """The least refined guarantee of any built-in approximation algorithm on n nodes, for γ from 1/2 to 3."""
    rivals = [
        each
        for each in Algorithm.built_in().values()
        if each.is_approximation and (symmetric or not each.facts.symmetric)
    ]
    best: list[tuple[str, float, float | None]] = []
    for gamma in np.concatenate((np.linspace(0.502, 1, 500), np.linspace(1.004, 3, 50))):
        bounds = {each.name: each.bounds(gamma, n) for each in rivals}
        name = min(bounds, key=lambda name: bounds[name].rank)
        best += [(name, gamma, bounds[name].refined)] if bounds[name].refined else []
    shown = set()
    for name, stretch in groupby(best, key=lambda point: point[0]):
        _, gammas, ratios = zip(*stretch, strict=True)
        style = look(name, linewidth=1.4, markevery=[len(gammas) // 2], markersize=5)
        ax.plot(gammas, ratios, label=None if name in shown else label_of(name), **style)
        shown.add(name)
    if best[-1][1] < 3:
        ax.axvspan(best[-1][1], 3, color="0.93", linewidth=0, zorder=0)
        ax.text(1.75, 7, "no guarantee", ha="center")
    ax.set_xscale("log")
    ticks = [0.5, 0.6, 0.8, 1, 1.5, 2, 3]
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_xticks([], minor=True)
    ax.set(xlim=(0.5, 3), ylim=(1, 10), xlabel="γ (log scale)", ylabel=f"best guarantee, n ≤ {n} (log scale)")
    ax.set_title("symmetric weights" if symmetric else "asymmetric weights")
    log_axis(ax)
    ax.legend(loc="upper left" if symmetric else "lower right")


def _figure(width: str, caption: str, *draws: Callable[[Axes], None]) -> Figure:
    figure = new_figure(width, 2.9)
    axes = figure.subplots(1, len(draws), sharey=True, squeeze=False)[0]
    for ax, draw in zip(axes, draws, strict=True):
        draw(ax)
        ax.label_outer()
    return captioned(
        figure,
        sentences(
            caption, marks_explained(label for ax in axes for label in ax.get_legend_handles_labels()[1])
        ),
    )


THEORY_DRAWINGS: dict[str, Drawing] = {
    "figure1": partial(
        _figure,
        "column",
        "The published guarantees that Bläser, Manthey and Sgall compare; the reconstructions meet them. "
        "The inset enlarges the shaded corner, and marks where Chandran and Ram's crosses the others.",
        draw_figure1,
    ),
    "all_guarantees": partial(
        _figure,
        "column",
        "The published guarantees for asymmetric weights, which hold for every n. "
        "Of Kowalik and Mucha's second algorithm only the limit of its formula is drawn.",
        draw_all_guarantees,
    ),
    "best_guarantees": partial(
        _figure,
        "page",
        "The best guarantee among the algorithms of the workbench, "
        f"on at most {_MAPPED_NODES} nodes. Some of the bounds are {OURS}.",
        partial(draw_best_guarantees, symmetric=True),
        partial(draw_best_guarantees, symmetric=False),
    ),
}
