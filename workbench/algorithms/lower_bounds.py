"""The subtour bound, with the good tour that its LP starts from."""

from workbench.algorithms.polish.polisher import polish
from workbench.algorithms.steps.patching import patched_cover
from workbench.exact import subtour_lp
from workbench.tours import Weights


def subtour_bound(weights: Weights) -> float:
    """The value of the subtour LP, which no tour is below."""
    tour = polish(weights, patched_cover(weights), kicks=0)
    return subtour_lp.subtour_bound(weights, tour)
