"""What the `dimacs-` families share: the classes of Cirasella, Johnson, McGeoch and Zhang (2001).

Their definitions are recalled, and they draw other random numbers than the DIMACS challenge's programs.
"""

from numpy.random import Generator

from workbench.numerics.geometry import steps
from workbench.tours import Weights

SOURCE = "Cirasella, Johnson, McGeoch and Zhang 2001"

# The side of the square that points lie in, and the greatest of independent weights.
SCALE = 1_000_000


def whole_points(n: int, rng: Generator) -> Weights:
    """Uniform points of the square, with whole coordinates."""
    return rng.integers(SCALE, size=(n, 2)).astype(float)


def dx_and_dy(points: Weights) -> tuple[Weights, Weights]:
    """For each arc, the coordinates of its head less those of its tail."""
    x, y = points.T
    return steps(x, x), steps(y, y)
