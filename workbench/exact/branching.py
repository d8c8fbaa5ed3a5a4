"""What to branch on: one arc, or the number of arcs inside a cluster of nodes.

Where many nodes are nearly interchangeable, the LP evades a barred arc at no cost. It cannot evade the
question how often a tour enters their cluster.

A *candidate* is an arc or a cluster with a fractional flow; the arcs are numbered first. Its two children
round that flow down and up. A child's *gain* is how much it raises the LP's value.
"""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from workbench.exact.cut_lp import CutLp, Relaxation
from workbench.exact.cuts import smaller_sides
from workbench.exact.graph import NodeSets
from workbench.exact.subproblem import AT_MOST, BranchingConstraint
from workbench.tours import Indices, Weights

# The best few candidates of each kind are probed by a short run of the simplex method (strong branching).
_FINALISTS_A_KIND = 4
_PROBE_ITERATIONS = 30
# After this many probes, a candidate's mean gains (its pseudocosts) are trusted.
_ENOUGH_PROBES = 4
# A cluster's flow must be at least this far from a whole number.
_FRACTIONAL = 0.05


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
        self, relaxation: Relaxation, fractional_arcs: Indices, gap: float
    ) -> int | BranchingConstraint:
        """An arc, or a cluster's constraint that rounds down. A gain of `gap` would reach the cutoff."""
        cluster_flows = self._cluster_flows(relaxation)
        fractional_clusters = np.flatnonzero(np.abs(cluster_flows % 1 - 0.5) < 0.5 - _FRACTIONAL)
        candidates = np.concatenate((fractional_arcs, self._arcs + fractional_clusters))
        fractions = np.concatenate(
            (relaxation.flows[fractional_arcs], cluster_flows[fractional_clusters] % 1)
        )
        distances = np.maximum(np.array([fractions, 1 - fractions]), 1e-6)
        gains = self._expected_unit_gains(candidates, gap) * distances

        best_first = np.argsort(-_score(gains, gap), kind="stable")
        is_arc = candidates[best_first] < self._arcs
        finalists = np.append(best_first[is_arc][:_FINALISTS_A_KIND], best_first[~is_arc][:_FINALISTS_A_KIND])
        for k in finalists:
            candidate = int(candidates[k])
            if self._probes[candidate] < _ENOUGH_PROBES:
                values = self._probed_values(self._branch_of(candidate, cluster_flows))
                gains[:, k] = np.clip(values - relaxation.bound, 0, gap)
                self._unit_gains[:, candidate] += gains[:, k] / distances[:, k]
                self._probes[candidate] += 1
        winner = finalists[_score(gains[:, finalists], gap).argmax()]
        return self._branch_of(int(candidates[winner]), cluster_flows)

    def _cluster_flows(self, relaxation: Relaxation) -> Weights:
        support = np.flatnonzero(relaxation.flows > 0)
        inside = self._lp.graph.subgraph(support).inside(self._clusters)
        return np.einsum("ca,a->c", inside, relaxation.flows[support])

    def _expected_unit_gains(self, candidates: Indices, gap: float) -> Weights:
        """Each candidate's own mean, or the mean of all for one that was never probed."""
        probes = self._probes[candidates]
        own_means = self._unit_gains[:, candidates] / np.maximum(probes, 1)
        overall_mean = self._unit_gains.sum(axis=1, keepdims=True) / max(self._probes.sum(), 1) + 1e-6 * gap
        return np.where(probes > 0, own_means, overall_mean)

    def _branch_of(self, candidate: int, cluster_flows: Weights) -> int | BranchingConstraint:
        if candidate < self._arcs:
            return candidate
        cluster = candidate - self._arcs
        return BranchingConstraint(self._clusters[cluster].tobytes(), AT_MOST, int(cluster_flows[cluster]))

    def _probed_values(self, branch: int | BranchingConstraint) -> Weights:
        if isinstance(branch, BranchingConstraint):
            counted = self._lp.graph.inside(branch.nodes)
            return self._lp.estimates(counted, branch.arcs, _PROBE_ITERATIONS)
        return self._lp.estimates(np.arange(self._arcs) == branch, 0, _PROBE_ITERATIONS)


def _score(gains: Weights, gap: float) -> Weights:
    """The product of both children's gains, since a branching is only as good as its weaker child."""
    return np.prod(np.clip(gains, 1e-4 * gap, gap), axis=0)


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
