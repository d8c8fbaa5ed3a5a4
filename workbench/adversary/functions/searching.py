"""The search on a function: which annealers it gets, and how long and how hot they run."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.functions.calls import Caller
from workbench.adversary.functions.climbing import Climber
from workbench.adversary.functions.random_walk import RandomWalk
from workbench.adversary.functions.tracing import Tracer
from workbench.adversary.search.case import Case
from workbench.adversary.search.guard import Guard
from workbench.adversary.search.method import Annealer, Method
from workbench.algorithms.algorithm import Algorithm

# These affect only the search's speed. Judge a change by `python -m benchmarks search-functions`.
_CHANCE_OF_RANDOM_WALK = 0.2
_CALLS_OF_A_TRACED_CHAIN = 10_000
_CALLS_OF_A_BLIND_CHAIN = 20_000


@dataclass(frozen=True)
class FunctionSearch(Method):
    """The search that runs an algorithm on instances.

    Attributes
    ----------
    seed
        The algorithm's, if it needs one.
    call_seconds
        About how long one call takes.
    why_blind
        Why the algorithm cannot be traced; None if it can.
    """

    algorithm: Algorithm
    seed: int | None
    call_seconds: float
    why_blind: str | None = None

    @contextmanager
    def annealer(self, cone: Cone, rng: Generator, guard: Guard, deadline: float) -> Iterator[Annealer]:
        """Some blind ones only wander, since a function's breakpoints may be too rough to climb along."""
        with self.algorithm.active():
            caller = Caller(self.algorithm, self.seed, guard, deadline)
            if self.why_blind is None:
                # The run that finds the user's modules must not be cut short.
                tracer = Tracer(Caller(self.algorithm, self.seed, guard), cone, cone.inner_point(rng))
                yield Climber(caller, cone, rng, tracer)
            elif rng.random() < _CHANCE_OF_RANDOM_WALK:
                yield RandomWalk(caller, cone, rng)
            else:
                yield Climber(caller, cone, rng, tracer=None)

    def fresh(self, cone: Cone, rng: Generator) -> Case:
        """Half of them are plain noise, since few functions have anything to do with cycle covers."""
        if rng.random() < 0.5:
            return super().fresh(cone, rng)
        weights = 1 + 4 * cone.scale * cone.noise(rng)
        return Case(weights, rng.permutation(cone.n).tolist(), period=cone.period)

    def chain_seconds(self, cone: Cone) -> float:
        """A slow function needs longer to get anywhere."""
        calls = _CALLS_OF_A_BLIND_CHAIN if self.why_blind else _CALLS_OF_A_TRACED_CHAIN
        return max(1.2 * super().chain_seconds(cone), calls * self.call_seconds)

    def temperature(self, cone: Cone, rng: Generator) -> float:
        """A function's ratio changes by a little more from one tour to the next."""
        return 1.25 * super().temperature(cone, rng)

    def chance_of_fresh_start(self, cone: Cone) -> float:
        """A function has many local optima that are nearly the best, and lead nowhere."""
        return 1.5 * super().chance_of_fresh_start(cone)
