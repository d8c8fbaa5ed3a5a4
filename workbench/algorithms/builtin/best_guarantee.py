"""The data-dependent use of γ that Bläser, Manthey and Sgall propose: measure it, then choose."""

from collections.abc import Iterator
from contextlib import suppress

from workbench.algorithms.algorithm import Algorithm
from workbench.errors import Declined
from workbench.guarantees import Bounds
from workbench.instance import Instance
from workbench.plugins.declaration import algorithm


def approximations(instance: Instance) -> Iterator[tuple[Algorithm, Bounds]]:
    """The built-in algorithms that take this instance and have a bound on it, the exact ones apart."""
    for each in Algorithm.built_in().values():
        if each.is_approximation:
            with suppress(Declined):
                if (bounds := each.bounds(instance.gamma, instance.n)).refined is not None:
                    each.check_applies(instance.weights)
                    yield each, bounds


@algorithm(
    label="best guarantee",
    source="chooses one of the others, which may be a reconstruction",
    steps="reconstruction",
    chooses=True,
    revision=1,
    style={"color": "#882255", "linestyle": (0, (3, 1)), "linewidth": 1.2, "marker": "*"},
)
def best_guarantee(instance: Instance) -> str:
    """The name of the approximation algorithm with the least refined guarantee for this instance.

    >>> import workbench as wb
    >>> wb.solve(wb.generate("tilted", n=40, gamma=0.9), "best-guarantee").algorithm
    'shortcut'
    """
    ratios = {each.name: bounds.rank for each, bounds in approximations(instance)}
    if not ratios:
        raise Declined(
            f"no approximation algorithm has a guarantee at the measured gamma {instance.gamma:.6g} "
            'for these weights; sharpen them, or use "exact"'
        )
    return min(ratios, key=ratios.__getitem__)
