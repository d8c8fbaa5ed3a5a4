"""A no-wait flow shop: the least delay between the starts of two jobs."""

import numpy as np
from numpy.random import Generator

from workbench.plugins.declaration import family
from workbench.support.checks import check_whole
from workbench.tours import Weights


@family(source="the project's, like the DIMACS class shop", rank=5, revision=1)
def flow_shop(n: int, rng: Generator, machines: int = 20) -> Weights:
    """Each job takes a uniform time on each of the `machines` in turn, and may never wait between two.

    The weight from i to j is the least time from the start of job i to that of job j. This is an asymmetric
    metric.
    """
    machines = check_whole("machines", machines, 1)
    return least_delays(rng.random((n, machines)))


def least_delays(times: Weights) -> Weights:
    """How soon after job i's start job j can start, if job i takes times[i, k] on machine k."""
    n, machines = times.shape
    leaves = times.cumsum(axis=1)
    reaches = leaves - times
    delays = np.zeros((n, n))
    for machine in range(machines):
        np.maximum(delays, leaves[:, machine, None] - reaches[None, :, machine], out=delays)
    return delays
