"""The proved ratios as curves over γ."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from workbench.guarantees import GUARANTEES, crossover, kowalik_mucha_second
from workbench.plotting.style import column_figure, log_ratio_axis, look, save, title_of

_GAMMAS = np.linspace(0.5, 0.995, 400)
_OF_THE_PAPER = ("shortcut", "chandran-ram", "blaser")


def proved_curve(algorithm: str, gammas: Iterable[float]) -> list[float] | None:
    """A built-in algorithm's guarantee for all n, or None if it has none in γ."""
    formula = GUARANTEES[algorithm].of_gamma if algorithm in GUARANTEES else None
    return None if formula is None else list(map(formula, gammas))


def _curves(ax: Axes, algorithms: Iterable[str]) -> None:
    for name in algorithms:
        ax.plot(_GAMMAS, proved_curve(name, _GAMMAS) or [], label=title_of(name), **look(name, marker=""))


def draw_figure1(ax: Axes) -> None:
    """Figure 1 of Bläser, Manthey and Sgall, with an inset for the crossovers."""
    _curves(ax, _OF_THE_PAPER)
    ax.set(
        xlim=(0.5, 1), ylim=(1, 15), yticks=[1, 3, 5, 7, 9, 11, 13, 15], xlabel="γ", ylabel="guaranteed ratio"
    )
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.47, 1),
        ncols=3,
        handlelength=2,
        columnspacing=1,
        handletextpad=0.5,
    )
    inset = ax.inset_axes((0.12, 0.43, 0.53, 0.54))
    _curves(inset, _OF_THE_PAPER)
    inset.set(xlim=(0.5, 0.7), ylim=(1, 2.3), xticks=[0.5, 0.6, 0.7], yticks=[1, 1.5, 2])
    inset.spines[:].set_visible(True)
    for name, label_at in (("shortcut", (0.585, 1.06)), ("blaser", (0.575, 2.05))):
        gamma = crossover(name, "chandran-ram")
        point = gamma, (proved_curve(name, [gamma]) or [])[0]
        inset.plot(*point, "o", markersize=4.5, markerfacecolor="white", markeredgecolor="black", zorder=5)
        pointer = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 1, "shrinkB": 3}
        inset.annotate(
            f"γ = {gamma:.4f}",
            point,
            label_at,
            ha="left" if name == "shortcut" else "center",
            arrowprops=pointer,
        )
    ax.plot([0.5, 0.7, 0.7, 0.5], [2.3, 2.3, 1, 1], color="0.5", linewidth=0.5)
    ax.plot([0.67, 0.67], [2.3, 7], color="0.5", linewidth=0.5)


def draw_all_guarantees(ax: Axes) -> None:
    """Every known guarantee, also that of Kowalik and Mucha's second algorithm, which is not implemented."""
    _curves(ax, [name for name, known in GUARANTEES.items() if known.of_gamma])
    second = look("kowalik-mucha", markevery=40, linestyle="-", linewidth=0.8)
    label = "Kowalik–Mucha, second (n → ∞)"
    ax.plot(_GAMMAS, list(map(kowalik_mucha_second, _GAMMAS)), label=label, **second)
    ax.set(xlim=(0.5, 1), ylim=(1, 40), xlabel="γ", ylabel="guaranteed ratio (log scale)")
    log_ratio_axis(ax)
    ax.legend(loc="upper left", fontsize="small", borderaxespad=0.2)


def write_theory_figures(folder: Path) -> list[Path]:
    drawings = {"figure1": draw_figure1, "all_guarantees": draw_all_guarantees}
    for name, draw in drawings.items():
        save(partial(column_figure, draw), folder / name)
    return [folder / f"{name}.{suffix}" for name in drawings for suffix in ("pdf", "png")]
