"""Calling the untouched functions: quickly for a search, and carefully for a certificate."""

import math
import pickle
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.adversary.objectives import Answer, Objective, OfClaim
from workbench.adversary.search.guard import Calls, Guard, failure_on, guarded
from workbench.algorithms.algorithm import Algorithm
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
    """Makes many calls quickly. Use it only inside `objective.active()`.

    `seed` is None for a function that draws no random numbers, since seeding takes longer than most calls.

    Attributes
    ----------
    count
        The number of calls so far.
    """

    def __init__(
        self, objective: Objective, seed: int | None, guard: Guard, deadline: float = math.inf
    ) -> None:
        objective.warm_up()
        self.objective = objective.inside_active_block()
        self.seed = seed
        self.guard = guard
        self.count = 0
        self._deadline = deadline

    def answer(self, weights: Weights) -> Answer | None:
        """None if a function declines these weights. Raises `OutOfTime` past the deadline."""
        check_time(self._deadline)
        self.count += 1
        weights = on_grid(weights)
        with self.guard.real_call(weights):
            try:
                return self.objective.answer(weights, self.seed)
            except Declined:
                return None


def on_grid(weights: Weights) -> Weights:
    """A copy that is rounded in its last digits. It is read-only, as an instance's matrix is."""
    rounded = np.rint(weights / _GRID) * _GRID
    rounded.flags.writeable = False
    return rounded


class Reply(NamedTuple):
    """The answer of a careful call, and whether it may depend on the seed."""

    answer: Answer
    is_randomised: bool


def reply_of(objective: Objective, weights: Weights, seed: int) -> Reply:
    """One careful call in this process. Raises `Declined` as the function does."""
    if objective.takes_seed:
        return Reply(objective.answer(weights, seed), is_randomised=True)
    # Seeded here, since the run would put the generators back before we could see whether it drew from them.
    with seeded_globals(seed, "algorithm"):
        untouched = state_of_globals()
        answer = objective.answer(weights, seed=None)
        if state_of_globals() == untouched:
            return Reply(answer, is_randomised=False)
    # Each of two algorithms gets the generators anew, as it does from `solve`.
    return Reply(objective.answer(weights, seed), is_randomised=True)


def ask(objective: Objective, weights: Weights, seed: int, pool: Pool, time_limit: float) -> Reply:
    """One careful call, for which a user's code runs in a sandbox. Raises `Declined` or `AlgorithmFailed`."""
    weights.flags.writeable = False
    if objective.is_built_in:
        return reply_of(objective, weights, seed)
    if not _can_run_apart(objective):
        return _reply_without_sandbox(objective, weights, seed)
    calls = Calls(objective.name, len(weights), time_limit)
    (reply,) = guarded(pool, calls, guarded_reply, objective, weights, seed)
    if isinstance(reply, Declined):
        raise reply
    return reply


def _can_run_apart(objective: Objective) -> bool:
    """Windows has no sandboxes, and a function in memory may hold what cannot be sent to one."""
    try:
        pickle.dumps(objective)
    except InputError:
        return False
    return is_posix()


def _reply_without_sandbox(objective: Objective, weights: Weights, seed: int) -> Reply:
    try:
        return reply_of(objective, weights, seed)
    except Declined:
        raise
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, InputError) else RunFailed(describe(error))
        raise failure_on(weights, objective.name, cause) from error


def guarded_reply(
    guard: Guard, objective: Objective, weights: Weights, seed: int
) -> Iterator[Reply | Declined]:
    """`reply_of` as work for a sandbox. To decline is no failure, so that error is yielded."""
    objective.warm_up()
    weights.flags.writeable = False
    reply: Reply | Declined
    with guard.real_call(weights):
        try:
            reply = reply_of(objective, weights, seed)
        except Declined as error:
            reply = error
    yield reply


def unrepeatable(objective: Objective | Algorithm) -> InputError:
    """The error for a function that gave two answers for one instance and seed."""
    answers = "sides" if isinstance(objective, OfClaim) else "tours"
    return InputError(
        f"{objective.name} returns different {answers} for the same instance and seed, so nothing about it "
        "can be certified; let it draw from an argument `rng`, and keep no state between calls"
    )
