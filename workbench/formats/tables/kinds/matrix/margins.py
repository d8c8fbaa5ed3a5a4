"""The labels around the weights of a matrix: a column beside them, and a row above them."""

import unicodedata
from typing import NamedTuple

import numpy as np

from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid
from workbench.formats.tables.kinds.matrix.body import Body, Start
from workbench.formats.tables.kinds.matrix.shapes import Shape

# Labels stand within this many columns of the weights, and this many rows.
_NEAR = 30


class LabelColumn(NamedTuple):
    """A column beside the weights. `cells` are those in the rows of the matrix."""

    column: int
    cells: Cells


class LabelRow(NamedTuple):
    """A row above the weights. `cells` are its labels, one for each node, from the column `left` on."""

    row: int
    left: int
    cells: Cells


def keys_of(grid: Grid, cells: Cells) -> list[str]:
    """The labels in some cells, in a form in which spaces and the encoding of accents make no difference."""
    return [" ".join(unicodedata.normalize("NFC", text).split()) for text in grid.texts(cells)]


def side_columns(body: Body, shape: Shape, start: Start) -> list[LabelColumn]:
    """The columns that hold anything on the left of the weights, or words on their right."""
    grid = body.grid
    rows = shape.all_rows
    found = []
    for index in range(max(0, shape.left - _NEAR), shape.columns.stop + _NEAR):
        if index in shape.columns:
            continue
        cells = grid.column(rows, index)
        if (
            body.is_word(cells).any()
            or index == start.numbered_column
            or (index < shape.left and (grid.kinds[cells] != Kind.EMPTY).all() and _are_names(grid, cells))
        ):
            found.append(LabelColumn(index, cells))
    return found


def _is_mostly_filled(grid: Grid, cells: Cells) -> bool:
    return bool(2 * np.count_nonzero(grid.kinds[cells]) > len(cells))


def _are_names(grid: Grid, cells: Cells) -> bool:
    keys = keys_of(grid, cells)
    return all(keys) and len(set(keys)) == len(keys)


def repeating_row(body: Body, columns: list[LabelColumn], above: range) -> tuple[int, LabelColumn] | None:
    """The lowest of the rows `above` that repeats at least half the labels of a column; and that column."""
    grid = body.grid
    labels = [set(keys_of(grid, column.cells)) - {""} for column in columns]
    for row in reversed(above[-_NEAR:] if columns else []):
        keys = set(keys_of(grid, grid.row(row)))
        shared = [len(keys & each) for each in labels]
        best = int(np.argmax(shared))
        is_several = body.outlines[row].filled > 1 or len(columns[best].cells) == 1
        if is_several and shared[best] and 2 * shared[best] >= len(columns[best].cells):
            return row, columns[best]
    return None


def likeliest_column(body: Body, shape: Shape, columns: list[LabelColumn]) -> LabelColumn | None:
    """Where no row repeats any: the first that names each row differently, with words before numbers."""
    columns = [column for column in columns if _is_mostly_filled(body.grid, column.cells)]
    on_the_left = [column for column in columns if column.column < shape.left]
    worded = [column for column in columns if body.is_word(column.cells).any()]
    if len(on_the_left) == 1 and on_the_left[0] in worded:
        return on_the_left[0]
    usable = [column for column in worded + columns if _are_names(body.grid, column.cells)]
    return next(iter(usable + on_the_left), None)


def labels_like(grid: Grid, row: int, column: LabelColumn, n: int, aligned_at: int) -> LabelRow:
    """The n consecutive cells of a row that share most labels with a column.

    Of equally good ones, those above the weights are taken; or the last, if the row lacks its corner.
    """
    labels = set(keys_of(grid, column.cells)) - {""}
    keys = keys_of(grid, grid.row(row))
    end = max(index for index, key in enumerate(keys) if key) + 1
    lefts = [aligned_at] if aligned_at + n <= len(keys) else []
    lefts += range(max(0, end - n), max(0, end - n - _NEAR) - 1, -1)
    left = max(lefts, key=lambda left: len(labels.intersection(keys[left : left + n])))
    return labels_from(grid, row, left, n)


def labels_from(grid: Grid, row: int, left: int, n: int) -> LabelRow:
    """The n cells of a row from the column `left` on."""
    return LabelRow(row, left, grid.block([row], range(left, left + n))[0])


def fitting_row(
    body: Body, above: range, n: int, aligned_at: int, columns: list[LabelColumn]
) -> LabelRow | None:
    """The lowest of the rows `above` that has n labels, and besides them only the headings of side columns."""
    grid = body.grid
    sides = {column.column for column in columns}
    for row in reversed(above[-_NEAR:]):
        filled = np.flatnonzero(grid.kinds[grid.row(row)] != Kind.EMPTY).tolist()
        # numpy starts its header with a #.
        if body.outlines[row].opening == "#":
            filled = filled[1:]
        elif (
            body.outlines[row].is_remark
            and body.outlines[row].figures
            and not body.outlines[row].opening.startswith("#")
        ):
            continue
        has_corner = body.outlines[row].first_figure not in range(aligned_at)
        outside_sides = [index for index in filled if index not in sides]
        over_weights = [index for index in outside_sides if index >= aligned_at or not has_corner]
        if n > 1 and over_weights == list(range(aligned_at, aligned_at + n)):
            return labels_from(grid, row, aligned_at, n)
        if n > 1 and len(filled) == n == filled[-1] - filled[0] + 1:
            return labels_from(grid, row, filled[0], n)
    return None
