"""Jumps on which SHORTCUT is bad, for the family `circulant`. Equal arguments give equal jumps."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.generator.jumps import Jumps, fits, greatest_depth, step_weights
from workbench.tours import Weights

# Ratios that differ by less count as equal, so that rounding never decides.
_SAME_RATIO = 1e-9
_TRIES_A_JUMP = 400
# A try takes n² steps. Past this n there are fewer tries, so that the search takes no longer.
_FULL_EFFORT_UP_TO = 1024
# A climb starts afresh after this many tries for each jump without a gain.
_PATIENCE = 20


class _Found(NamedTuple):
    ratio: float
    jumps: Jumps


@lru_cache(maxsize=256)
def good_jumps(n: int, gamma: float, lifted: bool, effort: float) -> Jumps:
    """Those of Theorem 6 where it applies, and otherwise the best that a search finds."""
    m = n // 4
    is_four_times_odd = n == 4 * m and m % 2 == 1
    if is_four_times_odd and m >= 5 and gamma + gamma**3 <= 1:
        multiple_of_four = m - 1 if m % 4 == 1 else m + 1
        return 1, 2 * m, multiple_of_four

    # The ring alone. On a single node, its step is 0.
    best = _Found(ratio=1, jumps=(1 % n,))
    tries_a_jump = min(_TRIES_A_JUMP, n)
    affordable_share = min(1, _FULL_EFFORT_UP_TO / n) ** 2
    for depth in range(1, greatest_depth(n) + 1):
        usual_tries = tries_a_jump * depth * affordable_share
        found = _Climber(n, gamma, lifted, depth).best_of(math.ceil(effort * usual_tries))
        if found.ratio > best.ratio + _SAME_RATIO:
            best = found
        elif depth > 2:
            # Each further jump brings more light arcs, and less gain.
            break
    return best.jumps


class _Climber:
    """Searches the lists J₀, …, J_depth, by drawing one jump anew and keeping it unless the ratio falls."""

    def __init__(self, n: int, gamma: float, lifted: bool, depth: int) -> None:
        self._n = n
        self._gamma = gamma
        self._lifted = lifted
        self._depth = depth
        self._rng = np.random.default_rng(0)

    def best_of(self, tries: int) -> _Found:
        """The best list that this many changes lead to."""
        present = self._fresh()
        best = present
        tries_without_gain = 0
        for _ in range(tries):
            changed = self._changed(present.jumps)
            is_gain = changed.ratio > present.ratio + _SAME_RATIO
            tries_without_gain = 0 if is_gain else tries_without_gain + 1
            if changed.ratio > present.ratio - _SAME_RATIO:
                present = changed
            if present.ratio > best.ratio + _SAME_RATIO:
                best = present
            if tries_without_gain > _PATIENCE * self._depth:
                present = self._fresh()
                tries_without_gain = 0
        return best

    def _fresh(self) -> _Found:
        drawn = [self._drawn(depth) for depth in range(1, self._depth + 1)]
        return self._valued((1, *drawn))

    def _changed(self, jumps: Jumps) -> _Found:
        changed = list(jumps)
        depth = int(self._rng.integers(1, self._depth + 1))
        changed[depth] = self._drawn(depth)
        return self._valued(tuple(changed))

    def _drawn(self, depth: int) -> int:
        """A random jump that fits this depth. Half are short, since the best lists have a short J₁."""
        stride = 2**depth
        multiples = self._n // stride
        while True:
            share = self._rng.random()
            is_short = self._rng.random() < 0.5
            # A short one is uniform on a log scale.
            multiple = int(multiples**share if is_short else multiples * share)
            if fits(multiple * stride, self._n, depth, is_last=depth == self._depth):
                return multiple * stride

    def _valued(self, jumps: Jumps) -> _Found:
        weights = step_weights(self._n, self._gamma, jumps, self._lifted)
        return _Found(ratio_to_ring(weights, jumps), jumps)


def ratio_to_ring(weights: Weights, jumps: Jumps) -> float:
    """The mean arc of SHORTCUT's tour, from the weights of the steps alone.

    At each depth, half of a candidate's arcs have the step J or −J. The others are those of the tour from
    the depth below, less that step. Of two candidates that tie, the family's tie-break takes the first.
    """
    n = len(weights)
    # The steps of the tour, the most frequent first.
    steps = [jumps[-1]]
    for jump in reversed(jumps[:-1]):
        forwards = [jump, *((step - jump) % n for step in steps)]
        backwards = [n - jump, *((step + jump) % n for step in steps)]
        is_backwards = _mean_arc(weights, backwards) < _mean_arc(weights, forwards) - _SAME_RATIO
        steps = backwards if is_backwards else forwards
    return _mean_arc(weights, steps)


def _mean_arc(weights: Weights, steps: list[int]) -> float:
    """Each step but the last is as frequent as all the later ones together."""
    mean = weights.item(steps[-1])
    for step in reversed(steps[:-1]):
        mean = (weights.item(step) + mean) / 2
    return mean
