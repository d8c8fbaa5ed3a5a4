"""The families of instances, and `generate`."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import floyd_warshall

from workbench.errors import InputError, unknown_name
from workbench.generator.ring import ring
from workbench.generator.sharpening import UNSHARPENED, check_sharpening, sharpen
from workbench.instance import Instance
from workbench.limits import check_gamma, check_size, check_whole
from workbench.tours import Weights

_MACHINES = 20


def _steps(coordinates: Weights, targets: Weights) -> Weights:
    return targets[None, :] - coordinates[:, None]


def _distances(sources: Weights, targets: Weights) -> Weights:
    # np.hypot rounds differently from one platform to the next; sqrt does not.
    return np.sqrt(_steps(sources[:, 0], targets[:, 0]) ** 2 + _steps(sources[:, 1], targets[:, 1]) ** 2)


def shortest_path(n: int, rng: Generator) -> Weights:
    # scipy reads a weight near zero as a missing arc, unless the graph is a masked array.
    return floyd_warshall(np.ma.masked_array(1 - rng.random((n, n)), mask=np.eye(n, dtype=bool)))


def euclidean(n: int, rng: Generator) -> Weights:
    points = rng.random((n, 2))
    return _distances(points, points)


def tilted(n: int, rng: Generator) -> Weights:
    x, y = rng.random((n, 2)).T
    return np.abs(_steps(x, x)) + 2 * np.maximum(_steps(y, y), 0)


def crane(n: int, rng: Generator) -> Weights:
    starts = rng.random((n, 2))
    moves = (2 * rng.random((n, 2)) - 1) / math.sqrt(n)
    return _distances(starts + moves, starts) + np.sqrt((moves**2).sum(axis=1))


def flow_shop(n: int, rng: Generator) -> Weights:
    times = rng.random((n, _MACHINES))
    leaves = times.cumsum(axis=1)
    reaches = leaves - times
    delays = np.zeros((n, n))
    for machine in range(_MACHINES):
        np.maximum(delays, leaves[:, machine, None] - reaches[None, :, machine], out=delays)
    return delays


def pairs(n: int, gamma: float) -> Weights:
    group = np.minimum(np.arange(n) // 2, max(n // 2 - 1, 0))
    return np.where(group[:, None] == group[None, :], 1.0, gamma / (1 - gamma))


RANDOM_FAMILIES: dict[str, Callable[[int, Generator], Weights]] = {
    "shortest-path": shortest_path,
    "euclidean": euclidean,
    "tilted": tilted,
    "crane": crane,
    "flow-shop": flow_shop,
}
CONSTRUCTED_FAMILIES: dict[str, Callable[[int, float], Weights]] = {"pairs": pairs, "ring": ring}
FAMILIES = (*RANDOM_FAMILIES, *CONSTRUCTED_FAMILIES)


def check_family(family: str, has_gamma: bool) -> None:
    if family not in FAMILIES:
        raise unknown_name("family", family, FAMILIES)
    if family in CONSTRUCTED_FAMILIES and not has_gamma:
        raise InputError(f"the family {family!r} is built from gamma, so it needs one")


def generate(
    family: str, n: int, gamma: float | None = None, seed: int = 0, sharpening: str = "shift"
) -> Instance:
    """Draw a metric and sharpen it to a Δ(γ) instance.

    Parameters
    ----------
    family
        One of `FAMILIES`.
    n
        The number of nodes.
    gamma
        In [1/2, 1), or None for the bare metric.
    seed
        With family and n it fixes the metric, whatever gamma and sharpening are.
    sharpening
        "shift" or "closure". A sweep's rows without a gamma say "none", which is taken too.

    Examples
    --------
    >>> round(generate("tilted", n=14, gamma=0.8, seed=1).gamma, 9)
    0.8
    """
    if sharpening != UNSHARPENED:
        check_sharpening(sharpening)
    elif isinstance(gamma, float) and math.isnan(gamma):
        gamma = None
    check_family(family, gamma is not None)
    n, seed = check_size(n), check_whole("seed", seed, 0)
    gamma = None if gamma is None else check_gamma(gamma)
    if gamma is not None and family in CONSTRUCTED_FAMILIES:
        return Instance(CONSTRUCTED_FAMILIES[family](n, gamma), f"{family}-n{n}-gamma{gamma:g}")
    metric = Instance(RANDOM_FAMILIES[family](n, np.random.default_rng(seed)), f"{family}-n{n}-seed{seed}")
    return metric if gamma is None else sharpen(metric, gamma, sharpening)
