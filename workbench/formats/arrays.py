"""NumPy's .npy files, and JSON: a bare matrix, an OSRM table or a certificate."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import InputError, unknown_name
from workbench.instance import Instance
from workbench.support.checks import check_size
from workbench.support.text import Text
from workbench.tours import periodic

NPY_MAGIC = b"\x93NUMPY"
_MATRIX_KEYS = ("weights", "durations", "distances")


def read_npy(source: Path | bytes, name: str) -> Instance:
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


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for key, value in pairs:
        if key in merged:
            raise ValueError(f"the key {key!r} is given twice")
        merged[key] = value
    return merged


def parse_json(content: str) -> Any:
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not usable JSON: {error!s:.100}") from None


def parse_json_instance(text: Text, name: str, weight: str | None) -> Instance:
    data = parse_json(text.content)
    if not isinstance(data, dict):
        if weight is not None:
            raise InputError(f"weight = {weight!r} names a key, but the file is a bare matrix")
        return Instance(data, name, notes=text.notes)
    if data.get("code", "Ok") != "Ok" and "weights" not in data:
        raise InputError(f"the OSRM request failed: {data['code']}: {data.get('message', 'no message')}")
    present = [key for key in _MATRIX_KEYS if key in data]
    if weight is not None and weight not in data:
        raise unknown_name("key", weight, data)
    if weight is None and not present:
        matrices = [
            key
            for key, value in data.items()
            if isinstance(value, list) and value and isinstance(value[0], list)
        ]
        advice = (
            f"; if the weights are under {matrices[0]!r:.40}, say so with weight (--weight)"
            if matrices
            else ""
        )
        raise InputError(
            'expected a matrix, or the key "weights", '
            f'"durations" or "distances"; found {list(data)!r:.100}{advice}'
        )
    key, notes = weight or present[0], list(text.notes)
    if weight is None and len(present) > 1:
        notes.append(f"the {key} were taken; weight = {present[1]!r} (--weight) chooses the {present[1]}")
    labels = data.get("labels") if key == "weights" or "sources" not in data else _osrm_labels(data)
    if labels is not None and not (
        isinstance(labels, list) and all(isinstance(x, str | int) for x in labels)
    ):
        raise InputError('"labels" must be a list of texts or whole numbers')
    matrix = (
        periodic(data[key], data["period"])
        if data.get("period") is not None and "format" in data
        else data[key]
    )
    coordinates = (
        data.get("coordinates") if key == "weights" and _are_pairs(data.get("coordinates"), matrix) else None
    )
    return Instance(matrix, data.get("name", name) if key == "weights" else name, labels, notes, coordinates)


def _are_pairs(points: Any, matrix: Any) -> bool:
    """Other programs use the key too, for things that must not keep their file from being read."""
    listed = isinstance(points, list) and isinstance(matrix, list) and len(points) == len(matrix)
    return listed and all(
        isinstance(p, list) and [type(x) in (int, float) for x in p] == [True] * 2 for p in points
    )


def _waypoints(data: dict[str, Any], key: str, field: str) -> list[Any]:
    points = data.get(key)
    return (
        [point.get(field) for point in points if isinstance(point, dict)] if isinstance(points, list) else []
    )


def _osrm_labels(data: dict[str, Any]) -> list[str] | None:
    sources, destinations = (_waypoints(data, key, "location") for key in ("sources", "destinations"))
    if sources and destinations and sources != destinations:
        raise InputError(
            "the OSRM table's sources and destinations are not the same places in the same order"
        )
    streets = _waypoints(data, "sources", "name")
    named = all(isinstance(street, str) and street for street in streets) and len(set(streets)) == len(
        streets
    )
    return streets if named and streets else None


def json_labels(instance: Instance) -> list[str | int]:
    labels = [int(label) if isinstance(label, int | np.integer) else str(label) for label in instance.labels]
    if len(set(labels)) < len(labels):
        raise InputError("two labels would be written as the same text")
    return labels


def format_json(instance: Instance) -> str:
    data = {"name": instance.name, "labels": json_labels(instance), "weights": instance.weights.tolist()}
    if instance.coordinates is not None:
        data["coordinates"] = instance.coordinates.tolist()
    text = json.dumps(data, ensure_ascii=False)
    return (text if text.isprintable() else json.dumps(data)) + "\n"
