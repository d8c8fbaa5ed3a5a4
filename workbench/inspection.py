"""What can be said of an instance without solving it."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from workbench.algorithms.builtin import exact
from workbench.algorithms.builtin.best_guarantee import approximations, best_guarantee
from workbench.errors import Declined
from workbench.formats.graphs import as_instance
from workbench.guarantees import Bounds
from workbench.instance import Instance
from workbench.numerics import covers

_SUBTOUR_BOUND_UP_TO = 200


@dataclass(frozen=True)
class Inspection:
    """What `inspect` returns.

    Attributes
    ----------
    instance
        It has the measured `gamma`, its `gamma_triple` and `symmetric`.
    assignment_bound, subtour_bound
        Lower bounds on the optimum. The second is None past 200 nodes.
    guarantees
        For each approximation algorithm that takes the instance, its `guarantee` and its `refined` one.
    best_guarantee
        The name of the one with the least refined guarantee, if any has one.
    """

    instance: Instance
    assignment_bound: float
    subtour_bound: float | None
    guarantees: dict[str, Bounds]
    best_guarantee: str | None


def inspect(instance: Any) -> Inspection:
    """An instance's lower bounds, the guarantees that hold on it, and the algorithm with the best."""
    instance, best = as_instance(instance), None
    with suppress(Declined):
        best = best_guarantee(instance)
    subtour = subtour_bound(instance) if instance.n <= _SUBTOUR_BOUND_UP_TO else None
    guarantees = {algorithm.name: bounds for algorithm, bounds in approximations(instance)}
    return Inspection(instance, assignment_bound(instance), subtour, guarantees, best)


def assignment_bound(instance: Any) -> float:
    """AB, the weight of a minimum cycle cover."""
    return covers.assignment_bound(as_instance(instance).weights)


def subtour_bound(instance: Any) -> float:
    """The value of the subtour LP, which lies between AB and the optimum."""
    return exact.subtour_bound(as_instance(instance).weights)
