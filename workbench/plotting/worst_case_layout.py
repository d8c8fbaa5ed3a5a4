"""Where the circles and the matrix of a worst case's picture stand on the page. All lengths are in inches."""

from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.plotting.style import INCHES, new_figure
from workbench.plotting.weight_matrix import NUMBERS_UP_TO

# With more nodes, the matrix goes below the circles.
_ONE_ROW_UP_TO = 6

_PAGE_WIDTH = INCHES["page"]
_CELL_WIDTH = 0.38
# A matrix is at least as wide as this many cells, for the sake of its legend.
_FEWEST_CELLS = 5
_HIGHEST_MATRIX = 3.4
_CIRCLE_ABOVE_MATRIX = 3.2

# The room for a line of text: the facts at the foot of the page, or a circle's title.
_LINE = 0.25
# The room round the matrix: for its title and labels, its legend, its labels, and a margin.
_ABOVE = 0.45
_BELOW = 0.55
_LEFT = 0.3
_RIGHT = 0.1
# A circle beside the matrix may be this much higher than that.
_HIGHER_THAN_MATRIX = 0.4


class _Box(NamedTuple):
    """A place on the page."""

    left: float
    bottom: float
    width: float
    height: float

    def as_shares_of(self, figure: Figure) -> tuple[float, float, float, float]:
        width, height = figure.get_size_inches()
        return self.left / width, self.bottom / height, self.width / width, self.height / height


def laid_out(circles: int, n: int) -> tuple[Figure, Axes]:
    """A figure whose axes are one or two circles, and the axes of the matrix, a child of the last circle."""
    matrix_width = _CELL_WIDTH * max(n, _FEWEST_CELLS) if n <= NUMBERS_UP_TO else _HIGHEST_MATRIX
    matrix_height = min(matrix_width, _HIGHEST_MATRIX)
    matrix_bottom = _LINE + _BELOW
    matrix_top = matrix_bottom + matrix_height + _ABOVE
    if n <= _ONE_ROW_UP_TO:
        circle_width = (_PAGE_WIDTH - matrix_width - _LEFT - _RIGHT) / 2
        # Two circles fill the row, and a single one leaves its room to both sides.
        left = 0 if circles == 2 else circle_width / 2
        first_circle = _Box(left, matrix_bottom - _LINE, circle_width, matrix_height + _HIGHER_THAN_MATRIX)
        matrix_left = left + circles * circle_width + _LEFT
        height = matrix_top
    else:
        circle_width = _PAGE_WIDTH / 2
        left = (_PAGE_WIDTH - circles * circle_width) / 2
        first_circle = _Box(left, matrix_top, circle_width, _CIRCLE_ABOVE_MATRIX)
        matrix_left = (_PAGE_WIDTH - matrix_width) / 2
        height = matrix_top + _CIRCLE_ABOVE_MATRIX + _LINE

    figure = new_figure("page", height)
    figure.set_layout_engine("none")
    for number in range(circles):
        circle = first_circle._replace(left=left + number * circle_width)
        figure.add_axes(circle.as_shares_of(figure))
    matrix = _Box(matrix_left, matrix_bottom, matrix_width, matrix_height)
    # A child, since programs count on `figure.axes` to be the circles.
    return figure, figure.axes[-1].inset_axes(matrix.as_shares_of(figure), transform=figure.transFigure)
