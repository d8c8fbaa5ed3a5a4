"""TSPLIB instances and tours (G. Reinelt, TSPLIB95)."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from workbench.errors import InputError, located, printable, unknown_name
from workbench.formats.arrays import json_labels
from workbench.instance import Instance
from workbench.support.checks import check_size
from workbench.support.text import Text, exact_number
from workbench.tours import Weights

_KEY = re.compile(r"([A-Za-z][A-Za-z_0-9]*)\s*(:?)\s*(.*)")
_SIGNATURE = re.compile(r"^\s*(DIMENSION\s*:|EDGE_WEIGHT_TYPE\s*:|EDGE_WEIGHT_SECTION\s*$)", re.I | re.M)
_LABELS = "labels "

# Which triangle a format lists row by row, and whether with the diagonal. Weights are symmetric, so the
# columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}


def _nint(x: Weights) -> Weights:
    return np.floor(x + 0.5)


def _geo(point: Weights, points: Weights) -> Weights:
    # The format fixes this pi and this radius, and writes degrees as DDD.MM.
    here, there = (3.141592 * (np.trunc(p) + 5 * (p - np.trunc(p)) / 3) / 180 for p in (point, points))
    q1, q2, q3 = np.cos(here[1] - there[:, 1]), np.cos(here[0] - there[:, 0]), np.cos(here[0] + there[:, 0])
    return np.floor(6378.388 * np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)) + 1)


_DISTANCES: dict[str, Callable[[Weights, Weights], Weights]] = {
    "EUC_2D": lambda p, ps: _nint(np.sqrt(((ps - p) ** 2).sum(axis=1))),
    "CEIL_2D": lambda p, ps: np.ceil(np.sqrt(((ps - p) ** 2).sum(axis=1))),
    "MAN_2D": lambda p, ps: _nint(np.abs(ps - p).sum(axis=1)),
    "MAX_2D": lambda p, ps: _nint(np.abs(ps - p)).max(axis=1),
    "ATT": lambda p, ps: np.ceil(np.sqrt(((ps - p) ** 2).sum(axis=1) / 10)),
    "GEO": _geo,
}
_DISTANCES |= {f"{norm}_3D": _DISTANCES[f"{norm}_2D"] for norm in ("EUC", "MAN", "MAX")}
_CHANGE_THE_PROBLEM = {
    "FIXED_EDGES_SECTION": "is not supported, and ignoring it would change the optimum",
    "EDGE_DATA_SECTION": (
        "makes the graph incomplete; list every arc, and give a forbidden one a large weight"
    ),
}


@dataclass
class _Parts:
    keys: dict[str, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    sections: dict[str, list[tuple[int, str]]] = field(default_factory=dict)

    def word(self, key: str, default: str | None = None) -> str:
        words = self.keys.get(key, default or "").upper().split()
        if not words:
            raise InputError(f"{key} is missing")
        return words[0]

    def section(self, name: str) -> list[tuple[int, str]]:
        if name not in self.sections:
            raise InputError(f"{name} is missing")
        return self.sections[name]


def looks_like_tsplib(content: str) -> bool:
    return bool(_SIGNATURE.search(content[:4096]))


def parse_tsplib(text: Text, default_name: str) -> Instance:
    parts = _split(text.content)
    if (kind := parts.word("TYPE", "ATSP")) not in ("ATSP", "TSP"):
        advice = "; `workbench score` and wb.read_tour take a tour" * (kind == "TOUR")
        raise InputError(f"TYPE is {kind}, and only ATSP and TSP files hold an instance{advice}")
    for section in sorted(_CHANGE_THE_PROBLEM.keys() & parts.sections.keys()):
        raise InputError(f"{section} {_CHANGE_THE_PROBLEM[section]}")
    n = _dimension(parts.word("DIMENSION"))
    distance, notes, points = parts.word("EDGE_WEIGHT_TYPE"), list(text.notes), None
    if distance == "EXPLICIT":
        weights = _explicit(parts.section("EDGE_WEIGHT_SECTION"), parts.word("EDGE_WEIGHT_FORMAT"), n)
        # These are only for display, so a flaw in them is no reason to refuse the weights.
        with suppress(InputError):
            points = _coordinates(
                parts.sections.get("DISPLAY_DATA_SECTION") or parts.section("NODE_COORD_SECTION"), n, 2
            )
    elif distance in _DISTANCES:
        points = _coordinates(parts.section("NODE_COORD_SECTION"), n, 3 if distance.endswith("3D") else 2)
        weights = np.array([_DISTANCES[distance](point, points) for point in points])
        notes += _rounded_away(weights, points, distance)
        # GEO gives the latitude first.
        points = points[:, ::-1] if distance == "GEO" else points[:, :2]
    else:
        raise unknown_name("EDGE_WEIGHT_TYPE", distance, ["EXPLICIT", *_DISTANCES])
    return Instance(
        weights, parts.keys.get("NAME") or default_name, _labels(parts.comments, n), notes, points
    )


def _rounded_away(weights: Weights, points: Weights, distance: str) -> list[str]:
    for u, row in enumerate(weights):
        for v in np.flatnonzero((row == 0) & (points != points[u]).any(axis=1))[:1]:
            return [
                f"{distance} rounds the distance of the distinct points "
                f"{u + 1} and {v + 1} to 0; scale the points up"
            ]
    return []


def parse_tour(content: str, n: int) -> list[str]:
    parts = _split(content)
    if (size := _dimension(parts.word("DIMENSION", str(n)))) != n:
        raise InputError(f"its DIMENSION is {size}, and the instance has {n} nodes")
    words = [word for _, line in parts.section("TOUR_SECTION") for word in line.split()]
    end = words.index("-1") if "-1" in words else len(words)
    if set(words[end:]) - {"-1"}:
        raise InputError("TOUR_SECTION holds more than one tour")
    return [word.lstrip("0") or word for word in words[:end]]


def _split(content: str) -> _Parts:
    parts = _Parts()
    section: list[tuple[int, str]] | None = None
    for number, line in enumerate(content.split("\n"), 1):
        if not (stripped := line.strip()):
            continue
        match = _KEY.fullmatch(stripped) if stripped[0].isalpha() else None
        key, colon, value = (match[1].upper(), match[2], match[3]) if match else ("", "", "")
        if key == "EOF":
            break
        if key in parts.sections or parts.keys.get(key, value) != value:
            raise InputError(f"line {number}: {key} is given twice")
        if key.endswith("_SECTION"):
            section = parts.sections[key] = [(number, value)] if value else []
        elif key == "COMMENT":
            parts.comments.append(value)
        elif colon:
            parts.keys[key] = value
            if key == "DIMENSION":
                with located(f"line {number}"):
                    _dimension(value)
        elif section is not None:
            section.append((number, line))
        else:
            raise InputError(f"line {number}: expected KEY: value or a section, found {stripped!r:.40}")
    return parts


def _dimension(value: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", value):
        raise InputError(f"DIMENSION must be a whole number, not {value!r:.40}")
    with located(f"DIMENSION {value}"):
        return check_size(int(value))


def _numbers(lines: list[tuple[int, str]]) -> Iterator[tuple[int, list[float]]]:
    for number, line in lines:
        try:
            yield number, [float(word) for word in line.split()]
        except ValueError as error:
            raise InputError(f"line {number}: {error!s:.80}") from None


def _explicit(lines: list[tuple[int, str]], layout: str, n: int) -> Weights:
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise unknown_name("EDGE_WEIGHT_FORMAT", layout, ["FULL_MATRIX", *_TRIANGLES])
    upper, diagonal = _TRIANGLES.get(layout, (True, True))
    expected = n * n if layout == "FULL_MATRIX" else n * (n - 1) // 2 + n * diagonal
    stream = np.fromiter((value for _, values in _numbers(lines) for value in values), dtype=float)
    if len(stream) != expected:
        raise InputError(
            f"EDGE_WEIGHT_SECTION holds {len(stream):,} numbers, "
            f"but {layout} with DIMENSION {n} needs {expected:,}"
        )
    if layout == "FULL_MATRIX":
        return stream.reshape(n, n)
    listed = np.tri(n, k=0 if diagonal else -1, dtype=bool)
    weights = np.zeros((n, n))
    weights[listed.T if upper else listed] = stream
    np.fill_diagonal(weights, 0)
    return weights + weights.T


def _coordinates(lines: list[tuple[int, str]], n: int, axes: int) -> Weights:
    points = np.full((n, axes), np.nan)
    for number, values in _numbers(lines):
        if len(values) != 1 + axes or not (np.abs(values) < 1e140).all():
            raise InputError(
                f"line {number}: expected a node's number and {axes} finite coordinates, found {values!r:.60}"
            )
        node = int(values[0])
        if node != values[0] or not 1 <= node <= n:
            raise InputError(f"line {number}: node {values[0]:g} is not one of 1 to DIMENSION {n}")
        if not np.isnan(points[node - 1, 0]):
            raise InputError(f"line {number}: node {node} is listed twice")
        points[node - 1] = values[1:]
    if len(missing := np.flatnonzero(np.isnan(points[:, 0]))):
        raise InputError(f"NODE_COORD_SECTION has no line for node {missing[0] + 1} of DIMENSION {n}")
    return points


def _labels(comments: list[str], n: int) -> Sequence[str | int]:
    """The labels that `format_tsplib` left in a comment, or the file's own numbering."""
    for comment in comments:
        try:
            labels = json.loads(comment.removeprefix(_LABELS)) if comment.startswith(_LABELS + "[") else []
        except (ValueError, RecursionError):
            continue
        if len(labels) == n and all(isinstance(label, str | int) for label in labels):
            return list(labels)
    return range(1, n + 1)


def _one_line(name: str) -> str:
    return printable(" ".join(name.split()))


def format_tsplib(instance: Instance) -> Iterator[str]:
    """The lines of a file that reads back exactly. Weights that are not whole keep all their digits."""
    yield from (f"NAME: {_one_line(instance.name)}", "TYPE: ATSP")
    if instance.labels not in (tuple(range(instance.n)), tuple(range(1, instance.n + 1))):
        # Other readers end the file at the first EOF, wherever it stands.
        yield f"COMMENT: {_LABELS}" + json.dumps(json_labels(instance)).replace("EOF", r"\u0045OF")
    yield from (f"DIMENSION: {instance.n}", "EDGE_WEIGHT_TYPE: EXPLICIT", "EDGE_WEIGHT_FORMAT: FULL_MATRIX")
    yield from ["DISPLAY_DATA_TYPE: TWOD_DISPLAY"] * (instance.coordinates is not None)
    yield "EDGE_WEIGHT_SECTION"
    yield from (" ".join(map(exact_number, row.tolist())) for row in instance.weights)
    if instance.coordinates is not None:
        yield "DISPLAY_DATA_SECTION"
        yield from (f"{node} {x!r} {y!r}" for node, (x, y) in enumerate(instance.coordinates.tolist(), 1))
    yield "EOF"


def format_tour(name: str, tour: Sequence[int], comment: str) -> str:
    head = [
        f"NAME: {_one_line(name)}",
        f"COMMENT: {_one_line(comment)}",
        "TYPE: TOUR",
        f"DIMENSION: {len(tour)}",
    ]
    return "\n".join([*head, "TOUR_SECTION", *(str(node + 1) for node in tour), "-1", "EOF", ""])
