"""The share of the minimum cover's cycles that have two nodes."""

from workbench.instance import Instance
from workbench.numerics.covers import cover_of
from workbench.plugins.declaration import measure
from workbench.solution import Solution


@measure(revision=1)
def two_cycle_share(instance: Instance, solution: Solution) -> float:
    """It depends on the instance alone."""
    cycles = cover_of(instance.weights)
    two_cycles = [cycle for cycle in cycles if len(cycle) == 2]
    return len(two_cycles) / len(cycles)
