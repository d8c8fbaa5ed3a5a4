"""A family as a plug-in, and `generate`."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Any

from workbench.errors import InputError, located
from workbench.formats.graphs import as_instance
from workbench.generator.sharpening import UNSHARPENED, check_sharpening, sharpen
from workbench.guarantees import RELATIVE_TOLERANCE
from workbench.instance import Instance
from workbench.limits import check_gamma, check_size, check_whole
from workbench.plugins.plugin import Parameters, Plugin


@dataclass(frozen=True)
class Family(Plugin):
    """Anything that turns n into an instance."""

    KIND, PACKAGE, ARGUMENTS, OFFERED = "family", "workbench.generator.families", ("n",), ("rng", "gamma")

    def check(self, gamma: float | None) -> None:
        wanted = self._keywords.get("gamma")
        if gamma is None and wanted and wanted.default is wanted.empty:
            raise InputError(f"the family {self.name!r} is built from gamma, so it needs one")

    def draw(self, n: int, gamma: float | None, seed: int) -> Instance:
        made = self.call((n,), seed, **({} if gamma is None else {"gamma": gamma}))
        name = f"{self.name}-n{n}" + f"-gamma{gamma or 0:g}" * (self.asks_for("gamma") and gamma is not None)
        name += f"-seed{seed}" * (self.asks_for("rng") or not self.is_built_in)
        with located(f"what {self.name} returned"):
            instance = copy(as_instance(made))
            instance.name = name
            if instance.n != n:
                raise InputError(f"it has {instance.n} nodes, and n is {n}")
        return instance

    def sharpened(self, instance: Instance, gamma: float | None, sharpening: str) -> Instance:
        if gamma is None or not self.facts.sharp:
            return instance if gamma is None else sharpen(instance, gamma, sharpening)
        # The row would otherwise carry a gamma that its instance does not have.
        if not self.is_built_in and instance.gamma > gamma * (1 + RELATIVE_TOLERANCE):
            raise InputError(f"{self.name} is declared sharp, but its measured gamma is {instance.gamma:.6g}")
        return instance


FamilyLike = str | Callable[..., Any] | Family
FAMILIES = tuple(Family.built_in())


def generate(
    family: FamilyLike,
    n: int,
    gamma: float | None = None,
    seed: int = 0,
    sharpening: str = "shift",
    *,
    parameters: Parameters | None = None,
) -> Instance:
    """Draw an instance, and sharpen it to a Δ(γ) instance.

    Parameters
    ----------
    family
        One of `FAMILIES`, "my_file.py:my_function" or a function. A name may hold parameters, as in a row.
    n
        The number of nodes.
    gamma
        At least 1/2, or None to leave the weights as they are drawn.
    seed
        With family and n it fixes the weights before sharpening.
    sharpening
        "shift" or "closure". A sweep's rows that were not sharpened say "none", which is taken too.
    parameters
        The family's own, such as {"slope": 3}.

    Examples
    --------
    >>> round(generate("tilted", n=14, gamma=0.8, seed=1).gamma, 9)
    0.8
    """
    if sharpening != UNSHARPENED:
        check_sharpening(sharpening)
    elif isinstance(gamma, float) and math.isnan(gamma):
        gamma = None
    resolved = Family.resolve(family, parameters=parameters)
    resolved.check(gamma)
    n, seed = check_size(n), check_whole("seed", seed, 0)
    gamma = None if gamma is None else check_gamma(gamma)
    return resolved.sharpened(resolved.draw(n, gamma, seed), gamma, sharpening)
