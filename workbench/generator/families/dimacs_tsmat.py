"""The DIMACS class tsmat: smat under the triangle inequality."""

from numpy.random import Generator

from workbench.generator.dimacs import SOURCE
from workbench.generator.families.dimacs_smat import dimacs_smat
from workbench.generator.families.shortest_path import shortest_paths
from workbench.plugins.declaration import family
from workbench.tours import Weights


@family(source=SOURCE, steps="recalled", rank=15, revision=1)
def dimacs_tsmat(n: int, rng: Generator) -> Weights:
    """The shortest paths over `dimacs-smat`, which are a symmetric metric."""
    return shortest_paths(dimacs_smat(n, rng))
