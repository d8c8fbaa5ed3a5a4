"""A tilted table: moving sideways costs, and so does climbing."""

import numpy as np
from numpy.random import Generator

from workbench.geometry import steps
from workbench.instance import Instance
from workbench.limits import check_number
from workbench.plugins.declaration import family


@family(rank=3, revision=1)
def tilted(n: int, rng: Generator, slope: float = 2) -> Instance:
    points = rng.random((n, 2))
    x, y = points.T
    weights = np.abs(steps(x, x)) + check_number("slope", slope, 0) * np.maximum(steps(y, y), 0)
    return Instance(weights, coordinates=points)
