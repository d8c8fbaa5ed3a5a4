"""Sets of nodes whose subtour constraints an LP's flows violate, found by minimum cuts.

The search merges nodes into *groups*, each named by one of its nodes. `group_of` has each node's group,
`alive` lists the groups, and `between[a, b]` is the mean of the flows from group a to group b and back.
"""

import numpy as np

from workbench.exact.graph import NodeSets
from workbench.support.compiling import kernel
from workbench.tours import Indices, Mask, Weights

# The phases take cubic time, so with more groups than this any sets found so far will do.
_ALWAYS_CUT_UP_TO = 300


def smaller_sides(sets: NodeSets) -> NodeSets:
    """Without repeats. A set and its complement give the same constraint, and the smaller has fewer arcs."""
    _, n = sets.shape
    doubled_sizes = 2 * sets.sum(axis=1)
    # Of two equal halves, the one with node 0 is taken.
    is_larger = (doubled_sizes > n) | ((doubled_sizes == n) & ~sets[:, 0])
    smaller = np.where(is_larger[:, None], ~sets, sets)
    distinct = {members.tobytes(): members for members in smaller}
    return np.array(list(distinct.values()))


@kernel()
def light_cuts(n: int, tails: Indices, heads: Indices, flows: Weights, below: float) -> NodeSets:
    """Node sets, one a row, that less than `below` ≤ 1 of a circulation leaves; some if any exists.

    What leaves a set also enters it, so the undirected algorithm of Stoer and Wagner applies. Each of its
    phases ends with a cut, and all the light ones are kept.
    """
    between = np.zeros((n, n))
    for arc in range(len(flows)):
        between[tails[arc], heads[arc]] += flows[arc] / 2
        between[heads[arc], tails[arc]] += flows[arc] / 2
    group_of = np.arange(n)
    alive = list(range(n))
    found = np.zeros((2 * n, n), dtype=np.bool_)
    count = 0

    # Two sets that are not light, and exchange a flow of 1, lie on one side of some lightest cut.
    leaving = between.sum(axis=1)
    has_merged = True
    while has_merged:
        has_merged = False
        for arc in range(len(flows)):
            a, b = group_of[tails[arc]], group_of[heads[arc]]
            if a != b and len(alive) > 2 and between[a, b] > max(leaving[a], leaving[b]) / 2 - 1e-9:
                leaving[a] += leaving[b] - 2 * between[a, b]
                _merge(between, group_of, alive, a, b)
                has_merged = True
                if leaving[a] < below:
                    _mark(found[count], group_of, a)
                    count += 1

    # A phase takes the groups one by one, always the one most attached to those taken. The last is its cut.
    attachment = np.empty(n)
    while len(alive) > 1 and (count == 0 or len(alive) <= _ALWAYS_CUT_UP_TO):
        attachment[:] = 0
        before = alive[0]
        last = alive[0]
        for _ in range(len(alive) - 1):
            attachment[last] = -np.inf
            before = last
            strongest = -1.0
            for group in alive:
                attachment[group] += between[before, group]
                if attachment[group] > strongest:
                    strongest = attachment[group]
                    last = group
        if attachment[last] < below:
            _mark(found[count], group_of, last)
            count += 1
        _merge(between, group_of, alive, before, last)
    return found[:count]


@kernel()
def _mark(members: Mask, group_of: Indices, group: int) -> None:
    for node in range(len(group_of)):
        members[node] = group_of[node] == group


@kernel()
def _merge(between: Weights, group_of: Indices, alive: list[int], into: int, gone: int) -> None:
    alive.remove(gone)
    for group in alive:
        if group != into:
            between[into, group] += between[gone, group]
            between[group, into] = between[into, group]
        between[group, gone] = 0
    between[into, into] = 0
    for node in range(len(group_of)):
        if group_of[node] == gone:
            group_of[node] = into
