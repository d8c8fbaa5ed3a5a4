"""Distances between points."""

import numpy as np

from workbench.tours import Weights

EARTH_RADIUS_KM = 6371.0088


def steps(sources: Weights, targets: Weights) -> Weights:
    """Target less source, for each pair of numbers; row = source."""
    return targets[None, :] - sources[:, None]


def distances(sources: Weights, targets: Weights) -> Weights:
    """Euclidean distances; row = source. A point is a row of coordinates."""
    # np.hypot rounds differently from one platform to the next; sqrt does not.
    squares = (steps(source, target) ** 2 for source, target in zip(sources.T, targets.T, strict=True))
    return np.sqrt(sum(squares))


def great_circles(latitudes: Weights, longitudes: Weights) -> Weights:
    """Kilometres on a sphere, from degrees, by the haversine formula."""
    north = np.radians(latitudes)
    east = np.radians(longitudes)
    along_meridian = np.sin(steps(north, north) / 2) ** 2
    along_parallel = np.outer(np.cos(north), np.cos(north)) * np.sin(steps(east, east) / 2) ** 2
    haversine = np.minimum(along_meridian + along_parallel, 1)
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))
