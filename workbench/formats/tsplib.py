"""TSPLIB instances and tours (G. Reinelt, TSPLIB95)."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from workbench.errors import InputError, NoInstance, printable, unknown_name
from workbench.formats.json_files import json_labels
from workbench.formats.tsplib_distances import DISTANCES
from workbench.formats.tsplib_parts import Line, Parts, dimension, split
from workbench.instance import Instance
from workbench.support.matrices import FIRST_INEXACT, notes_on_lost_digits
from workbench.support.text import Text, exact_number
from workbench.tours import Weights

_SIGNATURE = re.compile(r"^\s*(DIMENSION\s*:|EDGE_WEIGHT_TYPE\s*:|EDGE_WEIGHT_SECTION\s*$)", re.I | re.M)
# A comment that starts so holds the labels, as JSON.
_LABELS = "labels "
# The square of a larger one might overflow.
_LARGEST_COORDINATE = 1e140


class _Triangle(NamedTuple):
    """Which half of the matrix a format lists row by row."""

    is_upper: bool
    has_diagonal: bool


# Weights are symmetric, so the columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": _Triangle(is_upper=True, has_diagonal=False),
    "LOWER_COL": _Triangle(is_upper=True, has_diagonal=False),
    "UPPER_DIAG_ROW": _Triangle(is_upper=True, has_diagonal=True),
    "LOWER_DIAG_COL": _Triangle(is_upper=True, has_diagonal=True),
    "LOWER_ROW": _Triangle(is_upper=False, has_diagonal=False),
    "UPPER_COL": _Triangle(is_upper=False, has_diagonal=False),
    "LOWER_DIAG_ROW": _Triangle(is_upper=False, has_diagonal=True),
    "UPPER_DIAG_COL": _Triangle(is_upper=False, has_diagonal=True),
}

# Sections that are refused, with the reason.
_CHANGE_THE_PROBLEM = {
    "FIXED_EDGES_SECTION": "is not supported, and ignoring it would change the optimum",
    "EDGE_DATA_SECTION": (
        "makes the graph incomplete; list every arc, and give a forbidden one a large weight"
    ),
}


def looks_like_tsplib(content: str) -> bool:
    """By the keywords near its start."""
    return bool(_SIGNATURE.search(content[:4096]))


def parse_tsplib(text: Text, default_name: str) -> Instance:
    """The instance of an ATSP or TSP file."""
    parts = split(text.content)
    _check_is_plain_tsp(parts)
    n = dimension(parts.word("DIMENSION"))
    distance = parts.word("EDGE_WEIGHT_TYPE")
    notes = list(text.notes)
    if distance == "EXPLICIT":
        lines = parts.section("EDGE_WEIGHT_SECTION")
        weights = _explicit(lines, parts.word("EDGE_WEIGHT_FORMAT"), n)
        if weights.max(where=~np.eye(n, dtype=bool), initial=0) >= FIRST_INEXACT:
            notes += notes_on_lost_digits(word for line in lines for word in line.text.split())
        shown_points = _display_points(parts, n)
    elif distance in DISTANCES:
        _check_no_listed_weights(parts, distance)
        points = _coordinates(
            parts.section("NODE_COORD_SECTION"), n, axes=3 if distance.endswith("3D") else 2
        )
        weights = np.array([DISTANCES[distance](point, points) for point in points])
        notes += _rounded_away(weights, points, distance)
        # GEO gives the latitude first.
        shown_points = points[:, ::-1] if distance == "GEO" else points[:, :2]
    else:
        raise unknown_name("EDGE_WEIGHT_TYPE", distance, ["EXPLICIT", *DISTANCES])
    name = parts.keys.get("NAME") or default_name
    return Instance(weights, name, _labels(parts.comments, n), [*notes, *parts.notes()], shown_points)


def _check_no_listed_weights(parts: Parts, distance: str) -> None:
    if parts.sections.get("EDGE_WEIGHT_SECTION"):
        raise InputError(
            f"line {parts.line_of['EDGE_WEIGHT_SECTION']}: the weights may be those of EDGE_WEIGHT_SECTION, "
            f"or the distances {distance}; make EDGE_WEIGHT_TYPE EXPLICIT, or remove the section"
        )


def _check_is_plain_tsp(parts: Parts) -> None:
    kind = parts.word("TYPE", "ATSP")
    if kind not in ("ATSP", "TSP"):
        advice = "; `workbench score` and wb.read_tour take a tour" if kind == "TOUR" else ""
        raise NoInstance(f"TYPE is {kind}, and only ATSP and TSP files hold an instance{advice}")
    for section, reason in sorted(_CHANGE_THE_PROBLEM.items()):
        if section in parts.sections:
            raise InputError(f"{section} {reason}")


def _display_points(parts: Parts, n: int) -> Weights | None:
    """These are only for pictures, so a flaw in them is no reason to refuse the weights."""
    for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        with suppress(InputError):
            points = _coordinates(parts.sections.get(name, []), n, axes=2)
            parts.used.add(name)
            return points
    return None


def _rounded_away(weights: Weights, points: Weights, distance: str) -> list[str]:
    """A note on the first two distinct points that got the distance 0, if there are any."""
    for u, row in enumerate(weights):
        is_elsewhere = (points != points[u]).any(axis=1)
        collapsed = np.flatnonzero((row == 0) & is_elsewhere)
        if len(collapsed):
            return [
                f"{distance} rounds the distance of the distinct points "
                f"{u + 1} and {collapsed[0] + 1} to 0; scale the points up"
            ]
    return []


class TourFile(NamedTuple):
    """The numbers of a tour file as texts, which count from 1; and what was left out."""

    stops: list[str]
    notes: list[str]


def parse_tour(content: str, n: int) -> TourFile:
    """The only tour in a file, of an instance with n nodes."""
    parts = split(content)
    size = dimension(parts.word("DIMENSION", default=str(n)))
    if size != n:
        raise InputError(f"its DIMENSION is {size}, and the instance has {n} nodes")
    words = [word for line in parts.section("TOUR_SECTION") for word in line.text.split()]
    end = words.index("-1") if "-1" in words else len(words)
    if any(word != "-1" for word in words[end:]):
        raise InputError("TOUR_SECTION holds more than one tour")
    return TourFile([word.lstrip("0") or word for word in words[:end]], parts.notes())


def _numbers(line: Line) -> list[float]:
    try:
        return [float(word) for word in line.text.split()]
    except ValueError as error:
        raise InputError(f"line {line.number}: {error!s:.80}") from None


def _explicit(lines: list[Line], layout: str, n: int) -> Weights:
    if layout == "FULL_MATRIX":
        return _listed_weights(lines, layout, n, expected=n * n).reshape(n, n)
    if layout not in _TRIANGLES:
        raise unknown_name("EDGE_WEIGHT_FORMAT", layout, ["FULL_MATRIX", *_TRIANGLES])
    triangle = _TRIANGLES[layout]
    expected = n * (n + 1) // 2 if triangle.has_diagonal else n * (n - 1) // 2
    listed = _listed_weights(lines, layout, n, expected)
    is_lower = np.tri(n, k=0 if triangle.has_diagonal else -1, dtype=bool)
    weights = np.zeros((n, n))
    weights[is_lower.T if triangle.is_upper else is_lower] = listed
    np.fill_diagonal(weights, 0)
    return weights + weights.T


def _listed_weights(lines: list[Line], layout: str, n: int, expected: int) -> Weights:
    listed = np.fromiter((value for line in lines for value in _numbers(line)), dtype=float)
    if len(listed) != expected:
        raise InputError(
            f"EDGE_WEIGHT_SECTION holds {len(listed):,} numbers, "
            f"but {layout} with DIMENSION {n} needs {expected:,}"
        )
    return listed


def _coordinates(lines: list[Line], n: int, axes: int) -> Weights:
    points = np.full((n, axes), np.nan)
    for line in lines:
        values = _numbers(line)
        if len(values) != 1 + axes or not (np.abs(values) < _LARGEST_COORDINATE).all():
            raise InputError(
                f"line {line.number}: expected a node's number and {axes} finite coordinates, "
                f"found {values!r:.60}"
            )
        node, *point = values
        if not node.is_integer() or not 1 <= node <= n:
            raise InputError(f"line {line.number}: node {node:g} is not one of 1 to DIMENSION {n}")
        index = int(node) - 1
        if not np.isnan(points[index, 0]):
            raise InputError(f"line {line.number}: node {int(node)} is listed twice")
        points[index] = point
    missing = np.flatnonzero(np.isnan(points[:, 0]))
    if len(missing):
        raise InputError(f"NODE_COORD_SECTION has no line for node {missing[0] + 1} of DIMENSION {n}")
    return points


def _labels(comments: list[str], n: int) -> Sequence[str | int]:
    """The labels that `format_tsplib` left in a comment, or the file's own numbering."""
    for comment in comments:
        if not comment.startswith(_LABELS + "["):
            continue
        try:
            labels = json.loads(comment.removeprefix(_LABELS))
        except (ValueError, RecursionError):
            continue
        if len(labels) == n and all(isinstance(label, str | int) for label in labels):
            return list(labels)
    return range(1, n + 1)


def _one_line(name: str) -> str:
    return printable(" ".join(name.split()))


def format_tsplib(instance: Instance, comment: str = "", is_symmetric: bool = False) -> Iterator[str]:
    """The lines of a file that reads back exactly. Weights that are not whole keep all their digits."""
    yield f"NAME: {_one_line(instance.name)}"
    yield "TYPE: TSP" if is_symmetric else "TYPE: ATSP"
    if comment:
        yield f"COMMENT: {comment}"
    if instance.labels not in (tuple(range(instance.n)), tuple(range(1, instance.n + 1))):
        # Other readers end the file at the first EOF, wherever it stands.
        yield f"COMMENT: {_LABELS}" + json.dumps(json_labels(instance)).replace("EOF", r"\u0045OF")
    yield f"DIMENSION: {instance.n}"
    yield "EDGE_WEIGHT_TYPE: EXPLICIT"
    yield "EDGE_WEIGHT_FORMAT: FULL_MATRIX"
    if instance.coordinates is not None:
        yield "DISPLAY_DATA_TYPE: TWOD_DISPLAY"
    yield "EDGE_WEIGHT_SECTION"
    for row in instance.weights:
        yield " ".join(map(exact_number, row.tolist()))
    if instance.coordinates is not None:
        yield "DISPLAY_DATA_SECTION"
        for node, (x, y) in enumerate(instance.coordinates.tolist(), 1):
            yield f"{node} {x!r} {y!r}"
    yield "EOF"


def format_tour(name: str, tour: Sequence[int], comment: str) -> str:
    """The text of a tour file, from 0-based indices."""
    lines = [
        f"NAME: {_one_line(name)}",
        f"COMMENT: {_one_line(comment)}",
        "TYPE: TOUR",
        f"DIMENSION: {len(tour)}",
        "TOUR_SECTION",
        *(str(node + 1) for node in tour),
        "-1",
        "EOF",
    ]
    return "\n".join(lines) + "\n"
