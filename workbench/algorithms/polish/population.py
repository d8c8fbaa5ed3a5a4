"""A population of tours, in which each is replaced by a better child of its own.

The child that gains most would soon make all tours alike. So the one is taken that gains most for each unit
of *entropy* that the population loses by it. That is −Σ f·ln f over the arcs, where f is the share of the
tours that have an arc. `ports.py` has the other terms.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from workbench.algorithms.polish.edge_assembly import aligned, alternating_cycles, exchanged
from workbench.algorithms.polish.ports import Ports, mates_of, total_cost, tour_of
from workbench.algorithms.polish.subtours import patch_subtours
from workbench.support.compiling import kernel
from workbench.tours import Indices, Mask, Weights

# Of a parent and a donor, this many children are tried at most.
_CHILDREN = 20
# A patch may gain too. So a child is given up only when it costs this many mean arcs more than its parent.
_ARCS_BEHIND = 1.5
# A child that loses no entropy counts as losing this much.
_LEAST_LOSS = 1e-9


class Population(NamedTuple):
    """Tours on `costs`, whose subtours are patched by links to `candidates`.

    Attributes
    ----------
    mates, tour_costs
        A row and a cost for each tour.
    frequency
        How many tours have each arc. On symmetric costs, an edge counts for both of its arcs.
    entropy
        What an arc adds to the entropy, by its frequency.
    """

    costs: Weights
    is_symmetric: bool
    candidates: Ports
    mates: Ports
    tour_costs: Weights
    frequency: NDArray[np.int16]
    entropy: Weights


def population_of(tours: list[Indices], costs: Weights, is_symmetric: bool, candidates: Ports) -> Population:
    """The first generation."""
    mates = np.array([mates_of(tour) for tour in tours])
    tour_costs = np.array([total_cost(costs, each) for each in mates])
    frequency = np.zeros(costs.shape, np.int16)
    nodes = np.arange(len(costs))
    for each in mates:
        frequency[nodes, each[1::2] // 2] += 1
        if is_symmetric:
            frequency[nodes, each[0::2] // 2] += 1
    shares = [count / len(tours) for count in range(1, len(tours) + 2)]
    entropy = np.array([0, *(-share * math.log(share) for share in shares)])
    return Population(costs, is_symmetric, candidates, mates, tour_costs, frequency, entropy)


def best_tour(population: Population) -> Indices:
    """The tour that costs least."""
    return tour_of(population.mates[population.tour_costs.argmin()])


def next_generation(population: Population, rng: Generator) -> int:
    """Each tour has children with a random donor, and may give way to one. Returns how many tours gained."""
    n = len(population.costs)
    before = population.tour_costs.copy()
    _breed(population, rng.permutation(len(before)), rng.permutation(n), rng.random(n) < 0.5)
    return int((population.tour_costs < before).sum())


@kernel()
def _breed(population: Population, order: Indices, nodes: Indices, coins: Mask) -> None:
    """The donor of a tour is the one before it in `order`."""
    for k in range(len(order)):
        parent = population.mates[order[k]]
        donor = population.mates[order[k - 1]]
        if population.is_symmetric:
            donor = aligned(parent, donor, coins)
        child = _best_child(population, parent, donor, nodes)
        if child is parent:
            continue
        # Beside very heavy arcs, a child's gain may be all rounding.
        cost = total_cost(population.costs, child)
        if cost <= population.tour_costs[order[k]]:
            population.tour_costs[order[k]] = cost
            _replace(population, parent, child)


@kernel(inline="always")
def _best_child(population: Population, parent: Ports, donor: Ports, nodes: Indices) -> Ports:
    """Single cycles are tried, and blocks if none of those gains. With no better child, the parent."""
    costs = population.costs
    leeway = _ARCS_BEHIND * population.tour_costs.mean() / len(costs)
    cycles = alternating_cycles(parent, donor, nodes)
    best = parent
    # A gain comes first. Without one, a child may still add entropy, which leads across plateaus.
    best_score = (0.0, 0.0)
    for takes_block in (False, True):
        for cycle in range(min(len(cycles.firsts), _CHILDREN)):
            child, gain = exchanged(costs, parent, donor, cycles, cycle, takes_block)
            if gain + leeway >= 0:
                gain -= patch_subtours(costs, population.candidates, child, gain + leeway)
            if gain >= 0:
                loss = _entropy_loss(population, parent, child)
                score = (gain / max(loss, _LEAST_LOSS), -loss)
                if score > best_score:
                    best = child
                    best_score = score
        if best_score[0] > 0:
            break
    return best


@kernel()
def _entropy_loss(population: Population, parent: Ports, child: Ports) -> float:
    """How much entropy would be lost if the child took the parent's place."""
    entropy = population.entropy
    loss = 0.0
    for port in _counted_ports(population):
        if child[port] != parent[port]:
            dropped = population.frequency[port // 2, parent[port] // 2]
            added = population.frequency[port // 2, child[port] // 2]
            loss += entropy[dropped] - entropy[dropped - 1] + entropy[added] - entropy[added + 1]
    return loss


@kernel()
def _replace(population: Population, parent: Ports, child: Ports) -> None:
    for port in _counted_ports(population):
        if child[port] != parent[port]:
            population.frequency[port // 2, parent[port] // 2] -= 1
            population.frequency[port // 2, child[port] // 2] += 1
    for port in range(len(parent)):
        parent[port] = child[port]


@kernel(inline="always")
def _counted_ports(population: Population) -> range:
    """The ports by which an arc may leave a node."""
    ports = 2 * len(population.costs)
    return range(0, ports, 1) if population.is_symmetric else range(1, ports, 2)
