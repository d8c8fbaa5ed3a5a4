"""The DIMACS class stilt: a tilted drilling machine whose two motors run at once."""

import numpy as np
from numpy.random import Generator

from workbench.generator.dimacs import SOURCE, dx_and_dy, whole_points
from workbench.instance import Instance
from workbench.plugins.declaration import family


@family(source=SOURCE, steps="recalled", rank=18, revision=1)
def dimacs_stilt(n: int, rng: Generator) -> Instance:
    """Draw uniform points of a square of side 10⁶. An arc weighs max(2·|dx|, 4·dy, −dy).

    Here dx and dy are the coordinates of its head less those of its tail. So the weight is the time of the
    slower motor. This is an asymmetric metric.
    """
    points = whole_points(n, rng)
    dx, dy = dx_and_dy(points)
    return Instance(np.maximum.reduce([2 * np.abs(dx), 4 * dy, -dy]), coordinates=points)
