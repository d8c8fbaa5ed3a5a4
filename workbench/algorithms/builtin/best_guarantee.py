"""The data-dependent use of γ that Bläser, Manthey and Sgall propose: measure it, then choose."""

from workbench.algorithms.guaranteed import best_of, guarantees_on
from workbench.errors import Declined
from workbench.instance import Instance
from workbench.plugins.declaration import algorithm


@algorithm(
    label="best guarantee",
    source="chooses one of the others, which may be a reconstruction",
    steps="reconstruction",
    chooses=True,
    rank=19,
    revision=3,
    style={"color": "#882255", "linestyle": (0, (3, 1)), "linewidth": 1.2, "marker": "*"},
)
def best_guarantee(instance: Instance) -> str:
    """Measure γ, and choose the algorithm with the least refined guarantee for this instance.

    That is an approximation algorithm, or `karp-steele`. The solution has the name and the guarantees of the
    one that was chosen. An instance on which none has a guarantee is declined.

    >>> import workbench as wb
    >>> wb.solve(wb.generate("tilted", n=40, gamma=0.9), "best-guarantee").algorithm
    'three-way-half-arcs'
    """
    best = best_of(guarantees_on(instance))
    if best is None:
        raise Declined(
            f"no approximation algorithm has a guarantee at the measured gamma {instance.gamma:.6g} "
            'for these weights; sharpen them, or use "exact"'
        )
    return best
