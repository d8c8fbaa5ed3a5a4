"""The long edge of a triangle: is it the diagonal, or does it hold arcs? If so, there is one more node."""

import numpy as np

from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid, Mask
from workbench.formats.tables.kinds.matrix.body import Body
from workbench.formats.tables.kinds.matrix.margins import Margins, keys_of
from workbench.formats.tables.kinds.matrix.shapes import Pattern, Shape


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
