"""The best tour that branch and cut knows, and how much better another would have to be."""

import math
from collections.abc import Callable

import numpy as np

from workbench.exact.subtour_lp import scaled
from workbench.tours import Indices, Weights, tour_weight

# No tour is lighter than one called optimal by more than this share of its excess over the assignment bound.
# With that of `is_reversible`, it makes the 10⁻⁹ that the manual promises.
TOLERANCE = 9e-10

# Tours of whole weights differ by at least 1. The rest is a margin for rounding.
_NEARLY_ONE = 0.99
# A weight counts as whole if it misses by no more than this many units in its last place.
_ROUNDED_UNITS = 4

# It is also told how often the search has branched, and so how much time a tour is worth.
TourFromFlows = Callable[[Weights, int], list[int]]


class Incumbent:
    """The best tour so far. `costs` are the reduced costs in the LP's unit, and `cost` is the tour's."""

    def __init__(
        self, weights: Weights, costs: Weights, tour: list[int], tour_from_flows: TourFromFlows
    ) -> None:
        self.weights = weights
        self.tour = tour
        self.costs, self._exponent = scaled(costs, tour_weight(costs, tour))
        self.cost = tour_weight(self.costs, tour)
        self._first_cost = self.cost
        self._tour_from_flows = tour_from_flows
        self._least_gain = 0.0
        if _differ_by_whole_numbers(weights):
            # The cap keeps a tiny unit from overflowing.
            self._least_gain = math.ldexp(_NEARLY_ONE, min(-self._exponent, 99))

    @property
    def weight(self) -> float:
        """The tour's weight, in the instance's own unit."""
        return tour_weight(self.weights, self.tour)

    @property
    def cutoff(self) -> float:
        """No better tour lies in a subproblem whose bound reaches this."""
        return self.cost - max(self._least_gain, TOLERANCE * self.cost)

    @property
    def needs_finer_scale(self) -> bool:
        """The LP's precision is relative to the first tour. If that proves very poor, a new search begins."""
        return self.cost < self._first_cost / 100

    def as_weight(self, cost: float) -> float:
        """A cost as an excess over the assignment bound, in the instance's own unit."""
        return math.ldexp(cost, self._exponent)

    def offer(self, tour: list[int]) -> None:
        """Take a tour if it is better."""
        cost = tour_weight(self.costs, tour)
        if cost < self.cost:
            self.tour = tour
            self.cost = cost

    def offer_rounded(self, tails: Indices, heads: Indices, flows: Weights, branchings: int = 0) -> None:
        """Make a tour of an LP's flows on these arcs, and take it if it is better."""
        matrix = np.zeros(self.costs.shape)
        matrix[tails, heads] = flows
        self.offer(self._tour_from_flows(matrix, branchings))


def _differ_by_whole_numbers(weights: Weights) -> bool:
    """If the arcs do, even after a shift, then so do the tours."""
    n = len(weights)
    heaviest = weights.max()
    if heaviest < 1:
        return False
    has_digits_to_spare = heaviest * n <= 2.0**40
    if not has_digits_to_spare:
        return bool(heaviest < 2.0**53 and not (weights % 1).any())
    arcs = weights[~np.eye(n, dtype=bool)]
    above_lightest = arcs - arcs.min()
    # Each arc is held to its own last digits. By those of a huge arc, weights like 1e-6 would be whole.
    rounding = _ROUNDED_UNITS * np.spacing(arcs)
    return bool((np.abs(above_lightest - np.round(above_lightest)) <= rounding).all())
