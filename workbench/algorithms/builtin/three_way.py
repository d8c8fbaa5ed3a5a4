"""The three-way algorithm. It is the project's own, and not peer-reviewed; see docs/proofs/three-way.md."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.algorithms.builtin.feige_singh import spare_cycles_and_rest
from workbench.algorithms.builtin.half_arcs import arc_savings
from workbench.algorithms.builtin.klss import two_covers_and_both
from workbench.algorithms.builtin.shortcut import shortcut_level
from workbench.algorithms.decisions import MatrixDecisions
from workbench.algorithms.steps.call_tree import best_depth
from workbench.algorithms.steps.cycles import spliced
from workbench.algorithms.steps.double_covers import Multigraph, arcs_of, components, double_cover
from workbench.algorithms.steps.walks import first_visits
from workbench.guarantees import Guarantee
from workbench.numerics.covers import cover_of
from workbench.numerics.triangles import measure_gamma
from workbench.plugins.declaration import algorithm
from workbench.tours import Weights, cycles_of, rotated, tour_arcs, tour_weight


class Leaf(NamedTuple):
    """What finds a tour at depth 0, and the share of an optimal tour's saving that it keeps.

    An arc *saves* what it weighs less than the heaviest arc out of its tail.
    """

    tour: Callable[[Weights], list[int]]
    saved: float

    def guarantee(self) -> Guarantee:
        """The guarantee of the whole recursion, if its leaves are of this kind."""
        return Guarantee(
            "Theorem 16 of docs/proofs/three-way.md, at most (2/3)·log₂ min(γ/(1−γ), n) + 4/3; "
            "the same on any metric",
            strengthened=lambda gamma: best_depth(gamma, math.inf, self.saved).ratio,
            on_metrics=lambda gamma, n: best_depth(gamma, n, self.saved).ratio,
        )


def opened_cover(weights: Weights) -> list[int]:
    """Take from each cycle of a minimum cover the arc that saves least, and join the paths in order."""
    savings = arc_savings(weights)
    tour = []
    for cycle in cover_of(weights):
        _, head = min(tour_arcs(cycle), key=savings.item)
        tour += rotated(cycle, head)
    return tour


LEAF = Leaf(opened_cover, saved=1 / 2)


@algorithm(
    label="three-way",
    source="the project's, and not peer-reviewed",
    steps="unpublished",
    refined=LEAF.guarantee(),
    libraries=("networkx",),
    style={"color": "#44AA99", "linestyle": (0, (5, 1)), "marker": "<"},
    rank=20,
    revision=1,
)
def three_way(weights: Weights) -> list[int]:
    """A tour within (2/3)·log₂ K + 4/3 of the optimum, for K = min(γ/(1−γ), n) and γ ≤ 1.

    It recurses to the depth D at which its bound for the measured γ is least. That is about log₂ K. For
    γ > 1 it runs as on a metric, and has no guarantee.

    - At depth 0, it opens the cycles of a minimum cover, and joins the paths.
    - At depth 1, it makes one level of SHORTCUT.
    - At a greater depth, it makes the *three-way step*: it recurses on three disjoint sets of nodes, joins
      each of their tours with a part of a double cover, and keeps the lightest result.

    See docs/proofs/three-way.md for each step in full.

    Examples
    --------
    >>> import workbench as wb
    >>> solution = wb.solve(wb.generate("tilted", n=40, gamma=0.9), "three-way")
    >>> round(solution.refined_guarantee, 3)
    2.847
    """
    return tour_at_best_depth(weights, LEAF)


def tour_at_best_depth(weights: Weights, leaf: Leaf) -> list[int]:
    """The whole algorithm, for either kind of leaf."""
    gamma = measure_gamma(weights).value
    depth = best_depth(gamma, len(weights), leaf.saved).depth
    return tour_at_depth(weights, depth, leaf)


def tour_at_depth(weights: Weights, depth: int, leaf: Leaf) -> list[int]:
    """One call of the recursion."""
    n = len(weights)
    if n <= 3:
        (optimal_tour,) = cover_of(weights)
        return optimal_tour
    if depth == 0:
        return leaf.tour(weights)
    if depth == 1:
        decisions = MatrixDecisions(weights)
        return shortcut_level(decisions, list(range(n)), lambda side: _tour_of(side, weights, 0, leaf))
    return three_way_step(weights, depth, leaf)


def _tour_of(nodes: list[int], weights: Weights, depth: int, leaf: Leaf) -> list[int]:
    """A recursive call on some of the nodes."""
    places = tour_at_depth(weights[np.ix_(nodes, nodes)], depth, leaf)
    return [nodes[place] for place in places]


def three_way_step(weights: Weights, depth: int, leaf: Leaf) -> list[int]:
    """A tour of weight at most w(Y)/2 + γ/4·(w(T₀) + w(T₁)) + w(T₂)/2, where w(Y)/2 ≤ OPT.

    1. Find a double cover Y, and cycles Z that each of its components can lose and stay connected.
    2. S₂ has one node of each component of Z. S₀ and S₁ each have another node of each component of Y.
    3. Recurse on these three disjoint sets, for tours T₀, T₁ and T₂.
    4. Join T₀ with Y − Z, T₁ with Y − Z, and T₂ with Z. The lightest of the three is the answer.
    """
    # Step 1
    Y, _ = double_cover(weights)
    Y_components = components(Y)
    Z = np.zeros_like(Y)
    for component in Y_components:
        block = np.ix_(component, component)
        Z[block] = spare_cycles(Y[block])

    # Step 2
    Z_cycles = _disjoint_cycles(Z)
    S_2 = [cycle[0] for cycle in Z_cycles]
    spare_nodes = [np.setdiff1d(component, S_2).tolist() for component in Y_components]
    S_0 = [nodes[0] for nodes in spare_nodes]
    S_1 = [nodes[1] for nodes in spare_nodes]

    # Step 3
    T_0 = _tour_of(S_0, weights, depth - 2, leaf)
    T_1 = _tour_of(S_1, weights, depth - 2, leaf)
    T_2 = _tour_of(S_2, weights, depth - 1, leaf)

    # Step 4
    rest = Y - Z
    rest_cycles = []
    for component in Y_components:
        arcs = arcs_of(rest[np.ix_(component, component)], component)
        rest_cycles.append(first_visits(arcs))
    candidates = [spliced(T_0, rest_cycles), spliced(T_1, rest_cycles), spliced(T_2, Z_cycles)]
    return min(candidates, key=lambda tour: tour_weight(weights, tour))


def spare_cycles(Y: Multigraph) -> Multigraph:
    """Disjoint cycles Z that a connected double cover of k nodes can lose, with at most k − 2 components.

    Those of Feige and Singh suffice. Fewer components make the next call smaller, so two more Z are tried.
    """
    of_lemma, _ = spare_cycles_and_rest(Y)
    first, second, _ = two_covers_and_both(Y)
    choices = [of_lemma, _needless_cycles(first, second), _needless_cycles(second, first)]
    return min(choices, key=lambda Z: len(_disjoint_cycles(Z)))


def _needless_cycles(cover: Multigraph, other_cover: Multigraph) -> Multigraph:
    """Cycles of `cover` without which the two covers together are still connected.

    Start from `other_cover`, and add each cycle of `cover` that joins several components. The shortest go
    first, so that the long ones are left over.
    """
    component_of = np.zeros(len(cover), dtype=np.int64)
    for number, cycle in enumerate(_disjoint_cycles(other_cover)):
        component_of[cycle] = number
    needless = cover.copy()
    for cycle in sorted(_disjoint_cycles(cover), key=len):
        touched = np.unique(component_of[cycle])
        if len(touched) > 1:
            component_of[np.isin(component_of, touched)] = touched[0]
            needless[cycle] = 0
    return needless


def _disjoint_cycles(F: Multigraph) -> list[list[int]]:
    """The cycles of which F consists. A node that is on none counts as a cycle."""
    successors = np.where(F.any(axis=1), F.argmax(axis=1), np.arange(len(F)))
    return cycles_of(successors.tolist())
