"""A tilted table: moving sideways costs, and so does climbing."""

import numpy as np
from numpy.random import Generator

from workbench.instance import Instance
from workbench.numerics.geometry import steps
from workbench.plugins.declaration import family
from workbench.support.checks import check_number


@family(source="the project's, like the DIMACS class rtilt", rank=3, revision=1)
def tilted(n: int, rng: Generator, slope: float = 2) -> Instance:
    """Draw uniform points of the unit square. An arc weighs its horizontal way, plus `slope` times its climb.

    Going down is free. This is an asymmetric metric.
    """
    slope = check_number("slope", slope, 0)
    points = rng.random((n, 2))
    x, y = points.T
    sideways = np.abs(steps(x, x))
    climb = np.maximum(steps(y, y), 0)
    return Instance(sideways + slope * climb, coordinates=points)
