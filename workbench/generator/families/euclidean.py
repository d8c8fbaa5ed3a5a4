"""Distances between uniform points of the unit square."""

from numpy.random import Generator

from workbench.instance import Instance
from workbench.numerics.geometry import distances
from workbench.plugins.declaration import family


@family(source="folklore", rank=2, revision=1)
def euclidean(n: int, rng: Generator) -> Instance:
    """Draw uniform points of the unit square. An arc weighs the distance between its ends.

    This is a symmetric metric.
    """
    points = rng.random((n, 2))
    return Instance(distances(points, points), coordinates=points)
