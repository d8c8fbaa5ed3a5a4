"""An algorithm as a plug-in: how it is run, what it declines and what it guarantees."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any, Self

import numpy as np

from workbench.algorithms.decisions import DECISIONS_REVISION, Decisions, MatrixDecisions
from workbench.algorithms.lemmas import EVERY_TOUR
from workbench.algorithms.polish.polisher import POLISH_REVISION, polish
from workbench.errors import Declined, InputError, InvalidTour, located, unknown_name
from workbench.guarantees import RELATIVE_TOLERANCE, Against, Bounds, Guarantee, least
from workbench.instance import Instance, asymmetric_arc
from workbench.plugins.declaration import as_guarantee, check_against
from workbench.plugins.names import POLISH, joined_polish, spelled, split_polish
from workbench.plugins.plugin import Parameters, Plugin
from workbench.plugins.randomness import generator
from workbench.plugins.revisions import mark
from workbench.solution import Outcome, Solution
from workbench.support.checks import check_memory, check_number, check_size
from workbench.tours import Weights, checked_tour, tour_weight

# The polish stops at this share of a time limit, to deliver its tour within it.
POLISH_SHARE = 0.8
MARKS = {"reconstruction": "†", "recalled": "‡"}

_EFFORT = "effort"


@dataclass(frozen=True)
class Algorithm(Plugin):
    """Anything that turns weights into a tour. `polish` holds the parameters of a "+polish"."""

    polish: Parameters | None = None

    KIND, PACKAGE, ARGUMENTS = "algorithm", "workbench.algorithms.builtin", ("weights",)

    @classmethod
    def find(cls, wanted: Any, folder: Path = Path()) -> Self:
        name, after = split_polish(wanted) if isinstance(wanted, str) else (wanted, None)
        found = super().find(name, folder)
        return found if after is None else replace(found, polish={}).with_parameters(after)

    @classmethod
    def _suggestions(cls, wanted: str) -> list[str]:
        return [name + POLISH * ("+" in wanted) for name in cls.built_in()]

    def with_parameters(self, parameters: Parameters | None) -> Self:
        if self.polish is None or not isinstance(parameters, dict) or _EFFORT not in parameters:
            return super().with_parameters(parameters)
        rest = dict(parameters)
        effort = check_number(_EFFORT, rest.pop(_EFFORT), 0)
        return replace(
            super().with_parameters(rest), polish={_EFFORT: int(effort) if effort.is_integer() else effort}
        )

    def check(self) -> None:
        with located(self.base):
            _ = self.guarantee, self.against
        super().check()

    @property
    def _offered(self) -> tuple[str, ...]:
        return (*self.OFFERED, "deadline") if self.facts.deadline else self.OFFERED

    @property
    def name(self) -> str:
        return joined_polish(super().name, self.polish)

    @property
    def label(self) -> str:
        """Its name in figures and tables, marked unless its steps are the published ones."""
        marked = (self.facts.label or self.base) + MARKS.get(self.facts.steps, "")
        label = spelled(marked + " ", self.parameters).strip()
        return label if self.polish is None else spelled(f"{label} + polish ", self.polish).strip()

    @property
    def settings(self) -> dict[str, Any]:
        return super().settings | ({} if self.polish is None else {_EFFORT: 1, **self.polish})

    @property
    def set_names(self) -> list[str]:
        return [*self.parameters, *(self.polish or ())]

    @cached_property
    def guarantee(self) -> Guarantee | None:
        return as_guarantee(getattr(self.function, "guarantee", None))

    @cached_property
    def refined(self) -> Guarantee | None:
        return as_guarantee(self.facts.refined)

    @cached_property
    def against(self) -> Against:
        return check_against(getattr(self.function, "against", "optimum"))

    @cached_property
    def takes_decisions(self) -> bool:
        return getattr(self.function, "decisions", False) is True

    @property
    def is_traceable(self) -> bool:
        return self.takes_decisions and self.polish is None

    @property
    def is_approximation(self) -> bool:
        return not self.facts.chooses and not (self.guarantee and self.guarantee.always == 1)

    def traceable(self) -> Self:
        if not self.is_traceable:
            names = ", ".join(name for name, known in self.built_in().items() if known.is_traceable)
            raise InputError(
                f"{self.name} cannot be traced, because it does not ask the decision object for all that it "
                f"knows of the weights. These can: {names}, and your own under @wb.algorithm(decisions=True)"
            )
        return self

    def chosen_for(self, instance: Instance) -> "Algorithm":
        """The algorithm that really runs on this instance."""
        if not self.facts.chooses:
            return self
        return replace(self.resolve(self.function(instance, **self.parameters)), polish=self.polish)

    def check_applies(self, weights: Weights) -> None:
        facts, n = self.facts, len(weights)
        if facts.symmetric and (arc := asymmetric_arc(weights)):
            u, v = arc
            raise Declined(
                f"{self.base} needs symmetric weights, but w({u},{v}) = {weights[u, v]:.12g} "
                f"and w({v},{u}) = {weights[v, u]:.12g} (nodes counted from 0)"
            )
        if facts.largest is not None and n > facts.largest:
            why = f": {facts.remark}" if facts.remark else ""
            raise Declined(f"{self.base} takes at most {facts.largest:,} nodes, and there are {n:,}{why}")
        self.check_fits(n)

    def check_fits(self, n: int, available: int | None = None) -> None:
        try:
            check_memory(self.base, n, self.facts.memory(n) if self.facts.memory else 0, available)
        except Declined as error:
            raise Declined(f'{error}; "exact" finds an optimum with far less') from None

    def decide(self, decisions: Decisions, seed: int | None = None) -> list[int]:
        return list(self._answer(decisions, seed).tour)

    def run(self, weights: Weights, seed: int | None = None, time_limit: float | None = None) -> Outcome:
        """A checked tour from node 0. Only the polish, and one that declares it, look at `time_limit`."""
        deadline = time.monotonic() + (time_limit or math.inf)
        self.check_applies(weights)
        # A user's function may scribble on its matrix.
        given = (
            MatrixDecisions(weights)
            if self.takes_decisions
            else weights
            if self.is_built_in
            else weights.copy()
        )
        outcome = self._answer(given, seed, deadline=deadline)
        tour, bound = list(outcome.tour), outcome.lower_bound
        if self.polish is not None and not outcome.optimal:
            deadline -= (1 - POLISH_SHARE) * (time_limit or 0)
            tour = polish(weights, tour, generator(seed or 0, "polish"), deadline=deadline, **self.polish)
        if outcome.optimal:
            bound = tour_weight(weights, tour)
        elif bound is not None and not bound <= tour_weight(weights, tour) * (1 + RELATIVE_TOLERANCE):
            raise InvalidTour(f"the lower bound {bound!r} is above the weight of the tour that came with it")
        depth = max(given.covered) if isinstance(given, MatrixDecisions) else outcome.depth
        return Outcome(tour, None if bound is None else float(bound), bool(outcome.optimal), depth)

    def _answer(self, given: Any, seed: int | None, **offered: Any) -> Outcome:
        n = given.n if self.takes_decisions else len(given)
        keywords = self.keywords(seed, **offered)

        def checked_answer() -> Outcome:
            answer = self.function(given, **keywords)
            if isinstance(answer, Outcome):
                return replace(answer, tour=checked_tour(answer.tour, n))
            return Outcome(checked_tour(answer, n))

        return self.in_own_world(checked_answer, seed)

    def solution(self, instance: Instance, outcome: Outcome) -> Solution:
        tour = tuple(outcome.tour)
        # Without a claim of its own, a solution need not hold on to the function.
        bounds = self.bounds if self.guarantee or self.refined else None
        return Solution(
            instance, tour, self.name, outcome.optimal, outcome.lower_bound, bounds, outcome.depth
        )

    def bounds(self, gamma: float, n: int | None = None, optimal: bool = True) -> Bounds:
        """The guarantees at a measured gamma. One that stops at a deadline has its own only if `optimal`."""
        published = refined = None
        if optimal or not self.facts.deadline:
            with self.active():
                published = self.guarantee.at(gamma, n) if self.guarantee else None
                refined = self.refined.at(gamma, n) if self.refined else None
        return Bounds(published, least(published, refined, EVERY_TOUR.at(gamma)), self.against)

    def warm_up(self) -> None:
        """Compile or load the kernels, so that it is not counted as running time."""
        line = np.abs(np.subtract.outer(np.arange(8.0) ** 2, np.arange(8.0) ** 2))
        line.flags.writeable = False
        if self.facts.warm_up:
            with self.active():
                self.facts.warm_up()
        if self.is_built_in or self.polish is not None or self.takes_decisions:
            stand_in = self.built_in()[self.base if self.is_built_in else "shortcut"]
            replace(stand_in, polish=self.polish and {}).run(line)

    def _marks(self) -> object:
        return super()._marks(), self._mark_of_helpers()

    def _mark_of_helpers(self) -> str:
        """Stands for the code of ours that also shapes its tours."""
        if self.facts.chooses:
            revisions = {name: each.facts.revision or 1 for name, each in self.built_in().items()}
            revisions |= {"decisions": DECISIONS_REVISION, "polish": POLISH_REVISION}
            return mark("a run by choice", revisions)
        helpers = {}
        if self.takes_decisions:
            helpers["with decisions"] = DECISIONS_REVISION
        if self.polish is not None:
            helpers["with polish"] = POLISH_REVISION
        return mark("a run " + (" ".join(helpers) or "alone"), helpers)


AlgorithmLike = str | Callable[..., Any] | Algorithm


def algorithm_names() -> list[str]:
    """The names of the built-in algorithms."""
    return list(Algorithm.built_in())


def with_polish(algorithm: AlgorithmLike, effort: float | None = None) -> Algorithm:
    """The algorithm followed by local search: what the suffix `+polish` does, also for a function."""
    base = Algorithm.find(algorithm, Path())
    polished = base if base.polish is not None else replace(base, polish={})
    return polished if effort is None else polished.with_parameters({_EFFORT: effort})


def guarantee(
    algorithm: AlgorithmLike, gamma: float, n: int | None = None, refined: bool = False
) -> float | None:
    """An algorithm's published ratio on instances of this gamma, or None. With `n` it may be lower.

    With `refined`, the best ratio to the optimum that the project can prove, which is not peer-reviewed.

    >>> round(guarantee("shortcut", 0.9), 3), round(guarantee("shortcut", 0.9, refined=True), 3)
    (5.121, 2.959)
    """
    if not isinstance(gamma, Real) or not float(gamma) >= 0.5:
        raise InputError(f"gamma must be at least 0.5, not {gamma!r}")
    bounds = Algorithm.find(algorithm, Path()).bounds(float(gamma), None if n is None else check_size(n))
    return bounds.refined if refined else bounds.guarantee


def crossover(first: str, second: str) -> float:
    """The γ in (1/2, 1) at which the published guarantees of two built-in algorithms cross.

    >>> round(crossover("shortcut", "chandran-ram"), 6)
    0.543689
    """
    from scipy.optimize import brentq

    known = {name: each.guarantee for name, each in Algorithm.built_in().items() if each.guarantee}
    formulas = {name: claim.strengthened for name, claim in known.items() if claim.strengthened}
    for name in (first, second):
        if name not in formulas:
            raise unknown_name("guarantee in γ", name, formulas)

    def difference(gamma: float) -> float:
        return formulas[first](gamma) - formulas[second](gamma)

    low, high = 0.5 + 1e-6, 1 - 1e-6
    if np.sign(difference(low)) == np.sign(difference(high)):
        raise InputError(f"the guarantees of {first} and {second} do not cross between 1/2 and 1")
    return float(brentq(difference, low, high, xtol=1e-14))
