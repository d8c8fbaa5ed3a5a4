"""Weights from a table that lists arcs, points or places, whether it came as a file or as a DataFrame."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.errors import InputError, unknown_name
from workbench.numerics.geometry import EARTH_RADIUS_KM, distances, great_circles
from workbench.support.checks import check_size
from workbench.tours import Weights

# What a spreadsheet calls a last row that is no node.
TOTALS = {"total", "totals", "sum", "all", "grand total"}
_NODE = r"( ?(id|node|name|city|stop|zone|index|no|nr|code|station|location|place))*"
_ROLES = {
    "from": rf"(from|origin|orig|source|src|start|tail|von|node ?1|city ?1){_NODE}",
    "to": rf"(to|destination|dest|dst|target|end|head|nach|node ?2|city ?2){_NODE}",
    "x": r"((coord|pos) ?)?x( ?(coord|coordinate|pos))?|easting",
    "y": r"((coord|pos) ?)?y( ?(coord|coordinate|pos))?|northing",
    "z": r"((coord|pos) ?)?z( ?(coord|coordinate|pos))?",
    "lat": r"(\w+ )?(lat|latitude)( deg(rees)?)?",
    "lon": r"(\w+ )?(lon|lng|long|longitude)( deg(rees)?)?",
    "id": r"(\w+ )?(id|no|nr|index|node|city|name|label|stop|place)|unnamed 0|",
}
_NEEDS = {"arcs": {"from", "to"}, "places": {"lat", "lon"}, "points": {"x", "y"}}


@dataclass(frozen=True)
class Columns:
    """`numbers(k)` is column k as floats, with NaN for a blank; `place(r)` says where row r stands."""

    names: list[str]
    values: list[list[Any]]
    numbers: Callable[[int], Weights]
    is_numeric: Callable[[int], bool]
    place: Callable[[int], str]


@dataclass(frozen=True)
class Reading:
    """What a table holds, and in `notes` what had to be assumed. `Instance` checks the weights and labels."""

    weights: Weights
    labels: Sequence[Hashable] | None
    notes: list[str] = field(default_factory=list)
    coordinates: Weights | None = None


def roles_of(names: Sequence[str]) -> dict[str, int]:
    """Which column plays which part, by its name without any unit in brackets."""
    words = [
        re.sub(r"[\W_]+", " ", re.sub(r"[(\[].*", "", name[:80].lower())).strip() for name in names[:100]
    ]
    found = {
        role: [at for at, word in enumerate(words) if re.fullmatch(pattern, word)]
        for role, pattern in _ROLES.items()
    }
    return {role: places[0] for role, places in found.items() if places}


def kind_of(names: Sequence[str]) -> str | None:
    """What a header says that its table lists: "arcs", "places", "points" or None."""
    roles = roles_of(names)
    return next((kind for kind, needed in _NEEDS.items() if needed <= roles.keys()), None)


def are_arcs(tails: Sequence[Hashable], heads: Sequence[Hashable]) -> bool:
    """Whether two nameless columns pair up the same nodes, as neither a matrix nor a list of points would."""
    first, second, count = set(tails), set(heads), len(tails)
    nodes, pairs = first | second, set(zip(tails, heads, strict=True))
    if count <= 3:
        return len({frozenset(pair) for pair in pairs if pair[0] != pair[1]}) == count == len(nodes) == 3 or (
            len(nodes) == len(pairs) == count == 2 and first == second and all(u != v for u, v in pairs)
        )
    return len(first) < count and len(nodes) <= count and 2 * len(first & second) >= len(nodes)


def read_listing(columns: Columns, weight: str | None) -> Reading:
    kind, roles = kind_of(columns.names), roles_of(columns.names)
    if not columns.values[0]:
        raise InputError(f"the header names {kind}, and no line follows it")
    if kind in ("places", "points"):
        if weight is not None:
            raise InputError(
                f"a list of {kind} has no column of weights, so weight = {weight!r} does not apply"
            )
        return _points(columns, roles, kind == "places")
    tail, head = (roles["from"], roles["to"]) if kind else (0, 1)
    return _arcs(columns, tail, head, _weight_column(columns, (tail, head), weight))


def _weight_column(columns: Columns, ends: tuple[int, int], weight: str | None) -> int:
    others = {at: name for at, name in enumerate(columns.names) if at not in ends}
    if weight is not None:
        for same in (str, str.casefold):
            if named := [at for at, name in others.items() if same(name) == same(weight)]:
                return named[0]
        raise unknown_name("column of weights", weight, others.values())
    numeric = [
        at
        for at in others
        if columns.is_numeric(at) and not {"id", "from", "to"} & roles_of([others[at]]).keys()
    ]
    if len(numeric) > 1:
        names = " or ".join(repr(others[at]) for at in numeric)
        raise InputError(f"the weights may be {names}; say which with weight (--weight)")
    if not others:
        raise InputError("the list of arcs has no column of weights")
    return numeric[0] if numeric else max(others)


def _as_labels(values: list[Any]) -> list[Any]:
    """Texts that are all plain whole numbers become those."""
    whole = all(isinstance(value, str) and re.fullmatch(r"0|[1-9][0-9]{0,17}", value) for value in values)
    return list(map(int, values)) if whole else values


def _is_absent(label: Any) -> bool:
    return label is None or label == "" or label != label


def _arcs(columns: Columns, tail: int, head: int, weight: int) -> Reading:
    tails, heads, values = columns.values[tail], columns.values[head], columns.numbers(weight)
    names = list(dict.fromkeys([*tails, *heads]))
    for name in filter(_is_absent, names):
        row = next(
            r
            for r, ends in enumerate(zip(tails, heads, strict=True))
            if any(end is name or end == name for end in ends)
        )
        raise InputError(f"{columns.place(row)}: an end of the arc is missing")
    n, label_of = check_size(len(names)), dict(zip(names, _as_labels(names), strict=True))
    if all(isinstance(label, int) for label in label_of.values()):
        names.sort(key=label_of.__getitem__)
    index = {name: at for at, name in enumerate(names)}
    u, v = (np.array([index[name] for name in ends]) for ends in (tails, heads))
    weights = np.full((n, n), np.nan)
    firsts = np.unique(u * n + v, return_index=True)[1]
    weights[u[firsts], v[firsts]] = values[firsts]
    for cause, wrong in (
        ("is not a finite number of at least 0", ~(np.isfinite(values) & (values >= 0))),
        ("differs from the weight that an earlier line gives it", weights[u, v] != values),
    ):
        for row in np.flatnonzero(wrong & (u != v))[:1].tolist():
            arc, cell = f"from {tails[row]!r} to {heads[row]!r}", columns.values[weight][row]
            raise InputError(f"{columns.place(row)}: the weight {cell!r:.40} of the arc {arc} {cause}")
    np.fill_diagonal(weights, 0)
    absent, notes = np.isnan(weights), []
    if absent.any() and np.count_nonzero(~absent & ~absent.T) == n:
        weights, notes = (
            np.fmax(weights, weights.T),
            ["each pair is listed once, so the weights were read as symmetric"],
        )
    for a, b in np.argwhere(np.isnan(weights))[:1].tolist():
        raise InputError(
            f"there is no arc from {names[a]} to {names[b]}; "
            f"{np.isnan(weights).sum():,} of {n * (n - 1):,} arcs "
            "are missing. List each, and give a forbidden one a large weight"
        )
    return Reading(weights, [label_of[name] for name in names], notes)


def _points(columns: Columns, roles: dict[str, int], on_earth: bool) -> Reading:
    check_size(len(columns.values[0]))
    used = [roles[role] for role in (("lon", "lat") if on_earth else "xyz") if role in roles]
    points = np.column_stack([columns.numbers(at) for at in used])
    limits = np.array([360, 90] if on_earth else [1e140] * len(used))
    for row, axis in np.argwhere(~(np.abs(points) <= limits))[:1].tolist():
        cell, name, limit = columns.values[used[axis]][row], columns.names[used[axis]], limits[axis]
        raise InputError(
            f"{columns.place(row)}: {name} is {cell!r:.40}, and must be a number within ±{limit:g}"
        )
    names = ", ".join(columns.names[at] for at in used)
    if on_earth:
        weights = great_circles(points[:, 1], points[:, 0])
        note = (
            "the weights are great-circle kilometres between the places "
            f"({names}), on a sphere of radius {EARTH_RADIUS_KM}"
        )
    else:
        weights, note = (
            distances(points, points),
            f"the weights are the Euclidean distances between the points ({names})",
        )
    others = [at for at in range(len(columns.names)) if at not in used]
    for cell in (columns.values[at][-1] for at in others if len(points) > 1):
        if str(cell).lower() in TOTALS and np.allclose(points[:-1].sum(axis=0), points[-1], 1e-3):
            raise InputError(
                f"{columns.place(len(points) - 1)}: {cell!r} is the sum of the points; remove it"
            )
    # Words make better labels than running numbers do.
    for at in sorted(
        (at for at in others if at == roles.get("id") or not columns.is_numeric(at)), key=columns.is_numeric
    ):
        if len(set(labels := columns.values[at])) == len(labels) and not any(map(_is_absent, labels)):
            return Reading(weights, _as_labels(labels), [note], points[:, :2])
    return Reading(weights, None, [note], points[:, :2])


def frame_listing(frame: Any, weight: str | None = None) -> Reading | None:
    """What a DataFrame lists; None if it is a matrix, whose nodes may well be named x and y."""
    names, (height, width) = list(map(str, frame.columns)), frame.shape
    kind = kind_of(names)
    if height == width and (set(names) == set(map(str, frame.index)) != set(map(str, range(width)))):
        return None
    if height == width and len(set(map(str, frame.to_numpy().diagonal()))) == 1:
        return None
    if kind is None and not (width == 3 and are_arcs(frame.iloc[:, 0].tolist(), frame.iloc[:, 1].tolist())):
        return None
    if kind != "arcs" and kind is not None and frame.index.tolist() != list(range(height)):
        frame, names = frame.reset_index(allow_duplicates=True), ["label"] * frame.index.nlevels + names
    values = [
        frame.iloc[:, at].astype(object).where(frame.iloc[:, at].notna(), None).tolist()
        for at in range(len(names))
    ]

    def numbers(at: int) -> Weights:
        return np.array(
            [cell if type(cell) in (int, float) else _float_or_nan(cell) for cell in values[at]], dtype=float
        )

    columns = Columns(
        names,
        values,
        numbers,
        lambda at: 2 * np.isnan(numbers(at)).sum() < height,
        "row {} (counted from 0)".format,
    )
    return read_listing(columns, weight)


def _float_or_nan(cell: Any) -> float:
    try:
        return np.nan if isinstance(cell, bool) else float(cell)
    except (TypeError, ValueError):
        return np.nan
