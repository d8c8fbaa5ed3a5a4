"""The ways in which a matrix may lie in some rows. Start at `arrangements_in`.

An *arrangement* is a square or a triangle of weights, with its *margins*: a column of labels beside it, and a
row above it. The long *edge* of a triangle is either its diagonal or holds arcs, and then there is one more
node.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid, Mask
from workbench.formats.tables.kinds.matrix.shapes import Body, Pattern, Shape, Start, shapes_in
from workbench.formats.tables.labels import key_of, keys_in_a_row

# Labels stand within this many columns of the weights, and this many rows.
_NEAR = 30


# The labels around a shape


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
    """The labels in some cells, in a form in which other spellings of them are equal."""
    return keys_in_a_row(grid.texts(cells))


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


# The edge of a triangle


def vanishes(grid: Grid, cells: Cells) -> Mask:
    """Which of the cells hold what a diagonal usually holds: nothing, a dash or zero."""
    return (grid.kinds[cells] <= Kind.DASH) | (grid.values(cells) == 0)


def is_even(grid: Grid, diagonal: Cells) -> bool:
    """Whether it holds one value throughout, or only zeros and blanks."""
    return len(set(grid.texts(diagonal))) == 1 or bool(vanishes(grid, diagonal).all())


def edge_is_diagonal(body: Body, shape: Shape, margins: Margins) -> bool | None:
    """None if that cannot be told."""
    grid = body.grid
    if shape.pattern is Pattern.SQUARE:
        return True
    edge = shape.edge(grid)
    is_zero = vanishes(grid, edge)
    if is_zero.all():
        return True
    nodes = _nodes_counted_by_labels(body, len(edge), margins)
    if nodes is not None:
        return nodes == len(edge)

    if is_even(grid, edge) and _is_filled_up_with_dashes(grid, shape):
        return True
    if shape.pattern is Pattern.UPPER:
        # Without its diagonal, it leaves the first node's column empty.
        follows_labels = margins.label_column and any(side.column == shape.left - 1 for side in margins.sides)
        if shape.left == 0 or follows_labels:
            return True
        is_mostly_zero = 2 * np.count_nonzero(is_zero) > len(edge)
        return None if is_mostly_zero else False
    return None if is_zero.any() or is_even(grid, edge) else False


def _is_filled_up_with_dashes(grid: Grid, shape: Shape) -> bool:
    """Whether they make it a square, as the far corner of its other half shows."""
    # A dash before the first cell is the true start of the diagonal.
    if grid.kinds[grid.cell(shape.rows[0], shape.left - 1)] == Kind.DASH:
        return False
    if shape.pattern is Pattern.UPPER:
        corner = grid.cell(shape.rows[-1], shape.left)
    else:
        corner = grid.cell(shape.rows[0], shape.columns[-1])
    return grid.kinds[corner] == Kind.DASH


def _nodes_counted_by_labels(body: Body, rows: int, margins: Margins) -> int | None:
    """The number of nodes, if the labels above a triangle of so many rows tell it."""
    grid = body.grid
    if margins.repeating_row is None or margins.label_column is None:
        if margins.sides or not margins.above:
            return None
        labels = body.outlines[margins.above[-1]]
        count = labels.filled - 1 if labels.is_comment else labels.filled
        is_title = labels.figures and labels.words and not labels.is_comment
        return count if count in (rows, rows + 1) and not is_title else None

    on_top = keys_of(grid, grid.row(margins.repeating_row))
    beside = set(keys_of(grid, margins.label_column.cells))
    # What stands above the labels is the corner.
    without_corner = {key for column, key in enumerate(on_top) if column != margins.label_column.column}
    are_the_same = beside.issubset(on_top) and without_corner <= beside | {""}
    return len(beside) if are_the_same else None


# A shape with its labels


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
    def has_labels(self) -> bool:
        """On top, at the side, or both."""
        return self.label_row is not None or self.label_column is not None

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
    return key_of(grid.text(tip)) in spare or bool(spare - {key_of(corner)})
