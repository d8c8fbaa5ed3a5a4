"""The most cycle covers that one node took part in, for an algorithm on the decision object."""

from workbench.instance import Instance
from workbench.plugins.declaration import measure
from workbench.solution import Solution


@measure(revision=1)
def recursion_depth(instance: Instance, solution: Solution) -> int | None:
    """It is None for any other algorithm, unless its `Outcome` gives a depth."""
    return solution.depth
