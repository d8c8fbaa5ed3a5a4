"""What a seed gives a plug-in."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

# One seed serves a whole row. These keys make its streams independent; a family's is `default_rng(seed)`.
_STREAMS = {"family": (), "algorithm": (1,), "polish": (2,), "measure": (3,)}


def generator(seed: int, kind: str) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=_STREAMS[kind]))


@contextmanager
def seeded_globals(seed: int, kind: str) -> Iterator[None]:
    """Makes a function repeatable that draws from `random` or `numpy.random`, and restores both."""
    before = random.getstate(), np.random.get_state()
    own = seed if kind == "algorithm" else int(generator(seed, kind).integers(2**32))
    random.seed(own)
    np.random.seed(own % 2**32)
    try:
        yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])
