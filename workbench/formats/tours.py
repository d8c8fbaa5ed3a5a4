"""Tour files: TSPLIB's, Concorde's, and lists of labels."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from workbench.errors import InputError, InvalidTour, located, notify
from workbench.formats.arrays import NPY_MAGIC, load_npy
from workbench.formats.graphs import as_instance
from workbench.formats.printed_tours import listings
from workbench.formats.tsplib import format_tour, parse_tour
from workbench.instance import Instance
from workbench.solution import Solution
from workbench.support.checks import MAX_NODES
from workbench.support.text import FileName, decoded, read_bytes, read_text, write_text
from workbench.tours import checked_tour, rotated

_TSPLIB_TOUR = re.compile(r"^[ \t]*TOUR_SECTION", re.I | re.M)
# Ample for the labels of the largest instance.
_LARGEST_FILE = 1000 * MAX_NODES


def write_tour(tour: Sequence[int], path: FileName, comment: str = "a tour") -> None:
    """Write a tour as a TSPLIB tour file, which counts the nodes from 1.

    Parameters
    ----------
    tour
        0-based indices, such as a solution's `tour`.
    path
        The file to write. It is gzipped if its name ends in .gz.
    comment
        Goes into its COMMENT line.

    Raises
    ------
    InvalidTour
        If `tour` does not hold each node once.
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> from pathlib import Path
    >>> import workbench as wb
    >>> wb.write_tour([0, 2, 1], "best.tour")
    >>> Path("best.tour").read_text().split()[-6:]
    ['TOUR_SECTION', '1', '3', '2', '-1', 'EOF']
    """
    path = Path(path)
    write_text(path, format_tour(path.name, checked_tour(tour, len(tour)), comment))


def read_tour(path: FileName, instance: Any, *, encoding: str | None = None) -> Solution:
    """Another program's tour of an instance, to be weighed.

    Parameters
    ----------
    path
        A TSPLIB tour, as LKH writes it; Concorde's, which is n and then the nodes from 0; linkern's list of
        edges; or the instance's labels, one a line or in a row. So too a vector as numpy or R prints or saves
        it, and a .npy file. The first node may be repeated at the end.
    instance
        An `Instance`, or anything else that `solve` takes.
    encoding
        As for `read`.

    Returns
    -------
    Solution
        It has the file's name as its algorithm.

    Raises
    ------
    InvalidTour
        If the file does not list each node once.
    InputError
        If it cannot be read.

    Examples
    --------
    >>> from pathlib import Path
    >>> import workbench as wb
    >>> _ = Path("theirs.txt").write_text("a, c, b")
    >>> wb.read_tour("theirs.txt", wb.Instance([[0, 9, 1], [1, 0, 9], [9, 1, 0]], labels="abc")).weight
    3.0
    """
    instance = as_instance(instance)
    with located(path):
        tour = _tour_in(read_bytes(Path(path)), instance, path, encoding)
    return Solution(instance, tuple(rotated(tour, 0)), Path(path).name)


def numbered_tour(path: Path, n: int) -> list[int]:
    """A solver's tour of n nodes: TSPLIB's, Concorde's, or a list of the nodes counted from 0 or from 1."""
    _check_size(path.stat().st_size)
    content = read_text(path).content
    if _TSPLIB_TOUR.search(content):
        return _nodes_named(parse_tour(content, n).stops, range(1, n + 1))
    if tour := _concorde_tour(content, n):
        return tour
    names = max(listings(content), key=_fit_as_numbers)
    first = 0 if "0" in names else 1
    return _nodes_named(names, range(first, first + n))


def _fit_as_numbers(names: list[str]) -> tuple[bool, int]:
    """A reading that has only numbers counts first, and then the one with most different names."""
    are_numbers = all(name.isdecimal() for name in names)
    return are_numbers, len(set(names))


def _check_size(size: int) -> None:
    if size > _LARGEST_FILE:
        raise InputError(f"it is past the limit of {_LARGEST_FILE:,} bytes for a tour")


def _tour_in(data: bytes, instance: Instance, path: FileName, encoding: str | None) -> list[int]:
    _check_size(len(data))
    if data.startswith(NPY_MAGIC):
        array = load_npy(data)
        if array.size != max(array.shape, default=0):
            raise InvalidTour(f"a tour is a vector, and this array has the shape {array.shape}")
        return _listed_tour(json.dumps(array.ravel().tolist(), default=str), instance, path)

    text = decoded(data, encoding)
    for note in text.notes:
        notify(f"{path}: {note}")
    if not _TSPLIB_TOUR.search(text.content):
        return _concorde_tour(text.content, instance.n) or _listed_tour(text.content, instance, path)
    file = parse_tour(text.content, instance.n)
    for note in file.notes:
        notify(f"{path}: {note}")
    return _nodes_named(file.stops, range(1, instance.n + 1))


def _concorde_tour(content: str, n: int) -> list[int] | None:
    size, *nodes = content.split()
    if size == str(n) and len(nodes) == n and set(nodes) == set(map(str, range(n))):
        return [int(node) for node in nodes]
    if [size, *nodes[:1]] == [str(n), str(n)] and len(nodes) == 1 + 3 * n:
        return _linkern_tour(tails=nodes[1::3], heads=nodes[2::3])
    return None


def _linkern_tour(tails: list[str], heads: list[str]) -> list[int]:
    """After "n n", linkern writes each edge in the tour's order: its ends from 0, and then its length."""
    for number, (head, next_tail) in enumerate(zip(heads, [*tails[1:], tails[0]], strict=True), 1):
        if head != next_tail:
            raise InvalidTour(f"edge {number} ends at {head!r:.40}, and the next starts at {next_tail!r:.40}")
    return _nodes_named(tails, range(len(tails)))


def _listed_tour(content: str, instance: Instance, path: FileName) -> list[int]:
    n = instance.n
    labels = {str(label).strip() for label in instance.labels}

    def fit(names: list[str]) -> tuple[int, int, int]:
        """Most labels count first, then fewest other names, and then fewest repeats."""
        return len(labels.intersection(names)), -len(set(names) - labels), -len(names)

    ways = listings(content)
    names = max(ways, key=fit)
    if len(names) > n and names[0] not in labels and set(names[1:]) == labels:
        header, *names = names
        notify(f"{path}: {header!r:.40} was taken as a header")
    if set(names) <= labels:
        return _nodes_named(names, instance.labels)

    for first in (0, 1):
        numbers = range(first, first + n)
        for way in ways:
            if set(way) == set(map(str, numbers)):
                notify(
                    f"{path}: these are not the instance's labels, "
                    f"and were read as its nodes counted from {first}"
                )
                return _nodes_named(way, numbers)
    # This raises the error that names the first stranger.
    return _nodes_named(names, instance.labels)


def _nodes_named(names: list[str], labels: Sequence[object]) -> list[int]:
    """The indices of these names among `labels`, if they make a tour."""
    node_of = {str(label).strip(): node for node, label in enumerate(labels)}
    if len(names) > 1 and names[0] == names[-1]:
        names = names[:-1]
    for stop, name in enumerate(names, 1):
        if name not in node_of:
            raise InvalidTour(f"stop {stop}, {name!r:.40}, is not a node of the instance")
    visits = Counter(names)
    for name, count in visits.most_common():
        if count > 1:
            raise InvalidTour(f"the node {name!r:.40} is visited {count} times")
    for name in node_of:
        if name not in visits:
            raise InvalidTour(
                f"the node {name!r:.40} is never visited; the tour has {len(names)} of {len(node_of)} nodes"
            )
    return [node_of[name] for name in names]
