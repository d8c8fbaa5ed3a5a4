"""Random changes to an instance in whole numbers. Most of them make it simpler."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.errors import Declined
from workbench.tours import Indices, Mask, Weights

# The closure works in floats, and may give a whole number as slightly less.
_ROUNDING = 1e-9


def arc_weights(weights: Weights) -> Weights:
    """All entries but the diagonal."""
    return weights[~np.eye(len(weights), dtype=bool)]


class WholeChanges:
    """Each public method returns whole weights of the cone, none of them above `largest`."""

    def __init__(self, cone: Cone, largest: int, rng: Generator) -> None:
        self._cone = cone
        self._largest = largest
        self._rng = rng
        self._classes_of_arcs: Indices = cone.classes[~np.eye(cone.n, dtype=bool)]
        self._weighted_changes: list[Callable[[Weights], Weights]] = []
        self._weighted_changes += 6 * [self._with_arc_at_other_value]
        self._weighted_changes += 1 * [self._with_arc_nudged]
        self._weighted_changes += 3 * [self._with_values_merged]
        self._weighted_changes += 2 * [self._with_value_nudged]
        self._weighted_changes += 2 * [self._at_other_scale]

    def any_change(self, weights: Weights) -> Weights:
        """One of those below."""
        change = self._weighted_changes[self._rng.integers(len(self._weighted_changes))]
        return self.rounded(change(weights))

    def rounded(self, weights: Weights) -> Weights:
        """The nearest whole numbers, lowered as little as the triangles allow."""
        whole = np.rint(weights).clip(0, self._largest)
        # Arcs of weight 0 may pull all others down to 0.
        with suppress(Declined):
            return self._lowered(whole)
        return self._lowered(whole.clip(min=1))

    def _lowered(self, whole: Weights) -> Weights:
        while whole.any():
            lowered = np.floor(self._cone.closed(whole) + _ROUNDING)
            if np.array_equal(lowered, whole):
                return lowered
            whole = lowered
        raise Declined("every weight is 0")

    def _at_other_scale(self, weights: Weights) -> Weights:
        most = min(2 * weights.max(), self._largest)
        heaviest = round(most ** self._rng.random())
        return weights * heaviest / weights.max()

    def _with_arc_at_other_value(self, weights: Weights) -> Weights:
        """An arc takes the weight of another."""
        return np.where(self._any_arc(), self._rng.choice(arc_weights(weights)), weights)

    def _with_arc_nudged(self, weights: Weights) -> Weights:
        return weights + self._any_arc() * self._nudge()

    def _with_values_merged(self, weights: Weights) -> Weights:
        """All arcs of one value take the next value above or below."""
        values = np.unique(arc_weights(weights))
        place = self._rng.integers(len(values))
        neighbour = values.take(place + self._rng.choice([-1, 1]), mode="clip")
        return np.where(weights == values[place], neighbour, weights)

    def _with_value_nudged(self, weights: Weights) -> Weights:
        value = self._rng.choice(np.unique(arc_weights(weights)))
        return weights + (weights == value) * self._nudge()

    def _any_arc(self) -> Mask:
        """Marks one arc, and those that must have its weight."""
        return self._cone.classes == self._rng.choice(self._classes_of_arcs)

    def _nudge(self) -> int:
        return int(self._rng.choice([-1, 1]) * self._rng.geometric(0.5))
