"""Turn any instance into a Δ(γ) instance."""

from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.errors import unknown_name
from workbench.formats.graphs import as_instance
from workbench.generator.closure import closure
from workbench.instance import Instance
from workbench.limits import check_gamma
from workbench.tours import Weights
from workbench.triangles import lightest_detours

UNSHARPENED = "none"
_ROUNDING = 1e-13


def shift(weights: Weights, gamma: float) -> Weights:
    """Add the least constant that suffices. At γ = 1/2 none does: every arc becomes the heaviest."""
    if gamma == 0.5:
        return np.full_like(weights, weights.max())
    excess = weights - gamma * lightest_detours(weights)
    np.fill_diagonal(excess, 0)
    return weights + excess.max() / (2 * gamma - 1)


SHARPENINGS: dict[str, Callable[[Weights, float], Weights]] = {"shift": shift, "closure": closure}


def check_sharpening(sharpening: str) -> None:
    if sharpening not in SHARPENINGS:
        raise unknown_name("sharpening", sharpening, SHARPENINGS)


def sharpen(instance: Any, gamma: float, sharpening: str = "shift") -> Instance:
    """An instance whose measured gamma is `gamma`, or `instance` itself if it is at most that."""
    instance, gamma = as_instance(instance), check_gamma(gamma)
    check_sharpening(sharpening)
    if instance.gamma <= gamma * (1 + _ROUNDING):
        return instance
    weights = SHARPENINGS[sharpening](instance.weights, gamma)
    return Instance(
        weights,
        f"{instance.name}-{sharpening}{gamma:g}",
        instance.labels,
        instance.notes,
        instance.coordinates,
    )
