"""A tour of an instance, with what is known about its quality."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any

from workbench.errors import InvalidTour
from workbench.exact.assignment import assignment_bound
from workbench.instance import Instance
from workbench.tours import checked_tour, tour_arcs, tour_weight

_SHOWN_NODES = 40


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
    """

    instance: Instance
    tour: tuple[int, ...]
    algorithm: str
    optimal: bool = False
    _proved_bound: float | None = field(default=None, repr=False)
    _ratio_bound: Callable[[float, int, bool], float | None] | None = field(
        default=None, repr=False, compare=False
    )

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

    @cached_property
    def guarantee(self) -> float | None:
        """The proved bound on weight / optimum at the instance's measured gamma; None where none holds."""
        if self.optimal:
            return 1.0
        if self._ratio_bound is None:
            return None
        return self._ratio_bound(self.instance.gamma, self.instance.n, self.optimal)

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
            facts["guarantee"] = "none" if self.guarantee is None else f"{self.guarantee:.6g} × optimum"
        facts["tour"] = " → ".join(stops)
        rows = "".join(
            f'<tr><th>{k}</th><td style="text-align:left">{escape(v)}</td></tr>' for k, v in facts.items()
        )
        return f"<p><b>{escape(self.algorithm)}</b> on {escape(self.instance.name)}</p><table>{rows}</table>"
