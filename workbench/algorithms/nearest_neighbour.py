"""The nearest-neighbour rule."""

import numpy as np

from workbench.tours import Weights


def nearest_neighbour(weights: Weights) -> list[int]:
    """From node 0, always take the lightest arc to an unvisited node. No ratio is claimed.

    >>> nearest_neighbour(np.array([[0.0, 5, 1], [1, 0, 1], [1, 7, 0]]))
    [0, 2, 1]
    """
    barred = np.zeros(len(weights))
    tour = [0]
    for _ in range(len(weights) - 1):
        barred[tour[-1]] = np.inf
        tour.append(int((weights[tour[-1]] + barred).argmin()))
    return tour
