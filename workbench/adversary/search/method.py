"""What `rounds.py` asks of each way to search. Its defaults affect only the search's speed."""

import math
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import NamedTuple

from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.search import starts
from workbench.adversary.search.case import Case
from workbench.adversary.search.guard import Guard

# A step that loses less than this is always taken, to cross plateaus.
_LEVEL = 1e-5
_LEAST_IMPROVEMENT = 1e-7
# From this size on, a search first spends a share of its budget on half the size.
_HALVED_FROM = 10
_SHARE_OF_HALF = 0.2


class Annealer(ABC):
    """Goes from state to state, mostly uphill. Call `start` until `ratio` is positive, and then `step`.

    Attributes
    ----------
    ratio
        That of the present state.
    best
        The case with the highest ratio that it has met.
    """

    def __init__(self, cone: Cone, rng: Generator) -> None:
        self.ratio = 0.0
        self.best: Case | None = None
        self._cone = cone
        self._rng = rng

    @abstractmethod
    def start(self, case: Case) -> None:
        """Go to a state like this case, if that is no worse than the present one."""

    @abstractmethod
    def step(self, temperature: float) -> None:
        """Try one move. `temperature` is the share of the excess ratio that a step typically may lose."""

    def _cutoff(self, temperature: float) -> float:
        """Draw the least ratio that this step accepts."""
        return self.ratio - temperature * self._excess * self._rng.exponential() - _LEVEL

    @property
    def _excess(self) -> float:
        """How far the present ratio is above that of equal weights."""
        return self.ratio - 1

    def _is_record(self, ratio: float) -> bool:
        """Whether a case with this ratio is to replace `best`."""
        return ratio > (self.best.ratio if self.best else 0) + _LEAST_IMPROVEMENT

    def _random_below(self, count: int) -> int:
        return int(self._rng.integers(count))


class Stage(NamedTuple):
    """A smaller search that comes first, and its share of the budget."""

    cone: Cone
    share: float


class Method(ABC):
    """A way to search. It is sent to the sandboxes, where it makes the annealers."""

    @abstractmethod
    def annealer(
        self, cone: Cone, rng: Generator, guard: Guard, deadline: float
    ) -> AbstractContextManager[Annealer]:
        """One for a block. It may raise `OutOfTime` in the middle of a step that passes `deadline`."""

    def fresh(self, cone: Cone, rng: Generator) -> Case:
        """A random start."""
        return starts.fresh(cone.n, rng, cone.period)

    def resized(self, case: Case, cone: Cone, rng: Generator) -> Case:
        """A start that resembles a case of any size."""
        return starts.resized(case, cone.n, rng, cone.period)

    def first_starts(self, warm_starts: list[Case], cone: Cone, rng: Generator) -> list[Case]:
        """Those that the first round tries: the warm starts of this very size, as they are."""
        return [replace(start, period=cone.period) for start in warm_starts if start.n == cone.n]

    def earlier_stage(self, cone: Cone) -> Stage | None:
        """Where its warm starts come from. Bad cases often hold a bad case of half their size."""
        if cone.period is None:
            can_halve = cone.n >= _HALVED_FROM
            half_period = None
        else:
            can_halve = cone.period % 2 == 0 and cone.period > 4
            half_period = cone.period // 2
        half = replace(cone, n=cone.n // 2, period=half_period)
        return Stage(half, _SHARE_OF_HALF) if can_halve else None

    def chain_seconds(self, cone: Cone) -> float:
        """How long an annealer lives, under a budget of time."""
        return cone.n**3 / 600

    def temperature(self, cone: Cone, rng: Generator) -> float:
        """Draw one for an annealer that sets out afresh."""
        size = cone.n if cone.period is None else math.sqrt(cone.n * cone.period) * 2
        return 10 ** rng.uniform(-1.8, -0.9) * 8 / size

    def chance_of_fresh_start(self, cone: Cone) -> float:
        """Other annealers go on from what is known."""
        free_nodes = cone.period or cone.n
        if free_nodes <= 8:
            return 0.5
        if free_nodes <= 12 or cone.period:
            return 0.25
        # Past a dozen nodes, a fresh start cannot catch up within one chain.
        return 0.03
