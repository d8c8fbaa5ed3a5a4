"""Twin nodes, which may change places in any tour."""

import numpy as np

from workbench.tours import Indices, Weights


def twin_classes(weights: Weights) -> Indices:
    """For each node the lowest one that it can change places with, without changing any weight."""
    classes = np.arange(len(weights))
    # Twins have the same weights in their rows, so only such nodes are compared.
    lowest_by_row: dict[int, list[int]] = {}
    for v in range(len(weights)):
        row_hash = hash(np.sort(weights[v]).tobytes())
        earlier = lowest_by_row.setdefault(row_hash, [])
        classes[v] = next((u for u in earlier if _are_twins(weights, u, v)), v)
        if classes[v] == v:
            earlier.append(v)
    return classes


def _are_twins(weights: Weights, u: int, v: int) -> bool:
    swapped = np.arange(len(weights))
    swapped[u], swapped[v] = v, u
    same_arcs_out = np.array_equal(weights[u], weights[v, swapped])
    return same_arcs_out and np.array_equal(weights[:, u], weights[swapped, v])
