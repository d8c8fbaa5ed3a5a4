"""A reconstruction of Bläser's algorithm (ICALP 2003)."""

from workbench.algorithms.decisions import Decisions
from workbench.algorithms.steps.cycles import spliced
from workbench.algorithms.steps.lemmas import halvings, unrolled
from workbench.guarantees import Guarantee, any_tour
from workbench.plugins.declaration import algorithm
from workbench.tours import tour_arcs


def _refined(gamma: float) -> float:
    """Theorem 10 of docs/proofs.md, or (2) with Theorem 1."""
    one_depth = 1 + gamma * any_tour(gamma) / 2
    deeper = unrolled(gamma, share=1, last_depth=lambda covers, prices: prices)
    return min(one_depth, deeper)


@algorithm(
    label="Bläser",
    source="Bläser 2003",
    steps="reconstruction",
    guarantee=Guarantee("2/(2−γ−γ³)", lambda g: 2 / (2 - g - g**3)),
    refined=Guarantee(
        "1 + γ²/(2(1−γ)), or Theorem 10 of docs/proofs/near-one.md; on any metric ⌊log₂ n⌋",
        _refined,
        halvings,
    ),
    decisions=True,
    style={"color": "#0072B2", "linestyle": "-", "linewidth": 0.7, "marker": "^"},
    rank=4,
    revision=1,
)
def blaser(decisions: Decisions) -> list[int]:
    """A tour within R = 2/(2−γ−γ³) of the optimum on a Δ(γ) instance.

    This is a reconstruction: it meets the published ratio, but the published steps may differ.

    As `fgm`, but recurse twice, on the lowest and on the second lowest node of each cycle, and splice the
    cycles into the lighter tour T′.

    Proof. The two sets are disjoint, so their optima sum to at most (1+γ²)·OPT (Lemma 2.1 of Bläser,
    Manthey and Sgall). By induction w(T′) ≤ R·(1+γ²)/2·OPT. Splicing gives w(T) ≤ w(C) + γ·w(T′), which is
    at most (1 + γ(1+γ²)R/2)·OPT = R·OPT.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.solve(wb.generate("pairs", n=4, gamma=0.75), "blaser").tour
    (0, 1, 2, 3)
    """
    return _blaser(decisions, list(range(decisions.n)))


def _blaser(decisions: Decisions, nodes: list[int]) -> list[int]:
    cover = decisions.cycle_cover(nodes)
    if len(cover) == 1:
        return cover[0]
    lowest_nodes = [sorted(cycle)[0] for cycle in cover]
    second_nodes = [sorted(cycle)[1] for cycle in cover]
    tours = [_blaser(decisions, lowest_nodes), _blaser(decisions, second_nodes)]
    lighter = tours[decisions.lightest(map(tour_arcs, tours))]
    tour = spliced(lighter, cover)
    decisions.note(nodes=nodes, C=cover, T=tours, tour=tour)
    return tour
