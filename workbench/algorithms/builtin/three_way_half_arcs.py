"""The three-way algorithm with `half-arcs` at its leaves. It is the project's own, and not peer-reviewed."""

from workbench.algorithms.builtin.half_arcs import half_arcs
from workbench.algorithms.builtin.three_way import Leaf, tour_at_best_depth
from workbench.plugins.declaration import algorithm, facts_of
from workbench.tours import Weights

LEAF = Leaf(half_arcs, saved=2 / 3)


@algorithm(
    label="three-way, half-arcs",
    source="the project's, and not peer-reviewed",
    steps="unpublished",
    refined=LEAF.guarantee(),
    largest=facts_of(half_arcs).largest,
    remark=facts_of(half_arcs).remark,
    libraries=("networkx",),
    style={"color": "#6A3D9A", "linestyle": "-", "linewidth": 1.4, "marker": ">"},
    rank=21,
    revision=1,
)
def three_way_half_arcs(weights: Weights) -> list[int]:
    """As `three-way`, with a lower guarantee, since `half-arcs` finds the tours at depth 0.

    See docs/proofs/three-way.md for the steps and the proof.

    Examples
    --------
    >>> import workbench as wb
    >>> solution = wb.solve(wb.generate("tilted", n=12, gamma=0.8), "three-way-half-arcs")
    >>> round(solution.refined_guarantee, 3)
    1.871
    """
    return tour_at_best_depth(weights, LEAF)
