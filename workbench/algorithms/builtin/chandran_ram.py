"""A reconstruction of the algorithm of Chandran and Ram (STACS 2002)."""

from workbench.algorithms.decisions import Decisions
from workbench.algorithms.steps.cycles import opened
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import rotated, tour_arcs


@algorithm(
    label="Chandran–Ram",
    source="Chandran and Ram 2002",
    steps="reconstruction",
    guarantee=Guarantee("γ/(1−γ)", lambda g: g / (1 - g)),
    against="assignment-bound",
    refined=Guarantee("1/(2(1−γ))", lambda g: 1 / (2 * (1 - g))),
    decisions=True,
    style={"color": "#D55E00", "linestyle": (0, (4, 2)), "linewidth": 1.2, "marker": "s"},
    rank=2,
    revision=1,
)
def chandran_ram(decisions: Decisions) -> list[int]:
    """A tour within γ/(1−γ) of the assignment bound on a Δ(γ) instance.

    This is a reconstruction: it meets the published ratio, but the published steps may differ.

    Open the first cycle of a minimum cover at its heaviest arc, for a path P. Open each further cycle at the
    arc (u, succ u) that minimises w(u,v) − w(u, succ u), where v starts P, and put it before P. Close P.

    Proof. Let a cycle have nodes c_i and arcs a_i = w(c_i, c_{i+1}), and let v lie outside it. Applying the
    triangle inequality once round the cycle bounds w(c_i, v) by B_i = (γ·a_i + … + γᵏ·a_{i+k−1})/(1 − γᵏ).
    The B_i sum to γ/(1−γ)·w(C), so some i has w(c_i, v) ≤ γ/(1−γ)·a_i, and the cheapest exchange adds at
    most (γ/(1−γ) − 1)·w(C). The first cycle's heaviest arc a is exchanged for one of at most γ/(1−γ)·a.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.solve(wb.generate("pairs", n=4, gamma=0.75), "chandran-ram").tour
    (0, 3, 2, 1)
    """
    first, *further = decisions.cycle_cover(range(decisions.n))
    if not further:
        return first
    paths = [opened(first, decisions.heaviest)]
    for cycle in further:
        v = paths[-1][0]
        arcs = sorted(tour_arcs(cycle))
        exchanges = [[(u, v), (u, after, -1)] for u, after in arcs]
        _, successor = arcs[decisions.lightest(exchanges)]
        paths.append(rotated(cycle, successor))
    tour = [node for path in reversed(paths) for node in path]
    decisions.note(nodes=sorted(tour), C=[first, *further], paths=paths, tour=tour)
    return tour
