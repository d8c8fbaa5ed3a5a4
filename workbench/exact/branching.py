"""What to branch on: one arc, or the number of arcs inside a cluster of nodes.

Where many nodes are nearly interchangeable, the LP evades a barred arc at no cost. It cannot evade the
question how often a tour enters their cluster.
"""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from workbench.exact.cut_lp import CutLp, Relaxation, Split
from workbench.exact.cuts import NodeSets, smaller_sides
from workbench.tours import Indices, Weights

_PROBED = 8
_RELIABLE = 2
_PROBE_ITERATIONS = 30
_FRACTIONAL = 0.05
# A cluster that was never probed is expected to gain this much more than an arc.
_CLUSTER_BONUS = 2


class Brancher:
    """Reliability branching: a candidate's two sides are probed until its mean gains can be trusted."""

    def __init__(self, lp: CutLp, costs: Weights) -> None:
        self._lp, self._clusters = lp, _clusters(costs)
        # The arcs come first, and then the clusters.
        self._gains, self._probes = (
            np.zeros((2, len(lp.costs) + len(self._clusters))),
            np.zeros(len(lp.costs) + len(self._clusters)),
        )

    def choose(self, relaxation: Relaxation, fractional: Indices, slack: float) -> int | Split:
        graph, arcs = self._lp.graph, len(self._lp.costs)
        support = np.flatnonzero(relaxation.flows > 0)
        inside = self._clusters[:, graph.tails[support]] & self._clusters[:, graph.heads[support]]
        totals = np.einsum("ca,a->c", inside, relaxation.flows[support])
        split = np.flatnonzero(np.abs(totals % 1 - 0.5) < 0.5 - _FRACTIONAL)
        candidates = np.concatenate((fractional, arcs + split))
        parts = np.concatenate((relaxation.flows[fractional], totals[split] % 1))
        distance, known = np.maximum(np.array([parts, 1 - parts]), 1e-6), self._probes[candidates]
        typical = self._gains.sum(axis=1, keepdims=True) / max(self._probes.sum(), 1) + 1e-6 * slack
        typical = typical * np.where(candidates < arcs, 1, _CLUSTER_BONUS)
        gains = np.where(known > 0, self._gains[:, candidates] / np.maximum(known, 1), typical) * distance
        ranked = np.argsort(-_score(gains, slack), kind="stable")[:_PROBED]
        for k in ranked[known[ranked] < _RELIABLE]:
            at = int(candidates[k])
            if at < arcs:
                counted, below = np.arange(arcs) == at, 0
            else:
                counted, below = (
                    self._clusters[at - arcs][graph.tails] & self._clusters[at - arcs][graph.heads],
                    int(totals[at - arcs]),
                )
            gains[:, k] = np.clip(
                np.array(self._lp.estimates(counted, below, _PROBE_ITERATIONS)) - relaxation.bound, 0, slack
            )
            self._gains[:, at] += gains[:, k] / distance[:, k]
            self._probes[at] += 1
        best = int(candidates[ranked[_score(gains[:, ranked], slack).argmax()]])
        return (
            best if best < arcs else Split(self._clusters[best - arcs].tobytes(), 1, int(totals[best - arcs]))
        )


def _score(gains: Weights, slack: float) -> Weights:
    return np.prod(np.clip(gains, 1e-4 * slack, slack), axis=0)


def _clusters(costs: Weights) -> NodeSets:
    """The sets of hierarchical clusterings, by the cost of round trips, which no potential changes."""
    n, apart, sets = len(costs), squareform(costs + costs.T, checks=False), []
    for method in ("average", "single", "complete"):
        merged = list(np.eye(n, dtype=bool))
        for first, second, *_ in linkage(apart, method)[:-1]:
            merged.append(merged[int(first)] | merged[int(second)])
        sets += merged[n:]
    return smaller_sides(np.array(sets))
