"""Contract or patch: short cycles are contracted, and long ones are patched.

It is a reconstruction. At no threshold from 3 to 6 does it give its authors' table, as we recall that.
"""

from workbench.algorithms.decisions import MatrixDecisions
from workbench.algorithms.steps.contraction import contracted, expanded
from workbench.algorithms.steps.cycles import opened
from workbench.algorithms.steps.patching import patched_cheapest_first
from workbench.numerics.covers import minimum_cover
from workbench.plugins.declaration import algorithm
from workbench.support.checks import check_whole
from workbench.tours import Weights


@algorithm(
    label="contract or patch",
    source="Glover, Gutin, Yeo and Zverovich 2001",
    steps="reconstruction",
    purpose="construction",
    style={"color": "#117733", "linestyle": (0, (3, 1)), "marker": "p"},
    rank=27,
    revision=1,
)
def contract_or_patch(weights: Weights, threshold: int = 3) -> list[int]:
    """While a minimum cover has cycles of fewer than `threshold` nodes, open and contract those.

    Each loses its heaviest arc, as in `path-contraction`, and the nodes of the other cycles stay as they are.
    A cover without such a cycle is patched, as by `greedy-patching`.

    >>> import numpy as np
    >>> contract_or_patch(np.array([[0.0, 1, 9, 2], [2, 0, 9, 9], [9, 2, 0, 1], [9, 9, 2, 0]]))
    [2, 3, 0, 1]
    """
    threshold = check_whole("threshold", threshold, 2)
    # Node i of `between` stands for paths[i].
    paths = [[node] for node in range(len(weights))]
    between = weights
    while len(paths) > 1:
        cover = minimum_cover(between)
        if min(map(len, cover.cycles)) >= threshold:
            return expanded(patched_cheapest_first(between, cover.successor), paths)
        heaviest = MatrixDecisions(between).heaviest
        pieces = []
        for cycle in cover.cycles:
            if len(cycle) < threshold:
                pieces.append(opened(cycle, heaviest))
            else:
                pieces += [[node] for node in cycle]
        paths = [expanded(piece, paths) for piece in pieces]
        between = contracted(weights, paths)
    return paths[0]
