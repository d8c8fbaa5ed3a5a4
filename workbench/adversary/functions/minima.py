"""An optimal tour, a minimum cover or a lower bound that a traced function has asked the workbench for.

To say that a tour is optimal takes one condition for each other tour, which is too many for an LP. So each is
made only when a climb runs into it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from workbench.adversary.functions.breakpoints import Segment, sum_of
from workbench.adversary.functions.forms import Form
from workbench.tours import Weights

# A point that is lighter by less is only rounded differently.
_ROUNDING = 1e-12
# Newton's method takes a few steps on a function of few pieces.
_MOST_STEPS = 20


class Minimum(NamedTuple):
    """Of some *points* x, which give each arc a value, `point` has the least sum of x times `costs`.

    `costs` is a square array of forms. `solve` finds the least point for a matrix of plain numbers.
    """

    costs: Any
    point: Weights
    solve: Callable[[Weights], Weights]

    def cost_of(self, point: Weights) -> Any:
        """The form of x times `costs`."""
        return sum(float(point[u, v]) * self.costs[u, v] for u, v in np.argwhere(point))

    def first_rival(self, segment: Segment) -> Weights | None:
        """The first point to become lighter on the way along a segment, if any does. By Newton's method."""
        first = self._costs_at(segment.inside)
        last = self._costs_at(segment.outside)
        rival = None
        costs = last
        for _ in range(_MOST_STEPS):
            other = self.solve(costs)
            difference = self.point - other
            lead_at_first = np.vdot(difference, first)
            if np.vdot(difference, costs) < _ROUNDING or lead_at_first > 0:
                break
            rival = other
            share = lead_at_first / (lead_at_first - np.vdot(difference, last))
            costs = first + share * (last - first)
        return rival

    def _costs_at(self, weights: Weights) -> Weights:
        def value(cost: Any) -> float:
            return sum_of(cost.factors.items(), weights) + cost.constant if isinstance(cost, Form) else cost

        return np.vectorize(value, otypes=[float])(np.asarray(self.costs))


def point_of(successors: Any) -> Weights:
    """The point of a tour or a cover, in which node u is followed by successors[u]."""
    return np.eye(len(successors))[successors]
