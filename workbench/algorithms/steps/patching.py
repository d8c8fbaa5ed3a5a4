"""Patching: two cycles become one when a node of each takes over the other's successor."""

import numpy as np

from workbench.numerics.covers import minimum_cover
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights, cycles_of


def patched_cover(weights: Weights) -> list[int]:
    """The tour that comes of patching the two largest cycles of a minimum cover until one is left."""
    if len(weights) < 2:
        return [0]
    cover = minimum_cover(weights)
    successor = cover.successor.copy()
    largest, *others = sorted(cover.cycles, key=len, reverse=True)
    patched = np.sort(largest)
    for cycle in others:
        _patch_cheapest(weights, successor, patched, np.sort(cycle))
        patched = np.sort(np.concatenate((patched, cycle)))
    (tour,) = cycles_of(successor.tolist())
    return tour


@kernel()
def _patch_cheapest(w: Weights, successor: Indices, first: Indices, second: Indices) -> None:
    """Join the cycles with the nodes `first` and `second`, by changing `successor`."""
    least = np.inf
    a, b = first[0], second[0]
    for u in first:
        for v in second:
            cost = (w[u, successor[v]] - w[u, successor[u]]) + (w[v, successor[u]] - w[v, successor[v]])
            if cost < least:
                least = cost
                a, b = u, v
    successor[a], successor[b] = successor[b], successor[a]
