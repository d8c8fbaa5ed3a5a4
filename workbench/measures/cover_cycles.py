"""The number of cycles in the minimum cycle cover."""

from workbench.instance import Instance
from workbench.numerics.covers import cover_of
from workbench.plugins.declaration import measure
from workbench.solution import Solution


@measure(revision=1)
def cover_cycles(instance: Instance, solution: Solution) -> int:
    """It depends on the instance alone."""
    return len(cover_of(instance.weights))
