"""Simulated annealing on whole weights, for few and small values at nearly the same ratio.

Rounding makes ties, and an algorithm may break them the other way. So every instance is tried on the
function, also with its nodes in other orders.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.search.case import Case
from workbench.adversary.search.starts import relabelled
from workbench.adversary.simplifying.changes import WholeChanges, arc_weights
from workbench.guarantees import exceeds
from workbench.tours import Weights

_KEPT_SHARE = 0.98

# What a distinct value, and a doubling of the heaviest weight, are worth as a share of the ratio, on metrics.
_COST_OF_A_VALUE = 0.004
_COST_OF_A_DOUBLING = 0.002
# A value goes only with its last arc. The entropy of the values rewards each step on the way there.
_COST_OF_ENTROPY = 0.02
# While too little of the ratio is kept, simplicity counts this many times less.
_LESS_WHILE_SHORT = 10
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


def keeps_enough(ratio: float, original: float) -> bool:
    """Whether a ratio is at least 98% of the original one. One that is not positive must not fall at all."""
    return ratio >= (_KEPT_SHARE * original if original > 0 else original)


@dataclass(frozen=True)
class Goal:
    """Weights of at most `largest` that keep this `ratio`. One above `refutes_above` is a counterexample."""

    ratio: float
    refutes_above: float
    largest: int

    def gain(self, ratio: float) -> float:
        """The logarithm of the factor by which the ratio has grown."""
        if 0 < ratio < math.inf and 0 < self.ratio < math.inf:
            return math.log(ratio / self.ratio)
        # That of a claim may be infinite, or not positive.
        return 0 if ratio >= self.ratio else -_WORST_LOSS


def _cost_of(weights: Weights) -> float:
    values, counts = np.unique(arc_weights(weights), return_counts=True)
    shares = counts / counts.sum()
    entropy = -shares @ np.log(shares)
    doublings = math.log2(values[-1])
    return _COST_OF_A_VALUE * len(values) + _COST_OF_A_DOUBLING * doublings + _COST_OF_ENTROPY * entropy


class _Judged(NamedTuple):
    """A case with its ratio, and its merit."""

    case: Case
    merit: float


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
        self._best: _Judged | None = None

    def rounding(self, case: Case) -> Iterator[Case]:
        """Try the case at the largest scale, and nothing else."""
        if rounding := self._judged(self._at_scale(case, self._goal.largest)):
            yield from self._if_best(rounding)

    def annealing(self, originals: list[Case]) -> Iterator[Case]:
        """Anneal from the best rounding of each of these cases, and once more from the best of all."""
        rising_scales = np.unique(np.geomspace(1, self._goal.largest, _SCALES).round())
        # By the original's place in its list.
        best_roundings: dict[int, _Judged] = {}
        # The likeliest come first, since the time may run out.
        for attempt, scale, place in product(range(_ORDERS), rising_scales[::-1], range(len(originals))):
            case = originals[place] if attempt == 0 else relabelled(originals[place], self._rng)
            rounding = self._judged(self._at_scale(case, scale))
            if rounding and _beats(rounding, best_roundings.get(place)):
                best_roundings[place] = rounding
                yield from self._if_best(rounding)
        for place in sorted(best_roundings):
            yield from self._chain(best_roundings[place])
        if self._best:
            yield from self._chain(self._best)

    def _at_scale(self, case: Case, heaviest: float) -> Case:
        scaled = case.weights * heaviest / case.weights.max()
        return replace(case, weights=self._changes.rounded(scaled))

    def _chain(self, state: _Judged) -> Iterator[Case]:
        for step in range(self._steps):
            other = self._neighbour(state.case)
            temperature = self._scale * _TEMPERATURE * (1 - step / self._steps)
            cutoff = state.merit - temperature * self._rng.exponential()
            if other and other.merit > cutoff:
                state = other
                yield from self._if_best(state)

    def _neighbour(self, case: Case) -> _Judged | None:
        """The case after one random change; None if that changes nothing, or is declined."""
        if self._rng.random() < _CHANCE_OF_RELABELLING:
            changed = relabelled(case, self._rng)
        else:
            changed = replace(case, weights=self._changes.any_change(case.weights))
        if np.array_equal(changed.weights, case.weights):
            return None
        return self._judged(changed)

    def _judged(self, case: Case) -> _Judged | None:
        rated = self._rate(case)
        return _Judged(rated, self._merit(rated)) if rated else None

    def _merit(self, case: Case) -> float:
        """Higher is better. First comes to be a counterexample, then to keep enough, and then simplicity."""
        gain = self._goal.gain(case.ratio)
        # At most 1, so that it never outweighs the reward for keeping enough.
        cost = min(self._scale * _cost_of(case.weights), 1)
        if keeps_enough(case.ratio, self._goal.ratio):
            merit = 1 + gain - cost
        else:
            merit = gain - cost / _LESS_WHILE_SHORT
        if exceeds(case.ratio, self._goal.refutes_above):
            merit += 2 * _WORST_LOSS
        return merit

    def _if_best(self, judged: _Judged) -> Iterator[Case]:
        if _beats(judged, self._best):
            self._best = judged
            yield judged.case


def _beats(judged: _Judged, best: _Judged | None) -> bool:
    return best is None or judged.merit > best.merit
