"""The pattern of SHORTCUT's worst instances, for any even n: a ring that the tour goes round backwards."""

from itertools import count

import numpy as np

from workbench.errors import Declined
from workbench.generator.closure import closure
from workbench.plugins.declaration import family
from workbench.tours import Weights

_TIE_BREAK = 1e-7
_LEAST_PAIRED = 6
# Arcs that skip s nodes differ by about γˢ. Below this the hair would decide, and not the ring.
_LEAST_DIFFERENCE = 1e-4


@family(source="the project's, and not peer-reviewed", sharp=True, rank=7, revision=1)
def ring(n: int, gamma: float) -> Weights:
    """The greatest Δ(γ) weights under a ring of unit arcs and a few arcs that point back.

    Neighbours are paired by a back arc a hair lighter than the way forward, so the pairs are the minimum
    cover. The nodes in even places and those in odd places form two smaller rings, which are paired likewise.
    A ring that is odd, small or deep gets all its back arcs, so its tour runs backwards, and the
    levels above inherit that direction.

    For n = 8 and for n = 6, 10, 14, … SHORTCUT's ratio is 1/2 + γ/2 + γ², less the hair. For other even n it
    is more, and for odd n it is 1.
    """
    if gamma >= 1:
        raise Declined("ring needs a gamma below 1")
    ahead = _ways_forward(n, gamma)
    nodes = np.arange(n)
    weights = np.full((n, n), float(n))
    weights[nodes, (nodes + 1) % n] = 1
    for level in count(1):
        # The rings of this level join the nodes that are `stride` apart.
        stride = 2 ** (level - 1)
        size = n // stride
        is_last = size % 2 == 1 or size < _LEAST_PAIRED or gamma**stride < _LEAST_DIFFERENCE
        heads = nodes if is_last else nodes[nodes // stride % 2 == 0]
        hair = _TIE_BREAK * level * (2 * gamma - 1)
        weights[(heads + stride) % n, heads] = ahead[stride] * (1 - hair)
        if is_last:
            break
    return closure(weights, gamma) if n > 2 else weights


def _ways_forward(n: int, gamma: float) -> Weights:
    """At s, the most that an arc may weigh that goes s steps forward on a ring of unit arcs."""
    ahead = np.ones(n + 1)
    for steps in range(2, n + 1):
        shorter = ahead[1:steps]
        ahead[steps] = gamma * (shorter + shorter[::-1]).min()
    return ahead
