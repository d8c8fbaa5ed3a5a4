"""Repeated cycle covers, by Frieze, Galbiati and Maffioli (1982)."""

from workbench.algorithms.decisions import Decisions
from workbench.algorithms.steps.cycles import spliced
from workbench.algorithms.steps.lemmas import halvings, useful_depths
from workbench.guarantees import Guarantee, any_tour
from workbench.plugins.declaration import algorithm


def _refined(gamma: float) -> float:
    """Theorem 12 of docs/proofs.md, at the best depth."""
    K = any_tour(gamma)
    r = gamma / (1 + gamma)
    bounds = []
    for depth in useful_depths(K):
        covers_above = (1 - gamma**depth) / (1 - gamma)
        heaviest_arcs = gamma + r**depth * gamma * K
        bounds.append(covers_above + gamma**depth * heaviest_arcs)
    return min(bounds)


@algorithm(
    label="Frieze–Galbiati–Maffioli",
    source="Frieze, Galbiati and Maffioli 1982",
    guarantee=Guarantee("1/(1−γ); on any metric ⌊log₂ n⌋", lambda g: 1 / (1 - g), halvings),
    refined=Guarantee("Theorem 12 of docs/proofs/near-one.md, at most ⌈log₂ 1/(1−γ)⌉ + 2", _refined),
    decisions=True,
    style={"color": "#009E73", "linestyle": (0, (1, 1.2)), "linewidth": 1.4, "marker": "D"},
    rank=3,
    revision=1,
)
def fgm(decisions: Decisions) -> list[int]:
    """A tour within 1/(1−γ) of the optimum on a Δ(γ) instance, and within ⌊log₂ n⌋ on any metric.

    1. Find a minimum cycle cover C. A single cycle is the answer.
    2. Recurse on the lowest node of each cycle, for a tour T′.
    3. Splice the cycles into T′: follow it, go round each node's cycle, and skip the return to that node.

    Proof. A shortcut replaces every arc of T′, so w(T) ≤ w(C) + γ·w(T′). That needs the splicing level by
    level: an arbitrary Euler tour of all the covers does not inherit the bound.

    References
    ----------
    A. M. Frieze, G. Galbiati and F. Maffioli, Networks 12(1), 1982.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.solve(wb.generate("pairs", n=4, gamma=0.75), "fgm").tour
    (0, 1, 2, 3)
    """
    return _fgm(decisions, list(range(decisions.n)))


def _fgm(decisions: Decisions, nodes: list[int]) -> list[int]:
    cover = decisions.cycle_cover(nodes)
    if len(cover) == 1:
        return cover[0]
    inner = _fgm(decisions, [cycle[0] for cycle in cover])
    tour = spliced(inner, cover)
    decisions.note(nodes=nodes, C=cover, T=[inner], tour=tour)
    return tour
