"""JSON: a bare matrix, or an object with one. Each key of the object is used, or named in a note."""

import json
from typing import Any

import numpy as np

from workbench.errors import InputError, NoInstance, unknown_name
from workbench.formats.routing import VALHALLA_KEY, Contents, osrm_contents, valhalla_contents
from workbench.instance import Instance
from workbench.support.matrices import check_divisor, periodic_matrix
from workbench.support.text import Text, parse_json, some_of

# Our own key and those of routing services, in order of preference.
_MATRIX_KEYS = ("weights", "durations", "distances")
# A certificate's claims are no part of its instance.
_CERTIFICATE_KEYS = {
    "format",
    "algorithm",
    "gamma",
    "ratio",
    "period",
    "tour",
    "optimal_tour",
    "witness_tour",
    "symmetric",
    "seed",
    "divisor",
    "point",
    "against",
    "against_tour",
    "claim",
    "left",
    "right",
}


def parse_json_instance(text: Text, name: str, weight: str | None) -> Instance:
    """`weight` is the key that holds the matrix, where the user names one."""
    data = parse_json(text.content)
    if not isinstance(data, dict):
        if weight is not None:
            raise InputError(f"weight = {weight!r} names a key, but the file is a bare matrix")
        if not isinstance(data, list) or not any(isinstance(row, list) for row in data):
            raise NoInstance("expected a square matrix as a list of rows, or an object with one")
        return Instance(data, name, notes=text.notes)

    contents = _contents(data)
    key, notes = _matrix_key(data, contents, weight)
    matrix = contents.matrices[key] if key in contents.matrices else data[key]
    used = {*contents.used_keys, *contents.matrices, key}
    labels = contents.labels
    if labels is None and data.get("labels") is not None:
        labels = _listed_labels(data["labels"])
        used.add("labels")
    coordinates = contents.coordinates

    is_ours = key == "weights"
    if is_ours:
        name = data.get("name", name)
        used.add("name")
    if is_ours and "format" in data:
        used |= _CERTIFICATE_KEYS
        if data.get("period") is not None:
            matrix = periodic_matrix(matrix, data["period"])
        if "divisor" in data:
            matrix = Instance(matrix).weights / check_divisor(data["divisor"])
    if is_ours and _are_points_of(matrix, data.get("coordinates")):
        coordinates = data["coordinates"]
        used.add("coordinates")

    left_out = [other for other, value in data.items() if other not in used and value is not None]
    left_out += contents.inner_keys
    if left_out:
        keys = some_of(f"{other!r:.40}" for other in left_out)
        notes.append(f"these keys were left out: {keys}")
    return Instance(matrix, name, labels, [*text.notes, *notes], coordinates)


def _contents(data: dict[str, Any]) -> Contents:
    matrices = {key: value for key, value in data.items() if key in _MATRIX_KEYS or _is_square(value)}
    if VALHALLA_KEY in data or ("error_code" in data and not matrices):
        return valhalla_contents(data)
    return Contents(matrices) if "weights" in data else osrm_contents(data, matrices)


def _is_square(value: Any) -> bool:
    """Two points in the plane are square too, so a matrix of two nodes must show its diagonal."""
    if not isinstance(value, list) or len(value) < 2:
        return False
    if not all(isinstance(row, list) and len(row) == len(value) for row in value):
        return False
    return len(value) > 2 or (not value[0][0] and not value[1][1])


def _matrix_key(data: dict[str, Any], contents: Contents, weight: str | None) -> tuple[str, list[str]]:
    """The key to take, and a note if there was a choice."""
    matrices = contents.matrices
    if weight is not None:
        return _named_key(data, contents, weight)

    known = [key for key in _MATRIX_KEYS if key in matrices]
    if not matrices:
        raise _no_matrix(data)
    if not known and len(matrices) > 1:
        keys = " or ".join(f"{key!r:.40}" for key in matrices)
        raise InputError(f"the weights may be under {keys}; say which with weight (--weight)")
    key = known[0] if known else next(iter(matrices))
    notes = [] if known else [f"the weights were taken from the key {key!r:.40}"]
    for other in matrices:
        if other != key:
            notes.append(f"the {key} were taken; weight = {other!r} (--weight) chooses the {other}")
    return key, notes


def _named_key(data: dict[str, Any], contents: Contents, weight: str) -> tuple[str, list[str]]:
    key = contents.synonyms.get(weight, weight)
    known = contents.matrices | data
    if key not in known:
        raise unknown_name("key", weight, known)
    others = [repr(other) for other in contents.matrices if other != key]
    notes = [f"the {key} were taken, and {some_of(others)} left out"] if others else []
    return key, notes


def _no_matrix(data: dict[str, Any]) -> InputError:
    message = (
        f'expected a matrix, or the key "weights", "durations" or "distances"; found {list(data)!r:.100}'
    )
    for key, value in data.items():
        if isinstance(value, list) and value and all(isinstance(row, list) for row in value):
            lengths = sorted({len(row) for row in value})
            if lengths == [len(value)]:
                return InputError(
                    f"{message}; if the weights are under {key!r:.40}, say so with weight (--weight)"
                )
            entries = some_of(map(str, lengths))
            message += f"; {key!r:.40} is not square: its {len(value)} rows have {entries} entries"
            # Rows of different lengths are a matrix with a flaw, and no list of points.
            return InputError(message) if len(lengths) > 1 else NoInstance(message)
    return NoInstance(message)


def _listed_labels(labels: Any) -> list[str | int]:
    if not isinstance(labels, list) or not all(isinstance(label, str | int) for label in labels):
        raise InputError('"labels" must be a list of texts or whole numbers')
    return labels


def _are_points_of(matrix: Any, points: Any) -> bool:
    """Other programs use the key too, for things that must not keep their file from being read."""
    if not isinstance(points, list) or not isinstance(matrix, list) or len(points) != len(matrix):
        return False
    return all(map(_is_point, points))


def _is_point(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(type(each) in (int, float) for each in value)


def json_labels(instance: Instance) -> list[str | int]:
    """The labels as JSON can hold them."""
    labels = [int(label) if isinstance(label, int | np.integer) else str(label) for label in instance.labels]
    if len(set(labels)) < len(labels):
        raise InputError("two labels would be written as the same text")
    return labels


def format_json(instance: Instance) -> str:
    """The text of our own JSON file."""
    data = {"name": instance.name, "labels": json_labels(instance), "weights": instance.weights.tolist()}
    if instance.coordinates is not None:
        data["coordinates"] = instance.coordinates.tolist()
    text = json.dumps(data, ensure_ascii=False)
    if not text.isprintable():
        # Escapes keep such characters safe in any file.
        text = json.dumps(data)
    return text + "\n"
