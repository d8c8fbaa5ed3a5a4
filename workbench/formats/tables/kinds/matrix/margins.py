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

    @property
    def stop(self) -> int:
        """The column after the last label."""
        return self.left + len(self.cells)


class Margins(NamedTuple):
    """What surrounds a shape.

    Attributes
    ----------
    sides
        The columns beside it, from left to right.
    label_column
        The one of them that most likely holds the labels.
    above
        The rows that may hold labels.
    repeating_row
        The one of them that repeats the `label_column`, if any does.
    """

    sides: list[LabelColumn]
    label_column: LabelColumn | None
    above: range
    repeating_row: int | None


def keys_of(grid: Grid, cells: Cells) -> list[str]:
    """The labels in some cells, in a form in which spaces and the encoding of accents make no difference."""
    return [" ".join(unicodedata.normalize("NFC", text).split()) for text in grid.texts(cells)]


def margins_of(body: Body, shape: Shape, start: Start, top: int | None) -> Margins:
    """With a `top`, no other row may hold the labels."""
    grid = body.grid
    sides = _side_columns(body, shape, start)
    above = range(shape.all_rows.start)[-_NEAR:] if top is None else range(top, top + 1)
    n = len(shape.all_rows)
    distinct = [set(keys_of(grid, side.cells)) - {""} for side in sides]
    # A remark such as "checked" stands in every row, and is no label.
    labels = [each if 2 * len(each) > n else set() for each in distinct]
    for row in reversed(above if sides else []):
        keys = set(keys_of(grid, grid.row(row)))
        shared = [len(keys & each) for each in labels]
        is_lone_word = body.outlines[row].filled == 1 and n > 1
        side = sides[int(np.argmax(shared))]
        # On the right, where labels are rare, one in common may be chance.
        needed = n / 2 if side.column < shape.left else max(n / 2, 2)
        if max(shared) >= needed and not is_lone_word:
            return Margins(sides, side, above, repeating_row=row)
    return Margins(sides, _likeliest_column(body, shape, sides), above, repeating_row=None)


def _side_columns(body: Body, shape: Shape, start: Start) -> list[LabelColumn]:
    grid = body.grid
    rows = shape.all_rows
    end = min(shape.columns.stop + _NEAR, int(grid.widths[rows.start : rows.stop].max()))
    sides = []
    for column in (*range(shape.left)[-_NEAR:], *range(shape.columns.stop, end)):
        cells = grid.column(rows, column)
        # Dashes such as "x" and "NA" can be labels too.
        has_dashes_as_labels = column < shape.left and grid.kinds[cells].all() and _are_names(grid, cells)
        if body.is_word(cells).any() or column == start.numbered_column or has_dashes_as_labels:
            sides.append(LabelColumn(column, cells))
    return sides


def _are_names(grid: Grid, cells: Cells) -> bool:
    keys = keys_of(grid, cells)
    return all(keys) and len(set(keys)) == len(keys)


def _likeliest_column(body: Body, shape: Shape, sides: list[LabelColumn]) -> LabelColumn | None:
    """The only column on the left; or else the first that names each row differently. Words go first."""
    filled = [side for side in sides if 2 * np.count_nonzero(body.grid.kinds[side.cells]) > len(side.cells)]
    on_the_left = [side for side in filled if side.column < shape.left]
    worded = [side for side in filled if body.is_word(side.cells).any()]
    if len(on_the_left) == 1 and body.is_word(on_the_left[0].cells).any():
        return on_the_left[0]
    if worded:
        return next((side for side in worded if _are_names(body.grid, side.cells)), None)
    return next(iter(on_the_left), None)


def label_row(body: Body, margins: Margins, columns: range) -> LabelRow | None:
    """The labels on top, for nodes whose weights are in these columns."""
    if margins.repeating_row is not None and margins.label_column is not None:
        left = _start_of_repeat(body.grid, margins.repeating_row, margins.label_column, columns)
        return _labels_from(body.grid, margins.repeating_row, left, len(columns))
    for row in reversed(margins.above if len(columns) > 1 else []):
        start = _start_of_labels(body, row, margins.sides, columns)
        if start is not None:
            return _labels_from(body.grid, row, start, len(columns))
    return None


def _labels_from(grid: Grid, row: int, left: int, n: int) -> LabelRow:
    return LabelRow(row, left, grid.block([row], range(left, left + n))[0])


def _start_of_repeat(grid: Grid, row: int, side: LabelColumn, columns: range) -> int:
    """Where the cells start that share most labels with the side.

    Of equally good ones, those above the weights are taken; or the last, if the row lacks its corner.
    """
    n = len(columns)
    labels = set(keys_of(grid, side.cells)) - {""}
    keys = keys_of(grid, grid.row(row))
    end = max(column for column, key in enumerate(keys) if key) + 1
    starts = [columns.start] if columns.stop <= len(keys) else []
    starts += reversed(range(max(0, end - n) + 1)[-_NEAR:])
    return max(starts, key=lambda start: len(labels.intersection(keys[start : start + n])))


def _start_of_labels(body: Body, row: int, sides: list[LabelColumn], columns: range) -> int | None:
    """None unless the row has one label for each column, and besides them only a corner or other headings."""
    found = body.outlines[row]
    # Such as "n = 3". numpy, though, starts its header with a #.
    if found.is_remark and found.figures and not found.opening.startswith("#"):
        return None
    kinds = body.grid.kinds[body.grid.row(row)]
    filled = np.flatnonzero(kinds).tolist()
    if found.is_comment:
        filled = filled[1:]

    headings_of_sides = {side.column for side in sides}
    corners = {column for column in filled if column < columns.start and kinds[column] == Kind.TEXT}
    rest = sorted(set(filled) - headings_of_sides - corners)
    if rest == list(columns):
        return columns.start
    # A row that lacks its corner starts further left than the weights.
    is_one_run = len(filled) == len(columns) and filled[-1] - filled[0] + 1 == len(filled)
    return filled[0] if is_one_run else None
