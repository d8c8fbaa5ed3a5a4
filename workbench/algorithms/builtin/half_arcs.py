"""Half-arcs: the 2/3-approximation of Paluch, Elbassioni and van Zuylen (2012), applied to savings."""

import numpy as np

from workbench.exact.programmes import Programme
from workbench.guarantees import Guarantee, any_tour
from workbench.plugins.declaration import algorithm
from workbench.tours import Arc, Weights, tour_arcs, undirected_cycles

# How a pair on a cycle of F points: along the cycle, against it, or either way.
FORWARD = 1
BACKWARD = -1
TWO_WAY = 0

# Of a pair on a cycle: whether the half-arc at its first node leaves that node, and the same at its second.
Halves = tuple[bool, bool]


@algorithm(
    label="half-arcs",
    source="the project's, from Paluch et al. 2012; not Kowalik and Mucha's second, and not peer-reviewed",
    steps="reconstruction",
    # Programs and stored rows know this guarantee. Below γ = 0.62 the refined one is less.
    guarantee=Guarantee("1 + max(2γ−1, γ³)/(3(1−γ))", lambda g: 1 + max(2 * g - 1, g**3) / (3 * (1 - g))),
    refined=Guarantee("(2−γ)/(3(1−γ))", lambda g: (2 + any_tour(g)) / 3),
    largest=200,
    remark="a MIP stands in for a polynomial matching",
    style={"color": "#882255", "linestyle": (0, (2, 1, 1, 1)), "marker": "h"},
    rank=18,
    revision=1,
)
def half_arcs(weights: Weights) -> list[int]:
    """A tour within (2+K)/3 of the optimum on a Δ(γ) instance, for K = γ/(1−γ). This is a reconstruction.

    An arc saves s(u,v) = β(u) − w(u,v), where β(u) is the heaviest arc out of u.

    1. Find the pairs F with the greatest saving in which each node has half an arc out and half an arc in.
    2. Each cycle of F yields three sets of paths, which together save at least twice as much as it does.
    3. Keep the best set of each cycle, and join all the paths in order.

    Proof. An optimal tour is such an F, so the tour weighs at most Σβ − (2/3)(Σβ − OPT). By Theorem 1 of
    docs/proofs/every-tour.md, Σβ ≤ K·OPT.

    Both its guarantees are our own, and not peer-reviewed.
    """
    n = len(weights)
    if n < 3:
        return list(range(n))
    savings = arc_savings(weights)

    def saving(arcs: list[Arc]) -> float:
        return sum(savings.item(arc) for arc in arcs)

    successor: dict[int, int] = {}
    for cycle, halves in half_arc_cover(weights):
        successor.update(max(three_path_sets(cycle, halves), key=saving))

    tour = []
    path_starts = set(range(n)) - set(successor.values())
    for start in sorted(path_starts):
        tour.append(start)
        while tour[-1] in successor:
            tour.append(successor[tour[-1]])
    return tour


def arc_savings(weights: Weights) -> Weights:
    """What each arc weighs less than the heaviest arc out of its tail."""
    return weights.max(axis=1, keepdims=True) - weights


def half_arc_cover(weights: Weights) -> list[tuple[list[int], list[Halves]]]:
    """Step 1: each cycle of F, with the halves of its pairs in order."""
    leaves = _best_halves(weights)
    cover = []
    for cycle in undirected_cycles((u, v) for u, v in leaves if u < v):
        halves = [(leaves[u, v], leaves[v, u]) for u, v in tour_arcs(cycle)]
        cover.append((cycle, halves))
    return cover


def _best_halves(weights: Weights) -> dict[Arc, bool]:
    """For each pair {u, v} of F, at (u, v) whether its half at u leaves u, and at (v, u) the same for v."""
    savings = arc_savings(weights)
    np.fill_diagonal(savings, np.inf)
    savings -= savings.min()

    # A variable stands for a pair {u, v} and one of the four ways in which its halves can point.
    lower, higher = np.triu_indices(len(weights), 1)
    pairs = len(lower)
    pair = np.tile(np.arange(pairs), 4)
    u, v = lower[pair], higher[pair]
    leaves_u = np.repeat([1, 1, 0, 0], pairs)
    leaves_v = np.repeat([1, 0, 1, 0], pairs)
    saved_at_u = np.where(leaves_u, savings[u, v], savings[v, u])
    saved_at_v = np.where(leaves_v, savings[v, u], savings[u, v])

    variables = np.arange(len(pair))
    programme = Programme(-(saved_at_u + saved_at_v), whole=len(variables))
    # Row 2u counts the halves that enter u, and row 2u + 1 those that leave it.
    programme.require([2 * u + leaves_u, 2 * v + leaves_v], [variables, variables], 1, 1)
    programme.require(pair, variables, 0, 1)

    leaves = {}
    for k in np.flatnonzero(programme.solve()):
        leaves[int(u[k]), int(v[k])] = bool(leaves_u[k])
        leaves[int(v[k]), int(u[k])] = bool(leaves_v[k])
    return leaves


def three_path_sets(cycle: list[int], halves: list[Halves]) -> list[list[Arc]]:
    """Step 2.

    Together the sets hold each arc at least twice, and each two-way pair once in each direction.
    """
    ways = [_way(*each) for each in halves]
    pairs = tour_arcs(cycle)
    arcs_towards = {FORWARD: pairs, BACKWARD: [(v, u) for u, v in pairs]}
    one_way_arcs = [arcs_towards[way][k] for k, way in enumerate(ways) if way != TWO_WAY]
    two_way = [k for k, way in enumerate(ways) if way == TWO_WAY]
    if not two_way:
        # It is a directed cycle, and each set lacks another of its arcs.
        return [one_way_arcs[:k] + one_way_arcs[k + 1 :] for k in range(3)]

    sets = []
    third_set = list(one_way_arcs)
    for direction in (FORWARD, BACKWARD):
        taken = {k: arcs_towards[direction][k] for k, way in enumerate(ways) if way in (direction, TWO_WAY)}
        if len(taken) == len(cycle):
            # That would be a cycle, so one arc moves to the third set. If all pairs are two-way, both
            # directions give one. Their number is then even, so the first and the third share no node.
            is_second_to_give = direction == BACKWARD and len(two_way) == len(cycle)
            given = two_way[2] if is_second_to_give else two_way[0]
            third_set.append(taken.pop(given))
        sets.append(list(taken.values()))
    return [*sets, third_set]


def _way(leaves_first: bool, leaves_second: bool) -> int:
    if leaves_first == leaves_second:
        return TWO_WAY
    return FORWARD if leaves_first else BACKWARD
