"""A tour as a matching of ports, which serves whether or not its parts may be reversed.

Node v has two *ports*: 2v is its entry, and 2v + 1 its exit. So port p belongs to node p // 2, whose other
port is p ^ 1. A tour links each port to another, its *mate*. An arc links an exit to an entry. If the costs
are symmetric, any two ports may be linked, and a part of the tour may then be walked backwards.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from workbench.numerics.neighbours import nearest
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

# With unsigned indices, numba need not check for negative ones.
Ports = NDArray[np.uint32]


@kernel()
def mates_of(tour: Indices) -> Ports:
    """The mate of each port."""
    mates = np.empty(2 * len(tour), np.uint32)
    for at in range(len(tour)):
        exit_port = 2 * tour[at - 1] + 1
        entry_port = 2 * tour[at]
        mates[exit_port] = entry_port
        mates[entry_port] = exit_port
    return mates


@kernel()
def tour_of(mates: Ports) -> Indices:
    """The nodes in order, from node 0."""
    tour = np.empty(len(mates) // 2, np.int64)
    port = 1
    for at in range(len(tour)):
        tour[at] = port // 2
        port = mates[port] ^ 1
    return tour


@kernel(inline="always")
def link(mates: Ports, p: int, q: int) -> None:
    """Make two ports each other's mates."""
    mates[p] = q
    mates[q] = p


@kernel(inline="always")
def link_cost(costs: Weights, p: int, q: int) -> float:
    """The cost of the arc that links two ports."""
    tail, head = (p, q) if p % 2 == 1 else (q, p)
    return costs[tail // 2, head // 2]


@kernel()
def total_cost(costs: Weights, mates: Ports) -> float:
    """The cost of a tour."""
    total = 0.0
    for port in range(len(mates)):
        if port < mates[port]:
            total += link_cost(costs, port, mates[port])
    return total


def candidate_mates(costs: Weights, is_symmetric: bool, count: int, rng: Generator) -> Ports:
    """For each port those that it may link to at its `count` nearest nodes. Chance breaks ties."""
    n = len(costs)
    count = min(count, n - 1)
    heads = nearest(costs, count, rng.integers(n, size=n))
    if is_symmetric:
        both_ports = np.hstack((2 * heads, 2 * heads + 1))
        return np.repeat(both_ports, 2, axis=0).astype(np.uint32)
    tails = nearest(costs.T.copy(), count, rng.integers(n, size=n))
    candidates = np.empty((2 * n, count), np.uint32)
    candidates[0::2] = 2 * tails + 1
    candidates[1::2] = 2 * heads
    return candidates
