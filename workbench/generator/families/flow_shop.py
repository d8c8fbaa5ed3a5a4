"""A no-wait flow shop: the least delay between the starts of two jobs."""

import numpy as np
from numpy.random import Generator

from workbench.plugins.declaration import family
from workbench.support.checks import check_whole
from workbench.tours import Weights


@family(rank=5, revision=1)
def flow_shop(n: int, rng: Generator, machines: int = 20) -> Weights:
    """Each job takes a uniform time on each machine in turn, and may never wait between two."""
    machines = check_whole("machines", machines, 1)
    times = rng.random((n, machines))
    leaves = times.cumsum(axis=1)
    reaches = leaves - times
    delays = np.zeros((n, n))
    for machine in range(machines):
        np.maximum(delays, leaves[:, machine, None] - reaches[None, :, machine], out=delays)
    return delays
