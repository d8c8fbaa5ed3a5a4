"""Finding the condition that a function's answer rests on, from two instances with different answers.

The answer is a tour, or the linear functions that a claim's sides are. Walk in a straight line from `inside`,
where the function gives it, to `outside`, where it does not.

Somewhere the answer changes: that is a *breakpoint*. It belongs to a comparison that matters. Most
do not, such as those of a sort among the arcs that are never taken, and they would only restrict the LP.

*Candidates* are conditions that may be behind it, because the tracer saw them or because they were behind
earlier breakpoints. A few calls tell whether one of them is. Otherwise `probing.py` has to measure it.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from workbench.adversary.traces.conditions import Condition, Kind
from workbench.tours import Weights

# Whether the function gives the answer on these weights.
Stays = Callable[[Weights], bool]

# Two points that differ by less than this in each arc are on the two sides of one breakpoint.
THICKNESS = 1e-12
# A candidate is tested this far before and after its plane, where a change of the answer is above rounding.
_CLEARANCE = 2e-11


class Segment(NamedTuple):
    """The line from a point with the answer to one without."""

    inside: Weights
    outside: Weights

    def at(self, share: float) -> Weights:
        """The point that is this share of the way out."""
        return self.inside + share * (self.outside - self.inside)

    def halved(self, stays: Stays) -> "Segment":
        """The half that still holds a breakpoint."""
        middle = self.at(0.5)
        return Segment(middle, self.outside) if stays(middle) else Segment(self.inside, middle)

    @property
    def length(self) -> float:
        """The most by which an arc changes along it."""
        return float(np.abs(self.outside - self.inside).max())


class _Stop(NamedTuple):
    """A place on a segment, just before or after a candidate's plane."""

    share: float
    candidate: int | None


class Candidates:
    """Conditions of the kind `NOT_POSITIVE`, which can be evaluated all at once."""

    def __init__(self, conditions: Iterable[Condition], n: int) -> None:
        self.conditions = sorted(each for each in conditions if each.kind == Kind.NOT_POSITIVE)
        terms = [term for each in self.conditions for term in each.terms]
        arcs, factors = np.reshape(terms, (-1, 2)).T
        ends = np.cumsum([0, *(len(each.terms) for each in self.conditions)])
        self._factors = csr_array((factors, arcs.astype(int), ends), shape=(len(self.conditions), n * n))
        self._constants = np.array([each.constant for each in self.conditions])

    def _values(self, weights: Weights) -> Weights:
        return self._factors @ weights.ravel() + self._constants

    def breakpoint_on(self, segment: Segment, stays: Stays) -> Condition | Segment:
        """The candidate at which the answer changes; or else a part of the segment with a breakpoint."""
        first = self._values(segment.inside)
        last = self._values(segment.outside)
        stops = []
        for candidate in np.flatnonzero(first * last < 0).tolist():
            rise = last[candidate] - first[candidate]
            share = -first[candidate] / rise
            room = _CLEARANCE / abs(rise)
            stops += [_Stop(max(share - room, 0), candidate), _Stop(min(share + room, 1), candidate)]
        stops = [_Stop(0, None), *sorted(stops), _Stop(1, None)]

        before = 0
        after = len(stops) - 1
        while after - before > 1:
            middle = (before + after) // 2
            if stays(segment.at(stops[middle].share)):
                before = middle
            else:
                after = middle
        crossed = stops[before].candidate
        if crossed is None or crossed != stops[after].candidate:
            return Segment(segment.at(stops[before].share), segment.at(stops[after].share))
        condition = self.conditions[crossed]
        return condition if first[crossed] < 0 else _reversed(condition)


def _reversed(condition: Condition) -> Condition:
    terms = tuple((arc, -factor) for arc, factor in condition.terms)
    return Condition(Kind.NOT_POSITIVE, terms, -condition.constant)


def holds(condition: Condition, weights: Weights) -> bool:
    """Whether the weights meet a condition of the kind `NOT_POSITIVE`."""
    return sum_of(condition.terms, weights) + condition.constant < 0


def sum_of(terms: Iterable[tuple[int, float]], weights: Weights) -> float:
    """Each arc's weight times its factor."""
    return sum(factor * weights.item(arc) for arc, factor in terms)


def narrowed(segment: Segment, stays: Stays) -> Segment:
    """A part of it that is no longer than a breakpoint is thick."""
    # Heavy arcs have fewer digits to spare.
    thickness = max(THICKNESS, 4 * np.spacing(segment.inside.max()))
    while segment.length > thickness:
        segment = segment.halved(stays)
    return segment
