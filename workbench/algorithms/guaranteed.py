"""The guarantees of algorithms, looked up and compared."""

from contextlib import suppress
from numbers import Real

import numpy as np

from workbench.algorithms.algorithm import Algorithm, AlgorithmLike
from workbench.algorithms.requirements import check_applies
from workbench.errors import Declined, InputError, unknown_name
from workbench.guarantees import Bounds, Formula
from workbench.instance import Instance
from workbench.support.checks import check_gamma, check_size

# All guarantees meet at γ = 1/2 and are infinite at 1, so a crossing is looked for this far inside.
_INSIDE = 1e-6


def guarantee(
    algorithm: AlgorithmLike, gamma: float | str, n: int | None = None, refined: bool = False
) -> float | None:
    """The ratio that an algorithm is proved never to exceed.

    Parameters
    ----------
    algorithm
        A name or a function, as for `solve`.
    gamma
        The measured gamma of the instances, at least 1/2.
    n
        Their number of nodes. Without it the ratio holds for every n, and may be higher.
    refined
        In place of the published ratio, give the best ratio to the optimum that the project can prove. That
        is not peer-reviewed.

    Returns
    -------
    float or None
        None where no guarantee holds.

    Raises
    ------
    InputError
        If the name is unknown, or `gamma` or `n` is out of range.

    Examples
    --------
    >>> import workbench as wb
    >>> round(wb.guarantee("shortcut", 0.9), 3), round(wb.guarantee("shortcut", 0.9, refined=True), 3)
    (5.121, 2.952)
    """
    if isinstance(gamma, str):
        gamma = check_gamma(gamma)
    if not isinstance(gamma, Real) or not float(gamma) >= 0.5:
        raise InputError(f"gamma must be at least 0.5, not {gamma!r}")
    if n is not None:
        n = check_size(n)
    bounds = Algorithm.find(algorithm).bounds(float(gamma), n)
    return bounds.refined if refined else bounds.guarantee


def crossover(first: str, second: str) -> float:
    """Where the published guarantees of two built-in algorithms cross.

    Parameters
    ----------
    first, second
        The names of algorithms that have a guarantee for γ < 1.

    Returns
    -------
    float
        The γ between 1/2 and 1 at which both guarantees are equal.

    Raises
    ------
    InputError
        If an algorithm has no such guarantee, or the two do not cross.

    Examples
    --------
    >>> import workbench as wb
    >>> round(wb.crossover("shortcut", "chandran-ram"), 6)
    0.543689
    """
    from scipy.optimize import brentq

    first_formula = _formula_in_gamma(first)
    second_formula = _formula_in_gamma(second)

    def difference(gamma: float) -> float:
        return first_formula(gamma) - second_formula(gamma)

    low = 0.5 + _INSIDE
    high = 1 - _INSIDE
    if np.sign(difference(low)) == np.sign(difference(high)):
        raise InputError(f"the guarantees of {first} and {second} do not cross between 1/2 and 1")
    return float(brentq(difference, low, high, xtol=1e-14))


def _formula_in_gamma(name: str) -> Formula:
    formulas = {
        algorithm.name: algorithm.guarantee.strengthened
        for algorithm in Algorithm.built_in().values()
        if algorithm.guarantee and algorithm.guarantee.strengthened
    }
    if name not in formulas:
        raise unknown_name("guarantee in γ", name, formulas)
    return formulas[name]


def guarantees_on(instance: Instance) -> dict[str, Bounds]:
    """By name, the bounds of each built-in approximation algorithm that takes the instance and has any."""
    found = {}
    for name, algorithm in Algorithm.built_in().items():
        if not algorithm.is_approximation:
            continue
        bounds = algorithm.bounds(instance.gamma, instance.n)
        if bounds.refined is not None:
            with suppress(Declined):
                check_applies(algorithm, instance.weights)
                found[name] = bounds
    return found


def best_of(guarantees: dict[str, Bounds]) -> str | None:
    """The name with the least refined guarantee; None if there is none."""
    return min(guarantees, key=lambda name: guarantees[name].rank, default=None)
