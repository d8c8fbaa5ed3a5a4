"""Branch and cut on the subtour LP."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from workbench.covers import reduced_costs
from workbench.exact.highs import INFINITY
from workbench.exact.subtour_lp import OutOfTime, Relaxation, SubtourLp, scaled
from workbench.exact.symmetry import twin_classes
from workbench.solution import Outcome
from workbench.tours import Indices, Weights, cycles_of, tour_weight

# No tour is lighter than one called optimal by more than this share of its excess over the assignment bound.
TOLERANCE = 1e-9

_FRACTIONAL = 1e-6
_CANDIDATES = 8
_RELIABLE = 2
_PROBE_ITERATIONS = 30
_ROUND_EVERY = 16

Improver = Callable[[Weights], list[int]]


@dataclass(order=True)
class _Node:
    bound: float
    depth_first: int
    # Arcs fixed to 1, and a packed mask of those that are not fixed to 0.
    ones: list[int] = field(compare=False)
    allowed: np.ndarray = field(compare=False)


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
    while True:
        search = _Search(weights, costs, tour, guided, deadline)
        bound = search.run()
        tour = search.tour
        if bound is not None:
            return Outcome(tour, min(base + max(bound, 0), tour_weight(weights, tour)), False)
        if not search.needs_finer_scale:
            return Outcome(tour, tour_weight(weights, tour), True)


def _step(weights: Weights) -> float:
    """Nearly 1 if the weights differ by whole numbers, as tours then do, even after a shift. Otherwise 0."""
    n = len(weights)
    differences = weights - weights[0, 1]
    np.fill_diagonal(differences, 0)
    if weights.max() * n > 2.0**40:
        return 0.0
    drift = 2 * n * np.abs(differences - np.round(differences)).max()
    # Only rounding may be taken for a whole number: weights like 1e-9 are near whole numbers too.
    return 0.99 if drift <= 8 * n * math.ulp(weights.max()) else 0.0


class _Search:
    def __init__(
        self, weights: Weights, costs: Weights, tour: list[int], guided: Improver, deadline: float
    ) -> None:
        self.costs, self.unit = scaled(costs, tour_weight(costs, tour))
        self.weights, self.tour = weights, tour
        self.first_cost = self.cost = tour_weight(self.costs, tour)
        self.step, self.guided, self.deadline = _step(weights) / self.unit, guided, deadline

    @property
    def cutoff(self) -> float:
        """No better tour lies in a part whose bound reaches this."""
        return self.cost - max(self.step, TOLERANCE * self.cost)

    @property
    def needs_finer_scale(self) -> bool:
        """The LP's precision is relative to the first tour. If that proves very poor, a new search begins."""
        return self.cost < self.first_cost / 100

    def run(self) -> float | None:
        """Search to the end, or to the deadline; only then return a bound on all tours' reduced costs."""
        if self.cutoff <= 0:
            return None
        root = SubtourLp(self.costs, self.deadline)
        try:
            bound, reduced = root.solve_over_all_arcs(self.tour, self.cutoff)
            if bound < self.cutoff and (relaxation := root.solve_once()):
                self._round(root, relaxation)
                root.drop_slack_sets(relaxation.flows)
        except OutOfTime:
            return root.proved_bound * self.unit
        if bound >= self.cutoff:
            return None
        # Reduced-cost fixing: using an arc raises the bound by its reduced cost.
        tails, heads = np.nonzero(bound + reduced < self.cutoff)
        self.lp = SubtourLp(self.costs, self.deadline)
        self.lp.add_arcs(tails, heads)
        if len(root.sets):
            self.lp.add_sets(root.sets)
        self.gains, self.probes = np.zeros((2, len(tails))), np.zeros(len(tails))
        self.twins = twin_classes(self.weights)
        return self._explore(bound)

    def _explore(self, root_bound: float) -> float | None:
        arcs = len(self.lp.tails)
        queue = [_Node(root_bound, 0, [], np.packbits(np.ones(arcs, dtype=bool)))]
        visited = 0
        while queue and queue[0].bound < self.cutoff and not self.needs_finer_scale:
            node = heapq.heappop(queue)
            visited += 1
            try:
                children = self._branch(node, visited)
            except OutOfTime:
                return max(root_bound, node.bound) * self.unit
            for child in children:
                heapq.heappush(queue, child)
        return None

    def _branch(self, node: _Node, visited: int) -> list[_Node]:
        lp = self.lp
        lower, upper = np.zeros(len(lp.tails)), np.unpackbits(node.allowed, count=len(lp.tails)).astype(float)
        lower[node.ones] = 1
        lp.set_bounds(lower, upper)
        relaxation = lp.solve(self.cutoff)
        if relaxation is None or relaxation.bound >= self.cutoff:
            return []
        flows = relaxation.flows
        fractional = np.flatnonzero(np.abs(flows - 0.5) < 0.5 - _FRACTIONAL)
        if not len(fractional):
            successor = np.empty(lp.n, dtype=np.int64)
            successor[lp.tails[flows > 0.5]] = lp.heads[flows > 0.5]
            (tour,) = cycles_of(successor.tolist())
            self._offer(tour)
            # The tour settles this part only if the safe bound agrees; otherwise branch on one of its arcs.
            fractional = np.flatnonzero((flows > 0.5) & (lower == 0))[:1]
            if relaxation.bound >= self.cutoff or not len(fractional):
                return []
        elif visited % _ROUND_EVERY == 0:
            self._round(lp, relaxation)
            lp.drop_slack_sets(flows)
            lp.solve_once()
        arc = self._choose(relaxation, fractional)
        slack = self.cutoff - relaxation.bound
        allowed = (upper > 0) & ((relaxation.reduced < slack) | (lower > 0))
        ones = np.flatnonzero((lower > 0) | ((relaxation.reduced <= -slack) & (upper > 0))).tolist()
        bound = max(node.bound, relaxation.bound)
        children = (
            [_Node(bound, -2 * visited - 1, [*ones, arc], np.packbits(allowed))] if allowed[arc] else []
        )
        if arc not in ones:
            allowed[self._orbit(arc, ones)] = False
            children.append(_Node(bound, -2 * visited, ones, np.packbits(allowed)))
        return children

    def _orbit(self, arc: int, ones: list[int]) -> Indices:
        """The arcs that twins off the fixed arcs turn `arc` into.

        A tour with one of them has a mirror image with `arc`, so the branch without `arc` can drop them all.
        """
        tails, heads, classes = self.lp.tails, self.lp.heads, self.twins.copy()
        fixed = np.concatenate((tails[ones], heads[ones]))
        classes[fixed] = -1 - fixed
        return np.flatnonzero(
            (classes[tails] == classes[tails[arc]]) & (classes[heads] == classes[heads[arc]])
        )

    def _choose(self, relaxation: Relaxation, fractional: Indices) -> int:
        """Reliability branching: probe an arc's two sides until its mean gains can be trusted."""
        flows = relaxation.flows[fractional]
        distance = np.maximum(np.array([flows, 1 - flows]), _FRACTIONAL)
        slack = self.cutoff - relaxation.bound
        known = self.probes[fractional]
        typical = self.gains.sum(axis=1, keepdims=True) / max(self.probes.sum(), 1) + 1e-6 * slack
        gains = np.where(known > 0, self.gains[:, fractional] / np.maximum(known, 1), typical) * distance
        ranked = np.argsort(-_score(gains, slack), kind="stable")
        for k in ranked[:_CANDIDATES]:
            if known[k] < _RELIABLE:
                arc = int(fractional[k])
                estimates = [self.lp.estimate(arc, value, _PROBE_ITERATIONS) for value in (0.0, 1.0)]
                gains[:, k] = np.clip(np.array(estimates) - relaxation.bound, 0, slack)
                self.gains[:, arc] += gains[:, k] / distance[:, k]
                self.probes[arc] += 1
        best = ranked[:_CANDIDATES]
        return int(fractional[best[_score(gains[:, best], slack).argmax()]])

    def _round(self, lp: SubtourLp, relaxation: Relaxation) -> None:
        flows = np.zeros((lp.n, lp.n))
        flows[lp.tails, lp.heads] = relaxation.flows
        self._offer(self.guided(flows))

    def _offer(self, tour: list[int]) -> None:
        if (cost := tour_weight(self.costs, tour)) < self.cost:
            self.tour, self.cost = tour, cost


def _score(gains: Weights, slack: float) -> Weights:
    return np.prod(np.clip(gains, 1e-4 * slack, slack), axis=0)
