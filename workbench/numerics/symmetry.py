"""Whether weights are symmetric, or as good as that for a tour."""

import numpy as np

from workbench.tours import Arc, Weights

_ROUNDING = 1e-12


def asymmetric_arc(weights: Weights) -> Arc | None:
    """The first arc (u, v) whose weight differs from that of (v, u) by more than rounding, if any does."""
    # Row by row, since an asymmetric matrix nearly always shows it in the first.
    for u, row in enumerate(weights):
        unequal = np.flatnonzero(np.abs(row - weights[:, u]) > _ROUNDING * row)
        if len(unequal):
            return u, int(unequal[0])
    return None


def is_reversible(weights: Weights, excess: float) -> bool:
    """Whether each tour weighs what its reverse does, to within 10⁻¹⁰ of `excess`.

    That is so for symmetric weights, and also once a potential p(v) − p(u) is added to them, such as a slope.
    """
    # If there is such a potential, the arcs at node 0 give it, and nothing is left.
    potential = weights[0] - weights[:, 0]
    for u, row in enumerate(weights):
        unexplained = row - weights[:, u] - potential + potential[u]
        if np.abs(unexplained).max() * len(weights) > 1e-10 * excess:
            return False
    return True
