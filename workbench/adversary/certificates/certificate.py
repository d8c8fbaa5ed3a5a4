"""Certificates: integer instances with a stated ratio, and writing them as JSON."""

import json
import math
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from workbench.adversary.claims import Sides
from workbench.adversary.targets import pair_name
from workbench.instance import Instance
from workbench.support.checks import fits_periodic_limits
from workbench.support.matrices import periodic_matrix
from workbench.support.text import FileName, write_text
from workbench.tours import tour_arcs

# Format 2 adds "witness_tour" and "period". Format 3 adds gammas from 1 on, "symmetric", "seed", "divisor"
# and "point". Format 4 adds "against" with "against_tour", and "claim" with "left" and "right".
FORMATS = (1, 2, 3, 4)
# Below this, float64 adds whole numbers exactly, with room for the assignment's potentials.
MAX_TOTAL = 2**50
# The "ratio" of a claim that is refuted without a positive right side.
INFINITE = "inf"

_SHOWN_DECIMALS = 7

# The tail and the head of an arc, and the value that a point gives it.
PointEntry = tuple[int, int, Fraction]


class Subject(NamedTuple):
    """What a certificate is about. Only one on the same subject may take its place."""

    algorithm: str
    n: int
    gamma: Fraction
    symmetric: bool
    seed: int | None

    def __str__(self) -> str:
        parts = [self.algorithm, f"n = {self.n}", f"gamma = {self.gamma}"]
        if self.symmetric:
            parts.append("symmetric")
        if self.seed is not None:
            parts.append(f"with the algorithm's seed {self.seed} alone")
        return ", ".join(parts)


@dataclass(frozen=True)
class Certificate:
    """The statement that an algorithm, a lower bound or a claim has a certain ratio on one instance.

    `verify` checks it.

    Attributes
    ----------
    algorithm
        The name of the algorithm, the lower bound or the claim.
    gamma
        The weights obey the triangle inequality with this γ.
    weights
        The whole matrix in whole numbers, also where it has a period.
    tour
        What the algorithm returns on them. For a lower bound it is the optimal tour. A claim has none.
    optimal_tour
        An optimal tour; or None, where there is a witness in its place.
    ratio
        `tour` weighs this many times as much as the optimal tour, the witness, the point or `against_tour`.
        For a claim it is left / right, but above 1 only if that is more than rounding. Where right is not
        positive, it is the float `inf` if the claim is false, and 0 if it holds.
    witness_tour
        Any good tour. The ratio to the optimum is then at least `ratio`.
    period
        w(u + period, v + period) = w(u, v), which lets the file hold only the first rows.
    symmetric
        Whether it also claims that w(u, v) = w(v, u).
    seed
        The seed of a randomised algorithm. Nothing is claimed of any other seed.
    divisor
        The algorithm runs on `weights` over this power of two. It is 1 unless the size of weights matters.
    point
        For a lower bound, a feasible point x as (u, v, x(u,v)). The bound is at most w·x, so optimum / bound
        is at least `ratio`.
    file_format
        The format of the file that it was read from, if any.
    against, against_tour
        The algorithm that this one is measured against in place of the optimum, and the tour that it returns.
    left, right
        What a claim returns on `instance`.

    Examples
    --------
    >>> import workbench as wb
    >>> certificate = wb.worst_case("shortcut", n=4, gamma="3/4", exhaustive=True, jobs=1).certificate
    >>> round(certificate.weigh(certificate.tour) / certificate.weigh(certificate.reference), 4)
    1.25
    """

    algorithm: str
    gamma: Fraction
    weights: tuple[tuple[int, ...], ...] = field(repr=False)
    tour: tuple[int, ...]
    optimal_tour: tuple[int, ...] | None
    ratio: Fraction | float
    witness_tour: tuple[int, ...] | None = None
    period: int | None = None
    symmetric: bool = False
    seed: int | None = None
    divisor: int = 1
    point: tuple[PointEntry, ...] | None = field(default=None, repr=False)
    file_format: int | None = field(default=None, repr=False, compare=False)
    against: str | None = None
    against_tour: tuple[int, ...] | None = None
    left: float | None = None
    right: float | None = None

    @property
    def name(self) -> str:
        """The name of the bound, the claim or the algorithm, with any that this is measured against."""
        return pair_name(self.algorithm, self.against)

    @property
    def sides(self) -> Sides | None:
        """The two sides of a claim, with what follows from them; None if it is not about a claim."""
        if self.left is None and self.right is None:
            return None
        return Sides.on(self.instance.weights, self.left, self.right)

    @property
    def refutes_claim(self) -> bool:
        """Whether it is about a claim, and states a counterexample."""
        return self.sides is not None and self.ratio > 1

    @property
    def subject(self) -> Subject:
        """What it is about. Only a certificate on the same subject may take its place."""
        return Subject(self.name, self.n, self.gamma, self.symmetric, self.seed)

    @property
    def is_exact(self) -> bool:
        """Whether the instance has exactly this ratio. To a witness or a point it has at least this."""
        if self.against or self.sides:
            return True
        return not self.has_witness and self.point is None

    @property
    def has_witness(self) -> bool:
        """Whether it has a witness in place of an optimal tour."""
        return self.optimal_tour is None

    @property
    def reference_key(self) -> str:
        """The attribute, and the key in the file, that holds the `reference`."""
        return "witness_tour" if self.has_witness else "optimal_tour"

    @property
    def reference(self) -> tuple[int, ...]:
        """The optimal tour, or the witness."""
        return getattr(self, self.reference_key)

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.weights)

    @property
    def instance(self) -> Instance:
        """The weights, ready for `solve`."""
        name = f"worst-{self.algorithm}-n{self.n}-gamma{float(self.gamma):g}"
        return Instance(Instance(self.weights).weights / self.divisor, name)

    def weigh(self, tour: Any) -> int:
        """The exact weight of a tour."""
        return sum(self.weights[u][v] for u, v in tour_arcs(tour))

    def weigh_point(self) -> Fraction:
        """The exact weight w·x of its `point`."""
        return sum((self.weights[u][v] * value for u, v, value in self.point or ()), Fraction(0))

    def write(self, path: FileName) -> None:
        """Write a JSON file, in the earliest format that suffices, so that the most releases can read it."""
        rows = [list(row) for row in self.weights]
        is_periodic = self._is_stored_as_one_period(rows)
        of_format_3 = self._fields_of_format_3()
        of_format_4 = self._fields_of_format_4()
        if of_format_4:
            version = 4
        elif of_format_3 or self.gamma >= 1:
            version = 3
        else:
            version = 2 if is_periodic or self.has_witness else 1
        fields: dict[str, object] = {
            "format": version,
            "claim" if self.sides else "algorithm": self.algorithm,
            "gamma": _with_slash(self.gamma),
            "ratio": INFINITE if self.ratio == math.inf else _with_slash(Fraction(self.ratio)),
            **of_format_3,
            **of_format_4,
        }
        if is_periodic:
            fields["period"] = self.period
            rows = rows[: self.period]
        if not self.sides:
            fields["tour"] = self.tour
        fields[self.reference_key] = self.reference
        # One key, and one row of the matrix, to a line.
        lines = [f'  "{key}": {json.dumps(value)},' for key, value in fields.items()]
        matrix = ",\n".join(f"    {json.dumps(row)}" for row in rows)
        write_text(Path(path), "\n".join(["{", *lines, '  "weights": [', matrix, "  ]", "}", ""]))

    def _fields_of_format_3(self) -> dict[str, object]:
        fields: dict[str, object] = {}
        if self.symmetric:
            fields["symmetric"] = True
        if self.seed is not None:
            fields["seed"] = self.seed
        if self.divisor != 1:
            fields["divisor"] = self.divisor
        if self.point is not None:
            fields["point"] = [[u, v, _with_slash(value)] for u, v, value in self.point]
        return fields

    def _fields_of_format_4(self) -> dict[str, object]:
        if self.sides:
            return {"left": self.left, "right": self.right}
        if self.against:
            return {"against": self.against, "against_tour": self.against_tour}
        return {}

    def _is_stored_as_one_period(self, rows: list[list[int]]) -> bool:
        if not self.period or not fits_periodic_limits(self.n, self.period):
            return False
        return periodic_matrix(rows[: self.period], self.period) == rows


def _with_slash(value: Fraction) -> str:
    return f"{value.numerator}/{value.denominator}"


def rounded_down(bound: Fraction | float, decimals: int = _SHOWN_DECIMALS) -> float:
    """A lower bound to seven decimals, or fewer, so that it is still one."""
    if bound == math.inf:
        return math.inf
    return math.floor(bound * 10**decimals) / 10**decimals


def rounded_up(bound: Fraction) -> float:
    """An upper bound to seven decimals, so that it is still one."""
    return math.ceil(bound * 10**_SHOWN_DECIMALS) / 10**_SHOWN_DECIMALS
