"""Opening the JSON file of a certificate, of any release."""

import math
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

from workbench.adversary.certificates.certificate import FORMATS, INFINITE, Certificate, PointEntry
from workbench.errors import InputError, located, notify
from workbench.support.checks import FRACTION, check_flag, check_whole
from workbench.support.matrices import check_divisor, periodic_matrix
from workbench.support.text import FileName, parse_json, read_text, some_of

_KEYS = {
    "format", "algorithm", "gamma", "ratio", "weights", "tour", "optimal_tour",
    "witness_tour", "period", "symmetric", "seed", "divisor", "point",
    "against", "against_tour", "claim", "left", "right",
}  # fmt: skip


def read_certificate(path: FileName) -> Certificate:
    """Open a certificate without checking it, and without running anything.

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
        # Whatever the format, since a key that is passed over would look as if it had been checked.
        period = data.get("period")
        reference = tuple(data[reference_key])
        return Certificate(
            algorithm=data["claim" if "claim" in data else "algorithm"],
            gamma=Fraction(data["gamma"]),
            weights=_square_matrix(data["weights"], period),
            tour=tuple(data.get("tour", ())),
            optimal_tour=reference if reference_key == "optimal_tour" else None,
            ratio=math.inf if data["ratio"] == INFINITE else Fraction(data["ratio"]),
            witness_tour=reference if reference_key == "witness_tour" else None,
            period=period,
            symmetric=check_flag('"symmetric"', data.get("symmetric", False)),
            seed=check_whole('"seed"', data["seed"], 0) if "seed" in data else None,
            divisor=check_divisor(data.get("divisor", 1)),
            point=_read_point(data["point"]) if "point" in data else None,
            file_format=data["format"],
            against=data.get("against"),
            against_tour=tuple(data["against_tour"]) if "against" in data else None,
            left=data.get("left"),
            right=data.get("right"),
        )


def _check_format(data: Any) -> None:
    if not isinstance(data, dict) or "format" not in data:
        raise InputError('not a certificate: it has no "format"')
    if data["format"] not in FORMATS or isinstance(data["format"], bool):
        known = f"formats {FORMATS[0]} to {FORMATS[-1]}"
        raise InputError(f"its format is {data['format']!r:.40}, and this release reads {known}")


def _reference_key(data: dict[str, Any]) -> str:
    if "witness_tour" not in data:
        return "optimal_tour"
    if "optimal_tour" in data:
        raise InputError('it has both "optimal_tour" and "witness_tour", and its ratio can be to one only')
    return "witness_tour"


def _check_keys(data: dict[str, Any], reference_key: str) -> None:
    if "claim" in data:
        own = {"claim": "text", "left": "number", "right": "number"}
    elif "against" in data:
        own = {"algorithm": "text", "tour": "list", "against": "text", "against_tour": "list"}
    else:
        own = {"algorithm": "text", "tour": "list"}
    for key, kind in (
        own | {"gamma": "text", "ratio": "text", "weights": "list", reference_key: "list"}
    ).items():
        if not _is_of_kind(data.get(key), kind):
            raise InputError(f'"{key}" is missing, or is not a {kind}')
    for key in ("algorithm", "tour", "against", "against_tour", "left", "right"):
        if key in data and key not in own:
            raise InputError(f'it has "{key}", which does not go with {some_of(own)}')
    is_infinite = "claim" in data and data["ratio"] == INFINITE
    for key in ("gamma",) if is_infinite else ("gamma", "ratio"):
        # The left side of a claim may be negative, and its ratio then is too.
        if not FRACTION.fullmatch(data[key].removeprefix("-") if "claim" in data else data[key]):
            raise InputError(f'"{key}" must be a fraction such as "3/4", not {data[key]!r:.60}')


def _is_of_kind(value: Any, kind: str) -> bool:
    if kind == "number":
        return type(value) in (int, float) and abs(value) <= sys.float_info.max
    if kind == "text":
        return isinstance(value, str) and value != ""
    return isinstance(value, list)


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
