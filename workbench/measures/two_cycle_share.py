"""The share of the minimum cover's cycles that have two nodes."""

from workbench.instance import Instance
from workbench.numerics.covers import cover_of
from workbench.plugins.declaration import measure
from workbench.solution import Solution


@measure(revision=1)
def two_cycle_share(instance: Instance, solution: Solution) -> float:
    cycles = cover_of(instance.weights)
    return sum(len(cycle) == 2 for cycle in cycles) / len(cycles)
