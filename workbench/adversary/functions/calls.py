"""Calling the untouched function: quickly for a search, and carefully for a certificate."""

import math
import pickle
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.adversary.search.guard import Calls, Guard, failure_on, guarded
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.running import run_chosen, warm_up
from workbench.errors import Declined, InputError, RunFailed, describe
from workbench.exact.highs import check_time
from workbench.isolation.sandbox import Pool
from workbench.plugins.randomness import seeded_globals, state_of_globals
from workbench.support.posix import is_posix
from workbench.tours import Weights

# Sums of multiples of this are exact up to 512. So two sums of the same arcs tie, in whatever order they are
# added, as they will in a certificate's whole numbers.
_GRID = 2.0**-44


class Caller:
    """Makes many calls quickly. Use it only inside `algorithm.active()`.

    `seed` is None for a function that draws no random numbers, since seeding takes longer than most calls.
    """

    def __init__(
        self, algorithm: Algorithm, seed: int | None, guard: Guard, deadline: float = math.inf
    ) -> None:
        warm_up(algorithm)
        # Putting the user's modules in place for each call would take longer than most calls, too.
        self.algorithm = replace(algorithm, imports=None)
        self.seed = seed
        self.guard = guard
        self._deadline = deadline

    def tour(self, weights: Weights) -> list[int] | None:
        """None if the function declines these weights. Raises `OutOfTime` past the deadline."""
        check_time(self._deadline)
        weights = on_grid(weights)
        with self.guard.real_call(weights):
            try:
                return run_chosen(self.algorithm, weights, self.seed)
            except Declined:
                return None


def on_grid(weights: Weights) -> Weights:
    """A copy that is rounded in its last digits. It is read-only, as an instance's matrix is."""
    rounded = np.rint(weights / _GRID) * _GRID
    rounded.flags.writeable = False
    return rounded


class Answer(NamedTuple):
    """A function's tour, and whether that may depend on the seed."""

    tour: list[int]
    is_randomised: bool


def answer_of(algorithm: Algorithm, weights: Weights, seed: int) -> Answer:
    """One careful call in this process. Raises `Declined` as the function does."""
    if algorithm.asks_for("rng") or algorithm.polish is not None:
        return Answer(run_chosen(algorithm, weights, seed), is_randomised=True)
    # Seeded here, since the run would put the generators back before we could see whether it drew from them.
    with seeded_globals(seed, algorithm.KIND):
        untouched = state_of_globals()
        tour = run_chosen(algorithm, weights, seed=None)
        return Answer(tour, is_randomised=state_of_globals() != untouched)


def ask(algorithm: Algorithm, weights: Weights, seed: int, pool: Pool, time_limit: float) -> Answer:
    """One careful call, for which a user's code runs in a sandbox. Raises `Declined` or `AlgorithmFailed`."""
    weights.flags.writeable = False
    if algorithm.is_built_in:
        return answer_of(algorithm, weights, seed)
    if not _can_run_apart(algorithm):
        return _answer_without_sandbox(algorithm, weights, seed)
    calls = Calls(algorithm.name, len(weights), time_limit)
    (answer,) = guarded(pool, calls, guarded_answer, algorithm, weights, seed)
    if isinstance(answer, Declined):
        raise answer
    return answer


def _can_run_apart(algorithm: Algorithm) -> bool:
    """Windows has no sandboxes, and a function in memory may hold what cannot be sent to one."""
    try:
        pickle.dumps(algorithm)
    except InputError:
        return False
    return is_posix()


def _answer_without_sandbox(algorithm: Algorithm, weights: Weights, seed: int) -> Answer:
    try:
        return answer_of(algorithm, weights, seed)
    except Declined:
        raise
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, InputError) else RunFailed(describe(error))
        raise failure_on(weights, algorithm.name, cause) from error


def guarded_answer(
    guard: Guard, algorithm: Algorithm, weights: Weights, seed: int
) -> Iterator[Answer | Declined]:
    """`answer_of` as work for a sandbox. To decline is no failure, so that error is yielded."""
    warm_up(algorithm)
    weights.flags.writeable = False
    answer: Answer | Declined
    with guard.real_call(weights):
        try:
            answer = answer_of(algorithm, weights, seed)
        except Declined as error:
            answer = error
    yield answer


def unrepeatable(algorithm: Algorithm) -> InputError:
    """The error for an algorithm that returned two tours for one instance and seed."""
    return InputError(
        f"{algorithm.name} returns different tours for the same instance and seed, so nothing about it can "
        "be certified; let it draw from an argument `rng`, and keep no state between calls"
    )
