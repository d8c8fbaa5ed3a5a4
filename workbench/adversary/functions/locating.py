"""Finding the condition behind a breakpoint in the cheapest way: from a trace, from memory, or by probing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.functions.breakpoints import Candidates, Segment, Stays, holds, narrowed
from workbench.adversary.functions.comparisons import Trace
from workbench.adversary.functions.probing import Prober
from workbench.adversary.objectives import Answer
from workbench.adversary.traces.conditions import Condition
from workbench.tours import Weights

# How often a segment is traced again, nearer to its breakpoint, and how often it is halved before that.
_RETRACINGS = 3
_HALVINGS_BEFORE_RETRACING = 5
# The probed conditions that are kept as candidates. Each costs time whenever another is looked for.
_MOST_REMEMBERED = 2000


@dataclass(frozen=True)
class BasePoint:
    """Weights on which a function has given an answer, and all that it assumed there, if it was traced."""

    weights: Weights
    answer: Answer
    trace: Trace

    @cached_property
    def candidates(self) -> Candidates:
        """The conditions of its trace."""
        return Candidates(self.trace.conditions, len(self.weights))


class Locator:
    """Locates the breakpoints of one function, and remembers those that it had to probe."""

    def __init__(self, cone: Cone, rng: Generator) -> None:
        self._cone = cone
        self._rng = rng
        self._probed = Candidates([], cone.n)

    def breakpoint(
        self, segment: Segment, base: BasePoint, stays: Stays, trace_at: Callable[[Weights], Trace]
    ) -> Condition | Segment:
        """A condition that fails on a segment from the base point; or where, if it cannot be measured."""
        found: Condition | Segment = segment
        if base.trace.comparisons or base.trace.minima:
            found = self._traced(segment, base, stays, trace_at)
        if isinstance(found, Segment):
            found = self._probed.breakpoint_on(found, stays)
        if isinstance(found, Condition):
            return found
        at_breakpoint = narrowed(found, stays)
        condition = Prober(at_breakpoint, stays, self._cone, self._rng).condition()
        if condition is None or not holds(condition, segment.inside) or holds(condition, segment.outside):
            return at_breakpoint
        if len(self._probed.conditions) < _MOST_REMEMBERED:
            self._probed = Candidates([*self._probed.conditions, condition], self._cone.n)
        return condition

    def _traced(
        self, segment: Segment, base: BasePoint, stays: Stays, trace_at: Callable[[Weights], Trace]
    ) -> Condition | Segment:
        """The trace changes along the segment, so the breakpoint may show only in one from nearer to it."""
        found = self._in_trace(segment, base.trace, base.candidates, stays)
        for _ in range(_RETRACINGS):
            if isinstance(found, Condition):
                break
            for _ in range(_HALVINGS_BEFORE_RETRACING):
                found = found.halved(stays)
            trace = trace_at(found.inside)
            found = self._in_trace(found, trace, Candidates(trace.conditions, self._cone.n), stays)
        return found

    def _in_trace(
        self, segment: Segment, trace: Trace, candidates: Candidates, stays: Stays
    ) -> Condition | Segment:
        found = candidates.breakpoint_on(segment, stays)
        if isinstance(found, Condition) or not trace.minima:
            return found
        return Candidates(trace.conditions_of_minima(found), self._cone.n).breakpoint_on(found, stays)
