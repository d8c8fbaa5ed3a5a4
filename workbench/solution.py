"""A tour of an instance, with what is known about its quality."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any

from workbench.algorithms.lemmas import EVERY_TOUR
from workbench.errors import InvalidTour
from workbench.guarantees import Bounds
from workbench.instance import Instance
from workbench.numerics.covers import assignment_bound
from workbench.tours import checked_tour, tour_arcs, tour_weight

_SHOWN_NODES = 40


@dataclass(frozen=True)
class Outcome:
    """What an algorithm may return in place of a bare tour.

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
    """

    tour: Sequence[int]
    lower_bound: float | None = None
    optimal: bool = False
    depth: int | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Solution:
    """What `solve` returns.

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
    """

    instance: Instance
    tour: tuple[int, ...]
    algorithm: str
    optimal: bool = False
    _proved_bound: float | None = field(default=None, repr=False)
    _bounds_at: Callable[[float, int, bool], Bounds] | None = field(default=None, repr=False, compare=False)
    depth: int | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        if tuple(checked_tour(self.tour, self.instance.n)) != self.tour:
            raise InvalidTour("a solution's tour is a tuple that starts at node 0")

    @cached_property
    def weight(self) -> float:
        return tour_weight(self.instance.weights, self.tour)

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The tour, in the instance's labels."""
        return tuple(self.instance.labels[node] for node in self.tour)

    @cached_property
    def lower_bound(self) -> float:
        """No tour is lighter. It is what an exact method proved, and otherwise the assignment bound."""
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
        """Both guarantees, and what the published one is relative to."""
        gamma = self.instance.gamma
        if self._bounds_at is None:
            return Bounds(refined=EVERY_TOUR.at(gamma))
        return self._bounds_at(gamma, self.instance.n, self.optimal)

    def violation(self, lightest: float | None = None) -> str | None:
        """Which guarantee the tour exceeds, if any. `lightest` is the weight of the best tour known."""
        return self.bounds.violation(self.weight, lightest, lambda: assignment_bound(self.instance.weights))

    def to_dataframe(self) -> Any:
        """The tour's arcs, with the columns `from`, `to` and `weight`."""
        import pandas as pd

        return pd.DataFrame(self._arcs(), columns=["from", "to", "weight"])

    def to_networkx(self, weight: str = "weight") -> Any:
        """The tour as a DiGraph on the instance's labels."""
        import networkx as nx

        graph = nx.DiGraph(name=self.instance.name)
        graph.add_nodes_from(self.labels)
        graph.add_weighted_edges_from(self._arcs(), weight=weight)
        return graph

    def _arcs(self) -> list[tuple[Hashable, Hashable, float]]:
        labels, weights = self.instance.labels, self.instance.weights
        return [(labels[u], labels[v], weights.item(u, v)) for u, v in tour_arcs(self.tour)]

    def __repr__(self) -> str:
        return f"Solution({self.algorithm!r} on {self.instance!r}, weight={self.weight:.10g})"

    def _repr_html_(self) -> str:
        stops = [
            *map(str, self.labels[:_SHOWN_NODES]),
            "…" if len(self.tour) > _SHOWN_NODES else str(self.labels[0]),
        ]
        facts = {"weight": f"{self.weight:.10g}{' (optimal)' * self.optimal}"}
        # Both cost n³, and displaying an object should not.
        if self.instance.n <= 500:
            facts["lower bound"] = f"{self.lower_bound:.10g}"
            for name, bound in (("guarantee", self.guarantee), ("refined guarantee", self.refined_guarantee)):
                facts[name] = "none" if bound is None else f"{bound:.6g} × optimum"
        facts["tour"] = " → ".join(stops)
        rows = "".join(
            f'<tr><th>{k}</th><td style="text-align:left">{escape(v)}</td></tr>' for k, v in facts.items()
        )
        return f"<p><b>{escape(self.algorithm)}</b> on {escape(self.instance.name)}</p><table>{rows}</table>"


def ratio_of(weight: float, reference: float) -> float | None:
    return weight / reference if reference > 0 else 1.0 if weight == 0 else None
