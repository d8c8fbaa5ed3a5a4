"""The search on a function: which annealers it gets, and how long and how hot they run."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.functions.calls import Caller
from workbench.adversary.functions.climbing import Climber
from workbench.adversary.functions.random_walk import RandomWalk
from workbench.adversary.functions.survey import Survey, Tracing
from workbench.adversary.functions.tracing import Tracer
from workbench.adversary.objectives import Objective, OfClaim
from workbench.adversary.search.case import Case
from workbench.adversary.search.guard import Guard
from workbench.adversary.search.method import Annealer, Method

# These affect only the search's speed. Judge a change by `python -m benchmarks search-functions`.
_CHANCE_OF_RANDOM_WALK = 0.2
_FEWEST_CALLS_TO_CLIMB_BLIND = 3_000
_CALLS_OF_A_TRACED_CHAIN = 10_000
_CALLS_OF_A_BLIND_CHAIN = 20_000


@dataclass(frozen=True)
class FunctionSearch(Method):
    """The search that runs the functions of an objective on instances."""

    objective: Objective
    survey: Survey
    tracing: Tracing

    @contextmanager
    def annealer(self, cone: Cone, rng: Generator, guard: Guard, deadline: float) -> Iterator[Annealer]:
        """Some blind ones only walk, since a function's breakpoints may be too rough to climb along."""
        with self.objective.active():
            caller = Caller(self.objective, self.survey.seed, guard, deadline)
            tracer = self.tracer(cone, rng, guard)
            has_pieces = tracer or not isinstance(self.objective, OfClaim)
            has_time = deadline - time.monotonic() > _FEWEST_CALLS_TO_CLIMB_BLIND * self.survey.call_seconds
            can_climb = has_pieces and has_time
            if self.tracing.why_blind and (not can_climb or rng.random() < _CHANCE_OF_RANDOM_WALK):
                yield RandomWalk(caller, cone, rng)
            else:
                yield Climber(caller, cone, rng, tracer)

    def tracer(self, cone: Cone, rng: Generator, guard: Guard) -> Tracer | None:
        """None where tracing is of no use."""
        if not self.tracing.is_useful:
            return None
        sample = self.survey.samples[0]
        if len(sample) != cone.n:
            sample = cone.inner_point(rng)
        # The run that finds the user's modules must not be cut short, so this caller has no deadline.
        return Tracer(Caller(self.objective, self.survey.seed, guard), sample)

    def fresh(self, cone: Cone, rng: Generator) -> Case:
        """Half of them are plain noise, since few functions have anything to do with cycle covers."""
        if rng.random() < 0.5:
            return super().fresh(cone, rng)
        weights = 1 + 4 * cone.scale * cone.noise(rng)
        return Case(weights, rng.permutation(cone.n).tolist(), period=cone.period)

    def chain_seconds(self, cone: Cone) -> float:
        """A slow function needs longer to get anywhere."""
        calls = _CALLS_OF_A_BLIND_CHAIN if self.tracing.why_blind else _CALLS_OF_A_TRACED_CHAIN
        return max(1.2 * super().chain_seconds(cone), calls * self.survey.call_seconds)

    def temperature(self, cone: Cone, rng: Generator) -> float:
        """A function's ratio changes by a little more from one tour to the next."""
        return 1.25 * super().temperature(cone, rng)

    def chance_of_fresh_start(self, cone: Cone) -> float:
        """A function has many local optima that are nearly the best, and lead nowhere."""
        return 1.5 * super().chance_of_fresh_start(cone)
