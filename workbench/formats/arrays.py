"""NumPy's .npy files, and JSON: a bare matrix, an OSRM table or a certificate."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import InputError
from workbench.formats.text import Text
from workbench.instance import Instance
from workbench.limits import check_size

NPY_MAGIC = b"\x93NUMPY"


def read_npy(path: Path) -> Instance:
    try:
        # Mapped, so that the shape is checked before any memory is taken.
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # numpy's header parser raises many kinds
        raise InputError(f"not a whole .npy array of numbers (pickles are never loaded): {error}") from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"the array holds {array.dtype}, not real numbers")
    if array.ndim:
        check_size(max(array.shape) or 1)
    return Instance(array, path.stem)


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


def parse_json_instance(text: Text, name: str) -> Instance:
    data = parse_json(text.content)
    if not isinstance(data, dict):
        return Instance(data, name, notes=text.notes)
    if "weights" in data:
        labels = data.get("labels")
        if labels is not None and not (
            isinstance(labels, list) and all(isinstance(x, str | int) for x in labels)
        ):
            raise InputError('"labels" must be a list of texts or whole numbers')
        return Instance(data["weights"], data.get("name", name), labels, text.notes)
    if data.get("code", "Ok") != "Ok":
        raise InputError(f"the OSRM request failed: {data['code']}: {data.get('message', 'no message')}")
    if "durations" not in data:
        raise InputError(f'expected a matrix, or the key "durations" or "weights"; found {list(data)!r:.100}')
    return _osrm(data, name, text.notes)


def _waypoints(data: dict[str, Any], key: str, field: str) -> list[Any]:
    points = data.get(key)
    return (
        [point.get(field) for point in points if isinstance(point, dict)] if isinstance(points, list) else []
    )


def _osrm(data: dict[str, Any], name: str, notes: tuple[str, ...]) -> Instance:
    sources, destinations = (_waypoints(data, key, "location") for key in ("sources", "destinations"))
    if sources and destinations and sources != destinations:
        raise InputError(
            "the OSRM table's sources and destinations are not the same places in the same order"
        )
    streets = _waypoints(data, "sources", "name")
    named = all(isinstance(street, str) and street for street in streets) and len(set(streets)) == len(
        streets
    )
    return Instance(data["durations"], name, streets if named and streets else None, notes)


def format_json(instance: Instance) -> str:
    data = {"name": instance.name, "labels": instance.labels, "weights": instance.weights.tolist()}
    return json.dumps(data, default=str, ensure_ascii=False) + "\n"
