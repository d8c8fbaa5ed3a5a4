"""NumPy's .npy files, and JSON: a bare matrix, an OSRM table or a certificate."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import InputError, unknown_name
from workbench.instance import Instance
from workbench.support.checks import check_size
from workbench.support.matrices import periodic_matrix
from workbench.support.text import Text, parse_json

NPY_MAGIC = b"\x93NUMPY"
# Our own key and OSRM's two, in order of preference.
_MATRIX_KEYS = ("weights", "durations", "distances")


def read_npy(source: Path | bytes, name: str) -> Instance:
    """The instance in a .npy file, or in its content."""
    try:
        # A file is mapped, so that its shape is checked before any memory is taken.
        array = np.load(source, mmap_mode="r") if isinstance(source, Path) else np.load(io.BytesIO(source))
    except Exception as error:  # numpy's header parser raises many kinds
        raise InputError(f"not a whole .npy array of numbers (pickles are never loaded): {error}") from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"the array holds {array.dtype}, not real numbers")
    if array.ndim:
        check_size(max(array.shape) or 1)
    return Instance(array, name)


def parse_json_instance(text: Text, name: str, weight: str | None) -> Instance:
    """`weight` is the key that holds the matrix, where the user names one."""
    data = parse_json(text.content)
    if not isinstance(data, dict):
        if weight is not None:
            raise InputError(f"weight = {weight!r} names a key, but the file is a bare matrix")
        return Instance(data, name, notes=text.notes)
    if data.get("code", "Ok") != "Ok" and "weights" not in data:
        raise InputError(f"the OSRM request failed: {data['code']}: {data.get('message', 'no message')}")

    key, *passed_over = _matrix_keys(data, weight)
    notes = list(text.notes)
    if passed_over:
        notes.append(
            f"the {key} were taken; weight = {passed_over[0]!r} (--weight) chooses the {passed_over[0]}"
        )
    is_ours = key == "weights"
    labels = _osrm_labels(data) if "sources" in data and not is_ours else _listed_labels(data)
    matrix = data[key]
    is_periodic_certificate = "format" in data and data.get("period") is not None
    if is_periodic_certificate:
        matrix = periodic_matrix(matrix, data["period"])
    if not is_ours:
        return Instance(matrix, name, labels, notes)
    coordinates = data["coordinates"] if _are_points_of(matrix, data.get("coordinates")) else None
    return Instance(matrix, data.get("name", name), labels, notes, coordinates)


def _matrix_keys(data: dict[str, Any], weight: str | None) -> list[str]:
    """The key to take, and then any others that could have been."""
    if weight is not None:
        if weight not in data:
            raise unknown_name("key", weight, data)
        return [weight]
    present = [key for key in _MATRIX_KEYS if key in data]
    if present:
        return present
    message = (
        f'expected a matrix, or the key "weights", "durations" or "distances"; found {list(data)!r:.100}'
    )
    for key, value in data.items():
        if isinstance(value, list) and value and isinstance(value[0], list):
            raise InputError(
                f"{message}; if the weights are under {key!r:.40}, say so with weight (--weight)"
            )
    raise InputError(message)


def _listed_labels(data: dict[str, Any]) -> list[str | int] | None:
    labels = data.get("labels")
    if labels is None:
        return None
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


def _waypoints(data: dict[str, Any], key: str, field: str) -> list[Any]:
    """One field of each of an OSRM table's "sources" or "destinations"."""
    points = data.get(key)
    if not isinstance(points, list):
        return []
    return [point.get(field) for point in points if isinstance(point, dict)]


def _osrm_labels(data: dict[str, Any]) -> list[str] | None:
    """The names of the streets, if each place has its own."""
    sources = _waypoints(data, "sources", "location")
    destinations = _waypoints(data, "destinations", "location")
    if sources and destinations and sources != destinations:
        raise InputError(
            "the OSRM table's sources and destinations are not the same places in the same order"
        )
    streets = _waypoints(data, "sources", "name")
    if not streets or not all(isinstance(street, str) and street for street in streets):
        return None
    return streets if len(set(streets)) == len(streets) else None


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
