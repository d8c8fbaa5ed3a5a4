"""What the heading of a list's column means. Case, punctuation and a unit in brackets do not count."""

import re
from typing import Literal, NamedTuple

End = Literal["from", "to"]

_FROM = "from|origin|orig|source|src|start|tail|von"
_TO = "to|destination|dest|dst|target|end|head|nach"
_NODE = "( ?(id|node|name|city|stop|zone|index|no|nr|code|station|location|place))*"
_NODE_AT: dict[End, re.Pattern[str]] = {
    "from": re.compile(rf"({_FROM}|node ?1|city ?1)(?P<rest>{_NODE})"),
    "to": re.compile(rf"({_TO}|node ?2|city ?2)(?P<rest>{_NODE})"),
}
# These stand before or after an axis, as in origin_lat or x2.
_END_OF_COORDINATE: dict[End, re.Pattern[str]] = {
    "from": re.compile(rf"{_FROM}|pickup|o|a|i|1"),
    "to": re.compile(rf"{_TO}|dropoff|d|b|j|2"),
}
_AXES = {
    "x": re.compile(r"((coord|pos) ?)?x( ?(coord|coordinate|pos))?|easting"),
    "y": re.compile(r"((coord|pos) ?)?y( ?(coord|coordinate|pos))?|northing"),
    "z": re.compile(r"((coord|pos) ?)?z( ?(coord|coordinate|pos))?"),
    "lat": re.compile(r"(lat|latitude)( deg(rees)?)?"),
    "lon": re.compile(r"(lon|lng|long|longitude)( deg(rees)?)?"),
}
_ID = re.compile(r"(\w+ )?(id|no|nr|index|node|city|name|label|stop|place)|unnamed 0")
_MOMENT = re.compile(r"\b(depart\w*|arriv\w*|date|timestamp|opens?|closes?|updated)\b")
_WEIGHT = re.compile(
    r"\b(weights?|value|costs?|price|dist\w*|length|km|miles|met(re|er)s|time|duration|hours|min(ute)?s?|seconds)\b"
)
_FORWARDS = {"forward", "fwd", "there", "out", "outbound", "hin", "ab", "ij"}
_BACKWARDS = {
    "reverse",
    "reversed",
    "rev",
    "back",
    "backward",
    "bwd",
    "return",
    "inbound",
    "rück",
    "ba",
    "ji",
}


class Coordinate(NamedTuple):
    """A column of coordinates, such as "origin lat". Its `qualifier` is the other word, if it has one."""

    axis: str
    qualifier: str
    end: End | None


class Heading(NamedTuple):
    """The heading of a column: as it is written, and as lower-case words."""

    column: int
    text: str
    words: str

    @property
    def end(self) -> End | None:
        """The end of an arc whose nodes it names."""
        return next((end for end, pattern in _NODE_AT.items() if pattern.fullmatch(self.words)), None)

    @property
    def sort_of_node(self) -> str:
        """What follows the word for its `end`, such as "id" or "name"."""
        match = _NODE_AT[self.end].fullmatch(self.words) if self.end else None
        return match["rest"].strip() if match else ""

    @property
    def coordinate(self) -> Coordinate | None:
        """The coordinate that it names."""
        words = re.sub(r"(?<=\D)([12])$", r" \1", self.words).split()
        if axis := _axis(words):
            return Coordinate(axis, "", None)
        if len(words) < 2:
            return None
        for qualifier, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
            axis = _axis(rest)
            ends = [end for end, pattern in _END_OF_COORDINATE.items() if pattern.fullmatch(qualifier)]
            # "depot lat" is a latitude, but "size x" is no coordinate.
            if axis and (ends or axis in ("lat", "lon")):
                return Coordinate(axis, qualifier, ends[0] if ends else None)
        return None

    @property
    def is_id(self) -> bool:
        """Whether it says that its cells are names, even if they are numbers."""
        return bool(_ID.fullmatch(self.words))

    @property
    def is_moment(self) -> bool:
        """Whether it says that its cells are dates or times of day."""
        return bool(_MOMENT.search(self.words))

    @property
    def is_weight(self) -> bool:
        """Whether it has a word such as "cost" or "duration"."""
        return bool(_WEIGHT.search(self.words))

    @property
    def is_backwards(self) -> bool:
        """Whether it is for the way back, as reverse_cost is."""
        return not _BACKWARDS.isdisjoint(self.words.split())

    @property
    def quantity(self) -> str:
        """Its words without those for a direction: "cost" for reverse_cost."""
        return " ".join(word for word in self.words.split() if word not in _FORWARDS | _BACKWARDS)


def heading_of(column: int, text: str) -> Heading:
    """The heading with this text.

    >>> heading_of(0, "originLat (deg)").coordinate
    Coordinate(axis='lat', qualifier='origin', end='from')
    """
    without_unit = re.sub(r"[(\[].*", "", text[:80])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_unit)
    words = re.sub(r"[\W_]+", " ", spaced.lower()).strip()
    return Heading(column, text, re.sub(r"\b([abij]) to ([abij])\b", r"\1\2", words))


def axis_columns(coordinates: dict[Heading, Coordinate]) -> dict[str, list[Heading]]:
    """The columns of `lon` and `lat`; or else those of `x`, `y` and perhaps `z`; or else nothing."""
    found: dict[str, list[Heading]] = {}
    for heading, coordinate in coordinates.items():
        found.setdefault(coordinate.axis, []).append(heading)
    for needed, optional in ((["lon", "lat"], []), (["x", "y"], ["z"])):
        if all(axis in found for axis in needed):
            return {axis: found[axis] for axis in needed + optional if axis in found}
    return {}


def _axis(words: list[str]) -> str | None:
    return next((axis for axis, pattern in _AXES.items() if pattern.fullmatch(" ".join(words))), None)
