"""Every cut that branch and cut has found and not yet forgotten, whether or not HiGHS has it now."""

import numpy as np

from workbench.exact.graph import Coefficients
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

_MOST_BYTES = 2**27
_MOST_CUTS = 6000
_FIRST_ROOM = 64


class CutPool:
    """Cut k reads coefficients[k]·x ≤ sides[k].

    `coefficients` has spare rows at its end. `used_at[k]` is the last solve in which cut k had a dual value.
    """

    def __init__(self, arcs: int) -> None:
        self.coefficients: Coefficients = np.zeros((_FIRST_ROOM, arcs), dtype=np.int8)
        self.sides: Indices = np.empty(0, dtype=np.int64)
        self.used_at: Indices = np.empty(0, dtype=np.int64)

    def __len__(self) -> int:
        return len(self.sides)

    def has_room_for(self, count: int) -> bool:
        """Whether this many more cuts stay within the limits."""
        _, arcs = self.coefficients.shape
        return len(self) + count <= min(_MOST_CUTS, _MOST_BYTES // arcs)

    def add(self, coefficients: Coefficients, sides: Indices) -> Indices:
        """Returns the numbers of the new cuts."""
        room, arcs = self.coefficients.shape
        numbers = len(self) + np.arange(len(sides))
        needed = len(self) + len(sides)
        if needed > room:
            self.coefficients = np.vstack((self.coefficients, np.zeros((needed, arcs), dtype=np.int8)))
        self.coefficients[numbers] = coefficients
        self.sides = np.append(self.sides, sides)
        self.used_at = np.append(self.used_at, np.zeros_like(sides))
        return numbers

    def forget_half(self, needed: Indices) -> Indices:
        """Keep the cuts `needed`, and the half that was used last. Returns the old numbers of those kept."""
        latest_first = np.argsort(-self.used_at, kind="stable")
        kept = np.union1d(needed, latest_first[: len(self) // 2])
        self.coefficients[: len(kept)] = self.coefficients[kept]
        self.sides = self.sides[kept]
        self.used_at = self.used_at[kept]
        return kept

    def keep_arcs(self, arcs: Indices) -> None:
        """Drop the coefficients of all other arcs."""
        self.coefficients = np.ascontiguousarray(self.coefficients[:, arcs])

    def violations(self, arcs: Indices, flows: Weights) -> Weights:
        """By how much these flows on these arcs exceed the side of each cut."""
        return _left_sides(self.coefficients[: len(self)], arcs, flows) - self.sides

    def subtract_from(self, reduced: Weights, cuts: Indices, duals: Weights) -> None:
        """Take each of these cuts, times its dual value, off the reduced costs."""
        _subtract_rows(reduced, self.coefficients, cuts, duals)


@kernel()
def _left_sides(coefficients: Coefficients, arcs: Indices, flows: Weights) -> Weights:
    totals = np.zeros(len(coefficients))
    for cut in range(len(coefficients)):
        for k in range(len(arcs)):
            totals[cut] += coefficients[cut, arcs[k]] * flows[k]
    return totals


@kernel()
def _subtract_rows(reduced: Weights, coefficients: Coefficients, cuts: Indices, duals: Weights) -> None:
    for k in range(len(cuts)):
        dual = duals[k]
        if dual != 0:
            row = coefficients[cuts[k]]
            for arc in range(len(reduced)):
                reduced[arc] -= dual * row[arc]
