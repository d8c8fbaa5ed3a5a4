"""A power p of the Euclidean distance. Its γ is at most 2^(p−1), and near that for large n."""

from numpy.random import Generator

from workbench.instance import Instance
from workbench.numerics.geometry import distances
from workbench.plugins.declaration import family
from workbench.support.checks import check_number


@family(source="folklore", rank=8, revision=1)
def euclidean_power(n: int, rng: Generator, exponent: float = 2) -> Instance:
    """Draw uniform points of the unit square. An arc weighs their distance to the power p = `exponent`.

    The weights are symmetric. For p > 1 they are no metric.
    """
    exponent = check_number("exponent", exponent, 0)
    points = rng.random((n, 2))
    return Instance(distances(points, points) ** exponent, coordinates=points)
