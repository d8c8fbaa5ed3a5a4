"""Shortest paths over independent uniform weights."""

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import floyd_warshall

from workbench.plugins.declaration import family
from workbench.tours import Weights


@family(source="folklore", rank=1, revision=1)
def shortest_path(n: int, rng: Generator) -> Weights:
    """Draw each arc's length uniformly from (0, 1]. The weight from i to j is that of a shortest path.

    This is an asymmetric metric.
    """
    return shortest_paths(1 - rng.random((n, n)))


def shortest_paths(lengths: Weights) -> Weights:
    """The length of the shortest path from each node to each other."""
    # scipy reads a weight near zero as a missing arc, unless the graph is a masked array.
    return floyd_warshall(np.ma.masked_array(lengths, mask=np.eye(len(lengths), dtype=bool)))
