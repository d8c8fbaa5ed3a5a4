"""Repeated double covers that are split more cleverly, after Feige and Singh (2007)."""

import heapq

import numpy as np

from workbench.algorithms.steps.double_covers import (
    Multigraph,
    is_ring,
    one_way_round,
    repeated_double_covers,
    telescoped,
)
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Weights

ALPHA = 2 / 3


@algorithm(
    label="Feige–Singh",
    source="Feige and Singh 2007; the rounding and the search for Z are ours",
    steps="reconstruction",
    guarantee=Guarantee("1 + (2/3)·log₂(n/2) on metrics", on_metrics=lambda g, n: telescoped(ALPHA, n)),
    libraries=("networkx",),
    style={"color": "#332288", "linestyle": (0, (3, 1)), "marker": "H"},
    rank=17,
    revision=1,
)
def feige_singh(weights: Weights) -> list[int]:
    """A tour within 1 + (2/3)·log₂(n/2) of the optimum on a metric. This is a reconstruction.

    From each component of the double cover Y take cycles Z that it can lose and stay connected: two 2-cycles
    or more, or a longer cycle. The candidates are Z and Y − Z.

    Proof. With c counting components, c(Y−Z) = c(Y) and c(Z) + 2c(Y) ≤ m, so c(Z)·c(Y−Z) ≤ m²/8. The two
    together weigh at most 2·LP, so one has a score of at most (2/3)·LP.
    """
    return repeated_double_covers(weights, spare_cycles_and_rest)


def spare_cycles_and_rest(Y: Multigraph) -> list[Multigraph]:
    thick = ((Y == 2) & (Y.T == 1)).astype(np.int64)
    if is_ring(Y):
        Z = one_way_round(Y)
    else:
        Z = thick + thick.T if thick.sum() > 1 else _cycle_off_a_tree(Y, int(thick.sum(axis=1).argmax()))
    return [Z, Y - Z]


def _cycle_off_a_tree(Y: Multigraph, root: int) -> Multigraph:
    """The tree points to its root, and takes arcs of 2-cycles first, so that no 2-cycle is left beside it."""
    rest, inside, offers = Y.copy(), set(), [(False, root, root)]
    while offers:
        _, u, v = heapq.heappop(offers)
        if u not in inside:
            inside.add(u)
            rest[u, v] -= u != v
            for tail in np.flatnonzero(Y[:, u]).tolist():
                heapq.heappush(offers, (not Y[u, tail], tail, u))
    path, node = dict[int, int](), root
    while node not in path:
        path[node] = int(rest[node].argmax())
        node = path[node]
    Z = np.zeros_like(Y)
    while not Z[node].any():
        Z[node, path[node]], node = 1, path[node]
    return Z
