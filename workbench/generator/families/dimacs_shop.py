"""The DIMACS class shop: a no-wait flow shop."""

from numpy.random import Generator

from workbench.generator.dimacs import SOURCE
from workbench.generator.families.flow_shop import least_delays
from workbench.plugins.declaration import family
from workbench.tours import Weights

_MACHINES = 50
_LONGEST_TIME = 1000


@family(source=SOURCE, steps="recalled", rank=20, revision=1)
def dimacs_shop(n: int, rng: Generator) -> Weights:
    """Each job takes a whole time from 0 to 1000 on each of 50 machines, and may never wait between two.

    The weight from i to j is how much later job j ends than job i, if it follows i. This is a metric.
    `flow-shop` has the delay between their starts, which gives each tour the same weight.
    """
    times = rng.integers(_LONGEST_TIME + 1, size=(n, _MACHINES)).astype(float)
    durations = times.sum(axis=1)
    return least_delays(times) + durations[None, :] - durations[:, None]
