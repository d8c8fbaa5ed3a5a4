"""The subtour LP, with the good tour that it starts from."""

from workbench.algorithms.polish.polisher import polish
from workbench.algorithms.steps.patching import patched_cover
from workbench.exact.subtour_lp import SubtourSolution, solved_from
from workbench.tours import Weights


def subtour_lp(weights: Weights) -> SubtourSolution:
    """An optimal solution of the subtour LP."""
    tour = polish(weights, patched_cover(weights), effort=0)
    return solved_from(tour, weights)


def subtour_bound(weights: Weights) -> float:
    """The value of the subtour LP, which no tour is below."""
    return subtour_lp(weights).value
