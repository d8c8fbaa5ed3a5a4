"""Measuring a breakpoint from the outside: by nudging arcs, and seeing whether the function's answer changes.

It takes about a hundred calls, and works on any function, also a compiled one.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.functions.breakpoints import THICKNESS, Segment, Stays, sum_of
from workbench.adversary.traces.conditions import Condition, Kind
from workbench.tours import Weights

# An arc is part of a breakpoint if this much more weight, times the cone's scale, takes a point through it.
# It is far above the thickness, and far below the distance of most other breakpoints.
_NUDGE = 2e-9
# A breakpoint that misses the origin by less than this is taken to come from a comparison with a tolerance.
_TOLERANCE = 1e-7
# One that misses it by less than this has only been measured so.
_NO_OFFSET = 100 * THICKNESS
_HALVINGS_FOR_A_SLOPE = 14
# Slopes are tried as fractions with at most this denominator.
_LARGEST_DENOMINATOR = 12


class Prober:
    """Measures the breakpoint inside a `narrowed` segment."""

    def __init__(self, segment: Segment, stays: Stays, cone: Cone, rng: Generator) -> None:
        self._segment = segment
        self._stays = stays
        self._cone = cone
        self._rng = rng
        self._nudge = _NUDGE * max(cone.scale, 0.1)

    def condition(self) -> Condition | None:
        """None if nothing like a plane is found there. Of a curved surface, this is the tangent plane."""
        is_arc = ~np.eye(self._cone.n, dtype=bool)
        signs = self._signs(np.unique(self._cone.classes[is_arc]).tolist())
        if not signs:
            return None
        return self._through_origin(signs) or self._with_slopes(signs)

    def _signs(self, arcs: list[int]) -> dict[int, float]:
        """1 for each arc whose weight pushes out through the breakpoint, and −1 for each that pulls in.

        Few arcs do either, so whole groups are tried at once.
        """
        # Unequal nudges cannot cancel.
        sign = self._effect(arcs, self._nudge * (1 + self._rng.random(len(arcs))))
        if not sign:
            return {}
        if len(arcs) == 1:
            return {arcs[0]: sign}
        half = len(arcs) // 2
        return self._signs(arcs[:half]) | self._signs(arcs[half:])

    def _effect(self, arcs: Sequence[int], amounts: Weights) -> int:
        change = self._change(arcs, amounts)
        if not self._stays(self._segment.inside + change):
            return 1
        return -1 if self._stays(self._segment.outside + change) else 0

    def _change(self, arcs: Sequence[int], amounts: Weights | float) -> Weights:
        change = np.zeros(self._cone.n**2)
        change[arcs] = amounts
        return self._cone.tied(change)

    def _through_origin(self, factors: dict[int, float]) -> Condition | None:
        """The breakpoint with these factors, if it compares sums of weights with each other alone."""
        terms = tuple(sorted(factors.items()))
        offset = sum_of(terms, self._segment.inside)
        if abs(offset) > _TOLERANCE * self._cone.scale:
            return None
        return Condition(Kind.NOT_POSITIVE, terms, constant=0 if abs(offset) < _NO_OFFSET else -offset)

    def _with_slopes(self, signs: dict[int, float]) -> Condition:
        """Step back along one arc, and find how much of each other arc makes up for that."""
        first, *_ = signs
        start = self._segment.inside - self._change([first], signs[first] * self._nudge)
        slopes = {arc: sign / self._nudges_to_breakpoint(start, arc, sign) for arc, sign in signs.items()}
        simple = {
            arc: float(Fraction(slope).limit_denominator(_LARGEST_DENOMINATOR))
            for arc, slope in slopes.items()
        }
        terms = tuple(sorted(slopes.items()))
        tangent = Condition(Kind.NOT_POSITIVE, terms, constant=-sum_of(terms, self._segment.at(0.5)))
        return self._through_origin(simple) or tangent

    def _nudges_to_breakpoint(self, start: Weights, arc: int, sign: float) -> float:
        """Between 1/32 and 32."""
        low = 1 / 32
        high = 32.0
        for _ in range(_HALVINGS_FOR_A_SLOPE):
            middle = (low * high) ** 0.5
            if self._stays(start + self._change([arc], sign * middle * self._nudge)):
                low = middle
            else:
                high = middle
        return (low * high) ** 0.5
