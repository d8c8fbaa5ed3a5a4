"""The labels of a matrix's nodes, and which column belongs to which row."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid
from workbench.formats.tables.kinds.matrix.arrangements import Arrangement
from workbench.formats.tables.kinds.matrix.edges import is_even
from workbench.formats.tables.kinds.matrix.margins import LabelColumn, LabelRow, keys_of
from workbench.formats.tables.kinds.matrix.shapes import Pattern
from workbench.support.text import from_spreadsheet_text


class Labels(NamedTuple):
    """The labels, if there are any; for each node the index of its column; and what was assumed."""

    names: list[Hashable] | None
    column_order: list[int]
    notes: list[str]


def matched_labels(grid: Grid, arrangement: Arrangement, square: Cells) -> Labels:
    """Labels on one side alone name both."""
    on_top = arrangement.label_row
    side = arrangement.label_column
    in_order = list(range(len(square)))
    if on_top:
        _check_none_beyond(grid, arrangement, on_top)
    if side is None:
        return Labels(_names(grid, on_top.cells) if on_top else None, in_order, [])

    beside = _with_tip(grid, arrangement, side, len(square))
    names = _names(grid, beside)
    notes = []
    if len(arrangement.sides) > 1:
        heading = grid.text(grid.cell(on_top.row, side.column)) if on_top else ""
        title = f"the column {heading}" if heading else grid.column_name(side.column)
        notes.append(f"{title} gave the labels")
    if on_top is None:
        return Labels(names, in_order, notes)
    if not set(keys_of(grid, on_top.cells)).isdisjoint(keys_of(grid, beside)):
        return Labels(names, _column_order(grid, on_top, side, beside), notes)
    if not is_even(grid, square.diagonal()):
        raise InputError(
            f"the rows and the columns name different places, such as {grid.mention(beside[0])} and "
            f"{grid.mention(on_top.cells[0])}; a tour needs the weights among one set of places"
        )
    notes.append("no column label is a row label, so the columns were taken in the order of the rows")
    return Labels(names, in_order, notes)


def _check_none_beyond(grid: Grid, arrangement: Arrangement, on_top: LabelRow) -> None:
    """A triangle that has lost its longest row is still a triangle. Only its labels tell."""
    if arrangement.shape.pattern is Pattern.SQUARE:
        return
    sides = {side.column for side in arrangement.sides}
    row = grid.row(on_top.row)
    for column in range(on_top.stop, len(row)):
        if column not in sides and grid.kinds[row[column]] != Kind.EMPTY:
            raise InputError(
                f"the matrix is not square: the label {grid.mention(row[column])} has no row of weights"
            )


def _with_tip(grid: Grid, arrangement: Arrangement, side: LabelColumn, n: int) -> Cells:
    """The labels at the side. Where the node at a triangle's tip has no row, its label is that on top."""
    if len(side.cells) == n:
        return side.cells
    shape = arrangement.shape
    if arrangement.label_row is None:
        raise InputError(
            f"{grid.row_name(shape.rows[0])}: the triangle has no diagonal, and one label is missing"
        )
    if shape.pattern is Pattern.LOWER:
        return np.concatenate([arrangement.label_row.cells[:1], side.cells])
    return np.concatenate([side.cells, arrangement.label_row.cells[-1:]])


def _names(grid: Grid, cells: Cells) -> list[Hashable]:
    first_cell_of: dict[str, int] = {}
    for cell, key in zip(cells.tolist(), keys_of(grid, cells), strict=True):
        if grid.kinds[cell] == Kind.ERROR:
            raise InputError(
                f"{grid.place(cell)}: the label {grid.quote(cell)} is an error, or was never calculated"
            )
        if key in first_cell_of and grid.nowhere not in (cell, first_cell_of[key]):
            raise InputError(
                f"{grid.place(cell)}: the label {grid.quote(cell)} names more than one node; "
                f"it also stands in {grid.place(first_cell_of[key])}"
            )
        first_cell_of[key] = cell
    labels = [grid.label(cell) for cell in cells.tolist()]
    return [from_spreadsheet_text(label) if isinstance(label, str) else label for label in labels]


def _column_order(grid: Grid, on_top: LabelRow, side: LabelColumn, beside: Cells) -> list[int]:
    top_keys = keys_of(grid, on_top.cells)
    side_keys = keys_of(grid, beside)
    index_of = {key: index for index, key in enumerate(top_keys)}
    strangers = [cell for cell, key in zip(beside.tolist(), side_keys, strict=True) if key not in index_of]
    if not strangers:
        return [index_of[key] for key in side_keys]

    known = set(side_keys)
    spare = [index for index, key in enumerate(top_keys) if key not in known or top_keys.count(key) > 1]
    others = " and ".join(
        f"{grid.quote(on_top.cells[index])} in {grid.place_at(on_top.row, on_top.left + index)}"
        for index in spare[:2]
    )
    place = grid.column_name(side.column) if strangers[0] == grid.nowhere else grid.place(strangers[0])
    raise InputError(
        f"{place}: the row label {grid.quote(strangers[0])} is not among the column labels, "
        f"which have {others}"
    )
