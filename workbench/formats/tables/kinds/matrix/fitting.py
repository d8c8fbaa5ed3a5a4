"""Whether a grid holds a matrix, with its first row and column of numbers as weights or as labels.

If it holds none, the second half of this file says why.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from workbench.formats.tables.asides import MOST_ASIDES
from workbench.formats.tables.grid import MOST_COLUMNS, Grid
from workbench.formats.tables.kinds.matrix.arrangements import (
    Arrangement,
    arrangements_in,
    is_even,
    keys_of,
    vanishes,
)
from workbench.formats.tables.kinds.matrix.evidence import BothMargins, Judgement, judge, shared_labels
from workbench.formats.tables.kinds.matrix.reading import Matrix
from workbench.formats.tables.kinds.matrix.shapes import Body, is_strained
from workbench.formats.tables.labels import keys_in_a_row
from workbench.formats.tables.layout import LARGEST_BY_CHANCE, Choice, Evidence, Options, Verdict
from workbench.formats.tables.sources.splitting import WHITESPACE

_HAS_NO_LABELS = "labelled = true, but the table is a matrix only if its first row and column are weights"
_LIST_ADVICE = "A list needs a header: from, to and the weight for arcs; x, y for points; lat, lon for places"
# A table of fewer columns than this, and of more rows than columns, is more likely meant as a list.
_NARROW = 8
_MOSTLY = 0.75


def fit_matrix(grid: Grid, options: Options) -> Verdict:
    """It fits if the numbers form a square or a triangle, without the titles, footers and labels."""
    if options.weight is not None:
        return Verdict()
    if grid.height > min(MOST_COLUMNS, int(grid.widths.max())) + MOST_ASIDES:
        return too_long(grid)
    body = Body(grid)
    # Layouts that fit only with a flaw, and those that it would take an option to choose.
    strained: list[Matrix] = []
    weak: list[Matrix] = []
    # The longest span that fits is the matrix. A shorter one would leave out rows of it.
    for span in body.spans():
        layouts = _layouts(body, span, options)
        if not layouts or _best(layouts).evidence < Evidence.SHAPE:
            weak += layouts
        elif is_strained(body, _best(layouts).arrangement.shape):
            if not strained or _best(layouts).evidence > _best(strained).evidence:
                strained = layouts
        elif not strained or not _hides_a_flaw(_best(layouts), _best(strained)):
            return Verdict(layouts)
    if strained:
        return Verdict(strained)
    if options.labelled and not weak and fit_matrix(grid, options._replace(labelled=None)).layouts:
        return Verdict(reason=_HAS_NO_LABELS, is_close=True)
    return why_not_square(body)._replace(layouts=weak[:1])


def _best(layouts: list[Matrix]) -> Matrix:
    return max(layouts, key=lambda layout: layout.evidence)


def _hides_a_flaw(shorter: Matrix, flawed: Matrix) -> bool:
    """Whether a shorter span fits only because it leaves out a flawed row that belongs to the matrix."""
    arrangement = flawed.arrangement
    if shared_labels(flawed.grid, arrangement) == len(arrangement.shape.all_rows):
        return True
    if shorter.evidence < flawed.evidence:
        return True
    # A triangle without its tip and its first column is a triangle again.
    is_as_even = shorter.evidence == flawed.evidence == Evidence.DIAGONAL
    return is_as_even and bool(shorter.arrangement.numbered_margins)


class _Judged(NamedTuple):
    arrangement: Arrangement
    judgement: Judgement


def _layouts(body: Body, span: range, options: Options) -> list[Matrix]:
    """The best one that takes some numbers as labels, and one that takes them all as weights."""
    judged = [_judged(body, each, options.labelled) for each in arrangements_in(body, span)]
    with_labels = [each for each in judged if each.arrangement.numbered_margins]
    as_weights = [each for each in judged if not each.arrangement.numbered_margins]
    if options.labelled:
        # The option is obeyed, even where that leaves no reading.
        as_weights = [each for each in as_weights if each.arrangement.has_labels]
    rival = max(with_labels, key=lambda each: each.judgement.evidence, default=None)
    if rival is None:
        return [_layout(body.grid, options, each, choice=None, notes=[]) for each in as_weights[:1]]

    against = rival.judgement.against
    if against is None or against == body.grid.nowhere:
        seen = body.grid.row_name(span.start)
    else:
        seen = body.grid.mention(against)
    choice = Choice(
        question=f"the first {rival.arrangement.numbered_margins} may be {{}}",
        answer="labels",
        option="labelled",
        value="true",
        flag="--labelled",
        seen=seen,
    )
    layouts = [_layout(body.grid, options, rival, choice, [rival.judgement.note])]
    if as_weights:
        opposite = choice._replace(answer="weights", value="false", flag="--unlabelled")
        doubts = [each.judgement.note_if_passed_over for each in with_labels]
        layouts.append(_layout(body.grid, options, as_weights[0], opposite, doubts))
    return layouts


def _judged(body: Body, arrangement: Arrangement, labelled: bool | None) -> _Judged:
    side = arrangement.numbered_column
    top = arrangement.label_row if arrangement.has_numbered_top else None
    if side and top and side is arrangement.label_column:
        return _Judged(arrangement, BothMargins(body, arrangement, side, top).judge(labelled))
    return _Judged(arrangement, judge(body, arrangement, labelled))


def _layout(grid: Grid, options: Options, judged: _Judged, choice: Choice | None, notes: list[str]) -> Matrix:
    arrangement = judged.arrangement
    return Matrix(
        grid=grid,
        options=options,
        evidence=judged.judgement.evidence,
        heading_row=arrangement.label_row.row if arrangement.label_row else None,
        rows=arrangement.shape.all_rows,
        choice=choice,
        arrangement=arrangement,
        notes=[note for note in notes if note],
    )


# Why there is no matrix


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
    openings = keys_in_a_row(body.outlines[row].opening for row in body.core[1:])
    return 2 * len(above.intersection(openings)) > len(openings)
