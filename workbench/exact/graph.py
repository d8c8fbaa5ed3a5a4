"""The arcs that an LP of branch and cut has variables for, and cuts over them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.tours import Indices, Mask

# Sets of nodes, one a row, each as a mask over all nodes.
NodeSets = NDArray[np.bool_]
# Cuts, one a row, each with a coefficient for each arc.
Coefficients = NDArray[np.int8]

# A search for cuts, other than subtour constraints, returns only those that are violated by more than this.
LEAST_VIOLATION = 0.02


class Cuts(NamedTuple):
    """Cut k reads coefficients[k]·x ≤ rhs[k]."""

    coefficients: Coefficients
    rhs: Indices


@dataclass(frozen=True)
class Graph:
    """Arc k goes from tails[k] to heads[k]. If the graph is not `directed`, it is an edge.

    The LP begins with its *degree rows*. On arcs, row v says that one arc leaves v, and row n + v that one
    enters it. On edges, row v says that two touch v.
    """

    n: int
    tails: Indices
    heads: Indices
    directed: bool

    @property
    def head_rows(self) -> Indices:
        """For each arc the degree row of its head. That of its tail is the tail's own number."""
        return self.heads + self.n if self.directed else self.heads

    @property
    def degree_rows(self) -> int:
        """How many there are."""
        return 2 * self.n if self.directed else self.n

    @property
    def degree(self) -> int:
        """The right-hand side of each degree row."""
        return 1 if self.directed else 2

    def subgraph(self, arcs: Indices) -> "Graph":
        """The graph of these arcs, numbered by their places in `arcs`."""
        return Graph(self.n, self.tails[arcs], self.heads[arcs], self.directed)

    def inside(self, sets: NodeSets) -> Mask:
        """Which arcs have both ends in a set: for one set a vector, and for several a row each."""
        return sets.take(self.tails, axis=-1) & sets.take(self.heads, axis=-1)

    def arcs_inside(self, sets: NodeSets) -> tuple[Indices, Indices]:
        """Each pair of a set and an arc inside it: the numbers of the sets, and those of the arcs."""
        return np.divmod(np.flatnonzero(self.inside(sets)), len(self.tails))
