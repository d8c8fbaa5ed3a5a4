"""The ways in which a matrix may lie in some rows: a shape with its labels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid, Mask
from workbench.formats.tables.kinds.matrix.body import Body, Start
from workbench.formats.tables.kinds.matrix.margins import (
    LabelColumn,
    LabelRow,
    fitting_row,
    keys_of,
    labels_like,
    likeliest_column,
    repeating_row,
    side_columns,
)
from workbench.formats.tables.kinds.matrix.shapes import Outline, Shape, shapes_in


@dataclass(frozen=True)
class Arrangement:
    """One way in which a matrix may lie in a grid.

    Attributes
    ----------
    has_diagonal
        Whether the shape's edge is the diagonal; None if that cannot be told.
    sides
        The columns beside the weights. One of them may be the `label_column`.
    numbered_column
        One of the `sides` that holds numbers, and so might be weights.
    has_numbered_top
        Whether the `label_row` holds numbers, and so might be weights.
    """

    shape: Shape
    has_diagonal: bool | None
    sides: list[LabelColumn]
    label_column: LabelColumn | None
    label_row: LabelRow | None
    numbered_column: LabelColumn | None = None
    has_numbered_top: bool = False

    @property
    def numbered_margins(self) -> str:
        """Which margins it takes as labels though they hold numbers: "row", "column", both, or none."""
        margins = {"row": self.has_numbered_top, "column": self.numbered_column is not None}
        return " and ".join(margin for margin, is_numbered in margins.items() if is_numbered)


def arrangements_in(body: Body, span: range) -> Iterator[Arrangement]:
    """With and without a first row, and a first column, of numbers that are labels."""
    tops: list[int | None] = [None]
    if len(span) > 1 and body.outlines[span.start].figures:
        tops.append(span.start)
    for top in tops:
        rows = span if top is None else span[1:]
        for start in body.starts(rows):
            arranged = (_arranged(body, shape, start, top) for shape in shapes_in(body, rows, start.left))
            if first := next(filter(None, arranged), None):
                yield first


def _arranged(body: Body, shape: Shape, start: Start, top: int | None) -> Arrangement | None:
    grid = body.grid
    sides = side_columns(body, shape, start)
    # Beside words, only running numbers at the very left are no weights.
    if start.numbered_column is not None and start.numbered_column != min(
        (side.column for side in sides), default=None
    ):
        return None
    above = range(shape.all_rows.start) if top is None else range(top, top + 1)
    repeating = repeating_row(body, sides, above)
    label_column = repeating[1] if repeating else likeliest_column(body, shape, sides)

    if shape.tip_row is not None and not _may_be_a_node(grid, shape.tip_row, label_column, repeating):
        return None

    has_diagonal = _has_diagonal(body, shape, sides, above, repeating)
    if has_diagonal and shape.tip_row is not None:
        return None
    n = len(shape.rows) + (has_diagonal is False)
    # An upper triangle without its diagonal has no weight in the first node's column.
    is_shifted = has_diagonal is False and shape.outline is Outline.UPPER
    aligned_at = max(0, shape.left - is_shifted)
    if repeating:
        label_row: LabelRow | None = labels_like(grid, repeating[0], repeating[1], n, aligned_at)
    else:
        label_row = fitting_row(body, above, n, aligned_at, sides)
    if top is not None and (label_row is None or body.outlines[top].last_figure >= label_row.left + n):
        return None
    # Words on the right that the labels above do not repeat are remarks.
    if label_row and label_column and not repeating and label_column.column > shape.left:
        label_column = None
    numbered = next((column for column in sides if column.column == start.numbered_column), None)
    return Arrangement(shape, has_diagonal, sides, label_column, label_row, numbered, top is not None)


def _may_be_a_node(
    grid: Grid, tip_row: int, column: LabelColumn | None, repeating: tuple[int, LabelColumn] | None
) -> bool:
    """A lone word beyond a triangle's tip is a title or a footer, unless the labels leave room for it."""
    if column is None or repeating is None:
        return column is not None
    on_top = keys_of(grid, grid.row(repeating[0]))
    of_other_rows = keys_of(grid, column.cells[column.cells != grid.cell(tip_row, column.column)])
    spare = {key for key in on_top if key and key not in of_other_rows}
    corner = set(on_top[column.column : column.column + 1])
    return bool(spare - corner) or grid.text(grid.cell(tip_row, column.column)) in spare


def vanishes(grid: Grid, cells: Cells) -> Mask:
    """Which of the cells hold what a diagonal usually holds: nothing, a dash or zero."""
    return (grid.kinds[cells] <= Kind.DASH) | (grid.values(cells) == 0)


def _has_diagonal(
    body: Body,
    shape: Shape,
    sides: list[LabelColumn],
    above: range,
    repeating: tuple[int, LabelColumn] | None,
) -> bool | None:
    """Whether the edge of a triangle is the diagonal, or holds arcs."""
    grid = body.grid
    if shape.outline is Outline.SQUARE:
        return True
    edge = shape.edge(grid)
    is_zero = vanishes(grid, edge)
    if is_zero.all():
        return True
    is_mostly_zero = 2 * np.count_nonzero(is_zero) > len(edge)
    is_constant = len(set(grid.texts(edge))) == 1

    counted = _nodes_counted_by_labels(body, shape, sides, above, repeating)
    if counted is not None:
        return counted == len(edge)
    if shape.outline is Outline.UPPER:
        starts_at_margin = shape.left == 0 or any(column.column == shape.left - 1 for column in sides)
        if starts_at_margin:
            return True
        return None if is_mostly_zero else False
    fills_other_half = grid.kinds[grid.cell(shape.rows[0], shape.columns[-1])] == Kind.DASH
    if is_constant and fills_other_half:
        return True
    return None if is_zero.any() or is_constant else False


def _nodes_counted_by_labels(
    body: Body,
    shape: Shape,
    sides: list[LabelColumn],
    above: range,
    repeating: tuple[int, LabelColumn] | None,
) -> int | None:
    """The number of nodes, if the labels above a triangle tell it."""
    grid = body.grid
    size = len(shape.rows)
    if repeating is None:
        if sides or not above:
            return None
        labels = body.outlines[above[-1]]
        # numpy starts its header with a #.
        count = labels.filled - (labels.opening == "#")
        return count if count in (size, size + 1) and not labels.figures else None
    row, column = repeating
    keys = keys_of(grid, grid.row(row))
    beside = set(keys_of(grid, column.cells))
    if not beside.issubset(keys):
        return None
    # What stands above the labels is the corner.
    others = {key for index, key in enumerate(keys) if key and index != column.column} - beside
    return None if others else len(beside)
