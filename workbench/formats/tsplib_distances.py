"""TSPLIB's rounded distances, by EDGE_WEIGHT_TYPE. Each function goes from one point to all `points`."""

from collections.abc import Callable

import numpy as np

from workbench.tours import Weights

# The format fixes both of these.
_PI = 3.141592
_EARTH_RADIUS_KM = 6378.388


def _nearest_whole(values: Weights) -> Weights:
    return np.floor(values + 0.5)


def _squared_distances(point: Weights, points: Weights) -> Weights:
    return ((points - point) ** 2).sum(axis=1)


def _euclidean(point: Weights, points: Weights) -> Weights:
    return _nearest_whole(np.sqrt(_squared_distances(point, points)))


def _euclidean_rounded_up(point: Weights, points: Weights) -> Weights:
    return np.ceil(np.sqrt(_squared_distances(point, points)))


def _pseudo_euclidean(point: Weights, points: Weights) -> Weights:
    return np.ceil(np.sqrt(_squared_distances(point, points) / 10))


def _manhattan(point: Weights, points: Weights) -> Weights:
    return _nearest_whole(np.abs(points - point).sum(axis=1))


def _maximum(point: Weights, points: Weights) -> Weights:
    return _nearest_whole(np.abs(points - point)).max(axis=1)


def _radians(angles: Weights) -> Weights:
    """An angle is written as degrees.minutes."""
    degrees = np.trunc(angles)
    return _PI * (degrees + 5 * (angles - degrees) / 3) / 180


def _geographical(point: Weights, points: Weights) -> Weights:
    latitude, longitude = _radians(point)
    latitudes, longitudes = _radians(points).T
    q1 = np.cos(longitude - longitudes)
    q2 = np.cos(latitude - latitudes)
    q3 = np.cos(latitude + latitudes)
    cosine = np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)
    return np.floor(_EARTH_RADIUS_KM * np.arccos(cosine) + 1)


DISTANCES: dict[str, Callable[[Weights, Weights], Weights]] = {
    "EUC_2D": _euclidean,
    "CEIL_2D": _euclidean_rounded_up,
    "MAN_2D": _manhattan,
    "MAX_2D": _maximum,
    "ATT": _pseudo_euclidean,
    "GEO": _geographical,
    "EUC_3D": _euclidean,
    "MAN_3D": _manhattan,
    "MAX_3D": _maximum,
}
