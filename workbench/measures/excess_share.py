"""A tour's excess over the optimum, as a share of a random tour's mean excess."""

from workbench.instance import Instance
from workbench.plugins.declaration import measure
from workbench.solution import Solution


@measure(revision=1)
def excess_share(instance: Instance, solution: Solution, optimum: float | None) -> float | None:
    """0 is optimal, and 1 is no better than chance. Neither a shift nor a change of unit alters it."""
    if optimum is None or instance.n < 3:
        return None
    # A random tour holds each arc with probability 1/(n − 1).
    random_excess = float(instance.weights.sum()) / (instance.n - 1) - optimum
    if random_excess <= 1e-12 * optimum:
        # All tours weigh the same.
        return None
    return max(0.0, solution.weight - optimum) / random_excess
