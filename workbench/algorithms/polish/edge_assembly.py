"""Edge assembly, after Nagata and Kobayashi, as recalled: a child is its parent with some links of a donor.

The links that only one of the two tours has form *alternating cycles*, which take them in turn from the donor
and from the parent. Exchanging the links of such a cycle leaves subtours, and those are patched. A *block* is
a cycle with the shorter ones that share a node with it. `ports.py` has the other terms.
"""

from typing import NamedTuple

import numpy as np

from workbench.algorithms.polish.ports import Ports, link, link_cost
from workbench.support.compiling import kernel
from workbench.tours import Indices, Mask, Weights


class AlternatingCycles(NamedTuple):
    """Cycle k has `lengths[k]` links of each tour, and passes the port `firsts[k]`.

    `cycle_at` has the cycle of each port, and −1 where both tours have the same link.
    """

    firsts: Indices
    lengths: Indices
    cycle_at: Indices


@kernel()
def aligned(parent: Ports, donor: Ports, coins: Mask) -> Ports:
    """The same donor on symmetric costs, with each link that it shares at the ports where the parent has it.

    At a node without such a link, its coin says whether the two ports change places.
    """
    is_flipped = np.empty(len(coins), np.uint32)
    for node in range(len(coins)):
        before, after = parent[2 * node] // 2, parent[2 * node + 1] // 2
        donor_before, donor_after = donor[2 * node] // 2, donor[2 * node + 1] // 2
        runs_along = (before == donor_before) | (after == donor_after)
        runs_against = (before == donor_after) | (after == donor_before)
        is_flipped[node] = runs_against | (coins[node] & ~runs_along)
    mates = np.empty_like(donor)
    for port in range(len(donor)):
        mates[port ^ is_flipped[port // 2]] = donor[port] ^ is_flipped[donor[port] // 2]
    return mates


@kernel()
def alternating_cycles(parent: Ports, donor: Ports, nodes: Indices) -> AlternatingCycles:
    """The cycles that pass an exit, numbered in the order in which they pass those of `nodes`."""
    firsts = np.empty(len(nodes), np.int64)
    lengths = np.zeros(len(nodes), np.int64)
    cycle_at = np.full(len(parent), -1)
    count = 0
    for node in nodes:
        port = 2 * node + 1
        if cycle_at[port] >= 0 or parent[port] == donor[port]:
            continue
        firsts[count] = port
        while cycle_at[port] < 0:
            cycle_at[port] = count
            cycle_at[donor[port]] = count
            lengths[count] += 1
            port = parent[donor[port]]
        count += 1
    return AlternatingCycles(firsts[:count], lengths[:count], cycle_at)


@kernel()
def exchanged(
    costs: Weights, parent: Ports, donor: Ports, cycles: AlternatingCycles, cycle: int, takes_block: bool
) -> tuple[Ports, float]:
    """The unpatched child that takes a cycle or its block, and how much less than the parent it costs."""
    child = parent.copy()
    port = cycles.firsts[cycle]
    gain = _exchange(costs, parent, donor, port, child)
    if takes_block:
        for _ in range(cycles.lengths[cycle]):
            for touched in (port ^ 1, donor[port] ^ 1):
                other = cycles.cycle_at[touched]
                if other >= 0 and cycles.lengths[other] < cycles.lengths[cycle]:
                    gain += _exchange(costs, parent, donor, touched, child)
            port = parent[donor[port]]
    return child, gain


@kernel()
def _exchange(costs: Weights, parent: Ports, donor: Ports, port: int, child: Ports) -> float:
    """Give the child the donor's links on the cycle through a port, unless it has them. Returns the gain."""
    gain = 0.0
    while child[port] != donor[port]:
        link(child, port, donor[port])
        gain += link_cost(costs, port, parent[port]) - link_cost(costs, port, donor[port])
        port = parent[donor[port]]
    return gain
