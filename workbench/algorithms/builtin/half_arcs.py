"""Half-arcs: the 2/3-approximation of Paluch, Elbassioni and van Zuylen (2012), applied to savings."""

import numpy as np

from workbench.algorithms.lemmas import any_tour
from workbench.exact.programmes import Programme
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Arc, Weights, tour_arcs, undirected_cycles

# How a pair on a cycle of F points: along the cycle, against it, or either way.
FORWARD, BACKWARD, TWO_WAY = 1, -1, 0


@algorithm(
    label="half-arcs",
    source="the project's, from Paluch et al. 2012; not Kowalik and Mucha's second, and not peer-reviewed",
    steps="reconstruction",
    guarantee=Guarantee("(2+K)/3, which is (2−γ)/(3(1−γ)) from γ = 0.62", lambda g: (2 + any_tour(g)) / 3),
    largest=200,
    remark="a MIP stands in for a polynomial matching",
    style={"color": "#882255", "linestyle": (0, (2, 1, 1, 1)), "marker": "h"},
    rank=18,
    revision=1,
)
def half_arcs(weights: Weights) -> list[int]:
    """A tour within (2+K)/3 of the optimum on a Δ(γ) instance, with K of Lemma A. This is a reconstruction.

    An arc saves s(u,v) = β(u) − w(u,v), where β(u) is the heaviest arc out of u.

    1. Find the pairs F with the greatest saving in which each node has half an arc out and half an arc in.
    2. Each cycle of F yields three sets of paths, which together save at least twice as much as it does.
    3. Keep the best set of each cycle, and join all the paths in order.

    Proof. An optimal tour is such an F, so the tour weighs at most Σβ − (2/3)(Σβ − OPT), and Σβ ≤ K·OPT.
    """
    n = len(weights)
    if n < 3:
        return list(range(n))
    savings = weights.max(axis=1, keepdims=True) - weights
    successor: dict[int, int] = {}
    for cycle, ways in half_arc_cover(weights):
        successor |= dict(max(three_path_sets(cycle, ways), key=lambda arcs: sum(map(savings.item, arcs))))
    tour = []
    for start in sorted(set(range(n)) - set(successor.values())):
        tour.append(start)
        while tour[-1] in successor:
            tour.append(successor[tour[-1]])
    return tour


def half_arc_cover(weights: Weights) -> list[tuple[list[int], list[tuple[bool, bool]]]]:
    """The cycles of F. For each pair on one, in order, whether its first and second end are out."""
    n = len(weights)
    savings = weights.max(axis=1, keepdims=True) - weights
    np.fill_diagonal(savings, np.inf)
    savings -= savings.min()
    u, v = np.triu_indices(n, 1)
    # The four labellings of a pair: is its end at u out, and its end at v?
    out_u, out_v = np.repeat([[1, 1, 0, 0], [1, 0, 1, 0]], len(u), axis=1)
    pair, u, v = np.tile(np.arange(len(u)), 4), np.tile(u, 4), np.tile(v, 4)
    earned = np.where(out_u, savings[u, v], savings[v, u]) + np.where(out_v, savings[v, u], savings[u, v])
    programme, variables = Programme(-earned, whole=len(pair)), np.arange(len(pair))
    programme.require([2 * u + out_u, 2 * v + out_v], [variables, variables], 1, 1)
    programme.require(pair, variables, 0, 1)
    is_out = {}
    for k in np.flatnonzero(programme.solve()):
        is_out[int(u[k]), int(v[k])], is_out[int(v[k]), int(u[k])] = bool(out_u[k]), bool(out_v[k])
    cycles = undirected_cycles(edge for edge in is_out if edge[0] < edge[1])
    return [(cycle, [(is_out[a, b], is_out[b, a]) for a, b in tour_arcs(cycle)]) for cycle in cycles]


def three_path_sets(cycle: list[int], labels: list[tuple[bool, bool]]) -> list[list[Arc]]:
    """Together they hold each arc at least twice, and each two-way pair once in each direction."""
    ways = [first - second for first, second in labels]
    pairs, two_way = tour_arcs(cycle), [k for k, way in enumerate(ways) if way == TWO_WAY]
    turned = {FORWARD: pairs, BACKWARD: [(v, u) for u, v in pairs]}
    arcs = [turned[way][k] for k, way in enumerate(ways) if way != TWO_WAY]
    if not two_way:
        return [arcs[:k] + arcs[k + 1 :] for k in range(3)]
    sets = []
    for direction in (FORWARD, BACKWARD):
        taken = {k: turned[direction][k] for k, way in enumerate(ways) if way in (direction, TWO_WAY)}
        if len(taken) == len(cycle):
            # If all pairs are two-way, their number is even, so the first and the third share no node.
            arcs.append(taken.pop(two_way[2 if direction == BACKWARD and len(two_way) == len(cycle) else 0]))
        sets.append(list(taken.values()))
    return [*sets, arcs]
