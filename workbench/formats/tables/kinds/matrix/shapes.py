"""Where the weights of a matrix lie in a grid, before any label is looked at.

The *body* is the rows in which they may lie. A *shape* is a square or a triangle in some of those rows, and
says which cell holds which arc.
"""

from collections.abc import Iterator
from enum import Enum
from statistics import median_low
from typing import NamedTuple

import numpy as np

from workbench.formats.tables.asides import RowOutline, outline
from workbench.formats.tables.forms import Form, Kind
from workbench.formats.tables.grid import Cells, Grid, Mask

# At the tip of a triangle, this many rows hold so little that they pass for titles.
_TIP_ROWS = 3
# The columns on the left are judged by a corner of this many rows and columns.
_CORNER = 30
# From this many rows on, a triangle is still known as one if a single cell is amiss.
_ROWS_THAT_BEAR_A_FLAW = 3


# The rows


class Start(NamedTuple):
    """The first column of the weights. Before it may stand a column of numbers, which are then labels."""

    left: int
    numbered_column: int | None


class Body:
    """A grid, as far as it looks like a matrix.

    Attributes
    ----------
    is_figure
        For each cell, whether it may be a weight.
    outlines
        One for each row.
    run
        The consecutive rows with most figures.
    core
        Those of them that surely belong to the matrix; empty if there is no row of numbers.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.is_figure = _figures(grid)
        self.outlines = [outline(grid, row, self.is_figure) for row in range(grid.height)]
        self.run = max(self._runs(), key=self._figures_in, default=range(0))
        self.core = self._without_asides(self.run) if self.run else self.run

    def _figures_in(self, rows: range) -> int:
        return sum(self.outlines[row].figures for row in rows)

    def _runs(self) -> list[range]:
        """Of consecutive rows with figures. A broken row between two of its own length ends no run."""
        inside = [_may_hold_weights(row) for row in self.outlines]
        for row in range(1, self.grid.height - 1):
            is_as_long = len(set(self.grid.widths[row - 1 : row + 2])) == 1
            inside[row] |= inside[row - 1] and inside[row + 1] and is_as_long
        # A run starts where this turns true, and stops where it turns false.
        turns = np.flatnonzero(np.diff([False, *inside, False])).tolist()
        return [range(start, stop) for start, stop in zip(turns[::2], turns[1::2], strict=True)]

    def _without_asides(self, run: range) -> range:
        def fullness(row: int) -> tuple[bool, int, int]:
            found = self.outlines[row]
            return not found.is_summary, found.figures + found.dashes, -found.words

        by_fullness = sorted(run, key=fullness)
        # The fullest may owe that to a flawed cell.
        typical = by_fullness[-2 if len(run) > 2 else -1]
        usual_words = median_low(self.outlines[row].words for row in run)
        model = self.outlines[typical]._replace(words=usual_words)
        start = run.start
        while start < typical and _is_aside(self.outlines[start], model):
            start += 1
        stop = run.stop
        while stop - 1 > typical and _is_footer(self.outlines[stop - 1], model):
            stop -= 1
        return range(start, stop)

    def spans(self) -> list[range]:
        """The core with up to a few rows more at either end, from the longest to the shortest."""
        if not self.core:
            return []
        starts = range(max(0, self.core.start - _TIP_ROWS), self.core.start + 1)
        stops = range(self.core.stop, min(self.grid.height, self.core.stop + _TIP_ROWS) + 1)
        spans = [range(start, stop) for start in starts for stop in stops]
        # A few rows of a long list may happen to form a square.
        return sorted((span for span in spans if 2 * len(span) + 1 >= len(self.run)), key=len, reverse=True)

    def starts(self, rows: range) -> Iterator[Start]:
        """At the first column of figures; or at the second, if the first holds labels or dashes."""
        corner_rows = rows[:_CORNER]
        first = min(self.outlines[row].first_column for row in corner_rows)
        cells = self.grid.block(corner_rows, range(first, first + _CORNER))
        figures = np.count_nonzero(self.is_figure[cells], axis=0)
        words = np.count_nonzero(self.is_word(cells), axis=0)
        dashes = np.count_nonzero(self.grid.kinds[cells] == Kind.DASH, axis=0)
        # The first column of an upper triangle may have no figure, and only dashes.
        columns = np.flatnonzero(figures + dashes >= np.maximum(words, 1)).tolist()
        if columns:
            yield Start(first + columns[0], numbered_column=None)
        if len(columns) > 1:
            before = columns[0]
            has_dashes_only = figures[before] + words[before] == 0
            yield Start(first + columns[1], numbered_column=None if has_dashes_only else first + before)

    def is_word(self, cells: Cells) -> Mask:
        """Which of the cells hold something that is neither a figure nor a dash."""
        return (self.grid.kinds[cells] >= Kind.TEXT) & ~self.is_figure[cells]


def _figures(grid: Grid) -> Mask:
    """Among plain numbers, a cell such as "5a" or "08:15" is none. It is more likely a label."""
    rows = (grid.row(row)[: 2 * _CORNER] for row in range(min(grid.height, 2 * _CORNER)))
    amounts = [cells[grid.kinds[cells] >= Kind.NUMBER] for cells in rows]
    # The first row and column may be labels, and the zeros of a diagonal often lack the unit.
    inner = [cells[1:] for cells in amounts if len(cells) > 1]
    telling = np.array([cell for cells in inner[1:] or inner for cell in cells], dtype=np.int64)
    is_plain = grid.where(telling[grid.values(telling) != 0], _is_plain_figure)
    if 2 * np.count_nonzero(is_plain) <= len(is_plain):
        return grid.kinds >= Kind.NUMBER
    return grid.where(np.arange(len(grid.kinds)), _is_plain_figure)


def _is_plain_figure(form: Form) -> bool:
    return form.kind in (Kind.NUMBER, Kind.ERROR) and not form.unit


def _may_hold_weights(row: RowOutline) -> bool:
    """The row of a triangle that has no arc may hold dashes alone."""
    return not row.is_comment and (row.figures > 0 or row.dashes > row.words)


def _is_aside(row: RowOutline, typical: RowOutline) -> bool:
    """Whether an outermost row may be a title or a footer. `spans` tries it as part of the matrix, too."""
    if row.is_remark and not typical.is_remark:
        return True
    has_same_span = row.first_figure == typical.first_figure and row.last_figure == typical.last_figure
    if has_same_span and row.figures == typical.figures:
        return False
    is_wordy = row.words > typical.words and (row.words >= row.figures or row.filled < typical.filled)
    # Such as "4 4", for the size.
    is_short = row.filled <= 2 and typical.filled > 3
    return row.figures <= 1 or is_wordy or is_short


def _is_footer(row: RowOutline, typical: RowOutline) -> bool:
    return row.is_summary or _is_aside(row, typical)


# The shapes in them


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
