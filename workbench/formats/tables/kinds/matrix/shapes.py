"""Whether the weights in some rows form a square or a triangle, and which cell then holds which arc."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid, Mask
from workbench.formats.tables.kinds.matrix.body import Body

# From this many rows on, a triangle is still known as one if a single cell is amiss.
_ROWS_THAT_BEAR_A_FLAW = 3


class Pattern(Enum):
    """How the weights lie."""

    SQUARE = "square"
    LOWER = "lower triangle"
    UPPER = "upper triangle"
    # As when a program prints each row from its diagonal on.
    UPPER_TO_THE_LEFT = "upper triangle, with each row moved to the left"


class Shape(NamedTuple):
    """A block of m × m cells, and how the weights lie in it.

    Attributes
    ----------
    rows, left
        The block's rows, and its first column.
    tip_row
        Beyond the tip of a triangle, a row with a label alone: that of a node with no arc of its own.
    """

    pattern: Pattern
    rows: range
    left: int
    tip_row: int | None = None

    @property
    def columns(self) -> range:
        """The block's columns."""
        return range(self.left, self.left + len(self.rows))

    @property
    def all_rows(self) -> range:
        """With the `tip_row`."""
        if self.tip_row is None:
            return self.rows
        return range(min(self.rows.start, self.tip_row), max(self.rows.stop, self.tip_row + 1))

    def edge(self, grid: Grid) -> Cells:
        """The block's cells that are the diagonal, unless it is a triangle without one."""
        rows = np.asarray(self.rows)
        steps = 0 if self.pattern is Pattern.UPPER_TO_THE_LEFT else np.arange(len(rows))
        return grid.at(rows, self.left + steps)

    def square(self, grid: Grid, has_diagonal: bool) -> Cells:
        """The cell of each arc; row = from. Without a diagonal there is one more node than row."""
        cells = grid.block(self.rows, self.columns)
        if self.pattern is Pattern.UPPER_TO_THE_LEFT:
            # The empty end of each row comes round to its start.
            for row in range(len(cells)):
                cells[row] = np.roll(cells[row], row)
        if has_diagonal:
            return cells
        margins = ((1, 0), (0, 1)) if self.pattern is Pattern.LOWER else ((0, 1), (1, 0))
        return np.pad(cells, margins, constant_values=grid.nowhere)


def shapes_in(body: Body, rows: range, left: int) -> list[Shape]:
    """The shapes that these rows have from the column `left` on. Triangles come first."""
    shapes = []
    for pattern in (Pattern.LOWER, Pattern.UPPER, Pattern.UPPER_TO_THE_LEFT):
        is_lower = pattern is Pattern.LOWER
        tip_row = rows[0] if is_lower else rows[-1]
        if _is_empty_within(body, tip_row, range(left, left + len(rows) - 1)):
            shapes.append(Shape(pattern, rows[1:] if is_lower else rows[:-1], left, tip_row))
        shapes.append(Shape(pattern, rows, left))
    # The first column has no figure if the first cell of the diagonal is empty.
    shapes.append(Shape(Pattern.UPPER, rows, left - 1))
    fitting = [shape for shape in shapes if _is_triangle(body, shape)]
    square = Shape(Pattern.SQUARE, rows, left)
    if _is_square(body, square):
        fitting.append(square)
    return [shape for shape in fitting if not _has_many_words(body, shape)]


def is_strained(body: Body, shape: Shape) -> bool:
    """Whether it takes in rows that looked like titles or footers, and is flawed with them."""
    added = [row for row in shape.all_rows if row not in body.core]
    if not added:
        return False
    is_labelled_so = body.outlines[body.core[len(body.core) // 2]].is_remark
    if any(body.outlines[row].is_remark and not is_labelled_so for row in added):
        return True
    if body.outlines[added[-1]].is_summary and body.outlines[added[-1]].figures > 1:
        return True
    cells = body.grid.block([row for row in added if row != shape.tip_row], shape.columns)
    if body.is_word(cells).any():
        return True
    if shape.pattern is Pattern.SQUARE:
        return bool((np.count_nonzero(body.grid.kinds[cells] == Kind.EMPTY, axis=1) > 1).any())
    return _flaws_of_triangle(body, shape) > 0


def _has_many_words(body: Body, shape: Shape) -> bool:
    """One word among the weights is a flawed cell. A row or a column of them is no part of a matrix."""
    cells = shape.square(body.grid, has_diagonal=True)
    is_word = body.is_word(cells)
    np.fill_diagonal(is_word, False)
    is_figure = body.is_figure[cells]
    # A row that looked like a title gets no benefit of the doubt.
    is_added = [row not in body.core for row in shape.rows]
    if (np.count_nonzero(is_word[is_added], axis=1) > 1).any():
        return True
    for axis in (0, 1):
        words = np.count_nonzero(is_word, axis=axis)
        if ((words > 1) & (words >= np.count_nonzero(is_figure, axis=axis))).any():
            return True
    return False


def _is_empty_within(body: Body, row: int, columns: range) -> bool:
    return not body.grid.kinds[body.grid.block([row], columns)].any()


def _is_square(body: Body, shape: Shape) -> bool:
    outlines = [body.outlines[row] for row in shape.rows]
    right = shape.columns[-1]
    if max(row.last_figure for row in outlines) > right or max(row.last_column for row in outlines) < right:
        return False
    if len(shape.rows) == 1:
        return _is_lone_zero(body, shape)
    return all(_is_nearly_full(body, shape, row) for row in shape.rows if row not in body.core)


def _is_lone_zero(body: Body, shape: Shape) -> bool:
    """The matrix of one node, which has at most its labels around it."""
    has_labels_on_top = shape.left > 0 and shape.rows.start == 1
    if body.grid.height > (2 if has_labels_on_top else 1):
        return False
    return bool(body.grid.values(shape.edge(body.grid))[0] == 0)


def _is_nearly_full(body: Body, shape: Shape, row: int) -> bool:
    """Whether a row that looked like a title lacks no more than its diagonal and one more cell."""
    kinds = body.grid.kinds[body.grid.block([row], shape.columns)]
    outline = body.outlines[row]
    has_enough = np.count_nonzero(kinds == Kind.EMPTY) <= 2 and outline.figures + outline.dashes > 0
    return bool(has_enough and body.grid.widths[row] >= shape.columns[-1])


def _is_triangle(body: Body, shape: Shape) -> bool:
    size = len(shape.rows)
    if size < 2 or shape.left < 0:
        return False
    allowed_flaws = 1 if size >= _ROWS_THAT_BEAR_A_FLAW else 0
    # Counting figures is quick, and rules out most shapes.
    figures = sum(body.outlines[row].figures for row in shape.rows)
    if figures > size * (size + 1) // 2 + size + allowed_flaws or 4 * figures < size * (size - 1):
        return False
    return _flaws_of_triangle(body, shape) <= allowed_flaws


def _flaws_of_triangle(body: Body, shape: Shape) -> int:
    kinds = body.grid.kinds[body.grid.block(shape.rows, shape.columns)]
    is_inside = _inside(shape.pattern, len(shape.rows))
    # A dash marks the empty half as well as a space does, but only where cells stay in their columns.
    least_stray = Kind.DASH if shape.pattern is Pattern.UPPER_TO_THE_LEFT else Kind.TEXT
    gaps = np.count_nonzero(is_inside & (kinds == Kind.EMPTY))
    strays = np.count_nonzero(~is_inside & (kinds >= least_stray))
    beyond = sum(body.outlines[row].last_figure > shape.columns[-1] for row in shape.rows)
    return int(gaps + strays + beyond)


def _inside(pattern: Pattern, size: int) -> Mask:
    lower = np.tri(size, dtype=bool)
    if pattern is Pattern.LOWER:
        return lower
    return lower.T if pattern is Pattern.UPPER else lower[::-1]
