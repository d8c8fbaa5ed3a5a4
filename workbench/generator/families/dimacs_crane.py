"""The DIMACS class crane: a stacker crane's empty trips."""

import numpy as np
from numpy.random import Generator

from workbench.generator.dimacs import SCALE, SOURCE, whole_points
from workbench.instance import Instance
from workbench.numerics.geometry import distances
from workbench.plugins.declaration import family


@family(source=SOURCE, steps="recalled", rank=19, revision=1)
def dimacs_crane(n: int, rng: Generator) -> Instance:
    """Jobs start at uniform points of a square of side 10⁶, and move by up to 10⁶/√n along each axis.

    The weight from i to j is the distance from the end of job i to the start of job j, rounded. Unlike
    `crane`, this leaves out the job's own move, and is no metric.
    """
    starts = whole_points(n, rng)
    moves = (2 * rng.random((n, 2)) - 1) * SCALE / np.sqrt(n)
    return Instance(np.rint(distances(starts + moves, starts)), coordinates=starts)
