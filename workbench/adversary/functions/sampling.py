"""Random instances of several kinds, since no one kind is bad for every function."""

import numpy as np
from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.search.starts import fresh
from workbench.tours import Weights

# The closure needs weights above 0.
_LEAST_WEIGHT = 1e-3


def random_weights(cone: Cone, rng: Generator) -> Weights:
    """Weights of the cone. They may have ties."""
    kind = _KINDS[rng.integers(len(_KINDS))]
    weights = cone.tied(kind(cone, rng)) + _LEAST_WEIGHT
    # The closure gives the wider range of weights, and so mostly the worse instances.
    return cone.closed(weights) if rng.random() < 0.8 else cone.shifted(weights)


def _uniform(cone: Cone, rng: Generator) -> Weights:
    return cone.noise(rng)


def _tilted(cone: Cone, rng: Generator) -> Weights:
    """The nodes have heights, and an arc costs more uphill."""
    heights = rng.random(cone.n)
    return cone.noise(rng) + np.maximum(heights - heights[:, None], 0)


def _few_light_arcs(cone: Cone, rng: Generator) -> Weights:
    is_light = cone.noise(rng) < rng.uniform(1, 3.5) / cone.n
    return np.where(is_light, 1, cone.n) * (1 + 0.05 * cone.noise(rng))


def _round_a_circle(cone: Cone, rng: Generator) -> Weights:
    return fresh(cone.n, rng, cone.period).weights


_KINDS = (_uniform, _tilted, _few_light_arcs, _round_a_circle)
