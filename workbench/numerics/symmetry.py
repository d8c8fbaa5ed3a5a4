"""Whether weights are symmetric."""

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
