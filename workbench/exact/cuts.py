"""Sets of nodes whose subtour constraints an LP's flows violate, found by minimum cuts.

The search merges nodes into *groups*. What leaves a set also enters it, so the flows count as an undirected
graph: the *capacity* between two groups is the mean of the flows there and back. A set is *light* if the
capacity around it is less than asked for.
"""

from typing import NamedTuple

import numpy as np

from workbench.exact.graph import NodeSets
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

_ROUNDING = 1e-9


class _Groups(NamedTuple):
    """The edges of group a are those from `starts[a]` to `starts[a + 1]`, and `leaving[a]` is their sum."""

    starts: Indices
    others: Indices
    capacities: Weights
    leaving: Weights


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

    Groups are merged again and again, in ways that keep some light set if no group is one. Each light group
    is taken.
    """
    group_of = np.arange(n)
    # Each group is merged into the one that this names, and that may be merged too.
    merged_into = np.arange(n)
    groups = _between_groups(n, tails, heads, flows)
    found = np.empty((n, n), dtype=np.bool_)
    count = 0
    while _merge_close_pairs(groups, merged_into) or _merge_well_connected(groups, merged_into, below):
        number_of = renumbered(merged_into)
        old_groups_in = np.bincount(number_of)
        if len(old_groups_in) == 1:
            break
        group_of = number_of[group_of]
        merged_into = np.arange(len(old_groups_in))
        groups = _between_groups(len(old_groups_in), group_of[tails], group_of[heads], flows)
        for group in range(len(old_groups_in)):
            if old_groups_in[group] > 1 and groups.leaving[group] < below:
                for node in range(n):
                    found[count, node] = group_of[node] == group
                count += 1
    return found[:count]


@kernel()
def _between_groups(count: int, tails: Indices, heads: Indices, flows: Weights) -> _Groups:
    """The graph of these arcs between groups, with parallel ones summed."""
    # The ends of the arcs at each group, as linked lists. Arc k has the ends 2k and 2k + 1.
    first_end = np.full(count, -1)
    next_end = np.empty(2 * len(flows), np.int64)
    for arc in range(len(flows)):
        if tails[arc] != heads[arc]:
            next_end[2 * arc] = first_end[tails[arc]]
            next_end[2 * arc + 1] = first_end[heads[arc]]
            first_end[tails[arc]] = 2 * arc
            first_end[heads[arc]] = 2 * arc + 1

    starts = np.zeros(count + 1, np.int64)
    others = np.empty(2 * len(flows), np.int64)
    capacities = np.zeros(2 * len(flows))
    leaving = np.zeros(count)
    latest_edge_to = np.full(count, -1)
    edges = 0
    for group in range(count):
        end = first_end[group]
        while end >= 0:
            arc = end // 2
            other = heads[arc] if tails[arc] == group else tails[arc]
            if latest_edge_to[other] < starts[group]:
                latest_edge_to[other] = edges
                others[edges] = other
                edges += 1
            capacities[latest_edge_to[other]] += flows[arc] / 2
            leaving[group] += flows[arc] / 2
            end = next_end[end]
        starts[group + 1] = edges
    return _Groups(starts, others, capacities, leaving)


@kernel()
def _merge_close_pairs(groups: _Groups, merged_into: Indices) -> bool:
    """Merge disjoint pairs that each have half of their capacity to the other. Returns whether there is any.

    A set with just one of the two gets no heavier if it takes the other too (Padberg and Rinaldi).
    """
    is_paired = np.zeros(len(merged_into), np.bool_)
    for a in range(len(merged_into)):
        for edge in range(groups.starts[a], groups.starts[a + 1]):
            b = groups.others[edge]
            is_close = groups.capacities[edge] > max(groups.leaving[a], groups.leaving[b]) / 2 - _ROUNDING
            if is_close and not is_paired[a] and not is_paired[b]:
                merged_into[b] = a
                is_paired[a] = True
                is_paired[b] = True
    return bool(is_paired.any())


@kernel()
def _merge_well_connected(groups: _Groups, merged_into: Indices, below: float) -> bool:
    """Merge groups that no light set separates, or else some two. Returns whether there is any edge.

    The groups are taken one by one, always the one most *attached* to those taken. If an edge raises an
    attachment to some value, no lighter set separates its two ends (Nagamochi and Ibaraki). Where that merges
    none, some group is light already, and merging goes on only to find more.
    """
    attachment = np.zeros(len(merged_into))
    last_edge = (-1, -1)
    has_merged = False
    for _ in range(len(merged_into)):
        a = place_of_greatest(attachment)
        attachment[a] = -np.inf
        for edge in range(groups.starts[a], groups.starts[a + 1]):
            b = groups.others[edge]
            attachment[b] += groups.capacities[edge]
            is_taken = attachment[b] == -np.inf
            if not is_taken:
                last_edge = (a, b)
            if attachment[b] >= below:
                merged_into[b] = a
                has_merged = True
    a, b = last_edge
    if not has_merged and a >= 0:
        merged_into[b] = a
    return a >= 0


@kernel()
def renumbered(merged_into: Indices) -> Indices:
    """For each group the number of the new group that it is in."""
    number_of = np.empty_like(merged_into)
    count = 0
    for group in range(len(merged_into)):
        if merged_into[group] == group:
            number_of[group] = count
            count += 1
    for group in range(len(merged_into)):
        number_of[group] = number_of[root_of(merged_into, group)]
    return number_of


@kernel(inline="always")
def root_of(merged_into: Indices, group: int) -> int:
    """The group that this one is merged into in the end."""
    while merged_into[group] != group:
        group = merged_into[group]
    return group


@kernel(inline="always")
def place_of_greatest(values: Weights) -> int:
    """`values.argmax()`, which takes numba several times as long."""
    place = 0
    greatest = values[0]
    for k in range(1, len(values)):
        if values[k] > greatest:
            place = k
            greatest = values[k]
    return place
