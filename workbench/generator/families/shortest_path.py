"""Shortest paths over independent uniform weights."""

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import floyd_warshall

from workbench.plugins.declaration import family
from workbench.tours import Weights


@family(rank=1, revision=1)
def shortest_path(n: int, rng: Generator) -> Weights:
    """An asymmetric metric."""
    lengths = 1 - rng.random((n, n))
    # scipy reads a weight near zero as a missing arc, unless the graph is a masked array.
    return floyd_warshall(np.ma.masked_array(lengths, mask=np.eye(n, dtype=bool)))
