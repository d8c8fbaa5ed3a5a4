"""A claim: a function of the weights that returns (left, right), and so says that left ≤ right."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from workbench.errors import InputError
from workbench.guarantees import RELATIVE_TOLERANCE, Bounds
from workbench.plugins.plugin import Plugin
from workbench.tours import Weights

# A number, or the coefficients of a linear function of the weights.
Quantity = TypeVar("Quantity", float, Weights)

# The search values an instance at no more than this, if the claim holds there without a positive ratio.
_WITHOUT_RATIO = 1e-3
# This takes the last bits of two floats out of their ratio, so that 25/24 comes out as just that.
_LARGEST_DENOMINATOR = 10**12


@dataclass(frozen=True)
class Claim(Plugin):
    """A function under `@wb.claim`."""

    KIND = "claim"
    ARGUMENTS = ("weights",)
    OFFERED = ("rng", "gamma")

    @classmethod
    def built_in(cls) -> dict[str, Self]:
        """All claims are the user's."""
        return {}

    def bounds(self, gamma: float, n: int | None = None) -> Bounds:
        """Nothing is proved of it."""
        return Bounds()


def two_sides(answer: Any) -> tuple[Any, Any]:
    """What a claim has returned, as its left and its right side. Raises `InputError` unless it is two."""
    if not isinstance(answer, tuple | list | np.ndarray) or np.shape(answer)[:1] != (2,):
        raise InputError(f"a claim returns two numbers, (left, right), not {answer!r:.60}")
    left, right = answer
    return left, right


class Sides(NamedTuple):
    """The two sides of a claim on one instance. A difference of at most `rounding` counts as none."""

    left: float
    right: float
    rounding: float

    @classmethod
    def on(cls, weights: Weights, left: Any, right: Any) -> "Sides":
        """The sides that a claim has on these weights. Raises `InputError` unless both are finite numbers."""
        for name, side in (("left", left), ("right", right)):
            if not isinstance(side, Real | np.bool_) or not math.isfinite(side):
                raise InputError(f"the {name} side of a claim must be a finite number, not {side!r:.60}")
        # A side near 0 may be the difference of two sums of weights, and then has their rounding error.
        magnitude = max(abs(left), abs(right), weights.max())
        return cls(float(left), float(right), RELATIVE_TOLERANCE * float(magnitude))

    @property
    def refute(self) -> bool:
        """Whether left is above right by more than rounding."""
        return self.left - self.right > self.rounding

    @property
    def has_ratio(self) -> bool:
        """Whether right is positive by more than rounding."""
        return self.right > self.rounding

    @property
    def ratio(self) -> Fraction | float:
        """left / right, which is above 1 only if they refute the claim.

        Without a positive right side, it is infinite if they do, and 0 if they do not.
        """
        if not self.has_ratio:
            return math.inf if self.refute else Fraction(0)
        ratio = (Fraction(self.left) / Fraction(self.right)).limit_denominator(_LARGEST_DENOMINATOR)
        return ratio if self.refute else min(ratio, Fraction(1))

    def quotient(self, left: Quantity, right: Quantity, mean_tour: Quantity) -> tuple[Quantity, Quantity]:
        """The numerator and the denominator that a search maximises near these sides. Both are positive.

        They are left and right where they can be. Elsewhere the search raises left − right, relative to the
        weight of the mean tour. Either way the quotient is above 1 just where the claim is false.
        """
        if min(self.left, self.right) > self.rounding:
            return left, right
        if self.refute:
            return mean_tour + left - right, mean_tour
        return _WITHOUT_RATIO * mean_tour, mean_tour + right - left
