"""Certificates: integer instances on which an algorithm has a stated ratio."""

import json
import math
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from workbench.errors import InputError, located
from workbench.formats.arrays import parse_json
from workbench.instance import Instance
from workbench.support.checks import FRACTION
from workbench.support.text import FileName, read_text, write_text
from workbench.tours import periodic, tour_arcs

FORMATS = (1, 2)
# Below this, float64 adds whole numbers exactly, with room for the assignment's potentials.
MAX_TOTAL = 2**50


@dataclass(frozen=True)
class Certificate:
    """Claims that on the Δ(`gamma`) instance `weights`, `algorithm` returns `tour`.

    That weighs `ratio` times as much as `optimal_tour`; or, where that is None, as `witness_tour`, and so at
    least `ratio` times the optimum. `weights` is the whole matrix, also where it has a `period`.
    """

    algorithm: str
    gamma: Fraction
    weights: tuple[tuple[int, ...], ...] = field(repr=False)
    tour: tuple[int, ...]
    optimal_tour: tuple[int, ...] | None
    ratio: Fraction
    witness_tour: tuple[int, ...] | None = None
    period: int | None = None

    @property
    def reference_key(self) -> str:
        return "witness_tour" if self.optimal_tour is None else "optimal_tour"

    @property
    def reference(self) -> tuple[int, ...]:
        """The tour that the ratio is taken to."""
        return getattr(self, self.reference_key)

    @property
    def n(self) -> int:
        return len(self.weights)

    @property
    def instance(self) -> Instance:
        return Instance(self.weights, f"worst-{self.algorithm}-n{self.n}-gamma{float(self.gamma):g}")

    def weigh(self, tour: Any) -> int:
        return sum(self.weights[u][v] for u, v in tour_arcs(tour))

    def write(self, path: FileName) -> None:
        """In format 1 where that suffices, so that every release can read it."""
        rows = list(map(list, self.weights))
        period = self.period if self.period and periodic(rows[: self.period], self.period) == rows else None
        fields = {
            "format": 2 if period or self.optimal_tour is None else 1,
            "algorithm": self.algorithm,
            "gamma": _written(self.gamma),
            "ratio": _written(self.ratio),
            **({"period": period} if period else {}),
            "tour": self.tour,
            self.reference_key: self.reference,
        }
        lines = [f'  "{key}": {json.dumps(value)},' for key, value in fields.items()]
        matrix = ",\n".join(f"    {json.dumps(row)}" for row in rows[:period])
        write_text(Path(path), "\n".join(["{", *lines, '  "weights": [', matrix, "  ]", "}", ""]))


def _written(value: Fraction) -> str:
    return f"{value.numerator}/{value.denominator}"


def rounded_down(bound: Fraction) -> float:
    """A lower bound to seven decimals, so that it is still one."""
    return math.floor(bound * 10**7) / 10**7


def rounded_up(bound: Fraction) -> float:
    return math.ceil(bound * 10**7) / 10**7


def read_certificate(path: FileName) -> Certificate:
    """Open a certificate without checking its claims."""
    with located(path):
        data = parse_json(read_text(Path(path)).content)
        if not isinstance(data, dict) or "format" not in data:
            raise InputError('not a certificate: it has no "format"')
        if data["format"] not in FORMATS or isinstance(data["format"], bool):
            raise InputError(f"its format is {data['format']!r:.40}, and this release reads formats 1 and 2")
        has_witness = data["format"] == 2 and "witness_tour" in data
        if has_witness and "optimal_tour" in data:
            raise InputError(
                'it has both "optimal_tour" and "witness_tour", and its ratio can be to one only'
            )
        reference = "witness_tour" if has_witness else "optimal_tour"
        kinds = {"algorithm": str, "gamma": str, "ratio": str, "weights": list, "tour": list, reference: list}
        for key, kind in kinds.items():
            if not isinstance(data.get(key), kind):
                raise InputError(f'"{key}" is missing, or is not a {"text" if kind is str else "list"}')
        for key in ("gamma", "ratio"):
            if not FRACTION.fullmatch(data[key]):
                raise InputError(f'"{key}" must be a fraction such as "3/4", not {data[key]!r:.60}')
        period = data.get("period") if data["format"] == 2 else None
        rows = data["weights"] if period is None else periodic(data["weights"], period)
        if not rows or not all(isinstance(row, list) and len(row) == len(rows) for row in rows):
            raise InputError('"weights" is not a square matrix')
        optimal, witness = (None, tuple(data[reference])) if has_witness else (tuple(data[reference]), None)
        gamma, ratio = Fraction(data["gamma"]), Fraction(data["ratio"])
        return Certificate(
            data["algorithm"],
            gamma,
            tuple(map(tuple, rows)),
            tuple(data["tour"]),
            optimal,
            ratio,
            witness,
            period,
        )
