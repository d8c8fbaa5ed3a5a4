"""A measure as a plug-in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np

from workbench.errors import InputError
from workbench.plugins.names import spelled
from workbench.plugins.plugin import Plugin
from workbench.solution import Solution


@dataclass(frozen=True)
class Measure(Plugin):
    """Anything that takes numbers from a solution."""

    KIND = "measure"
    PACKAGE = "workbench.measures"
    ARGUMENTS = ("instance", "solution")
    OFFERED = ("rng", "optimum")

    @property
    def column(self) -> str:
        """Its column of the rows: its name, without the file that it is in."""
        function_name = self.base.rpartition(":")[2]
        return spelled(function_name, self.parameters)

    def take(self, solution: Solution, seed: int, optimum: float | None) -> dict[str, float | None]:
        """Its numbers by column: its own, or one for each key of the dictionary that it returns."""
        answer = self.call(solution.instance, solution, seed=seed, optimum=optimum)
        if answer is None:
            return {}
        if isinstance(answer, Mapping):
            return {spelled(str(key), self.parameters): _number(value) for key, value in answer.items()}
        return {self.column: _number(answer)}


def _number(value: object) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real | np.bool_):
        raise InputError(f"a measure returns a number or a dict of numbers, not {value!r:.60}")
    return None if math.isnan(value) else float(value)


def measure_names() -> list[str]:
    """The built-in measures.

    Returns
    -------
    list of str
        Their names, as a config's `measures` takes them.

    Examples
    --------
    >>> import workbench as wb
    >>> "excess-share" in wb.measure_names()
    True
    """
    return list(Measure.built_in())
