"""Tours and cycle covers, drawn over an instance's points."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import FancyArrowPatch
from scipy.linalg import eigh

from workbench.formats.graphs import as_instance
from workbench.instance import Instance
from workbench.numerics.covers import cover_of
from workbench.plotting.looks import label_of
from workbench.plotting.style import plain
from workbench.solution import Solution
from workbench.tours import Arc, Weights, tour_arcs

_LABELLED_UP_TO = 24
_ARROWS_UP_TO = 150


def positions(instance: Instance) -> Weights:
    """The instance's coordinates, or points whose distances resemble its weights, by classical scaling."""
    if instance.coordinates is not None:
        return instance.coordinates
    n, apart = instance.n, (instance.weights + instance.weights.T) / 2
    arcs = apart[~np.eye(n, dtype=bool)]
    if n > 3 and np.ptp(arcs) > 0:
        # Ranks, so that neither a shift nor a few forbidden arcs decide the picture.
        squares = np.searchsorted(np.sort(arcs), apart, side="right") / len(arcs)
        centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
        values, vectors = eigh(-centred / 2, subset_by_index=(n - 2, n - 1))
        points = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
        points *= np.sign(points[np.abs(points).argmax(axis=0), [0, 1]])
        if (
            np.ptp(points[:, 1]) > 0.05 * np.ptp(points[:, 0])
            and len(np.unique(points.round(6), axis=0)) == n
        ):
            return points
    angles = 2 * np.pi * np.arange(n) / n
    return np.column_stack((np.cos(angles), np.sin(angles)))


def draw_arcs(
    ax: Axes,
    instance: Instance,
    points: Weights,
    arcs: Sequence[Arc],
    title: str,
    squares: Collection[int] = (),
) -> None:
    """Nodes that the arcs miss are pale, and those in `squares` are grey squares."""
    is_small = instance.n <= _LABELLED_UP_TO and all(len(str(label)) < 3 for label in instance.labels)
    size, used = (
        11.5 if is_small else 4 if instance.n <= _ARROWS_UP_TO else 1.5,
        {node for arc in arcs for node in arc},
    )
    if instance.n > _ARROWS_UP_TO:
        ax.add_collection(LineCollection([points[[u, v]] for u, v in arcs], colors="black", linewidths=0.5))
    for u, v in arcs if instance.n <= _ARROWS_UP_TO else ():
        bend = f"arc3,rad={0.3 if (v, u) in arcs else 0.06}"
        ends: dict[str, Any] = {"shrinkA": size / 2, "shrinkB": size / 2, "connectionstyle": bend}
        ax.add_patch(
            FancyArrowPatch(
                points[u], points[v], arrowstyle="-|>", mutation_scale=6, linewidth=0.6, color="black", **ends
            )
        )
    for marker, face, nodes in (
        ("o", "white", set(range(instance.n)) - set(squares)),
        ("s", "0.8", set(squares)),
    ):
        rims = ["black" if node in used or not arcs else "0.7" for node in sorted(nodes)]
        ax.scatter(
            points[sorted(nodes), 0],
            points[sorted(nodes), 1],
            s=size**2,
            marker=marker,
            facecolors=face,
            edgecolors=rims,
            linewidths=0.6,
            zorder=2,
            clip_on=False,
        )
    for node, label in enumerate(instance.labels) if instance.n <= _LABELLED_UP_TO else ():
        colour = "black" if node in used or not arcs else "0.55"
        ax.annotate(
            plain(label),
            points[node],
            (0, -0.5 if is_small else 7),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8,
            color=colour,
        )
    ax.set_title(f"{title}: {sum(instance.weights[arc] for arc in arcs):.5g}")
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    ax.set_axis_off()


def draw_tour(ax: Axes, solution: Solution) -> None:
    """A solution's tour, with its algorithm and weight as the title."""
    instance = solution.instance
    draw_arcs(
        ax, instance, positions(instance), tour_arcs(solution.tour), plain(label_of(solution.algorithm))
    )


def draw_cover(ax: Axes, instance: Any, cycles: Sequence[Sequence[int]] | None = None) -> None:
    """Some cycles of an instance; by default its minimum cycle cover."""
    instance, title = as_instance(instance), "minimum cycle cover" if cycles is None else "cycles"
    arcs = [
        arc
        for cycle in (cover_of(instance.weights) if cycles is None else cycles)
        for arc in tour_arcs(cycle)
    ]
    draw_arcs(ax, instance, positions(instance), arcs, title)
