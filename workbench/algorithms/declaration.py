"""`@wb.algorithm`, with which a user's function says what it is."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, TypeVar, get_args

from workbench.errors import InputError, unknown_name
from workbench.guarantees import Against, Guarantee

Function = TypeVar("Function", bound=Callable[..., Any])


def algorithm(
    function: Function | None = None,
    *,
    guarantee: Callable[[float], float] | float | None = None,
    against: Against = "optimum",
    decisions: bool = False,
) -> Any:
    """Declare facts about your own algorithm. The decorator only sets attributes of these names.

    Parameters
    ----------
    guarantee
        A function of γ, which is claimed for γ < 1; or a number, which is claimed on every instance.
        A sweep checks each run against it.
    against
        What the guarantee is relative to: "optimum" or "assignment-bound".
    decisions
        The function takes a `Decisions` object in place of the matrix, so that it can be traced.

    Examples
    --------
    >>> import workbench as wb
    >>> @wb.algorithm(guarantee=lambda gamma: 2 * gamma**2 / (1 - gamma))
    ... def in_order(weights):
    ...     return range(len(weights))
    >>> wb.solve(wb.generate("pairs", n=4, gamma=0.75), in_order).guarantee
    4.5
    """

    def declare(target: Any) -> Any:
        target.guarantee, target.against, target.decisions = guarantee, against, decisions
        declared_guarantee(target)
        return target

    return declare if function is None else declare(function)


def declared_guarantee(function: Callable[..., Any]) -> Guarantee | None:
    claim, against = getattr(function, "guarantee", None), getattr(function, "against", "optimum")
    if against not in get_args(Against):
        raise unknown_name("value of against", against, get_args(Against))
    if claim is None:
        return None
    basis: Against = "optimum" if against == "optimum" else "assignment-bound"
    if callable(claim):
        return Guarantee("declared", lambda gamma: _checked(claim(gamma)), against=basis)
    return Guarantee("declared", always=_checked(claim), against=basis)


def _checked(ratio: object) -> float:
    if not isinstance(ratio, Real) or not 0 < float(ratio) < math.inf:
        raise InputError(f"a declared guarantee must be a positive finite number, not {ratio!r}")
    return float(ratio)
