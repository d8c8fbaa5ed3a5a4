"""From the comparisons of one run to linear conditions: all of them, or those that most likely matter."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scipy.cluster.hierarchy import DisjointSet

from workbench.adversary.functions.breakpoints import Segment
from workbench.adversary.functions.forms import Comparison, Form
from workbench.adversary.functions.minima import Minimum
from workbench.adversary.traces.conditions import Condition, Kind


@dataclass(frozen=True)
class Trace:
    """What one run assumed of the weights.

    Attributes
    ----------
    comparisons
        All that it made.
    known
        Conditions that certainly matter, such as that a cover is minimum.
    minima
        The optimal tours and the lower bounds that it asked for.
    sides
        What a claim returned, as forms or plain numbers.
    obstacle
        Why this is not all that it assumed, as a clause that follows "since"; None if it is.
    """

    comparisons: tuple[Comparison, ...] = ()
    known: frozenset[Condition] = frozenset()
    minima: tuple[Minimum, ...] = ()
    sides: tuple[Any, Any] | None = None
    obstacle: str | None = None

    @cached_property
    def conditions(self) -> frozenset[Condition]:
        """All that the run assumed, apart from its minima."""
        return self.known | _conditions_of(self.comparisons)

    @cached_property
    def likely_conditions(self) -> frozenset[Condition]:
        """Most comparisons serve to pick the least of some forms, and how the others rank does not matter.

        So in each group of forms that were compared with each other, this keeps that the winner wins. It is
        the same whether a function loops, calls `argmin`, or sorts and takes the first.
        """
        wins = [win for group in _groups(self.comparisons) for win in _wins_in(group)]
        return self.known | _conditions_of(wins)

    def conditions_of_minima(self, segment: Segment) -> set[Condition]:
        """For each minimum, the first of its conditions to fail along a segment."""
        wins = []
        for minimum in self.minima:
            rival = minimum.first_rival(segment)
            if rival is not None:
                wins.append(Comparison(minimum.cost_of(minimum.point), minimum.cost_of(rival)))
        return _conditions_of(wins)


def _conditions_of(comparisons: Iterable[Comparison]) -> set[Condition]:
    conditions = set()
    for lesser, greater in comparisons:
        difference = lesser - greater
        if not isinstance(difference, Form):
            continue
        terms = sorted([term for term in difference.factors.items() if term[1]])
        if terms:
            conditions.add(Condition(Kind.NOT_POSITIVE, tuple(terms), difference.constant))
    return conditions


def _groups(comparisons: Sequence[Comparison]) -> Iterable[list[Comparison]]:
    """Two comparisons are in one group if they share a form: the very object, and not just its value."""
    groups = DisjointSet()
    for lesser, greater in comparisons:
        groups.add(id(lesser))
        groups.add(id(greater))
        groups.merge(id(lesser), id(greater))
    by_root = defaultdict(list)
    for comparison in comparisons:
        by_root[groups[id(comparison.lesser)]].append(comparison)
    return by_root.values()


def _wins_in(group: list[Comparison]) -> list[Comparison]:
    """The least form against each other, if the comparisons show one; or else the greatest; or nothing."""
    lessers: dict[int, Form] = {id(lesser): lesser for lesser, _ in group}
    greaters: dict[int, Form] = {id(greater): greater for _, greater in group}
    never_greater = [form for key, form in lessers.items() if key not in greaters]
    if len(never_greater) == 1:
        return [Comparison(never_greater[0], other) for other in greaters.values()]
    never_lesser = [form for key, form in greaters.items() if key not in lessers]
    if len(never_lesser) == 1:
        return [Comparison(other, never_lesser[0]) for other in lessers.values()]
    return []
