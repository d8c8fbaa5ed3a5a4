"""Weights made fit for a solver that has absolute tolerances."""

import numpy as np

from workbench.algorithms.steps.patching import patched_cover
from workbench.tours import Weights, tour_weight

# No structure that is solved for here weighs more than two tours, so this leaves a wide margin.
_CAP_IN_TOURS = 4


def capped(weights: Weights) -> Weights:
    """An arc dearer than several tours is in no optimum, and would hide the others in the tolerance."""
    costs = weights.copy()
    np.fill_diagonal(costs, 0)
    known_tour = tour_weight(costs, patched_cover(costs))
    if known_tour == 0:
        return np.sign(costs)
    return np.minimum(costs, _CAP_IN_TOURS * known_tour)


def above_lightest(weights: Weights) -> Weights:
    """The weights less the lightest, and capped. It suits structures with a fixed number of arcs."""
    is_arc = ~np.eye(len(weights), dtype=bool)
    return capped(weights - weights[is_arc].min())
