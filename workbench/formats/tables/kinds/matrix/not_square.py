"""Why a grid holds no matrix."""

from collections import Counter

import numpy as np

from workbench.formats.tables.grid import Grid
from workbench.formats.tables.kinds.matrix.body import Body
from workbench.formats.tables.kinds.matrix.edges import is_even, vanishes
from workbench.formats.tables.kinds.matrix.margins import keys_of
from workbench.formats.tables.layout import LARGEST_BY_CHANCE, Verdict
from workbench.formats.tables.sources.splitting import WHITESPACE

_LIST_ADVICE = "A list needs a header: from, to and the weight for arcs; x, y for points; lat, lon for places"
# A table of fewer columns than this, and of more rows than columns, is more likely meant as a list.
_NARROW = 8
_MOSTLY = 0.75


def too_long(grid: Grid) -> Verdict:
    """For a grid with far more rows than columns."""
    rows = f"{grid.row_name(0)} to {grid.row_name(grid.height - 1)} hold {grid.height:,} rows"
    reason = f"the matrix is not square: {rows}, and none has more than {grid.widths.max():,} columns"
    # So many rows of cells are no stray note.
    return Verdict(reason=f"{reason}. {_LIST_ADVICE}", is_close=bool(grid.widths[grid.height // 2] > 1))


def why_not_square(body: Body) -> Verdict:
    """It names the cells that stand out most."""
    grid = body.grid
    if not body.core:
        last_cell = grid.row(grid.height - 1)[body.outlines[-1].last_column]
        return Verdict(reason=f"no row of numbers was found; the last cell is {grid.mention(last_cell)}")

    rows = body.core
    # A row of numbers alone is no title, and its cells may be what sticks out.
    numeric = [
        row
        for row in body.run
        if body.outlines[row].figures and (row in rows or not body.outlines[row].words)
    ]
    if not numeric:
        return Verdict(reason=f"{grid.row_name(rows[0])} holds dashes, and no row of numbers was found")
    leftmost = min(numeric, key=lambda row: body.outlines[row].first_figure)
    rightmost = max(numeric, key=lambda row: body.outlines[row].last_figure)
    left = body.outlines[leftmost].first_figure
    right = body.outlines[rightmost].last_figure
    width = right - left + 1
    sentences = [
        f"the matrix is not square: its numbers fill {len(rows)} × {width} cells, "
        f"in {grid.row_name(rows[0])} to {grid.row_name(rows[-1])}, "
        f"and reach from {grid.mention(grid.cell(leftmost, left))} on the left "
        f"to {grid.mention(grid.cell(rightmost, right))} on the right",
        *_odd_row(body),
        *_missing_tip(body, numeric),
        *_neighbours(body),
    ]
    is_large = min(len(rows), width) > LARGEST_BY_CHANCE
    is_close = is_large or (len(rows) > 1 and (_has_diagonal(body, left) or _is_labelled(body)))
    if not is_close and len(rows) > 2 and width < min(_NARROW, len(rows)):
        sentences.append(_LIST_ADVICE)
    return Verdict(reason=". ".join(sentences), is_close=is_close)


def _odd_row(body: Body) -> list[str]:
    """A row that is longer or shorter than most."""
    grid = body.grid
    filled = {row: body.outlines[row].filled for row in body.core}
    usual, count = Counter(filled.values()).most_common(1)[0]
    odd = [row for row in body.core if filled[row] != usual]
    if not odd or 2 * count <= len(filled):
        return []
    sentence = (
        f"{grid.row_name(odd[-1]).capitalize()} has {filled[odd[-1]]} cells where other rows have {usual}"
    )
    if grid.source.delimiter == WHITESPACE:
        sentence += "; between spaces, write an empty cell as -, and put a label with spaces in quotes"
    return [sentence]


def _missing_tip(body: Body, rows: list[int]) -> list[str]:
    """For rows that would be a triangle with one more, of a single cell."""
    grid = body.grid
    lengths = [body.outlines[row].filled for row in rows]
    steps = list(range(2, len(rows) + 2))
    if len(rows) < 2 or lengths not in (steps, steps[::-1]):
        return []
    if lengths == steps:
        tip = grid.source.places.cell(int(grid.lines[rows[0]]) - 1, body.outlines[rows[0]].first_column)
    else:
        tip = grid.source.places.cell(int(grid.lines[rows[-1]]) + 1, body.outlines[rows[-1]].last_column)
    return [f"If it is a triangle, its tip is missing, in {tip}"]


def _neighbours(body: Body) -> list[str]:
    """The next rows before and after it, which may be what is missing."""
    grid = body.grid
    neighbours = [row for row in (body.core.start - 1, body.core.stop) if 0 <= row < grid.height]
    if not neighbours:
        return []
    openings = [grid.mention(grid.row(row)[body.outlines[row].first_column]) for row in neighbours]
    return [f"Next to its rows {'stands' if len(openings) == 1 else 'stand'} {' and '.join(openings)}"]


def _has_diagonal(body: Body, left: int) -> bool:
    """Whether an even diagonal starts near its corner."""
    grid = body.grid
    for rows in (body.core, body.core[1:]):
        for first in (left, left + 1):
            length = min(len(rows), body.outlines[body.core[-1]].last_column - first + 1)
            if length > 1:
                diagonal = np.array([grid.cell(rows[k], first + k) for k in range(length)])
                is_mostly_zero = vanishes(grid, diagonal).mean() >= _MOSTLY
                if is_mostly_zero or (length > 2 and is_even(grid, diagonal)):
                    return True
    return False


def _is_labelled(body: Body) -> bool:
    """Whether the row above it repeats most of the cells with which its rows open."""
    grid = body.grid
    above = set(keys_of(grid, grid.row(max(0, body.core.start - 1))))
    openings = [body.outlines[row].opening for row in body.core[1:]]
    return 2 * len(above.intersection(openings)) > len(openings)
