"""The DIMACS class rect: rectilinear distances."""

import numpy as np
from numpy.random import Generator

from workbench.generator.dimacs import SOURCE, dx_and_dy, whole_points
from workbench.instance import Instance
from workbench.plugins.declaration import family


@family(source=SOURCE, steps="recalled", rank=16, revision=1)
def dimacs_rect(n: int, rng: Generator) -> Instance:
    """Draw uniform points of a square of side 10⁶. An arc weighs |dx| + |dy|.

    Here dx and dy are the coordinates of its head less those of its tail. This is a symmetric metric.
    """
    points = whole_points(n, rng)
    dx, dy = dx_and_dy(points)
    return Instance(np.abs(dx) + np.abs(dy), coordinates=points)
