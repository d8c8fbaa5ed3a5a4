"""Greedy patching, after Karp and Steele (1985)."""

import numpy as np

from workbench.numerics.covers import minimum_cover
from workbench.plugins.declaration import algorithm
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights, cycles_of


@algorithm(
    label="Karp–Steele",
    source="Karp and Steele 1985",
    style={"color": "#E69F00", "linestyle": (0, (8, 2)), "linewidth": 1.1, "marker": "P"},
    rank=6,
    revision=1,
)
def karp_steele(weights: Weights) -> list[int]:
    """Patch the two largest cycles of a minimum cover until one is left. No ratio is claimed.

    A patch exchanges the successors of one node in each cycle, in the cheapest way.

    >>> karp_steele(np.array([[0.0, 1, 9, 2], [1, 0, 9, 9], [9, 2, 0, 1], [9, 9, 1, 0]]))
    [0, 3, 2, 1]
    """
    if len(weights) < 2:
        return [0]
    successor = minimum_cover(weights).successor.copy()
    largest, *others = sorted(cycles_of(successor.tolist()), key=len, reverse=True)
    patched = np.sort(largest)
    for cycle in map(np.sort, others):
        _patch(weights, successor, patched, cycle)
        patched = np.sort(np.concatenate((patched, cycle)))
    return cycles_of(successor.tolist())[0]


@kernel()
def _patch(w: Weights, successor: Indices, first: Indices, second: Indices) -> None:
    least, a, b = np.inf, first[0], second[0]
    for u in first:
        for v in second:
            cost = (w[u, successor[v]] - w[u, successor[u]]) + (w[v, successor[u]] - w[v, successor[v]])
            if cost < least:
                least, a, b = cost, u, v
    successor[a], successor[b] = successor[b], successor[a]
