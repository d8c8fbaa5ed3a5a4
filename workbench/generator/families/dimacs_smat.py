"""The DIMACS class smat: a random symmetric matrix."""

import numpy as np
from numpy.random import Generator

from workbench.generator.dimacs import SCALE, SOURCE
from workbench.generator.families.uniform import uniform
from workbench.plugins.declaration import family
from workbench.tours import Weights


@family(source=SOURCE, steps="recalled", rank=13, revision=1)
def dimacs_smat(n: int, rng: Generator) -> Weights:
    """Whole weights, uniform from 1 to a million. Both arcs of a pair get the same. They are no metric.

    This is `uniform` with `symmetric`, times a million.
    """
    return np.ceil(SCALE * uniform(n, rng, symmetric=True))
