"""Steps on cycles that several algorithms share."""

from collections.abc import Callable, Iterable, Sequence

from workbench.algorithms.decisions import Option
from workbench.tours import rotated, tour_arcs


def opened(cycle: Sequence[int], choose: Callable[[Iterable[Option]], int]) -> list[int]:
    """The path that is left when the chosen arc is taken out of a cycle.

    Of equal arcs, the one that leaves the lowest node is chosen.
    """
    arcs = sorted(tour_arcs(cycle))
    return rotated(cycle, arcs[choose([arc] for arc in arcs)][1]) if arcs else list(cycle)


def spliced(tour: Sequence[int], cover: Sequence[Sequence[int]]) -> list[int]:
    """Follow `tour`, which has one node of each cycle; go round each node's cycle and skip the return."""
    cycle_of = {node: cycle for cycle in cover for node in cycle}
    return [node for entry in tour for node in rotated(cycle_of[entry], entry)]
