"""Recursive path contraction."""

from workbench.algorithms.decisions import MatrixDecisions
from workbench.algorithms.steps.contraction import contracted, expanded
from workbench.algorithms.steps.cycles import opened
from workbench.numerics.covers import cover_of
from workbench.plugins.declaration import algorithm
from workbench.tours import Weights


@algorithm(
    label="path contraction",
    source="Glover, Gutin, Yeo and Zverovich 2001",
    steps="recalled",
    purpose="construction",
    style={"color": "#0072B2", "linestyle": (0, (2, 1, 1, 1)), "marker": "^"},
    rank=26,
    revision=1,
)
def path_contraction(weights: Weights) -> list[int]:
    """Take a minimum cover. If it is no tour, drop each cycle's heaviest arc, contract the paths and recurse.

    To *contract* a path is to make it one node, which is entered as its first node is, and left as its last
    is.

    >>> import numpy as np
    >>> path_contraction(np.array([[0.0, 1, 9, 2], [2, 0, 9, 9], [9, 2, 0, 1], [9, 9, 2, 0]]))
    [0, 1, 2, 3]
    """
    cycles = cover_of(weights)
    if len(cycles) == 1:
        return cycles[0]
    heaviest = MatrixDecisions(weights).heaviest
    paths = [opened(cycle, heaviest) for cycle in cycles]
    order_of_paths = path_contraction(contracted(weights, paths))
    return expanded(order_of_paths, paths)
