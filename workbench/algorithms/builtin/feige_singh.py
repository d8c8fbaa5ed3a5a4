"""Repeated double covers that are split more cleverly, after Feige and Singh (2007)."""

import heapq
from typing import NamedTuple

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

    It has the steps of `klss`, with other candidates. From each component of the double cover Y take cycles Z
    that it can lose and stay connected: two 2-cycles or more, or a longer cycle. The candidates are Z and
    Y − Z.

    Proof. With c counting components, c(Y−Z) = c(Y) and c(Z) + 2c(Y) ≤ m, so c(Z)·c(Y−Z) ≤ m²/8. The two
    together weigh at most 2·OPT, so one has a score of at most (2/3)·OPT.

    As in `klss`, the last 2-cycle costs 1/3 more than the published (2/3)·log₂ n.
    """
    return repeated_double_covers(weights, spare_cycles_and_rest)


def spare_cycles_and_rest(Y: Multigraph) -> list[Multigraph]:
    """Z and Y − Z, for a connected double cover Y."""
    # A doubled arc with one arc back: that 2-cycle can go, and the arc stays.
    is_doubled_in_2_cycle = (Y == 2) & (Y.T == 1)
    if is_ring(Y):
        Z = one_way_round(Y)
    elif is_doubled_in_2_cycle.sum() > 1:
        Z = (is_doubled_in_2_cycle | is_doubled_in_2_cycle.T).astype(np.int64)
    else:
        # The tail of the one such arc, or else node 0.
        root = int(is_doubled_in_2_cycle.any(axis=1).argmax())
        Z = _cycle_reached_from(root, Y - _tree_into(root, Y))
    return [Z, Y - Z]


class _Offer(NamedTuple):
    """An arc by which its tail could join the tree. The least offer is taken first."""

    is_one_way: bool
    tail: int
    head: int


def _tree_into(root: int, Y: Multigraph) -> Multigraph:
    """A spanning tree that points to its root.

    It takes arcs of 2-cycles first, so that it leaves none whole.
    """
    tree = np.zeros_like(Y)
    joined = {root}
    offers = _offers_into(root, Y)
    heapq.heapify(offers)
    while offers:
        offer = heapq.heappop(offers)
        if offer.tail not in joined:
            joined.add(offer.tail)
            tree[offer.tail, offer.head] = 1
            for further in _offers_into(offer.tail, Y):
                heapq.heappush(offers, further)
    return tree


def _offers_into(head: int, Y: Multigraph) -> list[_Offer]:
    return [_Offer(not Y[head, tail], tail, head) for tail in np.flatnonzero(Y[:, head]).tolist()]


def _cycle_reached_from(start: int, F: Multigraph) -> Multigraph:
    """Follow arcs of F until a node comes again. Some arc must leave each node."""
    successor: dict[int, int] = {}
    node = start
    while node not in successor:
        successor[node] = int(F[node].argmax())
        node = successor[node]
    cycle = np.zeros_like(F)
    while not cycle[node].any():
        cycle[node, successor[node]] = 1
        node = successor[node]
    return cycle
