"""Twins: nodes that can change places without changing any weight."""

import numpy as np

from workbench.tours import Indices, Weights


def twin_classes(weights: Weights) -> Indices:
    """For each node its lowest twin, or itself."""
    classes = np.arange(len(weights))
    alike: dict[int, list[int]] = {}
    for v in range(len(weights)):
        earlier = alike.setdefault(hash(np.sort(weights[v]).tobytes()), [])
        classes[v] = next((u for u in earlier if _are_twins(weights, u, v)), v)
        if classes[v] == v:
            earlier.append(v)
    return classes


def _are_twins(weights: Weights, u: int, v: int) -> bool:
    swapped = np.arange(len(weights))
    swapped[[u, v]] = v, u
    return np.array_equal(weights[u], weights[v, swapped]) and np.array_equal(
        weights[:, u], weights[swapped, v]
    )
