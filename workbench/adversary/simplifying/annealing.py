"""Simulated annealing on whole weights, for few and small values at nearly the same ratio.

Rounding makes ties, and an algorithm may break them the other way. So every instance is tried on the
function, also with its nodes in other orders.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.search.case import Case
from workbench.adversary.search.starts import relabelled
from workbench.adversary.simplifying.changes import WholeChanges, arc_weights
from workbench.guarantees import exceeds
from workbench.tours import Weights

KEPT_SHARE = 0.98

# What a distinct value, and a doubling of the heaviest weight, are worth as a share of the ratio, on metrics.
_COST_OF_A_VALUE = 0.004
_COST_OF_A_DOUBLING = 0.002
# A value goes only with its last arc. The entropy of the values rewards each step on the way there.
_COST_OF_ENTROPY = 0.02
# No ratio falls by a factor whose logarithm is greater.
_WORST_LOSS = 100

# A case is rounded at this many scales, each in this many orders of its nodes.
_SCALES = 60
_ORDERS = 10
_STEPS_AN_ARC = 60
_CHANCE_OF_RELABELLING = 0.07
_TEMPERATURE = 0.002

# Gives a case its ratio; or returns None, if the function declines it.
Rate = Callable[[Case], Case | None]


@dataclass(frozen=True)
class Goal:
    """Weights of at most `largest` that keep this `ratio`. One above `refutes_above` is a counterexample."""

    ratio: float
    refutes_above: float
    largest: int

    def gain(self, ratio: float) -> float:
        """The logarithm of the factor by which the ratio has grown."""
        if all(0 < each < math.inf for each in (ratio, self.ratio)):
            return math.log(ratio / self.ratio)
        # That of a claim may be infinite, or not positive.
        return 0 if ratio >= self.ratio else -_WORST_LOSS


def _cost_of(weights: Weights) -> float:
    values, counts = np.unique(arc_weights(weights), return_counts=True)
    shares = counts / counts.sum()
    entropy = -shares @ np.log(shares)
    doublings = math.log2(values[-1])
    return _COST_OF_A_VALUE * len(values) + _COST_OF_A_DOUBLING * doublings + _COST_OF_ENTROPY * entropy


class Simplifier:
    """Its methods yield each case that is better than all before it."""

    def __init__(self, goal: Goal, rate: Rate, cone: Cone, rng: Generator) -> None:
        self._goal = goal
        self._rate = rate
        self._rng = rng
        # Near γ = 1/2 all ratios are near 1, so there a small share of one is worth more.
        self._scale = cone.scale
        self._changes = WholeChanges(cone, goal.largest, rng)
        self._steps = _STEPS_AN_ARC * cone.n * (cone.period or cone.n)
        self._best: Case | None = None
        self._best_merit = -math.inf

    def rounding(self, case: Case) -> Iterator[Case]:
        """Try the case at the largest scale, and nothing else."""
        yield from self._if_best(self._rate(self._at_scale(case, self._goal.largest)))

    def annealing(self, originals: list[Case]) -> Iterator[Case]:
        """Anneal from the best rounding of each of these cases, and once more from the best of all."""
        scales = np.unique(np.geomspace(1, self._goal.largest, _SCALES).round())[::-1]
        roundings: list[list[Case]] = [[] for _ in originals]
        for order in range(_ORDERS):
            for scale in scales:
                for original, own in zip(originals, roundings, strict=True):
                    ordered = relabelled(original, self._rng) if order else original
                    if rounding := self._rate(self._at_scale(ordered, scale)):
                        own.append(rounding)
                        yield from self._if_best(rounding)
        for own in filter(None, roundings):
            yield from self._chain(max(own, key=self._merit))
        if self._best:
            yield from self._chain(self._best)

    def _at_scale(self, case: Case, heaviest: float) -> Case:
        return replace(case, weights=self._changes.rounded(case.weights * heaviest / case.weights.max()))

    def _chain(self, state: Case) -> Iterator[Case]:
        rng = self._rng
        merit = self._merit(state)
        for step in range(self._steps):
            if rng.random() < _CHANCE_OF_RELABELLING:
                changed = relabelled(state, rng)
            else:
                changed = replace(state, weights=self._changes.any_change(state.weights))
            other = None if np.array_equal(changed.weights, state.weights) else self._rate(changed)
            temperature = self._scale * _TEMPERATURE * (1 - step / self._steps)
            cutoff = merit - temperature * rng.exponential()
            if other and self._merit(other) > cutoff:
                state = other
                merit = self._merit(state)
                yield from self._if_best(state)

    def _merit(self, case: Case) -> float:
        """Higher is better. First comes to be a counterexample, then to keep enough, and then simplicity."""
        gain = self._goal.gain(case.ratio)
        cost = min(self._scale * _cost_of(case.weights), 1)
        is_kept = gain >= math.log(KEPT_SHARE)
        merit = 1 + gain - cost if is_kept else gain - cost / 10
        if exceeds(case.ratio, self._goal.refutes_above):
            merit += 2 * _WORST_LOSS
        return merit

    def _if_best(self, case: Case | None) -> Iterator[Case]:
        if case and self._merit(case) > self._best_merit:
            self._best = case
            self._best_merit = self._merit(case)
            yield case
