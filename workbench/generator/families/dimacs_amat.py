"""The DIMACS class amat: a random asymmetric matrix."""

import numpy as np
from numpy.random import Generator

from workbench.generator.dimacs import SCALE, SOURCE
from workbench.generator.families.uniform import uniform
from workbench.plugins.declaration import family
from workbench.tours import Weights


@family(source=SOURCE, steps="recalled", rank=12, revision=1)
def dimacs_amat(n: int, rng: Generator) -> Weights:
    """Independent whole weights, uniform from 1 to a million. They are no metric.

    This is `uniform`, times a million.
    """
    return np.ceil(SCALE * uniform(n, rng))
