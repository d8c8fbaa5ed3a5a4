"""Cycle patching for symmetric weights, by Böckenhauer, Hromkovič, Klasing, Seibert and Unger (2000)."""

import numpy as np

from workbench.algorithms.steps.programme_costs import above_lightest
from workbench.exact.programmes import Programme
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Weights, rotated, tour_arcs, undirected_cycles


@algorithm(
    label="2-factor",
    source="Böckenhauer et al. 2000",
    steps="recalled",
    guarantee=Guarantee("(2−γ)/(3(1−γ))", lambda g: (2 - g) / (3 * (1 - g))),
    symmetric=True,
    largest=300,
    remark="a MIP stands in for a polynomial matching",
    style={"color": "#332288", "linestyle": (0, (6, 1, 2, 1)), "marker": "h"},
    rank=11,
    revision=1,
)
def two_factor(weights: Weights) -> list[int]:
    """A tour within (2−γ)/(3(1−γ)) of a minimum 2-factor F, if symmetric and γ < 1. The steps are recalled.

    Take the lightest edge out of each cycle of F, and join the paths in order.

    Proof. A new edge touches the edge that its path lost, so it is at most γ/(1−γ) times as heavy. Each cycle
    has three edges or more, so the lost ones weigh at most w(F)/3.

    >>> two_factor(np.ones((3, 3)))
    [1, 2, 0]
    """
    if len(weights) < 3:
        return list(range(len(weights)))
    tour = []
    for cycle in minimum_two_factor(weights):
        _, after_lightest = min(tour_arcs(cycle), key=weights.item)
        tour += rotated(cycle, after_lightest)
    return tour


def minimum_two_factor(weights: Weights) -> list[list[int]]:
    """The cycles of the lightest set of edges in which each node has degree 2."""
    u, v = np.triu_indices(len(weights), 1)
    edges = np.arange(len(u))
    programme = Programme(above_lightest(weights)[u, v], whole=len(edges))
    programme.require([u, v], [edges, edges], 2, 2)
    is_taken = programme.solve() > 0.5
    return undirected_cycles(zip(u[is_taken].tolist(), v[is_taken].tolist(), strict=True))
