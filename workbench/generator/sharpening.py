"""Turn any instance into a Δ(γ) instance."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from workbench.errors import unknown_name
from workbench.formats.graphs import as_instance
from workbench.generator.closure import closure
from workbench.instance import Instance
from workbench.numerics.triangles import lightest_detours
from workbench.plugins.revisions import revision_fingerprint
from workbench.support.checks import check_gamma
from workbench.tours import Weights

# What a row has as its sharpening where there was none.
UNSHARPENED = "none"

# An instance whose measured gamma is above the one asked for by less than this share is left as it is.
_ROUNDING = 1e-13


def shift(weights: Weights, gamma: float) -> Weights:
    """Add the least constant that suffices. At γ = 1/2 none does: every arc becomes the heaviest."""
    if gamma == 0.5:
        return np.full_like(weights, weights.max())
    excess = weights - gamma * lightest_detours(weights)
    np.fill_diagonal(excess, 0)
    return weights + excess.max() / (2 * gamma - 1)


class Sharpening(NamedTuple):
    """A function from weights and γ to Δ(γ) weights. Raise its revision when it gives other weights."""

    function: Callable[[Weights, float], Weights]
    revision: int


SHARPENINGS = {
    "shift": Sharpening(shift, revision=1),
    "closure": Sharpening(closure, revision=1),
}


def check_sharpening(sharpening: str) -> None:
    """Raise `InputError` for an unknown name."""
    if sharpening not in SHARPENINGS:
        raise unknown_name("sharpening", sharpening, SHARPENINGS)


def sharpening_fingerprint(sharpening: str) -> str:
    """What stands for a sharpening, or for `UNSHARPENED`, in the key of its rows."""
    revisions = {} if sharpening == UNSHARPENED else {sharpening: SHARPENINGS[sharpening].revision}
    return revision_fingerprint(f"sharpening {sharpening}", revisions)


def sharpen(instance: Any, gamma: float | str, sharpening: str = "shift") -> Instance:
    """Change the weights until w(u,v) ≤ γ·(w(u,x) + w(x,v)) holds for all distinct nodes.

    Parameters
    ----------
    instance
        An `Instance`, or anything else that `solve` takes.
    gamma
        At least 1/2, perhaps as a fraction such as "2/3".
    sharpening
        "shift" adds one constant to every arc. "closure" lowers each weight as little as it must.

    Returns
    -------
    Instance
        One whose measured gamma is `gamma`; or `instance` itself, if its own is at most that.

    Raises
    ------
    InputError
        If `gamma` is below 1/2, or `sharpening` is unknown.
    Declined
        If arcs of weight zero would make the closure zero throughout.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.sharpen([[0, 1, 3], [1, 0, 1], [1, 1, 0]], 0.75, "shift").weights[0].tolist()
    [0.0, 4.0, 6.0]
    >>> wb.sharpen([[0, 1, 3], [1, 0, 1], [1, 1, 0]], 0.75, "closure").weights[0].tolist()
    [0.0, 1.0, 1.5]
    """
    instance = as_instance(instance)
    gamma = check_gamma(gamma)
    check_sharpening(sharpening)
    if instance.gamma <= gamma * (1 + _ROUNDING):
        return instance
    weights = SHARPENINGS[sharpening].function(instance.weights, gamma)
    name = f"{instance.name}-{sharpening}{gamma:g}"
    return Instance(weights, name, instance.labels, instance.notes, instance.coordinates)
