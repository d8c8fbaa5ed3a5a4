"""What to branch on: one arc, or the number of arcs inside a cluster of nodes.

Where many nodes are nearly interchangeable, the LP evades a barred arc at no cost. It cannot evade the
question how often a tour enters their cluster.

A *candidate* is an arc or a cluster with a fractional flow; the arcs are numbered first. Its two children
round that flow down and up. A child's *gain* is how much it raises the LP's value.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from workbench.exact.cut_lp import CutLp, Relaxation
from workbench.exact.cuts import smaller_sides
from workbench.exact.graph import NodeSets
from workbench.exact.subproblem import AT_MOST, BranchingConstraint
from workbench.tours import Indices, Weights

# The most promising candidates, the *finalists*, are probed by the simplex method (strong branching). That
# pays more where tree nodes are expensive, so it is measured against the LP's iterations for one branching.
_ITERATIONS_A_FINALIST = 100
_PROBE_SHARE = 0.1
_FEWEST_FINALISTS = 4
# Branchings like the best so far would close the gap at some depth. The less that is, the less a better one
# can save, and the sooner probing stops.
_FINALISTS_A_SQUARED_DEPTH = 0.2
# After this many probes, a candidate's mean gains (its pseudocosts) are trusted.
_ENOUGH_PROBES = 8
# A cluster's flow must be at least this far from a whole number.
_FRACTIONAL = 0.05


class _Candidates(NamedTuple):
    """The arcs and clusters that one tree node could branch on.

    Attributes
    ----------
    numbers, flows
        Each one's number, and the flow on the arc or inside the cluster.
    distances
        A row for each child: how far it rounds the flow.
    entries
        How many whole times the flow enters a cluster. For an arc it is 1.
    """

    numbers: Indices
    flows: Weights
    distances: Weights
    entries: Weights


class Brancher:
    """Reliability branching: a candidate's children are probed until its mean gains can be trusted."""

    def __init__(self, lp: CutLp, costs: Weights) -> None:
        self._lp = lp
        self._arcs = len(lp.costs)
        self._clusters = _clusters(costs)
        candidates = self._arcs + len(self._clusters)
        # For each child and candidate, the sum over its probes of the gain for a unit of flow.
        self._unit_gains = np.zeros((2, candidates))
        self._probes = np.zeros(candidates)

    def choose(
        self, relaxation: Relaxation, fractional_arcs: Indices, gap: float, iterations: float
    ) -> int | BranchingConstraint:
        """An arc, or a cluster's constraint that rounds down. A gain of `gap` would reach the cutoff.

        `iterations` are those that the LP has taken from one branching to the next, in the mean.
        """
        most_finalists = max(int(iterations / _ITERATIONS_A_FINALIST), _FEWEST_FINALISTS)
        candidates = self._candidates(relaxation, fractional_arcs)
        finalists = self._in_turns(candidates, gap)[:most_finalists]

        scores = []
        for finalist in finalists:
            number = candidates.numbers[finalist]
            distances = candidates.distances[:, finalist]
            if self._probes[number] < _ENOUGH_PROBES:
                branch = self._branch_of(number, candidates.flows[finalist])
                values = self._probed_values(branch, math.ceil(_PROBE_SHARE * iterations))
                gains = np.clip(values - relaxation.bound, 0, gap)
                self._unit_gains[:, number] += gains / distances
                self._probes[number] += 1
            else:
                gains = self._mean_unit_gains(number) * distances
            scores.append(float(_score(gains, gap)))
            # Children that each close 1/d of the gap score 1/d², and would close all of it at depth d.
            squared_depth = 1 / max(scores)
            enough_finalists = max(_FINALISTS_A_SQUARED_DEPTH * squared_depth, _FEWEST_FINALISTS)
            if len(scores) >= enough_finalists:
                break
        winner = finalists[np.argmax(scores)]
        return self._branch_of(candidates.numbers[winner], candidates.flows[winner])

    def _candidates(self, relaxation: Relaxation, fractional_arcs: Indices) -> _Candidates:
        support = np.flatnonzero(relaxation.flows > 0)
        inside = self._lp.graph.subgraph(support).inside(self._clusters)
        cluster_flows = np.einsum("ca,a->c", inside, relaxation.flows[support])
        clusters = np.flatnonzero(np.abs(cluster_flows % 1 - 0.5) < 0.5 - _FRACTIONAL)

        fractions = np.append(relaxation.flows[fractional_arcs], cluster_flows[clusters] % 1)
        entries = np.floor(self._clusters[clusters].sum(axis=1) - cluster_flows[clusters])
        return _Candidates(
            numbers=np.append(fractional_arcs, self._arcs + clusters),
            flows=np.append(relaxation.flows[fractional_arcs], cluster_flows[clusters]),
            distances=np.maximum([fractions, 1 - fractions], 1e-6),
            entries=np.append(np.ones(len(fractional_arcs)), np.maximum(entries, 1)),
        )

    def _in_turns(self, candidates: _Candidates, gap: float) -> Indices:
        """The candidates' places, the most promising first. Probed and new clusters and arcs take turns."""
        is_arc = candidates.numbers < self._arcs
        is_new = self._probes[candidates.numbers] == 0
        expected_gains = self._mean_unit_gains(candidates.numbers) * candidates.distances
        # The more often the flow enters a cluster, the less one entry more or fewer matters.
        promise_if_new = candidates.distances.prod(axis=0) / candidates.entries
        promise = np.where(is_new, promise_if_new, _score(expected_gains, gap))

        turns = np.empty(len(promise))
        for is_of_kind in (~is_new & ~is_arc, ~is_new & is_arc, is_new & ~is_arc, is_new & is_arc):
            of_kind = np.flatnonzero(is_of_kind)
            best_first = of_kind[np.argsort(-promise[of_kind], kind="stable")]
            turns[best_first] = np.arange(len(best_first))
        # Within a turn, probed ones come before new ones, and clusters before arcs.
        order = np.lexsort((is_arc, is_new, turns))

        # Candidates with the same fraction tend to decide the same thing, so the repeats come last.
        fractions = candidates.distances.min(axis=0).round(6)
        _, firsts = np.unique(fractions[order], return_index=True)
        is_repeat = np.full(len(order), True)
        is_repeat[firsts] = False
        return np.append(order[~is_repeat], order[is_repeat])

    def _mean_unit_gains(self, numbers: int | Indices) -> Weights:
        return self._unit_gains[:, numbers] / np.maximum(self._probes[numbers], 1)

    def _branch_of(self, number: int, flow: float) -> int | BranchingConstraint:
        if number < self._arcs:
            return int(number)
        return BranchingConstraint(self._clusters[number - self._arcs].tobytes(), AT_MOST, int(flow))

    def _probed_values(self, branch: int | BranchingConstraint, iterations: int) -> Weights:
        if isinstance(branch, BranchingConstraint):
            return self._lp.estimates(self._lp.graph.inside(branch.nodes), branch.arcs, iterations)
        return self._lp.estimates(np.arange(self._arcs) == branch, 0, iterations)


def _score(gains: Weights, gap: float) -> Weights:
    """The product of the shares of the gap that the children close, so that the weaker one counts."""
    return np.prod(np.clip(gains / gap, 1e-4, 1), axis=0)


def _clusters(costs: Weights) -> NodeSets:
    """The sets of hierarchical clusterings, by the cost of round trips, which no potential changes."""
    n = len(costs)
    round_trips = squareform(costs + costs.T, checks=False)
    clusters = []
    for method in ("average", "single", "complete"):
        # scipy numbers the single nodes first, and then each merged set. The last merge gives all nodes.
        sets = list(np.eye(n, dtype=bool))
        for first, second, *_ in linkage(round_trips, method)[:-1]:
            sets.append(sets[int(first)] | sets[int(second)])
        clusters += sets[n:]
    return smaller_sides(np.array(clusters))
