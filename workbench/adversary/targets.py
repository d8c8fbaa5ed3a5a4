"""What a search is aimed at: an algorithm, a pair of them, a claim, or a lower bound on the optimum."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from workbench.adversary.claims import Claim
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.steps.call_tree import subtour_gap
from workbench.errors import InputError, describe, located, unknown_name
from workbench.guarantees import Bounds, Guarantee
from workbench.plugins.plugin import Parameters
from workbench.store.columns import OPTIMUM

# What an atlas's column `ratio_to` has for a pair, and for a claim.
TO_SECOND_TOUR = "against"
TO_RIGHT_SIDE = "right side"


@dataclass(frozen=True)
class LowerBound:
    """The least w·x over some *points* x, which give each arc a value. Its *gap* is optimum / bound.

    In a point, the arcs out of each node sum to 1, and so do the arcs into it.

    Attributes
    ----------
    name, label
        As an algorithm has them.
    needs_cuts
        Whether the arcs out of each proper set of nodes must also sum to at least 1.
    covers
        The search tries the points that are the mean of this many cycle covers.
    refined
        Our own upper bound on its gap, if that is below the published one.
    """

    name: str
    label: str
    needs_cuts: bool
    covers: int
    refined: Guarantee | None = None

    @property
    def files(self) -> list[str]:
        """Unlike an algorithm, it is never read from a user's file."""
        return []

    def bounds(self, gamma: float, n: int | None = None) -> Bounds:
        """The tour of `kowalik-mucha` is within its guarantee of the assignment bound, the weakest here."""
        published = Algorithm.built_in()["kowalik-mucha"].bounds(gamma, n).guarantee
        return Bounds(published, self.refined.at(gamma) if self.refined else None)


SUBTOUR_BOUND = LowerBound(
    "subtour-bound",
    "subtour bound",
    needs_cuts=True,
    covers=2,
    refined=Guarantee("Theorem 21 of docs/proofs/subtour-gap.md", subtour_gap),
)
ASSIGNMENT_BOUND = LowerBound("assignment-bound", "assignment bound", needs_cuts=False, covers=1)
LOWER_BOUNDS = {bound.name: bound for bound in (SUBTOUR_BOUND, ASSIGNMENT_BOUND)}


@dataclass(frozen=True)
class Pair:
    """An algorithm, and another that it is measured against in place of the optimum."""

    algorithm: Algorithm
    against: Algorithm

    @property
    def name(self) -> str:
        """Both names."""
        return pair_name(self.algorithm.name, self.against.name)

    @property
    def files(self) -> list[str]:
        """The user's files that the two were read from."""
        return [*self.algorithm.files, *self.against.files]

    def bounds(self, gamma: float, n: int | None = None) -> Bounds:
        """The first one's guarantees hold here too, since no tour is lighter than the optimum."""
        return self.algorithm.bounds(gamma, n)


def pair_name(algorithm: str, against: str | None) -> str:
    """The name of an algorithm, with that of the one that it is measured against, if there is one."""
    return f"{algorithm} against {against}" if against else algorithm


Target = Algorithm | Pair | Claim | LowerBound


def algorithms_in(target: Target) -> list[Algorithm]:
    """One, two or none."""
    if isinstance(target, Pair):
        return [target.algorithm, target.against]
    return [target] if isinstance(target, Algorithm) else []


def bounds_of(target: Target, gamma: Fraction, n: int) -> Bounds:
    """Its guarantees. Raises `InputError` if a formula that the user declared fails."""
    try:
        return target.bounds(float(gamma), n)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"the guarantee of {target.name} fails at gamma = {gamma}: {describe(error)}"
        ) from None


def lower_bound_named(wanted: Any) -> LowerBound | None:
    """None for anything else, such as an algorithm. Raises `InputError` for a bound that is misspelt."""
    if isinstance(wanted, LowerBound):
        return wanted
    if not isinstance(wanted, str) or ":" in wanted:
        return None
    if wanted not in LOWER_BOUNDS and wanted.lower().startswith(("subtour", "assignment")):
        raise unknown_name("lower bound", wanted, LOWER_BOUNDS)
    return LOWER_BOUNDS.get(wanted)


def resolve_target(wanted: Any, folder: Path = Path(), parameters: Parameters | None = None) -> Target:
    """A lower bound by its name, a claim, or whatever `solve` takes as an algorithm.

    A user's file is looked for from `folder`.
    """
    bound = lower_bound_named(wanted)
    if bound and parameters:
        raise InputError(f"{bound.name} has no parameters")
    if bound:
        return bound
    if isinstance(wanted, Pair):
        return wanted
    found = algorithm_or_claim(wanted, folder).with_parameters(parameters)
    found.check()
    return found


def algorithm_or_claim(wanted: Any, folder: Path) -> Algorithm | Claim:
    """The one that a name or a function stands for, by its decorator. Its parameters may still be missing."""
    if isinstance(wanted, Claim):
        return wanted
    found = Algorithm.find(wanted, folder)
    if found.facts.kind != Claim.KIND:
        return found
    if found.polish is not None:
        raise InputError(f"{found.base} is a claim, and has no tour to polish")
    return Claim(found.base, found.function, imports=found.imports).with_parameters(found.parameters)


def paired(target: Target, against: Any) -> Target:
    """The target, measured against the algorithm that `against` stands for. None stands for the optimum."""
    if against is None or against == OPTIMUM:
        return target
    if not isinstance(target, Algorithm):
        raise InputError(f"only an algorithm can be measured against another, and {target.name} is none")
    with located("against"):
        if lower_bound_named(against):
            raise InputError(f"{against} is no algorithm; to measure a tour against it, write a claim")
        return Pair(target, Algorithm.resolve(against))
