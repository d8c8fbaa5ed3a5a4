"""What speaks for an arrangement of a matrix. The hard case is a first row or column of numbers."""

from typing import NamedTuple

import numpy as np

from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid, Mask
from workbench.formats.tables.kinds.matrix.arrangements import Arrangement, vanishes
from workbench.formats.tables.kinds.matrix.body import Body
from workbench.formats.tables.kinds.matrix.margins import LabelColumn, LabelRow, keys_of
from workbench.formats.tables.kinds.matrix.shapes import Outline, Shape
from workbench.formats.tables.layout import Evidence

# Numbers that pass the heaviest weight by this factor are more likely labels, such as postcodes.
_UNLIKE_A_WEIGHT = 2
_IF_LABELS = "if they are labels, say labelled = true (--labelled)"
_IF_WEIGHTS = "if they are weights, say labelled = false (--unlabelled)"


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
    """`labelled` is the option of `wb.read`."""
    column = arrangement.numbered_column
    row = arrangement.label_row if arrangement.has_numbered_top else None
    if column and row and column is arrangement.label_column:
        return _NumberedMargins(body, arrangement, column, row).judge(labelled)

    judgements = []
    if column and column is not arrangement.label_column:
        judgements.append(_judge_running_numbers(body.grid, arrangement, column, labelled))
    elif column:
        is_repeated = _repeats(body.grid, arrangement)
        judgements.append(_judge_margin(body, arrangement, "column", column.cells, is_repeated, labelled))
    if row:
        is_repeated = _repeats(body.grid, arrangement)
        judgements.append(_judge_margin(body, arrangement, "row", row.cells, is_repeated, labelled))
    if judgements:
        return min(judgements, key=lambda judgement: judgement.evidence)
    return _judge_weights(body.grid, arrangement)


def _shared_labels(grid: Grid, arrangement: Arrangement) -> int:
    if arrangement.label_row is None or arrangement.label_column is None:
        return 0
    on_top = set(keys_of(grid, arrangement.label_row.cells))
    return len(on_top.intersection(keys_of(grid, arrangement.label_column.cells)))


def _repeats(grid: Grid, arrangement: Arrangement) -> bool:
    """Whether the labels on top repeat at least half of those at the side."""
    return 2 * _shared_labels(grid, arrangement) >= len(arrangement.shape.all_rows)


def has_even_diagonal(grid: Grid, diagonal: Cells) -> bool:
    """Whether it holds one value throughout, or only zeros and blanks."""
    return len(set(grid.texts(diagonal))) == 1 or bool(vanishes(grid, diagonal).all())


def _judge_weights(grid: Grid, arrangement: Arrangement) -> Judgement:
    """For an arrangement that takes all its numbers as weights."""
    if _repeats(grid, arrangement):
        return Judgement(Evidence.LABELS)
    if arrangement.label_row and arrangement.label_column:
        return Judgement(Evidence.SHAPE)
    is_even = has_even_diagonal(grid, arrangement.shape.edge(grid))
    return Judgement(Evidence.DIAGONAL if is_even else Evidence.SHAPE)


def _judge_running_numbers(
    grid: Grid, arrangement: Arrangement, column: LabelColumn, labelled: bool | None
) -> Judgement:
    """For a first column of numbers beside labels that are words."""
    is_odd = _breaks_count(grid, column.cells)
    if not is_odd.any():
        return _judge_weights(grid, arrangement)
    return Judgement(Evidence.ALLOWED if labelled else Evidence.NONE, against=int(column.cells[is_odd][0]))


def _judge_margin(
    body: Body, arrangement: Arrangement, side: str, cells: Cells, is_repeated: bool, labelled: bool | None
) -> Judgement:
    """For a first row or column that holds numbers."""
    grid = body.grid
    if is_repeated:
        return Judgement(Evidence.LABELS)
    words = np.count_nonzero(body.is_word(cells))
    shape = arrangement.shape
    if words > 1 and shape.outline is Outline.SQUARE:
        return Judgement(Evidence.DIAGONAL)
    edge = shape.edge(grid)
    is_odd_on_edge = ~vanishes(grid, edge)
    if _has_marker_on_diagonal(grid, shape):
        is_odd_on_edge[:] = False
    is_odd_label = _breaks_count(grid, cells) if not words else np.zeros(len(cells), dtype=bool)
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
    if shape.outline is not Outline.SQUARE or len(set(grid.texts(shape.edge(grid)))) > 1:
        return False
    values = grid.values(shape.square(grid, has_diagonal=True))
    as_large = int(np.count_nonzero(values >= values[0, 0]))
    return len(values) > 2 and as_large <= len(values)


def _breaks_count(grid: Grid, cells: Cells) -> Mask:
    """Which of the cells keep the others from counting up from 0 or from 1."""
    values = grid.values(cells)
    from_zero, from_one = (values != first + np.arange(len(cells)) for first in (0, 1))
    return min(from_zero, from_one, key=np.count_nonzero)


class _NumberedMargins:
    """A first row and a first column that both hold numbers. They may be labels, or the arcs of one more node."""

    def __init__(self, body: Body, arrangement: Arrangement, column: LabelColumn, row: LabelRow) -> None:
        self.body = body
        self.grid = body.grid
        self.arrangement = arrangement
        self.side = column
        self.top = row
        self.corner = int(self.grid.cell(row.row, column.column))
        self.labels = self.grid.values(column.cells)

    def judge(self, labelled: bool | None) -> Judgement:
        """Labels give themselves away by standing twice, and by a corner that is no part of the diagonal."""
        grid = self.grid
        n = len(self.side.cells)
        shared = _shared_labels(grid, self.arrangement)
        counts_up = not (
            _breaks_count(grid, self.side.cells).any() and _breaks_count(grid, self.top.cells).any()
        )
        repeats = shared == n or (shared == n - 1 and 2 * shared > n)
        is_corner_a_figure = bool(self.body.is_figure[self.corner]) and not self._lacks_corner()
        if labelled and (repeats or (counts_up and 2 * shared >= n)):
            return Judgement(Evidence.REQUEST)
        if labelled is False or not (
            repeats
            or (counts_up and n > 1 and not is_corner_a_figure and not self._is_corner_like_diagonal())
        ):
            return Judgement(Evidence.ALLOWED if labelled else Evidence.NONE, against=self.corner)

        if self._lacks_corner() or self._has_words() or not self._is_corner_like_diagonal():
            if is_corner_a_figure and not self._has_words():
                return self._as_weights(shared == n and self._look_like_labels())
            note = f"the first row and column were read as labels; {_IF_WEIGHTS}"
            return Judgement(Evidence.LABELS, note if self._look_like_weights() else "")
        if is_corner_a_figure:
            return self._as_weights(shared == n and self._look_like_labels())
        return self._judge_with_blank_diagonal(counts_up, is_exact=shared == n)

    def _as_weights(self, is_doubtful: bool) -> Judgement:
        note = f"the first row and column were read as weights; {_IF_LABELS}"
        return Judgement(Evidence.NONE, note_if_passed_over=note if is_doubtful else "", against=self.corner)

    def _judge_with_blank_diagonal(self, counts_up: bool, is_exact: bool) -> Judgement:
        if counts_up and not self._is_symmetric():
            return Judgement(
                Evidence.LABELS, "the first row and column count upwards, and were read as labels"
            )
        if not self._are_whole() or not (is_exact or counts_up):
            return self._as_weights(is_doubtful=False)
        if self._look_like_weights():
            return self._as_weights(is_doubtful=True)
        # That is as much as speaks for weights, so the user is asked.
        return Judgement(Evidence.DIAGONAL, against=self.corner)

    def _lacks_corner(self) -> bool:
        """As pandas prints a frame, and as R saves one: the row of labels is one cell shorter than the others."""
        widths = self.grid.widths
        return bool(
            self.top.left <= self.side.column and widths[self.top.row] < widths[self.top.row + 1 :].max()
        )

    def _has_words(self) -> bool:
        return bool(self.body.is_word(self.top.cells).any() and self.body.is_word(self.side.cells).any())

    def _is_corner_like_diagonal(self) -> bool:
        if not self.arrangement.has_diagonal:
            return self.grid.kinds[self.corner] == Kind.EMPTY
        diagonal = self.grid.texts(self.arrangement.shape.edge(self.grid))
        return 2 * diagonal.count(self.grid.text(self.corner)) > len(diagonal)

    def _inner(self) -> np.ndarray:
        shape = self.arrangement.shape
        inner = self.grid.values(shape.square(self.grid, bool(self.arrangement.has_diagonal)))
        np.fill_diagonal(inner, 0)
        return np.nan_to_num(inner, nan=-1)

    def _is_symmetric(self) -> bool:
        """A single flawed cell does not count against it."""
        inner = self._inner()
        flaws = np.count_nonzero(inner != inner.T) // 2
        return flaws == 0 or (flaws == 1 and len(inner) > 2)

    def _are_whole(self) -> bool:
        return bool((self.labels == np.rint(self.labels)).all())

    def _are_in_range(self) -> bool:
        return bool(self.labels.max() <= _UNLIKE_A_WEIGHT * self._inner().max())

    def _look_like_weights(self) -> bool:
        """Like the arcs of one more node of a symmetric matrix."""
        is_ordered = bool((self.labels[1:] > self.labels[:-1]).all())
        return not is_ordered and not self._lacks_corner() and self._is_symmetric() and self._are_in_range()

    def _look_like_labels(self) -> bool:
        if len(self.labels) < 2 or not self._are_whole():
            return False
        is_consecutive = len(self.labels) > 2 and bool((self.labels[1:] == self.labels[:-1] + 1).all())
        inner = self._inner()
        return is_consecutive or bool(
            (inner != inner.T).any() or self.labels.min() > _UNLIKE_A_WEIGHT * inner.max()
        )
