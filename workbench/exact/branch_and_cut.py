"""Branch and cut: the subtour LP settles which arcs can matter, and a search over those does the rest.

Terms, here and in the files that this one uses:

x, flows      the LP's variables: x is 1 on the arcs of a tour, and may be fractional in an LP
costs         the weights, reduced so that a minimum cover costs 0, and scaled for the LP solver
cut           an inequality a·x ≤ b that every tour obeys; b is its right-hand side, `rhs`
incumbent     the best tour known
tree node     a subproblem of the search; a *node* by itself is one of the instance
cutoff        no tour that beats the incumbent costs this much, so a bound that reaches it ends a search
reduced cost  a tour that uses an arc costs at least the LP's bound plus that arc's reduced cost
"""

from collections.abc import Iterator

import numpy as np

from workbench.exact.cut_lp import CutLp
from workbench.exact.graph import Graph
from workbench.exact.highs import INFINITY, OutOfTime, check_time
from workbench.exact.incumbent import Incumbent, TourFromFlows
from workbench.exact.subtour_lp import SubtourLp
from workbench.exact.tree import Tree
from workbench.exact.twins import twin_classes
from workbench.numerics.covers import assignment_bound, reduced_costs
from workbench.numerics.symmetry import is_reversible
from workbench.solution import Outcome
from workbench.tours import Improving, Weights, tour_weight

# The first search takes this many arcs a node at most. If they do not suffice, the next takes four times
# more.
_FIRST_ARCS_A_NODE = 150
# HiGHS gets this many arcs a node at first, and the others only if they price in.
_FIRST_CORE_ARCS_A_NODE = 3


def branch_and_cut(
    weights: Weights, tour: list[int], tour_from_flows: TourFromFlows, deadline: float = INFINITY
) -> Improving[Outcome]:
    """Prove an optimum, or stop at `deadline` (of `time.monotonic`) with the best tour and a lower bound.

    Parameters
    ----------
    weights
        The matrix.
    tour
        A good tour to start from.
    tour_from_flows
        Turns a matrix of LP flows into a good tour.
    deadline
        Looked at before and during each LP.
    """
    if len(weights) < 3:
        return Outcome(tour, tour_weight(weights, tour), optimal=True)
    costs = reduced_costs(weights)
    base = assignment_bound(weights)
    most_arcs = _FIRST_ARCS_A_NODE * len(weights)
    while True:
        incumbent = Incumbent(weights, costs, tour, tour_from_flows)
        bound = 0.0
        try:
            for higher_bound in _bounds(incumbent, most_arcs, deadline):
                bound = higher_bound
                yield incumbent.tour
        except OutOfTime:
            excess = incumbent.as_weight(min(max(bound, 0), incumbent.cost))
            return Outcome(incumbent.tour, min(base + excess, incumbent.weight))
        if bound >= incumbent.cutoff and not incumbent.needs_finer_scale:
            return Outcome(incumbent.tour, incumbent.weight, optimal=True)
        tour = incumbent.tour
        most_arcs *= 4


def _bounds(incumbent: Incumbent, most_arcs: int, deadline: float) -> Iterator[float]:
    """Ever higher bounds on the cost of a tour that beats the incumbent, from at most `most_arcs` arcs."""
    if incumbent.cutoff <= 0:
        return
    check_time(deadline)
    root = SubtourLp(incumbent.costs, deadline)
    try:
        root_bound, reduced = root.solve(incumbent.tour, incumbent.cutoff)
    finally:
        # Also when the time runs out.
        yield root.proved_bound
    if root_bound < incumbent.cutoff:
        incumbent.offer_rounded(root.tails, root.heads, root.flows)
    if root_bound >= incumbent.cutoff or incumbent.needs_finer_scale:
        yield root_bound
        return

    check_time(deadline)
    n = root.n
    costs = incumbent.costs
    directed = not is_reversible(incumbent.weights, incumbent.as_weight(incumbent.cost))
    if not directed:
        # An edge stands above the diagonal. A tour and its reverse obey the reduced costs of both its arcs.
        reduced = np.where(np.tri(n, dtype=bool), np.inf, np.maximum(reduced, reduced.T))
        costs = (costs + costs.T) / 2

    # No tour below this ceiling uses an arc that is left out.
    ceiling = INFINITY
    if most_arcs < n * n:
        ceiling = root_bound + np.partition(reduced, most_arcs, axis=None)[most_arcs]
    tails, heads = np.nonzero(root_bound + reduced < min(ceiling, incumbent.cutoff))
    if len(tails) < n:
        yield ceiling
        return

    # In this order, the coefficients that are read most often lie close together in memory.
    cheapest_first = np.argsort(reduced[tails, heads], kind="stable")
    graph = Graph(n, tails, heads, directed).subgraph(cheapest_first)
    lp = CutLp(graph, costs[graph.tails, graph.heads], deadline)
    lp.add_arcs(np.arange(min(_FIRST_CORE_ARCS_A_NODE * n, len(tails))))
    if len(root.binding_sets):
        lp.add_sets(root.binding_sets)
    tree = Tree(lp, incumbent, twin_classes(incumbent.weights), ceiling)
    for bound in tree.bounds():
        yield max(root_bound, min(bound, ceiling))
