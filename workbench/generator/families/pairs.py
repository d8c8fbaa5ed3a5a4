"""Nodes in pairs, as far apart as γ allows. For even n, no instance has a weaker assignment bound."""

import numpy as np

from workbench.errors import Declined
from workbench.plugins.declaration import family
from workbench.tours import Weights


@family(source="the project's", sharp=True, rank=6, revision=1)
def pairs(n: int, gamma: float) -> Weights:
    """Arcs within a pair weigh 1, and all others γ/(1−γ). For odd n the last group has three nodes."""
    if gamma >= 1:
        raise Declined("pairs needs a gamma below 1")
    last_group = max(n // 2 - 1, 0)
    group = np.minimum(np.arange(n) // 2, last_group)
    return np.where(group[:, None] == group[None, :], 1.0, gamma / (1 - gamma))
