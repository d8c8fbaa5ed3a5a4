"""How far the optimum lies above the assignment bound, as a share of that bound."""

from workbench.instance import Instance
from workbench.numerics.covers import assignment_bound
from workbench.plugins.declaration import measure
from workbench.solution import Solution


@measure(revision=1)
def assignment_gap(instance: Instance, solution: Solution, optimum: float | None) -> float | None:
    """It is None where the optimum is not known, or the bound is 0."""
    bound = assignment_bound(instance.weights)
    if optimum is None or bound == 0:
        return None
    return max(0.0, optimum / bound - 1)
