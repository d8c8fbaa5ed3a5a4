"""(OPT − AB)/AB: how far the optimum lies above the assignment bound."""

from workbench.instance import Instance
from workbench.numerics.covers import assignment_bound
from workbench.plugins.declaration import measure
from workbench.solution import Solution


@measure(revision=1)
def assignment_gap(instance: Instance, solution: Solution, optimum: float | None) -> float | None:
    bound = assignment_bound(instance.weights)
    return max(0.0, optimum / bound - 1) if optimum is not None and bound > 0 else None
