"""Distances between points."""

import numpy as np

from workbench.tours import Weights

EARTH_RADIUS_KM = 6371.0088


def steps(sources: Weights, targets: Weights) -> Weights:
    """Target less source, for each pair of numbers; row = source."""
    return targets[None, :] - sources[:, None]


def distances(sources: Weights, targets: Weights) -> Weights:
    # np.hypot rounds differently from one platform to the next; sqrt does not.
    return np.sqrt(sum(steps(a, b) ** 2 for a, b in zip(sources.T, targets.T, strict=True)))


def great_circles(latitudes: Weights, longitudes: Weights) -> Weights:
    """Kilometres on a sphere, from degrees, by the haversine formula."""
    north, east = np.radians(latitudes), np.radians(longitudes)
    across = np.outer(np.cos(north), np.cos(north)) * np.sin(steps(east, east) / 2) ** 2
    return (
        2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(np.sin(steps(north, north) / 2) ** 2 + across, 1)))
    )
