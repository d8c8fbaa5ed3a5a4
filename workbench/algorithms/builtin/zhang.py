"""Zhang's heuristic: branch and bound on the assignment problem, cut off after its first dive."""

from workbench.algorithms.steps.dives import Dives
from workbench.plugins.declaration import algorithm
from workbench.tours import Improving, Weights


@algorithm(
    label="Zhang",
    source="Zhang 1993; Cirasella, Johnson, McGeoch and Zhang 2001",
    steps="recalled",
    purpose="construction",
    style={"color": "#AA4499", "linestyle": "-", "marker": "d"},
    rank=28,
    revision=1,
)
def zhang(weights: Weights) -> Improving[list[int]]:
    """Patch a minimum cover, branch on one of its cycles, and go on with the child whose cover is lightest.

    Each child's cover is patched too, as by `karp-steele`, and the best tour is kept. The dive ends when no
    child's cover is lighter than that tour.

    >>> import numpy as np
    >>> *earlier, last = zhang(np.array([[0.0, 1, 9, 2], [1, 0, 9, 9], [9, 2, 0, 1], [9, 9, 1, 0]]))
    >>> last
    [0, 3, 2, 1]
    """
    if len(weights) == 1:
        return [0]
    search = Dives(weights)
    yield search.best
    yield from search.dive(patches_all=True)
    return search.best
