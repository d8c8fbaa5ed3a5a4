"""An algorithm as a plug-in: its name, its label and what it guarantees. `running.py` runs it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, Self

from workbench.algorithms.decisions import DECISIONS_REVISION
from workbench.algorithms.outside.program import Program
from workbench.algorithms.polish.polisher import POLISH_REVISION
from workbench.errors import InputError, located
from workbench.guarantees import EVERY_TOUR, Against, Bounds, Guarantee, least
from workbench.instance import Instance
from workbench.plugins.declaration import as_guarantee, check_against
from workbench.plugins.names import EFFORT, POLISH, in_brackets, joined_polish, spelled, split_polish
from workbench.plugins.plugin import Parameters, Plugin
from workbench.plugins.revisions import revision_fingerprint
from workbench.solution import Outcome, Solution
from workbench.support.checks import check_number

_DEFAULT_EFFORT = 1


@dataclass(frozen=True)
class Algorithm(Plugin):
    """Anything that turns weights into a tour.

    `polish` holds the parameters of a "+polish", if it has one.
    """

    polish: Parameters | None = None

    KIND = "algorithm"
    PACKAGE = "workbench.algorithms.builtin"
    ARGUMENTS = ("weights",)

    # Its name and parameters

    @classmethod
    def find(cls, wanted: Any, folder: Path = Path()) -> Self:
        """As for any plug-in, but a name may end in "+polish"."""
        if not isinstance(wanted, str):
            return super().find(wanted, folder)
        name, polish = split_polish(wanted)
        found = super().find(name, folder)
        if polish is None:
            return found
        return replace(found, polish={}).with_parameters(polish)

    @classmethod
    def _suggestions(cls, misspelt: str) -> list[str]:
        suffix = POLISH if "+" in misspelt else ""
        return [name + suffix for name in cls.built_in()]

    def with_parameters(self, parameters: Parameters | None) -> Self:
        """As for any plug-in, but `effort` goes to the polish if there is one."""
        if self.polish is None or not isinstance(parameters, dict) or EFFORT not in parameters:
            return super().with_parameters(parameters)
        own = dict(parameters)
        effort = check_number(EFFORT, own.pop(EFFORT), 0)
        # "effort=2" and "effort=2.0" must be one name.
        polish = {EFFORT: int(effort) if effort.is_integer() else effort}
        return replace(super().with_parameters(own), polish=polish)

    def check(self) -> None:
        """As for any plug-in. A guarantee that was set without the decorator is first seen here."""
        if self.facts.kind == "claim":
            raise InputError(f"{self.base} is a claim and no algorithm; the worst-case search takes it")
        with located(self.base):
            _ = self.guarantee
            _ = self.against
            if isinstance(self.function, Program):
                self.function.command.program()
        super().check()

    @property
    def _offered(self) -> tuple[str, ...]:
        return (*self.OFFERED, "deadline") if self.facts.deadline else self.OFFERED

    @cached_property
    def name(self) -> str:
        """The name that rows have, with the parameters that were set and any "+polish"."""
        return joined_polish(spelled(self.base, self.parameters), self.polish)

    def label_from(self, text: str) -> str:
        """As for any plug-in, with any polish."""
        label = super().label_from(text)
        if self.polish is None:
            return label
        return f"{label} + polish{in_brackets(self.polish)}"

    @property
    def polish_effort(self) -> float | None:
        """The effort of its polish, set or not; None if it has no polish."""
        return None if self.polish is None else self.polish.get(EFFORT, _DEFAULT_EFFORT)

    # What kind of algorithm it is

    @cached_property
    def takes_decisions(self) -> bool:
        """Whether the function takes the decision object in place of the weights."""
        return getattr(self.function, "decisions", False) is True

    @property
    def is_traceable(self) -> bool:
        """Whether all that it knows of the weights comes through the decision object."""
        return self.takes_decisions and self.polish is None

    def check_traceable(self) -> None:
        """Raise `InputError` unless its steps can be recorded."""
        if not self.is_traceable:
            names = ", ".join(name for name, known in self.built_in().items() if known.is_traceable)
            raise InputError(
                f"{self.name} cannot be recorded, since it does not ask the decision object for all that it "
                f"knows of the weights. These can: {names}, and your own under @wb.algorithm(decisions=True)"
            )

    @property
    def is_approximation(self) -> bool:
        """Whether it is neither an exact method nor one that only chooses another."""
        is_exact = self.guarantee is not None and self.guarantee.always == 1
        return not is_exact and not self.facts.chooses

    def chosen_for(self, instance: Instance) -> "Algorithm":
        """The algorithm that really runs on this instance: itself, unless it declares `chooses`."""
        if not self.facts.chooses:
            return self
        name = self.function(instance, **self.parameters)
        return replace(self.resolve(name), polish=self.polish)

    # What it guarantees

    @cached_property
    def guarantee(self) -> Guarantee | None:
        """The published guarantee."""
        return as_guarantee(getattr(self.function, "guarantee", None))

    @cached_property
    def refined(self) -> Guarantee | None:
        """A sharper guarantee than `guarantee`, or the only one if none is published."""
        return as_guarantee(self.facts.refined)

    @cached_property
    def against(self) -> Against:
        """What the published guarantee is relative to, or the refined one if there is no other."""
        return check_against(getattr(self.function, "against", "optimum"))

    def bounds(
        self, gamma: float, n: int | None = None, optimal: bool = True, is_stopped: bool = False
    ) -> Bounds:
        """The guarantees at a measured gamma.

        Its own are for a run that has ended. One that stops at a deadline has them only if `optimal`.
        """
        if is_stopped or (self.facts.deadline and not optimal):
            return _bounds(None, None, self.against, gamma, n)
        if self.is_built_in:
            return _remembered_bounds(self.guarantee, self.refined, self.against, gamma, n)
        with self.active():
            return _bounds(self.guarantee, self.refined, self.against, gamma, n)

    def solution(self, instance: Instance, outcome: Outcome, is_stopped: bool = False) -> Solution:
        """One of its outcomes, as users get it."""
        bounds_at = partial(self.bounds, is_stopped=is_stopped)
        return Solution(
            instance,
            tuple(outcome.tour),
            self.name,
            optimal=outcome.optimal,
            _proved_bound=outcome.lower_bound,
            # Without a claim of its own, a solution need not hold on to the function.
            _bounds_at=bounds_at if self.guarantee or self.refined else None,
            depth=outcome.depth,
            _label=self.label,
        )

    # What its rows depend on

    @cached_property
    def code_fingerprint(self) -> str:
        """A hash of a user's code. That of an outside program covers its files, wherever it was declared."""
        if isinstance(self.function, Program):
            return self.function.code_fingerprint
        return super().code_fingerprint

    @property
    def former_fingerprint(self) -> str | None:
        """The hash that release 2b066b2 filed its rows under, if that was another and can be told."""
        if isinstance(self.function, Program) and self.facts.revision is None:
            return self._fingerprint_around(self.function.former_fingerprint)
        return None

    def _fingerprint_around(self, own: object) -> str:
        return super()._fingerprint_around((own, self._fingerprint_of_helpers()))

    def _fingerprint_of_helpers(self) -> str:
        """A hash that stands for the code of ours that also shapes its tours."""
        if self.facts.chooses:
            # Only an algorithm with a guarantee is ever chosen.
            choices = [each for each in self.built_in().values() if each.guarantee or each.facts.refined]
            revisions = {each.base: each.facts.revision or 1 for each in choices}
            revisions["decisions"] = DECISIONS_REVISION
            if self.polish is not None:
                revisions["polish"] = POLISH_REVISION
            return revision_fingerprint("a run by choice", revisions)
        helpers = {}
        if self.takes_decisions:
            helpers["with decisions"] = DECISIONS_REVISION
        if self.polish is not None:
            helpers["with polish"] = POLISH_REVISION
        how = " ".join(helpers) or "alone"
        return revision_fingerprint(f"a run {how}", helpers)


def _bounds(
    guarantee: Guarantee | None, refined: Guarantee | None, against: Against, gamma: float, n: int | None
) -> Bounds:
    published = guarantee.at(gamma, n) if guarantee else None
    sharper = refined.at(gamma, n) if refined else None
    best = least(published, sharper, EVERY_TOUR.at(gamma))
    # `against` was declared of `guarantee`, or of `refined` if there is no `guarantee`.
    is_of_published = published is not None
    is_of_refined = guarantee is None and best == sharper
    return Bounds(published, best, against if is_of_published or is_of_refined else "optimum")


# A sweep meets the same few gammas again and again. Only our own formulas are known to depend on nothing
# else.
_remembered_bounds = lru_cache(maxsize=4096)(_bounds)

AlgorithmLike = str | Callable[..., Any] | Algorithm


def algorithm_names() -> list[str]:
    """The built-in algorithms.

    Returns
    -------
    list of str
        Their names, as `solve` and a config's `algorithms` take them.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.algorithm_names()[:3]
    ['shortcut', 'chandran-ram', 'fgm']
    """
    return list(Algorithm.built_in())


def with_polish(algorithm: AlgorithmLike, effort: float | None = None) -> Algorithm:
    """An algorithm followed by local search: what the suffix "+polish" does, also for a function.

    The polished tour is never heavier, so the guarantee still holds.

    Parameters
    ----------
    algorithm
        A name or a function, as for `solve`.
    effort
        Scales the work of the local search. The default is 1, and 0 makes one descent.

    Returns
    -------
    algorithm
        An object that `solve` and a config's `algorithms` take.

    Raises
    ------
    InputError
        If the name is unknown, or `effort` is negative.

    Examples
    --------
    >>> import workbench as wb
    >>> def in_order(weights):
    ...     return range(len(weights))
    >>> solution = wb.solve([[0, 9, 1], [1, 0, 9], [9, 1, 0]], wb.with_polish(in_order))
    >>> solution.algorithm, solution.weight
    ('in_order+polish', 3.0)
    """
    polished = Algorithm.find(algorithm)
    if polished.polish is None:
        polished = replace(polished, polish={})
    if effort is not None:
        polished = polished.with_parameters({EFFORT: effort})
    return polished
