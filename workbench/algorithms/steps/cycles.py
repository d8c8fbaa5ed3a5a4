"""Steps on cycles that several algorithms share."""

from collections.abc import Callable, Iterable, Sequence

from workbench.algorithms.decisions import Option
from workbench.tours import rotated, tour_arcs


def opened(cycle: Sequence[int], choose: Callable[[Iterable[Option]], int]) -> list[int]:
    """The path that is left when the chosen arc is taken out of a cycle.

    `choose` is `decisions.lightest` or `decisions.heaviest`. Of equal arcs, the one that leaves the lowest
    node is chosen.
    """
    arcs = sorted(tour_arcs(cycle))
    if not arcs:
        return list(cycle)
    _, head = arcs[choose([[arc] for arc in arcs])]
    return rotated(cycle, head)


def spliced(tour: Sequence[int], cover: Sequence[Sequence[int]]) -> list[int]:
    """Follow `tour`, which has one node of each cycle; go round each node's cycle and skip the return.

    >>> spliced([1, 2], [[0, 1], [2, 3]])
    [1, 0, 2, 3]
    """
    cycle_of = {node: cycle for cycle in cover for node in cycle}
    return [node for entry in tour for node in rotated(cycle_of[entry], entry)]
