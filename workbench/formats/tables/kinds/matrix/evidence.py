"""What speaks for an arrangement of a matrix. Numbers are labels only if something shows it.

The hard case is a first row and a first column that both hold numbers. Labels give themselves away by
standing twice. So do the arcs of a symmetric matrix, though. Then it is the corner that tells: among labels,
it is no part of the diagonal.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid, Mask
from workbench.formats.tables.kinds.matrix.arrangements import (
    Arrangement,
    LabelColumn,
    LabelRow,
    is_even,
    keys_of,
    vanishes,
)
from workbench.formats.tables.kinds.matrix.shapes import Body, Pattern, Shape
from workbench.formats.tables.layout import Evidence
from workbench.tours import Weights

# Numbers that pass the heaviest weight by this factor are more likely labels, such as postcodes.
_UNLIKE_A_WEIGHT = 2
_READ_AS_LABELS = (
    "the first row and column were read as labels; if they are weights, say labelled = false (--unlabelled)"
)
_READ_AS_WEIGHTS = (
    "the first row and column were read as weights; if they are labels, say labelled = true (--labelled)"
)


class Judgement(NamedTuple):
    """The evidence for an arrangement.

    Attributes
    ----------
    note
        What to say if it is taken.
    note_if_passed_over
        What to say if the same cells are read as weights instead.
    against
        A cell that speaks against it.
    """

    evidence: Evidence
    note: str = ""
    note_if_passed_over: str = ""
    against: int | None = None


def judge(body: Body, arrangement: Arrangement, labelled: bool | None) -> Judgement:
    """Each margin of numbers is judged by itself. `labelled` is the option of `wb.read`."""
    column = arrangement.numbered_column
    row = arrangement.label_row if arrangement.has_numbered_top else None
    judgements = []
    if column and column is not arrangement.label_column:
        judgements.append(_judge_running_numbers(body.grid, arrangement, column, labelled))
    elif column:
        judgements.append(_judge_margin(body, arrangement, "column", column.cells, labelled))
    if row:
        judgements.append(_judge_margin(body, arrangement, "row", row.cells, labelled))
    if judgements:
        return min(judgements, key=lambda judgement: judgement.evidence)
    return _judge_weights(body.grid, arrangement)


def shared_labels(grid: Grid, arrangement: Arrangement) -> int:
    """How many stand both on top and at the side."""
    if arrangement.label_row is None or arrangement.label_column is None:
        return 0
    on_top = set(keys_of(grid, arrangement.label_row.cells))
    return len(on_top.intersection(keys_of(grid, arrangement.label_column.cells)))


def _repeats(grid: Grid, arrangement: Arrangement) -> bool:
    """Whether the labels on top repeat at least half of those at the side."""
    return 2 * shared_labels(grid, arrangement) >= len(arrangement.shape.all_rows)


def _judge_weights(grid: Grid, arrangement: Arrangement) -> Judgement:
    """For an arrangement that takes all its numbers as weights."""
    if _repeats(grid, arrangement):
        return Judgement(Evidence.LABELS)
    if arrangement.label_row and arrangement.label_column:
        return Judgement(Evidence.SHAPE)
    edge = arrangement.shape.edge(grid)
    return Judgement(Evidence.DIAGONAL if is_even(grid, edge) else Evidence.SHAPE)


def _judge_running_numbers(
    grid: Grid, arrangement: Arrangement, column: LabelColumn, labelled: bool | None
) -> Judgement:
    """For a first column of numbers beside labels that are words."""
    is_odd = breaks_count(grid, column.cells)
    if not is_odd.any():
        return _judge_weights(grid, arrangement)
    return Judgement(Evidence.ALLOWED if labelled else Evidence.NONE, against=int(column.cells[is_odd][0]))


def _judge_margin(
    body: Body, arrangement: Arrangement, side: str, cells: Cells, labelled: bool | None
) -> Judgement:
    """For a first row or column that holds numbers."""
    grid = body.grid
    if _repeats(grid, arrangement):
        return Judgement(Evidence.LABELS)
    words = np.count_nonzero(body.is_word(cells))
    shape = arrangement.shape
    if side == "column" and words > 1 and shape.pattern is Pattern.SQUARE:
        return Judgement(Evidence.DIAGONAL)
    edge = shape.edge(grid)
    is_odd_on_edge = ~vanishes(grid, edge)
    if _has_marker_on_diagonal(grid, shape):
        is_odd_on_edge[:] = False
    is_odd_label = breaks_count(grid, cells) if not words else np.zeros(len(cells), dtype=bool)
    fits_by_itself = not is_odd_on_edge.any() and not is_odd_label.any()
    if labelled:
        return Judgement(Evidence.REQUEST if fits_by_itself else Evidence.ALLOWED)
    if fits_by_itself and words:
        return Judgement(Evidence.DIAGONAL, f"the first {side} was read as labels")
    if fits_by_itself and labelled is None:
        return Judgement(Evidence.DIAGONAL, f"the first {side} counts upwards, and was read as labels")
    odd = [*cells[is_odd_label][:1], *edge[is_odd_on_edge][:1], cells[0]]
    return Judgement(Evidence.NONE, against=int(odd[0]))


def _has_marker_on_diagonal(grid: Grid, shape: Shape) -> bool:
    """Such as 9999 or "inf" throughout, above every weight."""
    if shape.pattern is not Pattern.SQUARE or len(set(grid.texts(shape.edge(grid)))) > 1:
        return False
    values = grid.values(shape.square(grid, has_diagonal=True))
    as_large = int(np.count_nonzero(values >= values[0, 0]))
    return len(values) > 2 and as_large <= len(values)


def breaks_count(grid: Grid, cells: Cells) -> Mask:
    """Which of the cells keep the others from counting up from 0 or from 1."""
    values = grid.values(cells)
    from_zero, from_one = (values != first + np.arange(len(cells)) for first in (0, 1))
    return min(from_zero, from_one, key=np.count_nonzero)


# Numbers in both margins


class BothMargins:
    """An arrangement that takes them as labels. `side` is its column of those, and `top` its row."""

    def __init__(self, body: Body, arrangement: Arrangement, side: LabelColumn, top: LabelRow) -> None:
        self._body = body
        self._grid = body.grid
        self._arrangement = arrangement
        self._side = side
        self._top = top
        self._n = len(side.cells)
        self._shared = shared_labels(self._grid, arrangement)
        self._corner = self._grid.cell(top.row, side.column)
        self._labels = self._grid.values(side.cells)

    def judge(self, labelled: bool | None) -> Judgement:
        """`labelled` is the option of `wb.read`."""
        is_half_shared = 2 * self._shared >= self._n
        if labelled and (self._repeat() or (self._count_up() and is_half_shared)):
            return Judgement(Evidence.REQUEST)
        if self._repeat() and self._have_words():
            return Judgement(Evidence.LABELS)
        if labelled is None and not self._may_be_labels() and self._has_lone_corner():
            return self._judge_other_labels()
        if labelled is False or not self._may_be_labels():
            return Judgement(Evidence.ALLOWED if labelled else Evidence.NONE, against=self._corner)
        if self._lack_corner():
            return Judgement(Evidence.LABELS)
        if self._body.is_figure[self._corner]:
            return self._as_weights(is_doubtful=self._shared == self._n and self._look_like_labels())
        if not self._is_corner_like_diagonal():
            return Judgement(Evidence.LABELS, _READ_AS_LABELS if self._look_like_weights() else "")
        return self._judge_with_blank_diagonal()

    def _has_lone_corner(self) -> bool:
        """Whether it alone of the diagonal is no number. The margins may then name other places."""
        edge = self._arrangement.shape.edge(self._grid)
        return (
            self._n > 1 and not self._body.is_figure[self._corner] and bool(self._body.is_figure[edge].all())
        )

    def _judge_other_labels(self) -> Judgement:
        on_top = self._grid.values(self._top.cells)
        if not any(self._are_unlike_weights(numbers) for numbers in (self._labels, on_top)):
            return self._as_weights(is_doubtful=True)
        # This is the evidence for reading them as weights, so the user is asked.
        is_diagonal = vanishes(self._grid, self._arrangement.shape.edge(self._grid)).all()
        is_blank = self._grid.kinds[self._corner] <= Kind.DASH
        return Judgement(
            Evidence.DIAGONAL if is_diagonal and is_blank else Evidence.SHAPE, against=self._corner
        )

    def _judge_with_blank_diagonal(self) -> Judgement:
        """The corner says nothing, so the numbers have to."""
        if self._count_up() and not self._is_symmetric():
            return Judgement(
                Evidence.LABELS, "the first row and column count upwards, and were read as labels"
            )
        if not self._are_whole() or not (self._shared == self._n or self._count_up()):
            return self._as_weights(is_doubtful=False)
        if self._look_like_weights():
            return self._as_weights(is_doubtful=True)
        # Just as much speaks for weights, so the user is asked.
        return Judgement(Evidence.DIAGONAL, against=self._corner)

    def _as_weights(self, is_doubtful: bool) -> Judgement:
        note = _READ_AS_WEIGHTS if is_doubtful else ""
        return Judgement(Evidence.NONE, note_if_passed_over=note, against=self._corner)

    def _repeat(self) -> bool:
        """One of them may be mistyped."""
        return self._shared == self._n or (self._shared == self._n - 1 and self._n > 2)

    def _count_up(self) -> bool:
        return any(not breaks_count(self._grid, cells).any() for cells in (self._side.cells, self._top.cells))

    def _may_be_labels(self) -> bool:
        """Running numbers need not repeat, if the corner stands out from a diagonal of zeros."""
        if self._repeat():
            return True
        if self._body.is_figure[self._corner] or self._is_corner_like_diagonal():
            return False
        return self._count_up() and bool(vanishes(self._grid, self._arrangement.shape.edge(self._grid)).all())

    def _lack_corner(self) -> bool:
        """As pandas prints a frame, and R saves one: the row of labels starts above the column of labels."""
        if self._top.left > self._side.column:
            return False
        widths = self._grid.widths
        is_shorter = widths[self._top.row] < widths[self._top.row + 1 :].max()
        # In a sheet all rows are equally long, and the last cell of this one is empty.
        return bool(is_shorter or self._shared == self._n)

    def _have_words(self) -> bool:
        return all(self._body.is_word(cells).any() for cells in (self._side.cells, self._top.cells))

    def _is_corner_like_diagonal(self) -> bool:
        if not self._arrangement.has_diagonal:
            return self._grid.kinds[self._corner] == Kind.EMPTY
        diagonal = self._grid.texts(self._arrangement.shape.edge(self._grid))
        return 2 * diagonal.count(self._grid.text(self._corner)) > len(diagonal)

    @cached_property
    def _inner(self) -> Weights:
        """The weights that the arrangement would give, with −1 where there is none."""
        cells = self._arrangement.shape.square(self._grid, bool(self._arrangement.has_diagonal))
        weights = self._grid.values(cells)
        np.fill_diagonal(weights, 0)
        return np.nan_to_num(weights, nan=-1)

    def _asymmetric_pairs(self) -> int:
        return int(np.count_nonzero(self._inner != self._inner.T)) // 2

    def _is_symmetric(self) -> bool:
        """A single flawed cell does not count against it."""
        return self._asymmetric_pairs() <= (1 if self._n > 2 else 0)

    def _are_whole(self) -> bool:
        return bool((self._labels == np.rint(self._labels)).all())

    def _look_like_weights(self) -> bool:
        """Like the arcs of one more node of a symmetric matrix."""
        are_ordered = (self._labels[1:] > self._labels[:-1]).all()
        are_in_range = self._labels.max() / _UNLIKE_A_WEIGHT <= self._inner.max()
        return bool(are_in_range and not are_ordered and self._is_symmetric())

    def _look_like_labels(self) -> bool:
        if self._n < 2 or not self._are_whole():
            return False
        return self._are_unlike_weights(self._labels) or self._asymmetric_pairs() > 0

    def _are_unlike_weights(self, numbers: Weights) -> bool:
        are_consecutive = self._n > 2 and (numbers[1:] == numbers[:-1] + 1).all()
        are_too_large = numbers.min() / _UNLIKE_A_WEIGHT > self._inner.max()
        return bool(are_consecutive or are_too_large)
