"""The DIMACS class super: a short string that nearly holds many others."""

import numpy as np
from numpy.random import Generator

from workbench.generator.dimacs import SOURCE
from workbench.plugins.declaration import family
from workbench.tours import Weights

_BITS = 20


@family(source=SOURCE, steps="recalled", rank=21, revision=1)
def dimacs_super(n: int, rng: Generator) -> Weights:
    """Draw random strings of 20 bits. The weight from i to j is what string j adds to the end of string i.

    That is 20, less what their best overlap saves. If the last k bits of i and the first k of j differ in m
    places, that overlap saves k − 2·m.
    """
    # With bits of ±1, a scalar product is k − 2·m.
    strings = rng.choice([-1.0, 1.0], size=(n, _BITS))
    saved = np.zeros((n, n))
    for k in range(1, _BITS + 1):
        saved = np.maximum(saved, strings[:, -k:] @ strings[:, :k].T)
    return _BITS - saved
