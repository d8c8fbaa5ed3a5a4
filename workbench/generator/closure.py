"""The greatest Δ(γ) weights that nowhere exceed the input.

The fixed point of w(u,v) ← min(w(u,v), γ(w(u,x) + w(x,v))) is approached geometrically, but the best x of
each arc settles early. So an n³ pass picks the x, and many n² sweeps with those x do the converging. Every
step is a valid relaxation, so the weights never drop below the fixed point.
"""

import numpy as np
import scipy

from workbench.errors import Declined
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

# A weight that would fall by less than this share has only been rounded.
_SETTLED = 4e-16
_ADVICE = 'use the sharpening "shift" instead'


def closure(weights: Weights, gamma: float) -> Weights:
    """Raises `Declined` if arcs of weight zero would pull every weight down to zero."""
    n = len(weights)
    closed = weights.copy()
    np.fill_diagonal(closed, np.inf)
    if gamma < 1 and closed.min() == 0:
        _refuse_zero_cycle(closed)
    positive = (weights > 0) & ~np.eye(n, dtype=bool)
    if gamma == 0.5:
        closed[:] = closed.min()
    middles = np.zeros((n, n), dtype=np.int64)
    unsettled = gamma > 0.5
    while True:
        # A non-zero fixed point keeps some positive input weight, or it could be scaled up.
        if not (closed[positive] == weights[positive]).any():
            raise Declined(
                f"closure at gamma {gamma:g} collapses every weight to zero, "
                f"because of the arcs of weight zero; {_ADVICE}"
            )
        if not unsettled:
            return closed
        unsettled = _full_pass(closed, middles, gamma)
        _sweep(closed, middles, gamma, max(20, n // 2))


def _refuse_zero_cycle(weights: Weights) -> None:
    _, component = scipy.sparse.csgraph.connected_components(weights == 0, connection="strong")
    on_cycles = np.flatnonzero(np.bincount(component)[component] > 1)
    if len(on_cycles):
        raise Declined(
            f"node {on_cycles[0]} (counted from 0) lies on a cycle of weight zero, "
            f"which closure would spread to every arc; {_ADVICE}"
        )


@kernel()
def _full_pass(w: Weights, middles: Indices, gamma: float) -> bool:
    """Relax each arc over its best middle node and note that node. True if a weight fell."""
    n = len(w)
    detour = np.empty(n)
    fell = False
    for u in range(n):
        detour[:] = np.inf
        middle = middles[u]
        for x in range(n):
            first = w[u, x]
            onward = w[x]
            for v in range(n):
                through = first + onward[v]
                better = through < detour[v]
                middle[v] = x if better else middle[v]
                detour[v] = through if better else detour[v]
        for v in range(n):
            if v != u and gamma * detour[v] < w[u, v] * (1 - _SETTLED):
                w[u, v] = gamma * detour[v]
                fell = True
    return fell


@kernel()
def _sweep(w: Weights, middles: Indices, gamma: float, most: int) -> None:
    """Relax each arc over its noted middle node, until none falls or `most` times."""
    n = len(w)
    for _ in range(most):
        fell = False
        for u in range(n):
            for v in range(n):
                x = middles[u, v]
                relaxed = gamma * (w[u, x] + w[x, v])
                if v != u and relaxed < w[u, v]:
                    w[u, v] = relaxed
                    fell = True
        if not fell:
            return
