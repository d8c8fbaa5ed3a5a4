"""What can be said of an instance without solving it."""

from dataclasses import dataclass
from typing import Any

from workbench.algorithms import lower_bounds
from workbench.algorithms.guaranteed import best_of, guarantees_on
from workbench.exact.subtour_lp import SubtourSolution
from workbench.formats.graphs import as_instance
from workbench.guarantees import Bounds
from workbench.instance import Instance
from workbench.numerics import covers

_SUBTOUR_BOUND_UP_TO = 200


@dataclass(frozen=True)
class Inspection:
    """An instance's lower bounds and guarantees, as `inspect` returns them.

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

    Examples
    --------
    >>> import workbench as wb
    >>> found = wb.inspect(wb.generate("pairs", n=4, gamma=0.75))
    >>> found.guarantees["chandran-ram"]
    Bounds(guarantee=3.0, refined=2.0, against='assignment-bound')
    """

    instance: Instance
    assignment_bound: float
    subtour_bound: float | None
    guarantees: dict[str, Bounds]
    best_guarantee: str | None


def inspect(instance: Any) -> Inspection:
    """An instance's lower bounds, the guarantees that hold on it, and the algorithm with the best.

    Parameters
    ----------
    instance
        An `Instance`, or anything else that `solve` takes.

    Returns
    -------
    Inspection

    Raises
    ------
    InputError
        If the weights are not those of an instance.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.inspect(wb.generate("tilted", n=40, gamma=0.9)).best_guarantee
    'three-way-half-arcs'
    """
    instance = as_instance(instance)
    guarantees = guarantees_on(instance)
    return Inspection(
        instance=instance,
        assignment_bound=assignment_bound(instance),
        subtour_bound=subtour_bound(instance) if instance.n <= _SUBTOUR_BOUND_UP_TO else None,
        guarantees=guarantees,
        best_guarantee=best_of(guarantees),
    )


def assignment_bound(instance: Any) -> float:
    """AB, the weight of a minimum cycle cover: disjoint cycles that together visit every node.

    Parameters
    ----------
    instance
        An `Instance`, or anything else that `solve` takes.

    Returns
    -------
    float
        No tour is lighter, since a tour is a cover too.

    Raises
    ------
    InputError
        If the weights are not those of an instance.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.assignment_bound(wb.generate("pairs", n=4, gamma=0.75))
    4.0
    """
    return covers.assignment_bound(as_instance(instance).weights)


def subtour_bound(instance: Any) -> float:
    """The value of the subtour LP, in which a flow of 1 enters each node and leaves each set of nodes.

    Parameters
    ----------
    instance
        An `Instance`, or anything else that `solve` takes.

    Returns
    -------
    float
        It lies between the assignment bound and the optimum.

    Raises
    ------
    InputError
        If the weights are not those of an instance.

    Examples
    --------
    >>> import workbench as wb
    >>> round(wb.subtour_bound(wb.generate("pairs", n=4, gamma=0.75)), 9)
    8.0
    """
    return lower_bounds.subtour_bound(as_instance(instance).weights)


def subtour_lp(instance: Any) -> SubtourSolution:
    """An optimal solution of the subtour LP, to round or to study. `subtour_bound` is its value.

    Parameters
    ----------
    instance
        An `Instance`, or anything else that `solve` takes.

    Returns
    -------
    SubtourSolution
        The `value`, the n × n `flows`, the tight `sets` and their `duals`.

    Raises
    ------
    InputError
        If the weights are not those of an instance.

    Examples
    --------
    >>> import workbench as wb
    >>> instance = wb.generate("pairs", n=4, gamma=0.75)
    >>> lp = wb.subtour_lp(instance)
    >>> round(lp.value, 9), round(float((lp.flows * instance.weights).sum()), 9)
    (8.0, 8.0)
    """
    return lower_bounds.subtour_lp(as_instance(instance).weights)
