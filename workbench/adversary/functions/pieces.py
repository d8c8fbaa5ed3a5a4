"""Near an instance, an objective is the quotient of two linear functions of the weights. That is a *piece*.

A linear function is kept as a vector: the factor of each arc u·n + v, and last a constant.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from workbench.adversary.cone import Cone
from workbench.adversary.functions.changes import Trial
from workbench.adversary.functions.forms import Form
from workbench.adversary.objectives import Answer, Tours, quotient_of
from workbench.adversary.traces.conditions import Condition, Kind
from workbench.tours import Weights

# Two ways to compute one linear function differ by less than this share of its terms.
_ROUNDING = 3e-14


@dataclass(frozen=True, eq=False)
class Piece:
    """The two functions, with what it takes to put them into the LP.

    Attributes
    ----------
    reference
        T*. Against the optimum, its weight is the denominator.
    numerator_unit, denominator_unit
        The LP gets the functions over these, so that both are about n where T* weighs n.
    is_guess
        Whether the denominator was made from another by `with_reference`.
    """

    cone: Cone
    numerator: Weights
    denominator: Weights
    reference: list[int]
    numerator_unit: float = 1
    denominator_unit: float = 1
    is_guess: bool = False

    @cached_property
    def output(self) -> Condition:
        """The LP's condition for the numerator."""
        return self._condition(Kind.OUTPUT, self.numerator / self.numerator_unit)

    @cached_property
    def normalisation(self) -> Condition:
        """The LP's condition for the denominator."""
        return self._condition(Kind.REFERENCE, self.denominator / self.denominator_unit)

    @cached_property
    def key(self) -> Condition:
        """It is the same for equal numerators, such as those of a symmetric tour and its reverse."""
        return self._condition(Kind.OUTPUT, self.numerator)

    def _condition(self, kind: Kind, function: Weights) -> Condition:
        factors = np.bincount(self.cone.classes.ravel(), function[:-1])
        arcs = np.flatnonzero(factors)
        terms = zip(arcs.tolist(), factors[arcs].tolist(), strict=True)
        return Condition(kind, tuple(terms), function.item(-1))

    @property
    def per_lp_ratio(self) -> float:
        """The quotient is this many times the LP's ratio."""
        return self.numerator_unit / self.denominator_unit

    def includes(self, answer: Answer | None, weights: Weights) -> bool:
        """Whether the answer on these weights has this numerator, and a denominator that is no greater."""
        if answer is None:
            return False
        numerator, denominator = quotient_of(answer, weights, self.reference)
        point = np.append(weights, 1)
        if abs(numerator - self.numerator @ point) > _ROUNDING * (np.abs(self.numerator) @ point):
            return False
        rounding = _ROUNDING * (np.abs(self.denominator) @ point)
        return self.is_guess or denominator <= self.denominator @ point + rounding

    def with_reference(self, reference: list[int]) -> "Piece":
        """The piece whose denominator has its nodes renamed, in the way that turns T* into `reference`.

        A tour stays a tour, and a cover a cover. So if the denominator is the weight of the lightest of
        those, the new one is never below the true one. For any other it is only a guess.
        """
        n = self.cone.n
        old = np.array(self.reference)
        # Of all rotations, the one that renames the fewest nodes.
        shifts = (np.argsort(reference) - np.argsort(old)) % n
        new = np.roll(reference, -np.bincount(shifts).argmax())
        denominator = self.denominator.copy()
        factors = denominator[:-1].reshape(n, n)
        factors[np.ix_(new, new)] = factors[np.ix_(old, old)]
        return replace(self, denominator=denominator, reference=reference, is_guess=True)


def piece_at(trial: Trial, answer: Answer, sides: tuple[Any, Any] | None, cone: Cone) -> Piece | None:
    """The piece around a trial. A claim has none without its traced `sides`."""
    n = cone.n
    if isinstance(answer, Tours):
        denominator = _of_tour(answer.against or trial.reference)
        return Piece(cone, _of_tour(answer.tour), denominator, trial.reference)
    if sides is None:
        return None
    left, right = (_of_side(side, n) for side in sides)
    mean_tour = np.append(1 - np.eye(n), 0) / (n - 1)
    functions = answer.quotient(left, right, mean_tour)
    above, below = quotient_of(answer, trial.weights, trial.reference)
    return Piece(cone, *functions, trial.reference, numerator_unit=above / n, denominator_unit=below / n)


def _of_tour(tour: list[int]) -> Weights:
    n = len(tour)
    function = np.zeros(n * n + 1)
    function[np.array(tour) * n + np.roll(tour, -1)] = 1
    return function


def _of_side(side: Any, n: int) -> Weights:
    function = np.zeros(n * n + 1)
    if isinstance(side, Form):
        function[list(side.factors)] = list(side.factors.values())
        function[-1] = side.constant
    else:
        function[-1] = side
    return function
