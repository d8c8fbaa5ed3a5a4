"""Greedy patching, after Karp and Steele (1985)."""

from workbench.algorithms.steps.patching import patched_cover
from workbench.plugins.declaration import algorithm
from workbench.tours import Weights


@algorithm(
    label="Karp–Steele",
    source="Karp and Steele 1985",
    style={"color": "#E69F00", "linestyle": (0, (8, 2)), "linewidth": 1.1, "marker": "P"},
    rank=6,
    revision=1,
)
def karp_steele(weights: Weights) -> list[int]:
    """Patch the two largest cycles of a minimum cover until one is left. No ratio is claimed.

    A patch exchanges the successors of one node in each cycle, in the cheapest way.

    >>> import numpy as np
    >>> karp_steele(np.array([[0.0, 1, 9, 2], [1, 0, 9, 9], [9, 2, 0, 1], [9, 9, 1, 0]]))
    [0, 3, 2, 1]
    """
    return patched_cover(weights)
