"""A family as a plug-in, and `generate`."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from workbench.errors import InputError, located
from workbench.formats.graphs import as_instance
from workbench.generator.sharpening import UNSHARPENED, check_sharpening, sharpen
from workbench.guarantees import RELATIVE_TOLERANCE
from workbench.instance import Instance
from workbench.plugins.plugin import Parameters, Plugin
from workbench.support.checks import check_gamma, check_size, check_whole


@dataclass(frozen=True)
class Family(Plugin):
    """Anything that turns n into an instance."""

    KIND = "family"
    PACKAGE = "workbench.generator.families"
    ARGUMENTS = ("n",)
    OFFERED = ("rng", "gamma")

    @cached_property
    def label(self) -> str:
        """As for any plug-in, but just its name and any mark if it declares none."""
        return self.label_from(self.facts.label) if self.facts.label else self.marked(self.name)

    def check_gamma_given(self, gamma: float | None) -> None:
        """Raise `InputError` if the family needs a gamma, and there is none."""
        if gamma is None and self.signature.requires("gamma"):
            raise InputError(f"the family {self.name!r} is built from gamma, so it needs one")

    def draw(self, n: int, gamma: float | None, seed: int) -> Instance:
        """The instance that the function returns, not yet sharpened."""
        offered = {} if gamma is None else {"gamma": gamma}
        answer = self.call(n, seed=seed, **offered)
        with located(f"what {self.name} returned"):
            # A copy, since the function may have kept the instance that is renamed here.
            instance = copy(as_instance(answer))
            if instance.n != n:
                raise InputError(f"it has {instance.n} nodes, and n is {n}")
        instance.name = self._instance_name(n, gamma, seed)
        return instance

    def _instance_name(self, n: int, gamma: float | None, seed: int) -> str:
        name = f"{self.name}-n{n}"
        if gamma is not None and self.asks_for("gamma"):
            name += f"-gamma{gamma:g}"
        # A user's function may also draw from the global generators.
        if self.asks_for("rng") or not self.is_built_in:
            name += f"-seed{seed}"
        return name

    def sharpened(self, drawn: Instance, gamma: float | None, sharpening: str) -> Instance:
        """One of its draws, brought down to `gamma`. A family that is declared sharp needs no change."""
        if gamma is None:
            return drawn
        if not self.facts.sharp:
            return sharpen(drawn, gamma, sharpening)
        # The row would otherwise carry a gamma that its instance does not have.
        if not self.is_built_in and drawn.gamma > gamma * (1 + RELATIVE_TOLERANCE):
            raise InputError(f"{self.name} is declared sharp, but its measured gamma is {drawn.gamma:.6g}")
        return drawn


FamilyLike = str | Callable[..., Any] | Family

#: The names of the built-in families, as a tuple.
FAMILIES = tuple(Family.built_in())


def generate(
    family: FamilyLike,
    n: int,
    gamma: float | str | None = None,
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
        At least 1/2, perhaps as a fraction such as "2/3". None leaves the weights as they are drawn.
    seed
        With family and n it fixes the weights before sharpening.
    sharpening
        "shift" or "closure". A sweep's rows that were not sharpened say "none", which is taken too.
    parameters
        The family's own, such as {"slope": 3}.

    Returns
    -------
    Instance
        Its measured gamma is `gamma`, or less if the draw was sharper already.

    Raises
    ------
    InputError
        If a name is unknown, a number is out of range, or the family returns no matrix of n nodes.
    Declined
        If the family or the sharpening does not apply at this gamma.

    Examples
    --------
    >>> import workbench as wb
    >>> round(wb.generate("tilted", n=14, gamma=0.8, seed=1).gamma, 9)
    0.8
    """
    if sharpening != UNSHARPENED:
        check_sharpening(sharpening)
    elif isinstance(gamma, float) and math.isnan(gamma):
        # A DataFrame has NaN where a row has no gamma.
        gamma = None
    resolved = Family.resolve(family, parameters=parameters)
    n = check_size(n)
    seed = check_whole("seed", seed, 0)
    if gamma is not None:
        gamma = check_gamma(gamma)
    resolved.check_gamma_given(gamma)
    drawn = resolved.draw(n, gamma, seed)
    return resolved.sharpened(drawn, gamma, sharpening)
