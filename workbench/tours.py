"""Tours: lists of distinct nodes that close implicitly."""

import math
import operator
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError, InvalidTour
from workbench.support.checks import check_size

Weights = NDArray[np.float64]
Indices = NDArray[np.int64]
Arc = tuple[int, int]


def tour_arcs(tour: Sequence[int]) -> list[Arc]:
    """The arcs of a tour or cycle, the closing one last. A single node has none.

    >>> tour_arcs([0, 2, 1])
    [(0, 2), (2, 1), (1, 0)]
    """
    return list(zip(tour, [*tour[1:], tour[0]], strict=True)) if len(tour) > 1 else []


def tour_weight(weights: Weights, tour: Sequence[int]) -> float:
    """The correctly rounded weight of a tour, so the same from whichever node it starts."""
    return math.fsum(map(weights.item, tour_arcs(tour)))


def rotated(cycle: Sequence[int], first: int) -> list[int]:
    """The same cycle, listed from the node `first`."""
    at = cycle.index(first)
    return [*cycle[at:], *cycle[:at]]


def cycles_of(successor: Sequence[int]) -> list[list[int]]:
    """The cycles of a permutation, each from its lowest node, in the order of those nodes."""
    seen = [False] * len(successor)
    cycles = []
    for node in range(len(successor)):
        cycle = []
        while not seen[node]:
            seen[node] = True
            cycle.append(node)
            node = successor[node]
        if cycle:
            cycles.append(cycle)
    return cycles


def undirected_cycles(edges: Iterable[Arc]) -> list[list[int]]:
    """The cycles of a simple graph whose degrees are all 2, each from its lowest node."""
    around: dict[int, list[int]] = {}
    for u, v in edges:
        around.setdefault(u, []).append(v)
        around.setdefault(v, []).append(u)
    cycles = []
    for first in sorted(around):
        if first in around:
            cycle = [first, min(around.pop(first))]
            while (after := sum(around.pop(cycle[-1])) - cycle[-2]) != first:
                cycle.append(after)
            cycles.append(cycle)
    return cycles


def checked_tour(candidate: Any, n: int) -> list[int]:
    """`candidate` as a tour from node 0, or `InvalidTour` with what is wrong with it."""
    if isinstance(candidate, set | frozenset | dict):
        raise InvalidTour(f"not a tour: expected a sequence of nodes, got a {type(candidate).__name__}")
    try:
        # An endless iterator must not fill the memory.
        tour = [operator.index(node) for node in islice(candidate, n + 2)]
    except TypeError as error:
        raise InvalidTour(f"not a tour: expected a sequence of whole node indices ({error})") from None
    if sorted(tour) == list(range(n)):
        return rotated(tour, 0)
    if len(tour) == n + 1 and tour[0] == tour[-1]:
        raise InvalidTour("not a tour: the first node is repeated at the end; leave the tour open")
    if strangers := [node for node in tour if not 0 <= node < n]:
        raise InvalidTour(f"not a tour: node {strangers[0]} is outside 0 to {n - 1}")
    if missing := set(range(n)).difference(tour):
        raise InvalidTour(f"not a tour: node {min(missing)} is never visited")
    raise InvalidTour(f"not a tour: it has more than {n} nodes, so one is visited twice")


def periodic(rows: Any, period: Any) -> list[list[Any]]:
    """The whole matrix with w(u + period, v + period) = w(u, v), from its first `period` rows.

    >>> periodic([[0, 1, 2]], 1)
    [[0, 1, 2], [2, 0, 1], [1, 2, 0]]
    """
    if not (
        isinstance(rows, list)
        and rows
        and all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows)
    ):
        raise InputError('"weights" must be rows of equal length')
    n = check_size(len(rows[0]))
    if type(period) is not int or period != len(rows) or n % period:
        raise InputError(
            f'"period" is {period!r:.40}; it must be the number of rows, {len(rows)}, and divide n = {n}'
        )
    return [row[n - shift :] + row[: n - shift] for shift in range(0, n, period) for row in rows]
