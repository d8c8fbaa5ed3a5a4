"""Symmetries of an instance: tours that may be reversed, and twin nodes that may change places."""

import numpy as np

from workbench.tours import Indices, Weights


def is_reversible(weights: Weights, excess: float) -> bool:
    """Whether each tour weighs what its reverse does, to within 10⁻¹⁰ of `excess`.

    That is so for symmetric weights, and also once a potential p(v) − p(u) is added to them, such as a slope.
    """
    skew = weights - weights.T
    # If there is such a potential, the first row of `skew` gives it, and nothing is left.
    unexplained = skew - skew[0] + skew[0][:, None]
    return bool(np.abs(unexplained).max() * len(weights) <= 1e-10 * excess)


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
