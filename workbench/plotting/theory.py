"""The proved ratios as curves over γ."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.guaranteed import best_of, crossover, guarantee
from workbench.algorithms.labels import label_of
from workbench.plotting.captions import OURS, marks_explained, sentences
from workbench.plotting.looks import look
from workbench.plotting.style import Drawing, captioned, log_axis, new_figure

_GAMMAS = np.linspace(0.5, 0.995, 400)
_OF_THE_PAPER = ("shortcut", "chandran-ram", "blaser")
_MAPPED_NODES = 100
_LARGEST_MAPPED_GAMMA = 3
# The least published ratio for metrics is just below this (Vygen, arXiv:2603.14334). It is not implemented.
_ON_ANY_METRIC = 15


def _curves(ax: Axes, algorithms: Iterable[str], refined: bool = False, **changes: object) -> None:
    for name in algorithms:
        ratios = [guarantee(name, gamma, refined=refined) or np.nan for gamma in _GAMMAS]
        ax.plot(_GAMMAS, ratios, label=label_of(name), **look(name, **changes))


def draw_figure1(ax: Axes) -> None:
    """Draw Figure 1 of Bläser, Manthey and Sgall: three guarantees over γ.

    An inset enlarges the shaded corner, and marks where the curves cross.

    Parameters
    ----------
    ax
        Where to draw.

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> wb.plotting.draw_figure1(ax)
    >>> [line.get_label() for line in ax.lines]
    ['SHORTCUT', 'Chandran–Ram†', 'Bläser†']
    """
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
    _mark_crossing(inset, "shortcut", text_at=(0.56, 1.06), text_side="left")
    _mark_crossing(inset, "blaser", text_at=(0.642, 1.95), text_side="right")


def _mark_crossing(ax: Axes, algorithm: str, text_at: tuple[float, float], text_side: str) -> None:
    """Where an algorithm's guarantee crosses that of Chandran and Ram."""
    gamma = crossover(algorithm, "chandran-ram")
    ratio = guarantee(algorithm, gamma)
    assert ratio is not None
    ax.plot(gamma, ratio, "o", markersize=4.5, markerfacecolor="white", markeredgecolor="black", zorder=5)
    ax.text(*text_at, f"γ = {gamma:.4f}", ha=text_side)


def kowalik_mucha_second(gamma: float) -> float:
    """The published ratio of their second algorithm, less its O(1/n) and ε terms. It is not implemented."""
    return (2 - gamma) / (3 * (1 - gamma)) if gamma > 0.7003 else (1 + gamma) ** 2 / 2


def _published_algorithms() -> list[str]:
    """Those for asymmetric weights whose published guarantee holds for every n."""
    return [name for name, each in Algorithm.built_in().items() if each.is_traceable and each.guarantee]


def best_published(gamma: float) -> float:
    """The least ratio for every n that we found published, for asymmetric weights and γ < 1.

    >>> round(best_published(0.9), 3)
    3.667
    """
    built_in = [guarantee(name, gamma) or np.inf for name in _published_algorithms()]
    return min(*built_in, kowalik_mucha_second(gamma), _ON_ANY_METRIC)


def draw_all_guarantees(ax: Axes) -> None:
    """Draw the guarantees for asymmetric weights and γ < 1 that hold for every n.

    They are the published ones, and those of the project's own algorithms, which are marked §.

    Parameters
    ----------
    ax
        Where to draw.

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> wb.plotting.draw_all_guarantees(ax)
    >>> len(ax.lines)
    9
    """
    _curves(ax, _published_algorithms(), markevery=(20, 60))
    style = look("kowalik-mucha", markevery=(50, 60), linestyle="-", linewidth=0.8, markerfacecolor="white")
    ratios = [kowalik_mucha_second(gamma) for gamma in _GAMMAS]
    ax.plot(_GAMMAS, ratios, label="Kowalik–Mucha's second, n → ∞", **style)
    # Further left it would cross the legend, and is far from the best.
    ax.plot([0.94, 1], 2 * [_ON_ANY_METRIC], label="Vygen, for any γ ≤ 1", color="0.4", linewidth=0.9)
    ours = [name for name, each in Algorithm.built_in().items() if each.facts.steps == "unpublished"]
    _curves(ax, ours, refined=True, markevery=(35, 60))
    ax.set(xlim=(0.5, 1), ylim=(1, 60), xlabel="γ", ylabel="guaranteed ratio (log scale)")
    log_axis(ax)
    ax.legend(loc="upper left", borderaxespad=0.2, handlelength=2.2, labelspacing=0.3)


class _Best(NamedTuple):
    """The algorithm with the least refined guarantee at a gamma, and that guarantee."""

    gamma: float
    algorithm: str
    ratio: float


def _best_guarantees(symmetric: bool, n: int) -> list[_Best]:
    """The best guarantee at each of many gammas, where any holds."""
    rivals = [
        algorithm
        for algorithm in Algorithm.built_in().values()
        if algorithm.is_approximation and (symmetric or not algorithm.facts.symmetric)
    ]
    gammas = np.concatenate((np.linspace(0.502, 1, 500), np.linspace(1.004, _LARGEST_MAPPED_GAMMA, 50)))
    points = []
    for gamma in gammas.tolist():
        bounds = {rival.name: rival.bounds(gamma, n) for rival in rivals}
        winner = best_of(bounds)
        if winner and (ratio := bounds[winner].refined):
            points.append(_Best(gamma, winner, ratio))
    return points


def draw_best_guarantees(ax: Axes, symmetric: bool, n: int = _MAPPED_NODES) -> None:
    """Draw the least refined guarantee of any built-in approximation algorithm, for γ from 1/2 to 3.

    Parameters
    ----------
    ax
        Where to draw.
    symmetric
        Whether the weights are, so that the algorithms which need that take part.
    n
        The most nodes. Some guarantees grow with it.

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> wb.plotting.draw_best_guarantees(ax, symmetric=True)
    >>> ax.get_title()
    'symmetric weights'
    """
    points = _best_guarantees(symmetric, n)
    in_legend = set()
    for algorithm, group in groupby(points, key=lambda point: point.algorithm):
        stretch = list(group)
        style = look(algorithm, linewidth=1.4, markevery=[len(stretch) // 2], markersize=5)
        label = None if algorithm in in_legend else label_of(algorithm)
        ax.plot([point.gamma for point in stretch], [point.ratio for point in stretch], label=label, **style)
        in_legend.add(algorithm)
    last_gamma = points[-1].gamma
    if last_gamma < _LARGEST_MAPPED_GAMMA:
        ax.axvspan(last_gamma, _LARGEST_MAPPED_GAMMA, color="0.93", linewidth=0, zorder=0)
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
    """A panel for each of the functions `draws`."""
    figure = new_figure(width, 2.9)
    axes = figure.subplots(1, len(draws), sharey=True, squeeze=False).ravel()
    labels = []
    for ax, draw in zip(axes, draws, strict=True):
        draw(ax)
        ax.label_outer()
        labels += [line.get_label() for line in ax.lines]
    return captioned(figure, sentences(caption, marks_explained(labels)))


# By file stem.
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
        "The published guarantees for asymmetric weights, and those of the three-way algorithms. "
        "All hold for every n. "
        "Of Kowalik and Mucha's second algorithm only the limit of its formula is drawn. "
        "Neither it nor Vygen's is implemented.",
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
