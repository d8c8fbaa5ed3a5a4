"""A tour of an instance, with what is known about its quality."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from html import escape
from typing import Any

from workbench.errors import InvalidTour
from workbench.guarantees import EVERY_TOUR, Bounds
from workbench.instance import QUICKLY_MEASURED_NODES, Instance
from workbench.numerics.covers import assignment_bound
from workbench.tours import checked_tour, tour_arcs, tour_weight

_SHOWN_NODES = 40


@dataclass(frozen=True)
class Outcome:
    """What an algorithm may return, or yield, in place of a bare tour.

    Attributes
    ----------
    tour
        Each node once.
    lower_bound
        A weight that it proved no tour to be below.
    optimal
        Whether it proved the tour optimal.
    depth
        The levels of its recursion, which the decision object counts by itself.
    rounding_loss
        If it solved rounded weights, the most weight that this can have cost its tour.
    counts
        Numbers by name, such as {"iterations": 120}. In a sweep, each becomes a column of the rows.

    Examples
    --------
    >>> import workbench as wb
    >>> def in_order(weights):
    ...     return wb.Outcome(range(len(weights)), lower_bound=4)
    >>> wb.solve(wb.generate("pairs", n=4, gamma=0.75), in_order).ratio
    2.0
    """

    tour: Sequence[int]
    lower_bound: float | None = None
    optimal: bool = False
    depth: int | None = field(default=None, repr=False)
    rounding_loss: float | None = field(default=None, repr=False)
    counts: Mapping[str, float | None] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Solution:
    """A tour with its weight, its lower bound and its guarantees, as `solve` returns it.

    Attributes
    ----------
    instance
        The instance that was solved.
    tour
        0-based indices, from node 0, not closed.
    algorithm
        The algorithm's name.
    optimal
        Whether the algorithm proved the tour optimal.
    depth
        For an algorithm on the decision object, the most covers that one node took part in.

    Raises
    ------
    InvalidTour
        If `tour` is not a tuple of all nodes that starts at node 0.

    Examples
    --------
    >>> import workbench as wb
    >>> solution = wb.solve(wb.Instance([[0, 9, 1], [1, 0, 9], [9, 1, 0]], labels="abc"))
    >>> solution.labels, solution.weight, solution.lower_bound
    (('a', 'c', 'b'), 3.0, 3.0)
    """

    instance: Instance
    tour: tuple[int, ...]
    algorithm: str
    optimal: bool = False
    _proved_bound: float | None = field(default=None, repr=False)
    # The algorithm's guarantees, from the measured gamma, n, and whether the tour is optimal.
    _bounds_at: Callable[[float, int, bool], Bounds] | None = field(default=None, repr=False, compare=False)
    depth: int | None = field(default=None, repr=False, compare=False)
    _label: str | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        if tuple(checked_tour(self.tour, self.instance.n)) != self.tour:
            raise InvalidTour("a solution's tour is a tuple that starts at node 0")

    @cached_property
    def weight(self) -> float:
        """The sum of the tour's arcs, the closing one included."""
        return tour_weight(self.instance.weights, self.tour)

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The tour, in the instance's labels."""
        return tuple(self.instance.labels[node] for node in self.tour)

    @cached_property
    def lower_bound(self) -> float:
        """A weight that no tour is below: what an exact method proved, or else the assignment bound."""
        if self._proved_bound is not None:
            return self._proved_bound
        return min(assignment_bound(self.instance.weights), self.weight)

    @property
    def ratio(self) -> float | None:
        """weight / lower_bound, which is at least weight / optimum. None if only the bound is 0."""
        return ratio_of(self.weight, self.lower_bound)

    @property
    def guarantee(self) -> float | None:
        """The published bound on weight / optimum at the instance's measured gamma; None where none holds."""
        return 1.0 if self.optimal else self.bounds.guarantee

    @property
    def refined_guarantee(self) -> float | None:
        """The best bound on weight / optimum that the project can prove. Below γ = 1, every tour has one."""
        return 1.0 if self.optimal else self.bounds.refined

    @cached_property
    def bounds(self) -> Bounds:
        """Both guarantees, and what they are relative to."""
        gamma = self.instance.gamma
        if self._bounds_at is None:
            return Bounds(refined=EVERY_TOUR.at(gamma))
        return self._bounds_at(gamma, self.instance.n, self.optimal)

    def violation(self, lightest: float | None = None) -> str | None:
        """A sentence on which guarantee the tour exceeds, or None.

        `lightest` is the weight of the best tour known. Without it, only a guarantee against the assignment
        bound can be checked.
        """
        return self.bounds.violation(self.weight, lightest, partial(assignment_bound, self.instance.weights))

    def to_dataframe(self) -> Any:
        """The tour's arcs, with the columns `from`, `to` and `weight`."""
        import pandas as pd

        return pd.DataFrame(self._labelled_arcs(), columns=["from", "to", "weight"])

    def to_networkx(self, weight: str = "weight") -> Any:
        """The tour as a DiGraph on the instance's labels, whose attribute `weight` holds the weights."""
        import networkx as nx

        graph = nx.DiGraph(name=self.instance.name)
        graph.add_nodes_from(self.labels)
        graph.add_weighted_edges_from(self._labelled_arcs(), weight=weight)
        return graph

    def _labelled_arcs(self) -> list[tuple[Hashable, Hashable, float]]:
        labels = self.instance.labels
        return [(labels[u], labels[v], self.instance.weights.item(u, v)) for u, v in tour_arcs(self.tour)]

    def __repr__(self) -> str:
        return f"Solution({self.algorithm!r} on {self.instance!r}, weight={self.weight:.10g})"

    def _repr_html_(self) -> str:
        facts = {"weight": f"{self.weight:.10g}"}
        if self.optimal:
            facts["weight"] += " (optimal)"
        if self.instance.n <= QUICKLY_MEASURED_NODES:
            facts["lower bound"] = f"{self.lower_bound:.10g}"
            facts["guarantee"] = _times_optimum(self.guarantee)
            facts["refined guarantee"] = _times_optimum(self.refined_guarantee)
        stops = [str(label) for label in self.labels[:_SHOWN_NODES]]
        last_stop = "…" if len(self.tour) > _SHOWN_NODES else stops[0]
        facts["tour"] = " → ".join([*stops, last_stop])
        rows = "".join(
            f'<tr><th>{name}</th><td style="text-align:left">{escape(text)}</td></tr>'
            for name, text in facts.items()
        )
        return f"<p><b>{escape(self.algorithm)}</b> on {escape(self.instance.name)}</p><table>{rows}</table>"


def _times_optimum(bound: float | None) -> str:
    return "none" if bound is None else f"{bound:.6g} × optimum"


def ratio_of(weight: float, reference: float) -> float | None:
    """weight / reference. It is 1 where both are 0, and None where only the reference is."""
    if reference > 0:
        return weight / reference
    return 1.0 if weight == 0 else None
