"""Gives the exact methods the good tours that they start from."""

import time

import numpy as np

from workbench.algorithms.builtin.karp_steele import karp_steele
from workbench.algorithms.polish.polisher import Polisher, polish
from workbench.exact import subtour_lp
from workbench.exact.branch_and_cut import branch_and_cut
from workbench.guarantees import Guarantee
from workbench.numerics.geometry import distances
from workbench.plugins.declaration import algorithm
from workbench.solution import Outcome
from workbench.tours import Weights

_KICKS_A_NODE = 9


def _compile() -> None:
    """An easy instance is settled before the search has met all its kernels. This one needs cuts."""
    rng = np.random.default_rng(4)
    points = rng.random((24, 2))
    weights = distances(points + rng.normal(0, 0.05, points.shape), points)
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
    revision=1,
)
def exact(weights: Weights, deadline: float = float("inf")) -> Outcome:
    """An optimal tour by branch and cut, or at `deadline` the best tour found and a lower bound.

    >>> import numpy as np
    >>> exact(np.array([[0.0, 9, 1], [1, 0, 9], [9, 1, 0]]))
    Outcome(tour=[0, 2, 1], lower_bound=3.0, optimal=True)
    """
    if len(weights) < 3:
        return Outcome(list(range(len(weights))), optimal=True)
    kicks, polisher = _KICKS_A_NODE * len(weights), Polisher(weights)

    def guided(flows: Weights) -> list[int]:
        return polisher.improve(_greedy(weights, flows), kicks, deadline)

    # Most of a short limit is left for the bound.
    polish_until = time.monotonic() + (deadline - time.monotonic()) / 3
    return branch_and_cut(
        weights, polisher.improve(karp_steele(weights), kicks, polish_until), guided, deadline
    )


def _greedy(weights: Weights, flows: Weights) -> list[int]:
    """A tour of the arcs that the LP uses most, and otherwise of light ones. Edges get a direction."""
    if np.tril(flows).any():
        return karp_steele(1 - flows + weights / weights.max())
    n, flows = len(weights), flows + flows.T
    u, v = np.nonzero(np.triu(flows))
    paths = {node: [node] for node in range(n)}
    for k in np.argsort(-flows[u, v], kind="stable"):
        a, b = int(u[k]), int(v[k])
        if a in paths and b in paths and paths[a] is not paths[b]:
            first, second = paths.pop(a), paths.pop(b)
            joined = (first if first[-1] == a else first[::-1]) + (second if second[0] == b else second[::-1])
            paths[joined[0]] = paths[joined[-1]] = joined
    tour: list[int] = []
    while paths:
        end = min(paths, key=lambda node: weights[tour[-1], node] + weights[node, tour[-1]] if tour else node)
        path = paths.pop(end)
        tour += path if path[0] == end else path[::-1]
        paths.pop(tour[-1], None)
    return tour


def subtour_bound(weights: Weights) -> float:
    return subtour_lp.subtour_bound(weights, polish(weights, karp_steele(weights), kicks=0))
