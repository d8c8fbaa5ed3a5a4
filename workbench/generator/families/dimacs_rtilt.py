"""The DIMACS class rtilt: a tilted drilling machine whose two motors take turns."""

import numpy as np
from numpy.random import Generator

from workbench.generator.dimacs import SOURCE, dx_and_dy, whole_points
from workbench.instance import Instance
from workbench.plugins.declaration import family


@family(source=SOURCE, steps="recalled", rank=17, revision=1)
def dimacs_rtilt(n: int, rng: Generator) -> Instance:
    """Draw uniform points of a square of side 10⁶. An arc weighs |dx| + 2·max(dy, 0).

    Here dx and dy are the coordinates of its head less those of its tail. So going down is free.

    This is `tilted`, times a million, and a metric. Each tour weighs what it does in `dimacs-rect`.
    """
    points = whole_points(n, rng)
    dx, dy = dx_and_dy(points)
    return Instance(np.abs(dx) + 2 * np.maximum(dy, 0), coordinates=points)
