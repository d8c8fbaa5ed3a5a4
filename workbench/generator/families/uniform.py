"""Independent uniform weights, which obey no triangle inequality until they are sharpened."""

import numpy as np
from numpy.random import Generator

from workbench.plugins.declaration import family
from workbench.support.checks import check_flag
from workbench.tours import Weights


@family(source="folklore", rank=9, revision=1)
def uniform(n: int, rng: Generator, symmetric: bool = False) -> Weights:
    """Draw each weight uniformly from (0, 1]. If `symmetric`, both arcs of a pair get the same."""
    symmetric = check_flag("symmetric", symmetric)
    weights = 1 - rng.random((n, n))
    if not symmetric:
        return weights
    upper = np.triu(weights, 1)
    return upper + upper.T
