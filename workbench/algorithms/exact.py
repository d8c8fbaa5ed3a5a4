"""Gives the exact methods the good tours that they start from."""

import time

import numpy as np

from workbench.algorithms.karp_steele import karp_steele
from workbench.algorithms.polish import polish
from workbench.exact import subtour_lp
from workbench.exact.branch_and_cut import branch_and_cut
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.solution import Outcome
from workbench.tours import Weights

_KICKS_A_NODE = 15


def _compile() -> None:
    """On an easy instance the search ends before it has met all its kernels."""
    weights = np.abs(np.subtract.outer(*[np.arange(12.0) ** 2 % 11] * 2)) + np.arange(144).reshape(12, 12) % 5
    weights.flags.writeable = False
    exact(weights)


@algorithm(
    label="branch and cut",
    source="the project's, on HiGHS",
    guarantee=Guarantee("1, unless its time runs out", always=1),
    deadline=True,
    warm_up=_compile,
    style={"color": "#444444", "linestyle": (0, (6, 3)), "linewidth": 1.0, "marker": ">"},
    rank=10,
)
def exact(weights: Weights, deadline: float = float("inf")) -> Outcome:
    """An optimal tour by branch and cut, or at `deadline` the best tour found and a lower bound.

    >>> import numpy as np
    >>> exact(np.array([[0.0, 9, 1], [1, 0, 9], [9, 1, 0]]))
    Outcome(tour=[0, 2, 1], lower_bound=3.0, optimal=True)
    """
    kicks = _KICKS_A_NODE * len(weights)
    seeds = iter(range(1, 2**62))

    def guided(flows: Weights) -> list[int]:
        # Arcs that the LP uses come first; among the others, the light ones.
        start = karp_steele(1 - flows + weights / weights.max())
        return polish(weights, start, next(seeds), kicks, deadline)

    # Most of a short limit is left for the bound.
    polish_until = time.monotonic() + (deadline - time.monotonic()) / 3
    return branch_and_cut(
        weights, polish(weights, karp_steele(weights), 0, kicks, polish_until), guided, deadline
    )


def subtour_bound(weights: Weights) -> float:
    return subtour_lp.subtour_bound(weights, polish(weights, karp_steele(weights), kicks=0))
