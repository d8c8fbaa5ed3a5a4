"""The DIMACS class tmat: amat under the triangle inequality."""

from numpy.random import Generator

from workbench.generator.dimacs import SOURCE
from workbench.generator.families.dimacs_amat import dimacs_amat
from workbench.generator.families.shortest_path import shortest_paths
from workbench.plugins.declaration import family
from workbench.tours import Weights


@family(source=SOURCE, steps="recalled", rank=14, revision=1)
def dimacs_tmat(n: int, rng: Generator) -> Weights:
    """The shortest paths over `dimacs-amat`, which are an asymmetric metric.

    This is `shortest-path`, times a million. Papers on learned solvers use it at the smaller scale.
    """
    return shortest_paths(dimacs_amat(n, rng))
