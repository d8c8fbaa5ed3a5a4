"""The proved approximation ratios and their crossovers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from workbench.errors import InputError, unknown_name

# Rounding puts the measured gamma of a true metric on either side of 1.
RELATIVE_TOLERANCE = 1e-9

Against = Literal["optimum", "assignment-bound"]


def is_strengthened(gamma: float) -> bool:
    return gamma < 1 - RELATIVE_TOLERANCE


@dataclass(frozen=True)
class Guarantee:
    """A proved bound on w(tour) / `against`, for Δ(γ) instances, metrics or all instances."""

    text: str
    of_gamma: Callable[[float], float] | None = None
    on_metrics: Callable[[int | None], float | None] | None = None
    always: float | None = None
    against: Against = "optimum"

    def at(self, gamma: float, n: int | None = None) -> float | None:
        """The best of the bounds that hold at this measured gamma and size, or None."""
        bounds = [self.always]
        if self.of_gamma and is_strengthened(gamma):
            bounds.append(self.of_gamma(gamma))
        if self.on_metrics and gamma <= 1 + RELATIVE_TOLERANCE:
            bounds.append(self.on_metrics(n))
        return min((float(bound) for bound in bounds if bound is not None), default=None)


def _floor_log2(n: int | None) -> float | None:
    return None if n is None else max(1, n.bit_length() - 1)


GUARANTEES = {
    "shortcut": Guarantee("(1+γ)/(2−γ−γ³)", lambda g: (1 + g) / (2 - g - g**3)),
    "blaser": Guarantee("2/(2−γ−γ³)", lambda g: 2 / (2 - g - g**3)),
    "fgm": Guarantee("1/(1−γ); on any metric ⌊log₂ n⌋", lambda g: 1 / (1 - g), _floor_log2),
    "chandran-ram": Guarantee("γ/(1−γ)", lambda g: g / (1 - g), against="assignment-bound"),
    "kowalik-mucha": Guarantee("1/(2(1−γ))", lambda g: 1 / (2 * (1 - g)), against="assignment-bound"),
    "christofides": Guarantee("3/2 on symmetric metrics", on_metrics=lambda n: 1.5),
    "held-karp": Guarantee("1", always=1),
    "exact": Guarantee("1, unless its time runs out", always=1),
}

KOWALIK_MUCHA_THRESHOLD = 0.7003


def kowalik_mucha_second(gamma: float) -> float:
    """The published ratio of their second algorithm, less its O(1/n) and ε terms. It is not implemented."""
    return (2 - gamma) / (3 * (1 - gamma)) if gamma > KOWALIK_MUCHA_THRESHOLD else (1 + gamma) ** 2 / 2


def crossover(first: str, second: str) -> float:
    """The γ in (1/2, 1) at which the guarantees of two built-in algorithms cross.

    >>> round(crossover("shortcut", "chandran-ram"), 6)
    0.543689
    """
    formulas = {name: known.of_gamma for name, known in GUARANTEES.items() if known.of_gamma}
    for name in (first, second):
        if name not in formulas:
            raise unknown_name("guarantee in γ", name, formulas)

    def difference(gamma: float) -> float:
        return formulas[first](gamma) - formulas[second](gamma)

    low, high = 0.5 + 1e-6, 1 - 1e-6
    if np.sign(difference(low)) == np.sign(difference(high)):
        raise InputError(f"the guarantees of {first} and {second} do not cross between 1/2 and 1")
    return float(brentq(difference, low, high, xtol=1e-14))
