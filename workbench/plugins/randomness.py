"""What a seed gives a plug-in."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

# One seed serves a whole row. These keys make its streams independent; a family's is `default_rng(seed)`.
_STREAMS = {"family": (), "algorithm": (1,), "polish": (2,), "measure": (3,)}
# numpy's global generator takes no larger seed.
_GLOBAL_SEEDS = 2**32


def generator(seed: int, kind: str) -> np.random.Generator:
    """The `rng` that a family, an algorithm, the polish or a measure gets."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=_STREAMS[kind]))


@contextmanager
def seeded_globals(seed: int | None, kind: str) -> Iterator[None]:
    """Makes a function repeatable that draws from `random` or `numpy.random`, and restores both.

    Without a seed, both run on as they are.
    """
    if seed is None:
        yield
        return
    python_state = random.getstate()
    numpy_state = np.random.get_state()
    own_seed = seed if kind == "algorithm" else int(generator(seed, kind).integers(_GLOBAL_SEEDS))
    random.seed(own_seed)
    np.random.seed(own_seed % _GLOBAL_SEEDS)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
