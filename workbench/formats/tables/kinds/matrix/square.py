"""Reading a matrix, once it is known which cell holds which arc."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid, Mask
from workbench.formats.tables.layout import Reading
from workbench.formats.tables.quantities import read_amounts
from workbench.support.matrices import arc_name
from workbench.tours import Weights


class Square(NamedTuple):
    """The cell of each arc; row = from.

    An arc beyond the end of a short row has no cell. So `rows` and `columns` say where each node's would be.
    """

    cells: Cells
    labels: Sequence[Hashable] | None
    rows: Sequence[int]
    columns: Sequence[int]


def read_square(grid: Grid, square: Square, decimal: str | None) -> Reading:
    """The diagonal may hold anything. One triangle alone is symmetric, if the other is truly empty."""
    n = len(square.cells)
    is_arc = ~np.eye(n, dtype=bool)
    labels = tuple(square.labels or range(n))

    def subject(index: int) -> str:
        u, among_others = divmod(index, n - 1)
        v = among_others if among_others < u else among_others + 1
        return arc_name(u, v, labels)

    amounts = read_amounts(grid, square.cells[is_arc], decimal, subject=subject)
    weights = np.zeros((n, n))
    weights[is_arc] = amounts.values
    notes = [*amounts.notes, *_mirror_triangle(weights)]
    _check_arcs(grid, square, weights)
    return Reading(weights, square.labels, notes)


def _halves(n: int) -> dict[str, Mask]:
    """There are none for two nodes, where one missing arc must not pass for an empty half."""
    lower = np.tri(n, k=-1, dtype=bool)
    return {"lower": lower, "upper": lower.T} if n > 2 else {}


def _mirror_triangle(weights: Weights) -> list[str]:
    for name, half in _halves(len(weights)).items():
        if np.isnan(weights[half]).all():
            weights[half] = weights.T[half]
            given = "upper" if name == "lower" else "lower"
            return [f"only the {given} triangle is given, so the weights were read as symmetric"]
        if not weights[half].any() and weights.any():
            return [f"the {name} triangle is all zeros, read as real arcs; leave it empty to mean symmetric"]
    return []


def _check_arcs(grid: Grid, square: Square, weights: Weights) -> None:
    is_flawed = ~np.isfinite(weights) | (weights < 0)
    if not is_flawed.any():
        return
    # A flaw that has been mirrored is reported where it stands in the file.
    is_given = grid.kinds[square.cells] > Kind.DASH
    lone_cells = _lone_cells(square, is_given)
    if (is_flawed & is_given).any():
        is_flawed &= is_given
    for half in _halves(len(weights)).values():
        if not (is_given & half).any() and (is_flawed & ~half).any():
            is_flawed &= ~half

    u, v = divmod(int(is_flawed.argmax()), len(weights))
    cell = int(square.cells[u, v])
    place = grid.place_at(square.rows[u], square.columns[v]) if cell == grid.nowhere else grid.place(cell)
    arc = arc_name(u, v, tuple(square.labels or range(len(weights))))
    message = (
        f"{grid.row_name(square.rows[u])}: {arc} is {_flaw(weights[u, v])}: {grid.quote(cell)} in {place}"
    )
    for lone_cell in lone_cells:
        message += f"; if one triangle is to stand for both, remove {grid.mention(lone_cell)}"
    raise InputError(message)


def _flaw(weight: float) -> str:
    if np.isnan(weight):
        return "missing"
    return "negative" if weight < 0 else "infinite"


def _lone_cells(square: Square, is_given: Mask) -> list[int]:
    """The only cell, if it is so, that keeps a half from being empty."""
    halves = _halves(len(is_given)).values()
    return [
        int(square.cells[is_given & half][0]) for half in halves if np.count_nonzero(is_given & half) == 1
    ]
