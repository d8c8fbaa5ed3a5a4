"""The ways in which a text may list a tour's stops. Labels may hold spaces and commas, so each is tried."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

from workbench.errors import InputError
from workbench.support.checks import MAX_NODES
from workbench.support.text import parse_json

_JSON_LIST = re.compile(r'\s*\[\s*["0-9]')
# As in [0 2 1], array([0, 2, 1], dtype=int32), (0, 2, 1) and R's c(1L, 3L, 2L). A run of brackets is taken
# whole or not at all, since trying each part of it takes cubic time.
_BRACKETED = re.compile(
    r"\s*(\w+\.)?(array|tensor|c)?[(\[]++(?P<items>.*?)(?<![)\]])[)\]]++(,\s*+(dtype|shape)=.*)?\s*+", re.S
)
# R starts each line with the position of its first item, as in [26].
_R_POSITION = re.compile(r"^ *\[[0-9]+\] ", re.M)
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\((?P<value>'[^']*'|[^()]*)\)")
_ITEM = re.compile(r"""'(?P<single>[^']*)'|"(?P<double>[^"]*)"|(?P<bare>[^\s,\[\]]+)""")
_R_RANGE = re.compile(r"(?P<first>[0-9]{1,5}):(?P<last>[0-9]{1,5})")
_WHOLE_NUMBER = re.compile(r"(?P<number>[0-9]{1,18}(\.[0-9]*)?([eE]\+?[0-9]{1,2})?)L?")
# TSPLIB's way to end a tour, which other programs copy.
_CLOSINGS = (["-1", "EOF"], ["-1"], ["EOF"])
# A few ranges could otherwise fill the memory. A doubled instance has twice the nodes.
_MOST_STOPS = 3 * MAX_NODES


def listings(content: str) -> list[list[str]]:
    """Each way to read the text as a list of names."""
    ways = [[name.strip() for name in way if name.strip()] for way in _ways(content)]
    ways += [way[: -len(closing)] for way in ways for closing in _CLOSINGS if way[-len(closing) :] == closing]
    return ways + [[_as_whole_number(name) for name in way] for way in ways]


def _ways(content: str) -> Iterator[list[str]]:
    if _JSON_LIST.match(content):
        with suppress(InputError):
            yield [str(name) for name in parse_json(content)]
    yield from _printed(content)
    lines = content.split("\n")
    yield content.split()
    yield lines
    for delimiter in ",;\t ":
        try:
            rows = [row for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True) if row]
        except csv.Error:
            # A line is too long for one name, so this is not its delimiter.
            continue
        yield [cell for row in rows for cell in row]
        yield from _beside_row_names(rows)
    yield re.split(r"->|→|\n", content)
    # numpy saves its header and footer as comments.
    uncommented = "\n".join(line for line in lines if not line.startswith("# "))
    if uncommented != content:
        yield from _ways(uncommented)


def _printed(content: str) -> Iterator[list[str]]:
    """As Python, numpy or R prints a vector."""
    if _R_POSITION.match(content.lstrip("\n")):
        # A factor is followed by its levels.
        items = _R_POSITION.sub("", re.split(r"^[0-9 ]*Levels:", content, flags=re.M)[0])
    elif match := _BRACKETED.fullmatch(content):
        items = _NUMPY_SCALAR.sub(r"\g<value>", content[match.start("items") : match.end("items") + 1])
        items = items.removesuffix(")")
    else:
        return
    names: list[str] = []
    for item in _ITEM.finditer(items):
        if item["bare"] == "...":
            raise InputError(
                "the middle of the tour was printed as ...; print it with tolist(), or use np.savetxt"
            )
        names += _expanded(item["bare"]) if item["bare"] else [item["single"] or item["double"] or ""]
        if len(names) > _MOST_STOPS:
            raise InputError(f"it lists more than {_MOST_STOPS:,} stops")
    yield names


def _expanded(item: str) -> list[str]:
    """R's dput writes 4, 5, 6 as 4:6."""
    match = _R_RANGE.fullmatch(item)
    if match is None or max(int(match["first"]), int(match["last"])) > MAX_NODES:
        return [item]
    first, last = int(match["first"]), int(match["last"])
    step = 1 if first <= last else -1
    return [str(node) for node in range(first, last + step, step)]


def _beside_row_names(rows: list[list[str]]) -> Iterator[list[str]]:
    """As R and pandas save a vector: the header has no name for the first of two columns.

    Two named columns may be each node and its successor, which is no list of stops.
    """
    if len(rows) < 2 or any(len(row) != 2 for row in rows[1:]):
        return
    if len(rows[0]) == 1 or (len(rows[0]) == 2 and not rows[0][0]):
        yield [row[1] for row in rows[1:]]


def _as_whole_number(name: str) -> str:
    """np.savetxt writes 2 as 2.000000000000000000e+00."""
    match = _WHOLE_NUMBER.fullmatch(name)
    if match is None or name.isdecimal() or not float(match["number"]).is_integer():
        return name
    return str(int(float(match["number"])))
