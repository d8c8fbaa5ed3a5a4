"""Branch and cut: the subtour LP settles which arcs can matter, and a search over those does the rest."""

from collections.abc import Callable, Iterator

import numpy as np

from workbench.exact.cut_lp import CutLp
from workbench.exact.highs import INFINITY, OutOfTime, check_time
from workbench.exact.subtour_lp import SubtourLp
from workbench.exact.symmetry import is_reversible, twin_classes
from workbench.exact.tree import Incumbent, Tree
from workbench.exact.zero_half import Graph
from workbench.numerics.covers import reduced_costs
from workbench.solution import Outcome
from workbench.tours import Weights, tour_weight

_FIRST_ARCS_A_NODE = 150

Improver = Callable[[Weights], list[int]]


def branch_and_cut(
    weights: Weights, tour: list[int], guided: Improver, deadline: float = INFINITY
) -> Outcome:
    """Prove an optimum, or stop at `deadline` (of `time.monotonic`) with the best tour and a lower bound.

    Parameters
    ----------
    weights
        The matrix.
    tour
        A good tour to start from.
    guided
        Turns a matrix of LP flows into a good tour.
    deadline
        Looked at before and during each LP.
    """
    if len(weights) < 3:
        return Outcome(tour, tour_weight(weights, tour), True)
    costs, base = reduced_costs(weights)
    arcs = _FIRST_ARCS_A_NODE * len(weights)
    while True:
        best, bound = Incumbent(weights, costs, tour, guided), 0.0
        try:
            for bound in _bounds(best, arcs, deadline):  # noqa: B007 (the last one counts)
                pass
        except OutOfTime:
            return Outcome(
                best.tour,
                min(base + best.as_weight(min(max(bound, 0), best.cost)), tour_weight(weights, best.tour)),
                False,
            )
        if bound >= best.cutoff and not best.needs_finer_scale:
            return Outcome(best.tour, tour_weight(weights, best.tour), True)
        tour, arcs = best.tour, 4 * arcs


def _bounds(best: Incumbent, most_arcs: int, deadline: float) -> Iterator[float]:
    """Ever higher bounds on the cost of a tour that beats the incumbent, from at most `most_arcs` arcs."""
    if best.cutoff <= 0:
        return
    check_time(deadline)
    root = SubtourLp(best.costs, deadline)
    try:
        floor, reduced = root.solve(best.tour, best.cutoff)
    finally:
        yield root.proved_bound
    if floor < best.cutoff:
        best.round(root.tails, root.heads, root.flows)
    if floor >= best.cutoff or best.needs_finer_scale:
        yield floor
        return
    check_time(deadline)
    # A tour that uses an arc costs at least the bound plus that arc's reduced cost; and so does its reverse.
    n, directed, costs = root.n, not is_reversible(best.weights, best.as_weight(best.cost)), best.costs
    if not directed:
        reduced, costs = (
            np.where(np.tri(n, dtype=bool), np.inf, np.maximum(reduced, reduced.T)),
            (costs + costs.T) / 2,
        )
    ceiling = (
        floor + np.partition(reduced, most_arcs, axis=None)[most_arcs] if most_arcs < n * n else INFINITY
    )
    tails, heads = np.nonzero(floor + reduced < min(ceiling, best.cutoff))
    if len(tails) < n:
        yield ceiling
        return
    lp = CutLp(Graph(n, tails, heads, directed), costs[tails, heads], deadline)
    lp.add_arcs(np.sort(np.argsort(reduced[tails, heads], kind="stable")[: 4 * n]))
    if len(root.binding_sets):
        lp.add_sets(root.binding_sets)
    for bound in Tree(lp, best, twin_classes(best.weights), ceiling).bounds():
        yield max(floor, min(bound, ceiling))
