"""A reconstruction of the simple algorithm of Kowalik and Mucha (WADS 2009)."""

from workbench.algorithms.decisions import Decisions
from workbench.algorithms.steps.cycles import opened
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm


@algorithm(
    label="Kowalik–Mucha",
    source="Kowalik and Mucha 2009, their first",
    steps="reconstruction",
    guarantee=Guarantee("1/(2(1−γ))", lambda g: 1 / (2 * (1 - g))),
    against="assignment-bound",
    decisions=True,
    style={"color": "#CC79A7", "linestyle": (0, (5, 1.5, 1, 1.5)), "linewidth": 1.2, "marker": "v"},
    rank=5,
    revision=1,
)
def kowalik_mucha(decisions: Decisions) -> list[int]:
    """A tour within 1/(2(1−γ)) of the assignment bound on a Δ(γ) instance.

    That beats SHORTCUT's guarantee at every γ. This is a reconstruction: it meets the published ratio, but
    the published steps may differ.

    Take the heaviest arc out of each cycle of a minimum cover, and join the paths in order.

    Proof. Scale the removed arc a_i to 1. Its replacement weighs at most the B_i of `chandran-ram`, so it
    suffices that B_i − 1 ≤ r·w(C) with r = (2γ−1)/(2(1−γ)). That is linear in the other arcs, which lie in
    [0, 1], so only weights 0 and 1 need checking. If w(C) ≥ 2, then B_i ≤ γ/(1−γ) = 1 + 2r. If w(C) = 1,
    then B_i ≤ γ/(1−γ²) ≤ 1 + r.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.solve(wb.generate("pairs", n=4, gamma=0.75), "kowalik-mucha").tour
    (0, 3, 2, 1)
    """
    cover = decisions.cycle_cover(range(decisions.n))
    if len(cover) == 1:
        return cover[0]
    paths = [opened(cycle, decisions.heaviest) for cycle in cover]
    tour = [node for path in paths for node in path]
    decisions.note(nodes=sorted(tour), C=cover, paths=paths, tour=tour)
    return tour
