"""What a search finds, before it is rounded to a certificate."""

from dataclasses import dataclass

import numpy as np

from workbench.tours import Arc, Weights


@dataclass(frozen=True)
class Case:
    """Weights on which the algorithm's tour weighs `ratio` times as much as the tour `reference`.

    `ratio` is 0 for a start that has not been valued. `period` is None for weights that need not repeat.

    For a lower bound, the optimal tour `reference` weighs `ratio` times as much as the point that is the mean
    of some cycle covers. `point_arcs` lists their arcs.
    """

    weights: Weights
    reference: list[int]
    ratio: float = 0.0
    period: int | None = None
    point_arcs: tuple[Arc, ...] = ()

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.reference)


def renumbered(weights: Weights, tour: list[int], names: list[int]) -> tuple[Weights, list[int]]:
    """The same weights and tour, with the node that was `names[k]` as node k."""
    return weights[np.ix_(names, names)], [names.index(node) for node in tour]
