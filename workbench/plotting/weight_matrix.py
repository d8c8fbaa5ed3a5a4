"""A weight matrix as a grid of cells, with some arcs framed and the heaviest possible ones tinted."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Patch, Rectangle

from workbench.tours import Arc, Mask, Weights

# With more nodes a cell has no room for its number, and its shade tells the weight.
NUMBERS_UP_TO = 16

_PLAIN = np.array([1.0, 1.0, 1.0])
_TINT = np.array([1.0, 0.78, 0.45])
# The heaviest cell keeps this share of its colour's brightness.
_DARKEST_BEHIND_NUMBERS = 0.82
_DARKEST = 0.6


class _Frame(NamedTuple):
    """The line round a cell, and its distance from the cell's edge."""

    linestyle: Any
    inset: float


# That of the first list of arcs, and a dotted one inside it for the second.
_FRAMES = (_Frame("solid", inset=0.05), _Frame((0, (1, 1)), inset=0.14))


def draw_matrix(
    ax: Axes,
    weights: Weights,
    order: Sequence[int],
    framed: Mapping[str, Sequence[Arc]],
    tinted: Mask,
    number_format: str,
) -> None:
    """Rows and columns are in this `order`. `framed` has up to two lists of arcs, by their legend's words."""
    n = len(weights)
    in_order = np.ix_(order, order)
    has_numbers = n <= NUMBERS_UP_TO
    darkest = _DARKEST_BEHIND_NUMBERS if has_numbers else _DARKEST
    ax.imshow(_colours(weights, tinted, darkest)[in_order], aspect="auto")
    if has_numbers:
        for row, column in np.argwhere(~np.eye(n, dtype=bool)):
            arc = (order[row], order[column])
            # Bold, so that the tint is not all that tells them apart in print.
            font = "bold" if tinted[arc] else "normal"
            ax.text(column, row, format(weights[arc], number_format), ha="center", va="center", weight=font)
    handles = []
    # Thinner round small cells.
    width = min(1.1, 40 / n)
    for (label, arcs), frame in zip(framed.items(), _FRAMES, strict=False):
        look: dict[str, Any] = {"facecolor": "none", "edgecolor": "black", "linestyle": frame.linestyle}
        ax.add_collection(PatchCollection(_squares(arcs, order, frame.inset), linewidth=width, **look))
        handles.append(Patch(label=label, **look))
    handles.append(Patch(facecolor=tuple(_TINT), label="as heavy as the triangles allow"))
    ax.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), handlelength=1.2, borderpad=0)

    labels = [str(node) for node in order] if has_numbers else []
    ax.set_xticks(range(len(labels)), labels)
    ax.set_yticks(range(len(labels)), labels)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(True)


def _colours(weights: Weights, tinted: Mask, darkest: float) -> Weights:
    """Red, green and blue for each cell. The heavier its arc, the darker it is."""
    is_arc = ~np.eye(len(weights), dtype=bool)
    lightest = weights.min(where=is_arc, initial=weights.max())
    heaviness = is_arc * (weights - lightest) / (weights.max() - lightest or 1)
    brightness = 1 - (1 - darkest) * heaviness
    return np.where(tinted[..., None], _TINT, _PLAIN) * brightness[..., None]


def _squares(arcs: Sequence[Arc], order: Sequence[int], inset: float) -> list[Rectangle]:
    place = np.argsort(order)
    side = 1 - 2 * inset
    return [Rectangle((place[v] - side / 2, place[u] - side / 2), side, side) for u, v in arcs]
