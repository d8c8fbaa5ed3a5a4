"""The lemmas of SHORTCUT's paper, and some of our own, as claims. `lemmas.toml` searches each.

A lemma about any nodes is stated for the first ones, since the search is free to renumber an instance.
"""

import numpy as np

import workbench as wb
from workbench.guarantees import any_tour
from workbench.tours import Weights

Sides = tuple[float, float]


def optimum(weights: Weights, nodes: range | None = None) -> float:
    """The weight of the lightest tour of these nodes, or of all."""
    part = weights if nodes is None else weights[np.ix_(nodes, nodes)]
    return wb.solve(part, "held-karp").weight


def weight(weights: Weights, *cycles: list[int]) -> float:
    """The weight of some cycles together."""
    return sum(weights[cycle, np.roll(cycle, -1)].sum() for cycle in cycles)


def along_the_optimum(weights: Weights) -> Weights:
    """The weights, renumbered so that the optimal tour is 0, 1, …, n − 1."""
    tour = wb.solve(weights, "held-karp").tour
    return weights[np.ix_(tour, tour)]


# Bläser, Manthey and Sgall (2004)


@wb.claim
def lemma_2_1(weights: Weights, gamma: float) -> Sides:
    """The optimal tours of two disjoint sets, against that of all nodes."""
    apart = optimum(weights, range(2)) + optimum(weights, range(2, len(weights)))
    return apart, (1 + gamma**2) * optimum(weights)


@wb.claim
def lemma_2_2(weights: Weights, gamma: float) -> Sides:
    """An arc, against a path of three whose middle arc is not the heaviest."""
    first, middle, last = weights[0, 1], weights[1, 2], weights[2, 3]
    if middle > max(first, last):
        raise wb.Declined("the middle arc is the heaviest")
    return weights[0, 3], gamma * first + (2 * gamma - 1) * middle + gamma * last


@wb.claim
def lemma_2_3(weights: Weights, gamma: float) -> Sides:
    """SHORTCUT's four candidates, against its cover and the tours of its two sides."""
    notes = wb.record(weights, "shortcut").notes
    if not notes:
        raise wb.Declined("the cover is a single cycle")
    top = notes[-1]
    bound = (2 + 2 * gamma) * weight(weights, *top["C"]) + 2 * gamma * weight(weights, *top["T"])
    return weight(weights, *top["H"]), bound


@wb.claim
def theorem_2_4(weights: Weights, gamma: float) -> Sides:
    """SHORTCUT's tour, against its published guarantee."""
    return wb.solve(weights, "shortcut").weight, (1 + gamma) / (2 - gamma - gamma**3) * optimum(weights)


# docs/proofs.md


@wb.claim
def theorem_1(weights: Weights, gamma: float) -> Sides:
    """The heaviest arcs out of all nodes, against the optimum."""
    return weights.max(axis=1).sum(), any_tour(gamma) * optimum(weights)


@wb.claim
def lemma_3(weights: Weights, gamma: float) -> Sides:
    """Lemma 2.1 for the tours that the optimal one induces, with a credit for the lightest arcs."""
    best = wb.solve(weights, "held-karp")
    sides = [[node for node in best.tour if node < 2], [node for node in best.tour if node >= 2]]
    lightest_in = np.where(np.eye(len(weights)), np.inf, weights).min(axis=0)
    return weight(weights, *sides), (1 + gamma) * best.weight - (1 - gamma) * lightest_in.sum()


@wb.claim
def theorem_4(weights: Weights, gamma: float) -> Sides:
    """SHORTCUT's tour, against our guarantee."""
    guarantee = 1 / 2 + (gamma + 2 * gamma**2) / 4 + any_tour(gamma) / 4
    return wb.solve(weights, "shortcut").weight, guarantee * optimum(weights)


@wb.claim
def lemma_7(weights: Weights, gamma: float) -> Sides:
    """The heaviest arc out of a node, against the optimal tour from there on. It needs γ ≥ 0.618…."""
    n = len(weights)
    ordered = along_the_optimum(weights)
    once_round = sum(gamma ** (i + 1) * ordered[i, (i + 1) % n] for i in range(n))
    return ordered[0].max(), once_round / (1 - gamma**n)


@wb.claim
def lemma_8(weights: Weights, gamma: float) -> Sides:
    """The tours that the optimal one induces on three sets, against its weight and its unevenness."""
    tour = list(wb.solve(weights, "held-karp").tour)
    sets = [[node for node in tour if node % 3 == rest] for rest in range(3)]
    arcs = weights[tour, np.roll(tour, -1)]
    unevenness = sum(max(fall, 0) for fall in arcs - np.roll(arcs, -1))
    s = any_tour(gamma) - (any_tour(gamma) - 1) * gamma**2
    h = (1 - gamma) * (1 - gamma**2)
    return weight(weights, *sets), s * arcs.sum() + h * unevenness


@wb.claim
def theorem_17(weights: Weights, gamma: float) -> Sides:
    """Karp–Steele's tour, against the assignment bound."""
    guarantee = (2 * any_tour(gamma) + 1) / 3
    return wb.solve(weights, "karp-steele").weight, guarantee * wb.assignment_bound(weights)


@wb.claim
def lemma_19(weights: Weights, gamma: float) -> Sides:
    """The heaviest arcs out of all nodes, against the subtour bound."""
    return weights.max(axis=1).sum(), any_tour(gamma) * wb.subtour_lp(weights).value


@wb.claim
def assignment_gap(weights: Weights, gamma: float) -> Sides:
    """The optimum, against the assignment bound."""
    return optimum(weights), wb.assignment_bound(weights) / (2 * (1 - gamma))
