"""The rows of a grid in which a matrix may lie, and the column in which its weights may start."""

from collections.abc import Iterator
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
