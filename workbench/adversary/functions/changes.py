"""Random changes to an instance. A function is only ever run on weights of the cone, and without ties."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.functions.sampling import random_weights
from workbench.adversary.search.case import renumbered
from workbench.adversary.traces.periods import with_node_moved
from workbench.algorithms.polish.polisher import SLIGHT_EFFORT, polish
from workbench.exact.held_karp import held_karp
from workbench.tours import Weights, tour_weight

# The noise that breaks ties. It is well below the LP's margin.
_TIE_BREAK = 1e-7
# The closure needs weights above 0.
_LEAST_WEIGHT = 1e-9
# On more nodes it takes longer than most functions do.
_MOST_NODES_FOR_HELD_KARP = 12


class Trial(NamedTuple):
    """Weights to run the function on, and the T* that its tour is to be compared with."""

    weights: Weights
    reference: list[int]


class Changes:
    """Each method returns something new, and leaves its argument as it is."""

    def __init__(self, cone: Cone, rng: Generator) -> None:
        self._cone = cone
        self._rng = rng
        self._weighted_changes: list[Callable[[Trial], Trial]] = []
        self._weighted_changes += 9 * [self._with_some_arcs_scaled]
        self._weighted_changes += 3 * [self._with_all_arcs_scaled]
        self._weighted_changes += 4 * [self._with_other_arcs_raised]
        self._weighted_changes += 4 * [self.relabelled]

    def untied(self, weights: Weights, noise: float = _TIE_BREAK) -> Weights:
        """Weights of the cone, moved a little towards its inside."""
        return weights + noise * self._cone.inner_point(self._rng)

    def in_cone(self, weights: Weights, reference: list[int], noise: float = _TIE_BREAK) -> Trial:
        """Any weights, brought into the cone and scaled as the LP scales them: T* weighs n."""
        cone = self._cone
        positive = np.maximum(cone.tied(weights), _LEAST_WEIGHT)
        capped = np.minimum(positive, cone.spread * tour_weight(positive, reference))
        closed = cone.closed(capped)
        scaled = closed * cone.n / tour_weight(closed, reference)
        return Trial(self.untied(scaled, noise), reference)

    def with_light_reference(self, trial: Trial) -> Trial:
        """The same instance with a T* that is nearly always optimal, scaled so that this weighs n."""
        n = self._cone.n
        reference = trial.reference
        # A periodic search needs a periodic T*.
        if self._cone.period is None:
            reference = light_tour(trial.weights, reference)
        return Trial(trial.weights * n / tour_weight(trial.weights, reference), reference)

    def random_trial(self) -> Trial:
        """One that owes nothing to any other."""
        weights = random_weights(self._cone, self._rng)
        return self.with_light_reference(self.in_cone(weights, list(range(self._cone.n))))

    def any_change(self, trial: Trial) -> Trial:
        """One of those below."""
        return self._weighted_changes[self._rng.integers(len(self._weighted_changes))](trial)

    def _size(self) -> float:
        return 10 ** self._rng.uniform(-1.7, 0.1) * self._cone.scale

    def _with_some_arcs_scaled(self, trial: Trial) -> Trial:
        classes = self._cone.classes
        weights = trial.weights.copy()
        size = 2 * self._size()
        for arc in self._rng.integers(classes.size, size=self._rng.integers(1, 4)):
            weights[classes == classes.item(arc)] *= np.exp(size * self._rng.normal())
        return self.in_cone(weights, trial.reference)

    def _with_all_arcs_scaled(self, trial: Trial) -> Trial:
        exponents = self._size() / 5 * self._rng.normal(size=trial.weights.shape)
        return self.in_cone(trial.weights * np.exp(exponents), trial.reference)

    def _with_other_arcs_raised(self, trial: Trial) -> Trial:
        """Those that T* does not use."""
        classes = self._cone.classes
        is_used = np.zeros(classes.size, dtype=bool)
        is_used[classes[trial.reference, np.roll(trial.reference, -1)]] = True
        raised = trial.weights * (1 + self._size() * self._rng.random())
        return self.in_cone(np.where(is_used[classes], trial.weights, raised), trial.reference)

    def relabelled(self, trial: Trial) -> Trial:
        """The same instance, with its nodes in another order."""
        n = self._cone.n
        names = list(range(n))
        if self._cone.period or self._rng.random() < 0.5:
            names = with_node_moved(names, self._cone.period or n, self._rng)
        else:
            a, b = self._rng.choice(n, 2, replace=False).tolist()
            names[a], names[b] = b, a
        weights, reference = renumbered(trial.weights, trial.reference, names)
        return Trial(self.untied(self._cone.tied(weights)), reference)


def light_tour(weights: Weights, start: list[int]) -> list[int]:
    """An optimal tour where that is quick to find, and otherwise the polished `start`."""
    if len(weights) <= _MOST_NODES_FOR_HELD_KARP:
        return held_karp(weights)
    return polish(weights, start, effort=SLIGHT_EFFORT)
