"""What a search maximises when it runs functions on instances. It is always a quotient.

The numerator is the weight of an algorithm's tour, or the left side of a claim. The denominator is the weight
of T*, or of a second algorithm's tour, or the right side of the claim.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from workbench.adversary.claims import Claim, Sides, two_sides
from workbench.adversary.targets import Pair
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.running import run_chosen, warm_up
from workbench.plugins.plugin import Plugin
from workbench.tours import Weights, tour_weight


class Tours(NamedTuple):
    """An algorithm's tour, and that of the algorithm that it is measured against, if there is one."""

    tour: list[int]
    against: list[int] | None = None


Answer = Tours | Sides


def quotient_of(answer: Answer, weights: Weights, reference: list[int]) -> tuple[float, float]:
    """The numerator and the denominator of an answer on its weights. `reference` is T*."""
    if isinstance(answer, Tours):
        return tour_weight(weights, answer.tour), tour_weight(weights, answer.against or reference)
    mean_tour = float(weights.sum()) / (len(weights) - 1)
    return answer.quotient(answer.left, answer.right, mean_tour)


def score_of(answer: Answer | None, weights: Weights, reference: list[int]) -> float:
    """The value of that quotient. It is 0 for None, which stands for weights that were declined."""
    if answer is None:
        return 0.0
    numerator, denominator = quotient_of(answer, weights, reference)
    if isinstance(answer, Sides) and not answer.refute:
        # Beside large weights even a clear excess may count as rounding. A certificate then needs small ones.
        return min(numerator / denominator, 1)
    return numerator / denominator


@dataclass(frozen=True)
class Objective(ABC):
    """The functions that are run on each instance."""

    plugins: tuple[Any, ...]

    @abstractmethod
    def answer(self, weights: Weights, seed: int | None) -> Answer:
        """Run them. Raises `Declined` as they do."""

    @property
    @abstractmethod
    def takes_seed(self) -> bool:
        """Whether its answers depend on the seed, whatever it draws from the global generators."""

    @property
    def is_against_optimum(self) -> bool:
        """Whether the denominator is the weight of T*, which the search is free to choose."""
        return False

    @property
    def name(self) -> str:
        """Its name in the message that one of its functions has failed."""
        return " or ".join(plugin.name for plugin in self.plugins)

    @property
    def is_built_in(self) -> bool:
        """Whether none of its code is the user's."""
        return all(plugin.is_built_in for plugin in self.plugins)

    def warm_up(self) -> None:
        """Get done what only a first call does, such as compiling."""
        Algorithm.built_in()

    @contextmanager
    def active(self) -> Iterator[None]:
        """A block in which imports see the user's modules."""
        with ExitStack() as stack:
            for plugin in self.plugins:
                stack.enter_context(plugin.active())
            yield

    def inside_active_block(self) -> "Objective":
        """The same, for use inside `active`. Entering that for each call takes longer than most calls."""
        return replace(self, plugins=tuple(replace(plugin, imports=None) for plugin in self.plugins))


@dataclass(frozen=True)
class OfTours(Objective):
    """One algorithm against the optimum, or the first of two against the second."""

    plugins: tuple[Algorithm, ...]

    def answer(self, weights: Weights, seed: int | None) -> Tours:
        """The tours that `solve` gives."""
        return Tours(*(run_chosen(algorithm, weights, seed) for algorithm in self.plugins))

    @property
    def takes_seed(self) -> bool:
        """The polish draws random numbers too."""
        return any(algorithm.asks_for("rng") or algorithm.polish is not None for algorithm in self.plugins)

    @property
    def is_against_optimum(self) -> bool:
        """It is, without a second algorithm."""
        return len(self.plugins) == 1

    def warm_up(self) -> None:
        """Each algorithm may have its own way."""
        for algorithm in self.plugins:
            warm_up(algorithm)


@dataclass(frozen=True)
class OfClaim(Objective):
    """The left side of one claim against its right side. `gamma` is what the claim is handed."""

    plugins: tuple[Plugin]
    gamma: float

    def answer(self, weights: Weights, seed: int | None) -> Sides:
        """The claim gets a copy of the weights, since it may scribble on them."""
        return Sides.on(weights, *self.sides_on(weights.copy(), seed))

    def sides_on(self, matrix: Any, seed: int | None) -> tuple[Any, Any]:
        """What the claim returns on an array of anything that acts like numbers."""
        (claim,) = self.plugins
        return two_sides(claim.call(matrix, seed=seed, gamma=self.gamma))

    @property
    def takes_seed(self) -> bool:
        """It does, if it has an argument `rng`."""
        (claim,) = self.plugins
        return claim.asks_for("rng")


def objective_of(target: Algorithm | Pair | Claim, gamma: Fraction) -> Objective:
    """The objective of a search for this target, among weights of this gamma."""
    if isinstance(target, Claim):
        return OfClaim((target,), float(gamma))
    if isinstance(target, Pair):
        return OfTours((target.algorithm, target.against))
    return OfTours((target,))
