"""Separation of subtour constraints, by minimum cuts."""

import numpy as np
from numpy.typing import NDArray

from workbench.compiling import kernel
from workbench.tours import Indices, Weights

NodeSets = NDArray[np.bool_]


@kernel()
def light_cuts(n: int, tails: Indices, heads: Indices, flows: Weights, below: float) -> NodeSets:
    """Node sets, one a row, that less than `below` ≤ 1 of a circulation leaves; some if any exists.

    What leaves a set also enters it, so the undirected algorithm of Stoer and Wagner applies. Each of its
    phases ends with a cut, and all the light ones are kept.
    """
    joined = np.zeros((n, n))
    for arc in range(len(flows)):
        joined[tails[arc], heads[arc]] += flows[arc] / 2
        joined[heads[arc], tails[arc]] += flows[arc] / 2
    group = np.arange(n)
    alive = list(range(n))
    found = np.zeros((2 * n, n), dtype=np.bool_)
    count = 0

    # The ends of an arc of flow 1 lie on one side of some lightest cut.
    for arc in range(len(flows)):
        if flows[arc] > 1 - 1e-9 and group[tails[arc]] != group[heads[arc]]:
            _merge(joined, group, alive, group[tails[arc]], group[heads[arc]])
    for node in alive:
        if len(alive) > 1 and joined[node].sum() < below:
            found[count] = group == node
            count += 1

    attachment = np.empty(n)
    while len(alive) > 1:
        attachment[:] = 0
        before, last = alive[0], alive[0]
        for _ in range(len(alive) - 1):
            attachment[last] = -np.inf
            before, strongest = last, -1.0
            for node in alive:
                attachment[node] += joined[before, node]
                if attachment[node] > strongest:
                    strongest, last = attachment[node], node
        if attachment[last] < below:
            found[count] = group == last
            count += 1
        _merge(joined, group, alive, before, last)
    return found[:count]


@kernel()
def _merge(joined: Weights, group: Indices, alive: list[int], into: int, gone: int) -> None:
    alive.remove(gone)
    for node in alive:
        if node != into:
            joined[into, node] += joined[gone, node]
            joined[node, into] = joined[into, node]
        joined[node, gone] = 0
    for node in range(len(group)):
        if group[node] == gone:
            group[node] = into
