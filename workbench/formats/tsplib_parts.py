"""A TSPLIB file, split into its keys and sections. Each of them is used, or named in a note."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from workbench.errors import InputError, located
from workbench.support.checks import MAX_NODES, check_size
from workbench.support.text import some_of

_KEY = re.compile(r"(?P<key>[A-Za-z][A-Za-z_0-9]*)\s*(?P<colon>:?)\s*(?P<value>.*)")
# These say what the file is, or how its sections are laid out. The sections show that by themselves.
_DESCRIPTIVE = {"NAME", "TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
_END = "EOF"
_END_AFTER_A_NUMBER = re.compile(rf"[0-9]\s+{_END}$", re.I)
_LINES_AFTER_THE_END = 1000
# Sections may have this many characters, and this many more for each arc.
_ANY_FILE = 1_000_000
_CHARACTERS_OF_A_WEIGHT = 100
_ROW_OF_NUMBERS = re.compile(r"[-+]?[0-9.][-+0-9.eE]*\s+[-+]?[0-9.]")


class Line(NamedTuple):
    """A line, with its number counted from 1."""

    number: int
    text: str


@dataclass
class Parts:
    """A file, split up. Keys and the names of sections are in capitals.

    Attributes
    ----------
    n, characters
        The DIMENSION, once it is known; and the length of the sections.
    line_of
        Where each key and section stands.
    used
        The keys and sections that have been asked for.
    after_the_end
        The first lines that follow EOF.
    """

    keys: dict[str, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    sections: dict[str, list[Line]] = field(default_factory=dict)
    n: int = MAX_NODES
    characters: int = 0
    line_of: dict[str, int] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    after_the_end: list[Line] = field(default_factory=list)

    def word(self, key: str, default: str = "") -> str:
        """The first word of a key's value, in capitals."""
        words = self.keys.get(key, default).upper().split()
        if not words:
            raise InputError(f"{key} is missing")
        self.used.add(key)
        return words[0]

    def section(self, name: str) -> list[Line]:
        """A section's lines."""
        if name not in self.sections:
            raise InputError(f"{name} is missing")
        self.used.add(name)
        return self.sections[name]

    def notes(self) -> list[str]:
        """On all that has not been asked for."""
        left_out = [
            f"{key}: {self.keys[key]:.40} (line {line})" if key in self.keys else f"{key} (line {line})"
            for key, line in self.line_of.items()
            if key not in self.used and key not in _DESCRIPTIVE
        ]
        notes = []
        if left_out:
            notes.append(f"left out, as no part of the weights of a plain TSP: {some_of(left_out)}")
        if self.after_the_end:
            first = self.after_the_end[0]
            notes.append(f"what follows {_END} was left out, from line {first.number} on: {first.text!r:.40}")
        return notes


def split(content: str) -> Parts:
    """Raises `InputError` if a part is given twice, or more data follows the end."""
    parts = Parts()
    lines = _lines(content)
    section: list[Line] | None = None
    for line in _up_to_the_end(lines):
        match = _KEY.fullmatch(line.text)
        key = match["key"].upper() if match else ""
        if match and (match["colon"] or key == "COMMENT" or key.endswith("_SECTION")):
            _add_key(parts, key, Line(line.number, match["value"]))
            section = parts.sections.get(key, section)
        elif section is not None:
            section.append(line)
            parts.characters += len(line.text)
            _check_fits_dimension(parts, line)
        else:
            raise InputError(f"line {line.number}: expected KEY: value or a section, found {line.text!r:.40}")
    parts.after_the_end = list(
        islice((line for line in lines if line.text.upper() != _END), _LINES_AFTER_THE_END)
    )
    _check_nothing_follows(parts.after_the_end)
    return parts


def _lines(content: str) -> Iterator[Line]:
    """Those that are not empty, one at a time, so that a flaw is found before the text is copied."""
    number = 1
    counted_to = 0
    for match in re.finditer(r"\S.*", content):
        number += content.count("\n", counted_to, match.start())
        counted_to = match.end()
        yield Line(number, match[0].rstrip())


def _check_fits_dimension(parts: Parts, line: Line) -> None:
    if parts.characters > _ANY_FILE + _CHARACTERS_OF_A_WEIGHT * parts.n**2:
        raise InputError(f"line {line.number}: the sections are far longer than DIMENSION {parts.n} allows")


def _up_to_the_end(lines: Iterator[Line]) -> Iterator[Line]:
    for line in lines:
        match = _KEY.match(line.text[:80])
        if match and match["key"].upper() == _END:
            return
        # Some programs write it after the last number, on the same line.
        if _END_AFTER_A_NUMBER.search(line.text[-80:]) and not (
            match and match["key"].upper() in ("NAME", "COMMENT")
        ):
            yield Line(line.number, line.text[: -len(_END)].rstrip())
            return
        yield line


def _add_key(parts: Parts, key: str, value: Line) -> None:
    if key == "COMMENT":
        parts.comments.append(value.text)
        return
    if key in parts.sections or parts.keys.get(key, value.text) != value.text:
        raise InputError(
            f"line {value.number}: {key} is given twice, first in line {parts.line_of[key]}; "
            "a file must hold one instance or tour"
        )
    parts.line_of[key] = value.number
    if key.endswith("_SECTION"):
        parts.sections[key] = [value] if value.text else []
        return
    parts.keys[key] = value.text
    if key == "DIMENSION":
        # Here the error can name the line.
        with located(f"line {value.number}"):
            parts.n = dimension(value.text)


def _check_nothing_follows(lines: list[Line]) -> None:
    if any("_SECTION" in line.text.upper() or _ROW_OF_NUMBERS.match(line.text) for line in lines):
        raise InputError(
            f"line {lines[0].number}: a second instance, or more data, "
            f"follows {_END}: {lines[0].text!r:.40}; "
            "put it into a file of its own"
        )


def dimension(value: str) -> int:
    """The number of nodes, from the value of DIMENSION."""
    if not re.fullmatch(r"[0-9]{1,18}", value):
        raise InputError(f"DIMENSION must be a whole number, not {value!r:.40}")
    with located(f"DIMENSION {value}"):
        return check_size(int(value))
