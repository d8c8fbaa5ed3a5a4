"""Weights made fit for a solver that has absolute tolerances."""

import numpy as np

from workbench.algorithms.builtin.karp_steele import karp_steele
from workbench.tours import Weights, tour_weight

# No structure that is solved for here weighs more than two tours.
_TOURS = 4


def above_lightest(weights: Weights, floor: bool = True) -> Weights:
    """The weights less the lightest, for structures with a fixed number of arcs; and capped.

    An arc that is dearer than several tours is in no optimum, and would hide the others in the tolerance.
    """
    costs = weights - floor * weights[~np.eye(len(weights), dtype=bool)].min()
    np.fill_diagonal(costs, 0)
    known = tour_weight(costs, karp_steele(costs))
    return np.minimum(costs, _TOURS * known) if known > 0 else np.sign(costs)
