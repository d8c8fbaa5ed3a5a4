"""Certificates: integer instances on which an algorithm has a stated ratio, and their JSON files."""

import json
import math
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from workbench.errors import InputError, located, notify
from workbench.instance import Instance
from workbench.support.checks import FRACTION, check_flag, check_whole, fits_periodic_limits
from workbench.support.matrices import check_divisor, periodic_matrix
from workbench.support.text import FileName, parse_json, read_text, some_of, write_text
from workbench.tours import tour_arcs

# Format 2 adds "witness_tour" and "period". Format 3 adds gammas from 1 on, "symmetric", "seed", "divisor"
# and "point".
FORMATS = (1, 2, 3)
# Below this, float64 adds whole numbers exactly, with room for the assignment's potentials.
MAX_TOTAL = 2**50

_SHOWN_DECIMALS = 7
_KEYS = {
    "format", "algorithm", "gamma", "ratio", "weights", "tour", "optimal_tour",
    "witness_tour", "period", "symmetric", "seed", "divisor", "point",
}  # fmt: skip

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
    """The claim that an algorithm, or a lower bound, has a certain ratio on one instance.

    `verify` checks it.

    Attributes
    ----------
    algorithm
        The name of the algorithm, or of the lower bound.
    gamma
        The weights obey the triangle inequality with this γ.
    weights
        The whole matrix in whole numbers, also where it has a period.
    tour
        What the algorithm returns on them. For a lower bound it is the optimal tour.
    optimal_tour
        An optimal tour; or None, where there is a witness in its place.
    ratio
        `tour` weighs this many times as much as the optimal tour, the witness or the point.
    witness_tour
        Any good tour. The ratio to the optimum is then at least `ratio`.
    period
        w(u + period, v + period) = w(u, v), which lets the file hold only the first rows.
    symmetric
        Whether it also claims that w(u, v) = w(v, u).
    seed
        That of a randomised algorithm. Nothing is claimed of any other seed.
    divisor
        The algorithm runs on `weights` over this power of two. It is 1 unless the size of weights matters.
    point
        For a lower bound, a feasible point x as (u, v, x(u,v)). The bound is at most w·x, so optimum / bound
        is at least `ratio`.
    file_format
        The format of the file that it was read from, if any.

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
    ratio: Fraction
    witness_tour: tuple[int, ...] | None = None
    period: int | None = None
    symmetric: bool = False
    seed: int | None = None
    divisor: int = 1
    point: tuple[PointEntry, ...] | None = field(default=None, repr=False)
    file_format: int | None = field(default=None, repr=False, compare=False)

    @property
    def subject(self) -> Subject:
        """What it is about."""
        return Subject(self.algorithm, self.n, self.gamma, self.symmetric, self.seed)

    @property
    def is_exact(self) -> bool:
        """Whether the instance has exactly this ratio. With a witness or a point it has at least this."""
        return not self.has_witness and self.point is None

    @property
    def has_witness(self) -> bool:
        """Whether the ratio is to a witness, and so only a lower bound on the ratio to the optimum."""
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
        """w·x, exactly."""
        return sum((self.weights[u][v] * value for u, v, value in self.point or ()), Fraction(0))

    def write(self, path: FileName) -> None:
        """Write a JSON file, in the earliest format that suffices, so that the most releases can read it."""
        rows = [list(row) for row in self.weights]
        is_periodic = self._is_stored_as_one_period(rows)
        newest_fields = self._fields_of_format_3()
        version = 2 if is_periodic or self.has_witness else 1
        fields: dict[str, object] = {
            "format": 3 if newest_fields or self.gamma >= 1 else version,
            "algorithm": self.algorithm,
            "gamma": _with_slash(self.gamma),
            "ratio": _with_slash(self.ratio),
            **newest_fields,
        }
        if is_periodic:
            fields["period"] = self.period
            rows = rows[: self.period]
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

    def _is_stored_as_one_period(self, rows: list[list[int]]) -> bool:
        if not self.period or not fits_periodic_limits(self.n, self.period):
            return False
        return periodic_matrix(rows[: self.period], self.period) == rows


def _with_slash(value: Fraction) -> str:
    return f"{value.numerator}/{value.denominator}"


def rounded_down(bound: Fraction, decimals: int = _SHOWN_DECIMALS) -> float:
    """A lower bound to seven decimals, or fewer, so that it is still one."""
    return math.floor(bound * 10**decimals) / 10**decimals


def rounded_up(bound: Fraction) -> float:
    """An upper bound to seven decimals, so that it is still one."""
    return math.ceil(bound * 10**_SHOWN_DECIMALS) / 10**_SHOWN_DECIMALS


def read_certificate(path: FileName) -> Certificate:
    """Open a certificate without checking its claims, and without running anything.

    Parameters
    ----------
    path
        A JSON file of any release.

    Returns
    -------
    Certificate
        `verify` checks it.

    Raises
    ------
    InputError
        If the file cannot be read, or is no certificate.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.worst_case("fgm", n=4, gamma="3/4", exhaustive=True, jobs=1).write("fgm.json")
    >>> wb.read_certificate("fgm.json").gamma
    Fraction(3, 4)
    """
    with located(path):
        data = parse_json(read_text(Path(path)).content)
        _check_format(data)
        reference_key = _reference_key(data)
        _check_keys(data, reference_key)
        if unknown := [key for key in data if key not in _KEYS]:
            notify(f"{path}: these keys are no part of a certificate, and go unchecked: {some_of(unknown)}")
        # Whatever the format, since a claim that is passed over would look as if it had been checked.
        period = data.get("period")
        reference = tuple(data[reference_key])
        return Certificate(
            algorithm=data["algorithm"],
            gamma=Fraction(data["gamma"]),
            weights=_square_matrix(data["weights"], period),
            tour=tuple(data["tour"]),
            optimal_tour=reference if reference_key == "optimal_tour" else None,
            ratio=Fraction(data["ratio"]),
            witness_tour=reference if reference_key == "witness_tour" else None,
            period=period,
            symmetric=check_flag('"symmetric"', data.get("symmetric", False)),
            seed=check_whole('"seed"', data["seed"], 0) if "seed" in data else None,
            divisor=check_divisor(data.get("divisor", 1)),
            point=_read_point(data["point"]) if "point" in data else None,
            file_format=data["format"],
        )


def _check_format(data: Any) -> None:
    if not isinstance(data, dict) or "format" not in data:
        raise InputError('not a certificate: it has no "format"')
    if data["format"] not in FORMATS or isinstance(data["format"], bool):
        raise InputError(f"its format is {data['format']!r:.40}, and this release reads formats 1 to 3")


def _reference_key(data: dict[str, Any]) -> str:
    if "witness_tour" not in data:
        return "optimal_tour"
    if "optimal_tour" in data:
        raise InputError('it has both "optimal_tour" and "witness_tour", and its ratio can be to one only')
    return "witness_tour"


def _check_keys(data: dict[str, Any], reference_key: str) -> None:
    for key in ("algorithm", "gamma", "ratio"):
        if not isinstance(data.get(key), str):
            raise InputError(f'"{key}" is missing, or is not a text')
    for key in ("weights", "tour", reference_key):
        if not isinstance(data.get(key), list):
            raise InputError(f'"{key}" is missing, or is not a list')
    for key in ("gamma", "ratio"):
        if not FRACTION.fullmatch(data[key]):
            raise InputError(f'"{key}" must be a fraction such as "3/4", not {data[key]!r:.60}')


def _read_point(entries: Any) -> tuple[PointEntry, ...]:
    if not isinstance(entries, list):
        raise InputError('"point" is not a list')
    point = []
    for number, entry in enumerate(entries, 1):
        match entry:
            case [int(u), int(v), str(value)] if FRACTION.fullmatch(value):
                point.append((u, v, Fraction(value)))
            case _:
                raise InputError(f'entry {number} of "point" must be like [0, 1, "1/2"], not {entry!r:.60}')
    return tuple(point)


def _square_matrix(rows: list[Any], period: Any) -> tuple[tuple[int, ...], ...]:
    if period is not None:
        rows = periodic_matrix(rows, period)
    if not rows or not all(isinstance(row, list) and len(row) == len(rows) for row in rows):
        raise InputError('"weights" is not a square matrix')
    return tuple(tuple(row) for row in rows)
