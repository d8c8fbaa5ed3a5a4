"""The JSON tables of the routing services OSRM and Valhalla."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from workbench.errors import InputError
from workbench.support.checks import check_size

VALHALLA_KEY = "sources_to_targets"

# What Valhalla calls a quantity in a single arc, and what it calls their matrix.
_VALHALLA_QUANTITIES = {"time": "durations", "distance": "distances"}


class Contents(NamedTuple):
    """What a JSON object holds.

    Attributes
    ----------
    matrices
        By name, each that may be the weights.
    used_keys
        The other keys of the object that have been understood.
    inner_keys
        Keys further inside it that have not.
    synonyms
        Other names for the matrices.
    """

    matrices: dict[str, Any]
    labels: list[str | int] | None = None
    coordinates: list[list[float]] | None = None
    used_keys: Sequence[str] = ()
    inner_keys: Sequence[str] = ()
    synonyms: Mapping[str, str] = {}


def osrm_contents(data: dict[str, Any], matrices: dict[str, Any]) -> Contents:
    """The labels are the names of the streets, if each place has its own."""
    if data.get("code", "Ok") != "Ok":
        raise InputError(f"the OSRM request failed: {data['code']}: {data.get('message', 'no message')}")
    sources = _fields(data.get("sources"), "location")
    destinations = _fields(data.get("destinations"), "location")
    _check_same_places("the OSRM table's sources and destinations", sources, destinations)
    used = ["code", "sources", "destinations"] if sources else ["code"]

    streets = _fields(data.get("sources"), "name")
    are_named = bool(streets) and all(isinstance(street, str) and street for street in streets)
    labels = streets if are_named and len(set(streets)) == len(streets) else None
    return Contents(matrices, labels, used_keys=used)


def valhalla_contents(data: dict[str, Any]) -> Contents:
    """From its concise answer, with two matrices; or its verbose one, with an object for each arc."""
    if VALHALLA_KEY not in data:
        raise InputError(f"the Valhalla request failed: {data.get('error', 'no message')!s:.200}")
    sources = _valhalla_places(data.get("sources"))
    _check_same_places("Valhalla's sources and targets", sources, _valhalla_places(data.get("targets")))

    table = data[VALHALLA_KEY]
    if isinstance(table, dict):
        matrices = {key: table[key] for key in _VALHALLA_QUANTITIES.values() if key in table}
        inner_keys = [key for key in table if key not in matrices]
    else:
        arcs = _valhalla_arcs(table)
        keys = dict.fromkeys(key for row in arcs for arc in row for key in arc)
        matrices = {
            name: [[arc.get(key) for arc in row] for row in arcs]
            for key, name in _VALHALLA_QUANTITIES.items()
            if key in keys
        }
        inner_keys = [key for key in keys if key not in (*_VALHALLA_QUANTITIES, "from_index", "to_index")]
    if not matrices:
        raise InputError(f'"{VALHALLA_KEY}" holds neither times nor distances')

    are_points = all(type(each) in (int, float) for place in sources for each in place)
    fit_the_matrix = all(isinstance(each, list) and len(each) == len(sources) for each in matrices.values())
    return Contents(
        matrices,
        coordinates=sources if sources and are_points and fit_the_matrix else None,
        used_keys=[VALHALLA_KEY, "sources", "targets", "units", "algorithm"],
        inner_keys=inner_keys,
        synonyms=_VALHALLA_QUANTITIES,
    )


def _valhalla_places(places: Any) -> list[list[Any]]:
    # Older releases wrap the list in another.
    if isinstance(places, list) and len(places) == 1 and isinstance(places[0], list):
        places = places[0]
    return [list(place) for place in zip(_fields(places, "lon"), _fields(places, "lat"), strict=True)]


def _valhalla_arcs(table: Any) -> list[list[dict[str, Any]]]:
    """The arcs, each in the row and the column that it states."""
    if not isinstance(table, list) or not table or not all(isinstance(row, list) for row in table):
        raise InputError(f'"{VALHALLA_KEY}" must be a list of rows')
    n = check_size(len(table))
    for u, row in enumerate(table):
        if len(row) != n:
            raise InputError(
                f"the matrix is not square: source {u} has {len(row)} targets, and there are {n} sources"
            )

    arcs: list[list[dict[str, Any]]] = [[{}] * n for _ in range(n)]
    for u, row in enumerate(table):
        for v, arc in enumerate(row):
            place = f'"{VALHALLA_KEY}", row {u}, column {v} (counted from 0)'
            if not isinstance(arc, dict):
                raise InputError(f"{place}: expected an object with a time or a distance, found {arc!r:.40}")
            tail = arc.get("from_index", u)
            head = arc.get("to_index", v)
            if tail not in range(n) or head not in range(n) or arcs[int(tail)][int(head)]:
                raise InputError(
                    f"{place}: the arc from {tail!r:.20} to {head!r:.20} is given twice, or does not exist"
                )
            arcs[int(tail)][int(head)] = arc
    return arcs


def _fields(places: Any, field: str) -> list[Any]:
    """One field of each object in a list."""
    if not isinstance(places, list):
        return []
    return [place.get(field) for place in places if isinstance(place, dict)]


def _check_same_places(what: str, sources: list[Any], destinations: list[Any]) -> None:
    if sources and destinations and sources != destinations:
        raise InputError(f"{what} are not the same places in the same order")
