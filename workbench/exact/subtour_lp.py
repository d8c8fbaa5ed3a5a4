"""The subtour LP over all arcs, by cutting planes and pricing.

HiGHS starts with a few arcs and no sets. Violated sets are added, and then the arcs of negative reduced cost,
until there are none of either. Row u counts the arcs out of u, row n + v those into v, and the sets follow.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from workbench.exact import highs
from workbench.exact.cuts import light_cuts, smaller_sides
from workbench.exact.graph import NodeSets
from workbench.exact.highs import INFINITY, Status
from workbench.numerics.covers import assignment_bound, reduced_costs
from workbench.numerics.neighbours import lightest_arcs
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

_LP_TOLERANCE = 1e-9
_VIOLATED = 1e-7
# A smaller flow is only rounding.
_LEAST_FLOW = 1e-10
# How many arcs out of each node enter the LP at a time.
_ARCS_A_ROUND = 6
# A good tour costs about 2 to this power in the LP's unit.
_TOUR_EXPONENT = 12
_CAP_IN_TOURS = 1e4


class SubtourLp:
    """min c·x with one arc into and out of each node, and at most |S| − 1 arcs inside each set S.

    Attributes
    ----------
    proved_bound
        The best bound so far. It comes from the duals, so it holds whatever HiGHS rounded.
    tails, heads, flows
        The arcs that HiGHS has, and their x.
    """

    def __init__(self, costs: Weights, deadline: float = INFINITY) -> None:
        self.n = len(costs)
        self.proved_bound = 0.0
        self.tails: Indices = np.empty(0, dtype=np.int64)
        self.heads: Indices = np.empty(0, dtype=np.int64)
        self.flows: Weights = np.empty(0)
        self._costs = costs
        self._deadline = deadline
        self._sets: NodeSets = np.empty((0, self.n), dtype=bool)
        self._degree_duals: Weights = np.zeros(2 * self.n)
        self._set_duals: Weights = np.empty(0)
        self._solver = highs.simplex_solver(_LP_TOLERANCE)
        highs.add_empty_equations(self._solver, 2 * self.n, 1)

    @property
    def binding_sets(self) -> NodeSets:
        """The sets that have a dual value."""
        return self._sets[self._set_duals < 0]

    @property
    def binding_duals(self) -> Weights:
        """The dual values of `binding_sets`, which are negative."""
        return self._set_duals[self._set_duals < 0]

    def solve(self, tour: list[int], cutoff: float = INFINITY) -> tuple[float, Weights]:
        """Start from `tour` and the lightest arcs. Returns the bound, and every arc's reduced cost."""
        lightest_out = lightest_arcs(self._costs, _ARCS_A_ROUND)
        lightest_in = lightest_arcs(np.ascontiguousarray(self._costs.T), _ARCS_A_ROUND).T
        entering = lightest_out | lightest_in
        entering[tour, np.roll(tour, -1)] = True
        # Loops never enter.
        is_present = np.eye(self.n, dtype=bool)
        while True:
            self._add_arcs(*np.nonzero(entering))
            is_present |= entering
            self._solve_and_cut()
            bound, reduced = self._priced()
            self.proved_bound = max(self.proved_bound, bound)
            would_gain = (reduced < -_LP_TOLERANCE) & ~is_present
            if bound >= cutoff or not would_gain.any():
                return bound, reduced
            highs.check_time(self._deadline)
            entering = lightest_arcs(np.where(would_gain, reduced, np.inf), _ARCS_A_ROUND)

    def _priced(self) -> tuple[float, Weights]:
        """The bound that the duals give over all arcs, and the reduced costs."""
        out_duals, in_duals = np.split(self._degree_duals, 2)
        sets = self.binding_sets
        set_duals = self.binding_duals
        reduced = self._costs - out_duals[:, None] - in_duals
        _subtract_inside(reduced, sets, set_duals)
        dual_value = self._degree_duals.sum() + (set_duals * (sets.sum(axis=1) - 1)).sum()
        return float(dual_value + reduced[reduced < 0].sum()), reduced

    def _add_arcs(self, tails: Indices, heads: Indices) -> None:
        in_set, arc = np.nonzero(self._sets[:, tails] & self._sets[:, heads])
        places = np.arange(len(tails))
        rows = np.concatenate((tails, self.n + heads, 2 * self.n + in_set))
        columns = np.concatenate((places, places, arc))
        highs.add_columns(self._solver, self._costs[tails, heads], 0, 1, rows, columns, 1)
        self.tails = np.append(self.tails, tails)
        self.heads = np.append(self.heads, heads)

    def _add_sets(self, sets: NodeSets) -> None:
        inside = sets[:, self.tails] & sets[:, self.heads]
        _, columns = np.nonzero(inside)
        highs.add_rows(self._solver, -INFINITY, sets.sum(axis=1) - 1, inside.sum(axis=1), columns, 1)
        self._sets = np.vstack((self._sets, sets))

    def _solve_and_cut(self) -> None:
        """On the present arcs, until no set is violated."""
        while True:
            self._solve_once()
            used = self.flows > _LEAST_FLOW
            sets = light_cuts(self.n, self.tails[used], self.heads[used], self.flows[used], 1 - _VIOLATED)
            if not len(sets):
                return
            self._add_sets(smaller_sides(sets))

    def _solve_once(self) -> None:
        status = highs.run_with_retry(self._solver, self._deadline, accepted=[Status.kOptimal])
        if status != Status.kOptimal:
            raise RuntimeError(f"HiGHS could not solve a subtour LP that holds a tour: {status}")
        solution = self._solver.getSolution()
        self.flows = np.array(solution.col_value)
        self._degree_duals, self._set_duals = np.split(np.array(solution.row_dual), [2 * self.n])


@kernel()
def _subtract_inside(reduced: Weights, sets: NodeSets, duals: Weights) -> None:
    # A matrix product would start BLAS's threads.
    for k in range(len(sets)):
        inside = np.flatnonzero(sets[k])
        for u in inside:
            for v in inside:
                reduced[u, v] -= duals[k]


def scaled(costs: Weights, tour_cost: float) -> tuple[Weights, int]:
    """Costs in a unit 2ᵉ in which `tour_cost` is a few thousand, far above HiGHS's tolerances; and e.

    The unit itself may be too small for a float. Arcs that cost far more than the tour are capped. That
    conditions the LP, and its bounds stay valid.
    """
    _, tour_exponent = math.frexp(tour_cost)
    exponent = tour_exponent - _TOUR_EXPONENT
    capped = np.ldexp(np.minimum(costs, _CAP_IN_TOURS * tour_cost), -exponent)
    np.fill_diagonal(capped, np.inf)
    return capped, exponent


@dataclass(frozen=True, eq=False)
class SubtourSolution:
    """What `subtour_lp` returns: an optimal solution of the subtour LP, and of its dual.

    Take each set's dual off the arcs that leave it. The assignment bound of those weights, plus all the
    duals, is then `value`. That proves the flows optimal.

    Attributes
    ----------
    value
        The subtour bound, which is the weight of the flows.
    flows
        An n × n array, row = from. A flow of 1 enters and leaves each node, and at least 1 leaves each set.
    sets
        The sets of 0-based nodes whose constraints have a positive dual. A flow of exactly 1 leaves each.
        Of a set and its complement, the smaller is given.
    duals
        One for each of the `sets`, in the unit of the weights.

    Examples
    --------
    >>> import workbench as wb
    >>> lp = wb.subtour_lp(wb.generate("pairs", n=4, gamma=0.75))
    >>> lp.sets, lp.duals.round(9).tolist()
    ([frozenset({0, 1})], [4.0])
    """

    value: float
    flows: Weights = field(repr=False)
    sets: list[frozenset[int]] = field(repr=False)
    duals: Weights = field(repr=False)


def solved_from(tour: list[int], weights: Weights) -> SubtourSolution:
    """Solve the subtour LP. `tour`, any good one, starts it off and sets the scale."""
    base = assignment_bound(weights)
    flows = np.zeros(weights.shape)
    if len(weights) == 1:
        return SubtourSolution(base, flows, sets=[], duals=np.empty(0))
    costs = reduced_costs(weights)
    tour_cost = float(costs[tour, np.roll(tour, -1)].sum())
    if tour_cost == 0:
        flows[tour, np.roll(tour, -1)] = 1
        return SubtourSolution(base, flows, sets=[], duals=np.empty(0))

    costs, exponent = scaled(costs, tour_cost)
    lp = SubtourLp(costs)
    bound, _ = lp.solve(tour)
    flows[lp.tails, lp.heads] = np.where(lp.flows > _LEAST_FLOW, lp.flows, 0)
    return SubtourSolution(
        value=base + math.ldexp(max(0.0, bound), exponent),
        flows=flows,
        sets=[frozenset(np.flatnonzero(members).tolist()) for members in lp.binding_sets],
        # At most |S| − 1 inside S means at least 1 out of S, with the opposite sign.
        duals=np.ldexp(-lp.binding_duals, exponent),
    )
