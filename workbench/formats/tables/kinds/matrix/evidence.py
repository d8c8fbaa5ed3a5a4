"""What speaks for an arrangement of a matrix. Numbers are labels only if something shows it."""

from typing import NamedTuple

import numpy as np

from workbench.formats.tables.grid import Cells, Grid, Mask
from workbench.formats.tables.kinds.matrix.arrangements import Arrangement
from workbench.formats.tables.kinds.matrix.body import Body
from workbench.formats.tables.kinds.matrix.edges import is_even, vanishes
from workbench.formats.tables.kinds.matrix.margins import LabelColumn, keys_of
from workbench.formats.tables.kinds.matrix.shapes import Pattern, Shape
from workbench.formats.tables.layout import Evidence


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
