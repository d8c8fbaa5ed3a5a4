"""What a seed gives a plug-in."""

import pickle
import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numba import _helperlib as numba_runtime

# One seed serves a whole row. These keys make its streams independent; a family's is `default_rng(seed)`.
_STREAMS = {"family": (), "algorithm": (1,), "polish": (2,), "measure": (3,), "claim": (4,)}
# numpy's global generator takes no larger seed.
_GLOBAL_SEEDS = 2**32


def generator(seed: int, kind: str) -> np.random.Generator:
    """The `rng` that a family, an algorithm, the polish, a measure or a claim gets."""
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
        with _seeded_in_numba(own_seed % _GLOBAL_SEEDS):
            yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


def state_of_globals() -> object:
    """Two of these differ if something drew from `random` or `numpy.random` between them, also in numba."""
    in_numba = [numba_runtime.rnd_get_state(each) for each in _numba_generators()]
    return random.getstate(), pickle.dumps(np.random.get_state()), in_numba


def _numba_generators() -> list[int]:
    return [numba_runtime.rnd_get_py_state_ptr(), numba_runtime.rnd_get_np_state_ptr()]


@contextmanager
def _seeded_in_numba(seed: int) -> Iterator[None]:
    """Compiled code has its own `random` and `numpy.random` in each thread.

    numba's public way to seed them needs compiling, and cannot restore them.
    """
    generators = _numba_generators()
    states = {each: numba_runtime.rnd_get_state(each) for each in generators}
    for each in generators:
        numba_runtime.rnd_seed(each, seed)
    try:
        yield
    finally:
        for each, state in states.items():
            numba_runtime.rnd_set_state(each, state)
