"""Tour files: TSPLIB's, Concorde's, and lists of labels."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from workbench.errors import InputError, InvalidTour, located, notify
from workbench.formats.arrays import parse_json
from workbench.formats.graphs import as_instance
from workbench.formats.tsplib import format_tour, parse_tour
from workbench.instance import Instance
from workbench.solution import Solution
from workbench.support.text import FileName, read_text, write_text
from workbench.tours import checked_tour, rotated


def write_tour(tour: Sequence[int], path: FileName, comment: str = "a tour") -> None:
    """Write a tour of 0-based indices as a TSPLIB tour file, which counts from 1."""
    write_text(Path(path), format_tour(Path(path).name, checked_tour(tour, len(tour)), comment))


def read_tour(path: FileName, instance: Any, *, encoding: str | None = None) -> Solution:
    """Another program's tour of `instance`, to be weighed.

    The file is a TSPLIB tour, as LKH writes it; Concorde's, which is n and then nodes from 0; or the
    instance's labels, one a line or in a row. The first node may be repeated at the end.
    """
    instance = as_instance(instance)
    with located(path):
        content = read_text(Path(path), encoding).content
        if re.search(r"^\s*TOUR_SECTION", content, re.I | re.M):
            tour = _in_terms_of(parse_tour(content, instance.n), range(1, instance.n + 1))
        else:
            tour = _listed(content, instance, path)
    return Solution(instance, tuple(rotated(tour, 0)), Path(path).name)


def _listed(content: str, instance: Instance, path: FileName) -> list[int]:
    n, words = instance.n, content.split()
    from_zero = set(map(str, range(n)))
    if words[0] == str(n) and len(words) == n + 1 and set(words[1:]) == from_zero:
        return list(map(int, words[1:]))
    labels = {str(label).strip() for label in instance.labels}
    names = max(
        _splittings(content),
        key=lambda names: len(labels.intersection(names)) - len(set(names) - labels) / (n + 1),
    )
    if len(names) > n and names[0] not in labels and set(names[1:]) == labels:
        notify(f"{path}: {names[0]!r:.40} was taken as a header")
        names = names[1:]
    for first in () if set(names) <= labels else (0, 1):
        numbers = range(first, first + n)
        for listed in _splittings(content):
            if set(listed) == set(map(str, numbers)):
                notify(
                    f"{path}: these are not the instance's labels, "
                    f"and were read as its nodes counted from {first}"
                )
                return _in_terms_of(listed, numbers)
    return _in_terms_of(names, instance.labels)


def _splittings(content: str) -> list[list[str]]:
    """Labels may hold spaces and commas, so each way to split the text is tried."""
    if re.match(r'\s*\[\s*["0-9]', content) and isinstance(data := parse_json(content), list):
        return [list(map(str, data))]
    lines = content.split("\n")
    try:
        tables = [
            [c for row in csv.reader(lines, delimiter=d, skipinitialspace=True) for c in row] for d in ",;\t"
        ]
    except csv.Error as error:
        raise InputError(f"not a list of labels: {error}") from None
    ways = [content.split(), lines, *tables, re.split(r"->|→|\n", content)]
    return [[name.strip() for name in way if name.strip()] for way in ways]


def _in_terms_of(names: list[str], labels: Sequence[object]) -> list[int]:
    index = {str(label).strip(): at for at, label in enumerate(labels)}
    names = names[:-1] if len(names) > 1 and names[0] == names[-1] else names
    for place, name in enumerate(names, 1):
        if name not in index:
            raise InvalidTour(f"stop {place}, {name!r:.40}, is not a node of the instance")
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InvalidTour(f"the node {name!r:.40} is visited {count} times")
    for name in index.keys() - set(names):
        raise InvalidTour(
            f"the node {name!r:.40} is never visited; the tour has {len(names)} of {len(index)} nodes"
        )
    return [index[name] for name in names]
