"""A stacker crane: the empty trip to the next job's start, and that job's own short move."""

import math

import numpy as np
from numpy.random import Generator

from workbench.instance import Instance
from workbench.numerics.geometry import distances
from workbench.plugins.declaration import family


@family(source="the project's, like the DIMACS class crane", rank=4, revision=1)
def crane(n: int, rng: Generator) -> Instance:
    """Jobs start at uniform points of the unit square, and move by up to 1/√n along each axis.

    The weight from i to j is the empty trip from the end of job i to the start of job j, plus job j's own
    move. This is an asymmetric metric.
    """
    starts = rng.random((n, 2))
    moves = (2 * rng.random((n, 2)) - 1) / math.sqrt(n)
    empty_trips = distances(starts + moves, starts)
    move_lengths = np.sqrt((moves**2).sum(axis=1))
    return Instance(empty_trips + move_lengths, coordinates=starts)
