"""What a proved ratio is, where it holds, and when a tour exceeds it."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import Literal, NamedTuple

from workbench.errors import InputError

# Rounding puts the measured gamma of a true metric on either side of 1.
RELATIVE_TOLERANCE = 1e-9

Against = Literal["optimum", "assignment-bound"]
# A function of gamma, or of gamma and `n`.
Formula = Callable[..., float]


def is_strengthened(gamma: float) -> bool:
    return gamma < 1 - RELATIVE_TOLERANCE


@dataclass(frozen=True)
class Guarantee:
    """Proved bounds on a tour's weight over the optimum. Each formula takes γ, and `n` if it asks for it.

    Attributes
    ----------
    text
        The bound in words or symbols.
    strengthened
        Holds for γ < 1.
    on_metrics
        Holds for γ ≤ 1.
    relaxed
        Holds for γ ≥ 1, and so with γ = 1 on every sharper instance.
    always
        A number that holds on every instance.
    """

    text: str = "declared"
    strengthened: Formula | None = None
    on_metrics: Formula | None = None
    relaxed: Formula | None = None
    always: float | None = None

    def __post_init__(self) -> None:
        for formula in filter(None, (self.strengthened, self.on_metrics, self.relaxed)):
            _parameter_n(formula)
        if self.always is not None:
            _checked(self.always)

    def at(self, gamma: float, n: int | None = None) -> float | None:
        """The least of the bounds that hold at this measured gamma, and for this n or else for every n."""
        bounds = [self.always]
        if self.strengthened and is_strengthened(gamma):
            bounds.append(_evaluated(self.strengthened, gamma, n))
        if self.on_metrics and gamma <= 1 + RELATIVE_TOLERANCE:
            bounds.append(_evaluated(self.on_metrics, gamma, n))
        if self.relaxed and gamma < 1e100:
            bounds.append(_evaluated(self.relaxed, max(gamma, 1.0), n))
        return least(*bounds)


def least(*bounds: float | None) -> float | None:
    return min((float(bound) for bound in bounds if bound is not None), default=None)


@lru_cache(maxsize=256)
def _parameter_n(formula: Formula) -> inspect.Parameter | None:
    try:
        signature = inspect.signature(formula)
    except ValueError:
        return None
    n = signature.parameters.get("n") if list(signature.parameters)[:1] != ["n"] else None
    try:
        signature.bind(0.75, **({"n": 1} if n else {}))
    except TypeError:
        raise InputError(f"a guarantee takes (gamma) or (gamma, n), and this one takes {signature}") from None
    return n


def _evaluated(formula: Formula, gamma: float, n: int | None) -> float | None:
    wanted = _parameter_n(formula)
    if wanted and n is not None:
        return _checked(formula(gamma, n=n))
    return None if wanted and wanted.default is wanted.empty else _checked(formula(gamma))


def _checked(ratio: object) -> float:
    if not isinstance(ratio, float | Real) or not 0 < float(ratio) < math.inf:
        raise InputError(f"a declared guarantee must be a positive finite number, not {ratio!r}")
    return float(ratio)


class Bounds(NamedTuple):
    """What is proved of one tour: the published ratio to `against`, and our best ratio to the optimum."""

    guarantee: float | None = None
    refined: float | None = None
    against: Against = "optimum"

    @property
    def rank(self) -> tuple[float, float]:
        """Orders algorithms by their bounds, rounding apart. Of equal ones, a published one comes first."""
        return round(self.refined or math.inf, 9), round(self.guarantee or math.inf, 9)

    def violation(self, weight: float, optimum: float | None, assignment: Callable[[], float]) -> str | None:
        """Which bound a tour exceeds. Any tour's weight will do as `optimum`; a lower bound will not."""
        basis = optimum if self.against == "optimum" else assignment()
        for name, ratio, against, base in (
            ("guarantee", self.guarantee, self.against, basis),
            ("refined guarantee", self.refined, "optimum", optimum),
        ):
            if ratio is not None and base is not None and weight > ratio * base * (1 + RELATIVE_TOLERANCE):
                what = against.replace("-", " ")
                return f"weight {weight:.10g} is above the {name}, {ratio:.10g} x the {what} {base:.10g}"
        return None
