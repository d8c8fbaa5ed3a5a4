"""One run of an algorithm under a time limit, as seen from inside a sandbox."""

import random
import time
from collections.abc import Generator

import numpy as np

from workbench.algorithms.registry import Algorithm
from workbench.errors import TimedOut
from workbench.exact.branch_and_cut import Outcome
from workbench.isolation.sandbox import Limit
from workbench.tours import Weights

# Time for a result to arrive. The limit itself is checked on the clock inside.
_SLACK_SECONDS = 0.2
# `exact` cannot stop inside its first assignment or an n³ separation.
_GRACE_SECONDS = 60

_warm: set[str] = set()


def warm_once(algorithm: Algorithm) -> None:
    if algorithm.name not in _warm:
        algorithm.warm_up()
        _warm.add(algorithm.name)


def timed_run(
    algorithm: Algorithm, weights: Weights, seed: int, time_limit: float | None
) -> Generator[Limit, None, tuple[Outcome, float]]:
    """Announce the limit to the sandbox's owner, run, and return the outcome and its seconds."""
    warm_once(algorithm)
    if not algorithm.is_built_in:
        # A user's algorithm that draws from the global generators is then repeatable.
        random.seed(seed)
        np.random.seed(seed % 2**32)
    if time_limit:
        yield Limit(
            time.monotonic() + time_limit + (_GRACE_SECONDS if algorithm.watches_time else _SLACK_SECONDS)
        )
    start = time.perf_counter()
    outcome = algorithm.run(weights, seed, time_limit)
    seconds = time.perf_counter() - start
    if time_limit:
        yield Limit(float("inf"))
    if time_limit and seconds > time_limit and not algorithm.watches_time:
        raise TimedOut("the time limit was exceeded")
    return outcome, seconds
