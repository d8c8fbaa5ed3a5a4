"""The ways in which a matrix may lie in some rows: a shape with its labels."""

from collections.abc import Iterator
from dataclasses import dataclass

from workbench.formats.tables.grid import Grid
from workbench.formats.tables.kinds.matrix.body import Body, Start
from workbench.formats.tables.kinds.matrix.edges import edge_is_diagonal
from workbench.formats.tables.kinds.matrix.margins import (
    LabelColumn,
    LabelRow,
    Margins,
    keys_of,
    label_row,
    margins_of,
)
from workbench.formats.tables.kinds.matrix.shapes import Pattern, Shape, shapes_in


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
    first = body.outlines[span.start]
    if len(span) > 1 and first.figures and (span.start in body.core or not first.is_remark):
        tops.append(span.start)
    for top in tops:
        rows = span if top is None else span[1:]
        for start in body.starts(rows):
            arranged = (_arranged(body, shape, start, top) for shape in shapes_in(body, rows, start.left))
            if arrangement := next(filter(None, arranged), None):
                yield arrangement


def _arranged(body: Body, shape: Shape, start: Start, top: int | None) -> Arrangement | None:
    """None if the shape does not go with the labels. `top` is a row of numbers that has to be those."""
    margins = margins_of(body, shape, start, top)
    numbered = next((side for side in margins.sides if side.column == start.numbered_column), None)
    # Beside words, only running numbers at the very left are no weights.
    if start.numbered_column is not None and (numbered is None or numbered is not margins.sides[0]):
        return None
    has_diagonal = edge_is_diagonal(body, shape, margins)
    if shape.tip_row is not None and (has_diagonal or not _may_be_a_node(body.grid, shape.tip_row, margins)):
        return None

    on_top = _label_row(body, shape, margins, lacks_diagonal=has_diagonal is False)
    if top is not None and (on_top is None or body.outlines[top].last_figure >= on_top.stop):
        return None
    beside = margins.label_column
    # Words on the right that the labels above do not repeat are remarks.
    if on_top and beside and margins.repeating_row is None and beside.column > shape.left:
        beside = None
    return Arrangement(shape, has_diagonal, margins.sides, beside, on_top, numbered, top is not None)


def _label_row(body: Body, shape: Shape, margins: Margins, lacks_diagonal: bool) -> LabelRow | None:
    if not lacks_diagonal:
        return label_row(body, margins, shape.columns)
    # An upper triangle then has no weight in the first node's column, and the others none in the last's.
    left = max(0, shape.left - 1) if shape.pattern is Pattern.UPPER else shape.left
    return label_row(body, margins, range(left, left + len(shape.rows) + 1))


def _may_be_a_node(grid: Grid, tip_row: int, margins: Margins) -> bool:
    """A lone word beyond a triangle's tip is a title or a footer, unless the labels leave room for it."""
    side = margins.label_column
    if side is None or margins.repeating_row is None:
        return side is not None
    tip = grid.cell(tip_row, side.column)
    on_top = set(keys_of(grid, grid.row(margins.repeating_row)))
    spare = on_top - {"", *keys_of(grid, side.cells[side.cells != tip])}
    corner = grid.text(grid.cell(margins.repeating_row, side.column))
    return grid.text(tip) in spare or bool(spare - {corner})
