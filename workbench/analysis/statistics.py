"""Means with intervals, and paired tests."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from workbench.guarantees import RELATIVE_TOLERANCE
from workbench.tours import Weights

SIGNIFICANCE = 0.05


def estimate(values: Weights) -> tuple[float | None, float | None, float | None]:
    """The mean, and the ends of its 95% Student interval if there are two values or more."""
    if len(values) < 2:
        return (rounded(values[0]) if len(values) else None), None, None
    mean = math.fsum(values) / len(values)
    half = _quantile(len(values) - 1) * float(values.std(ddof=1)) / math.sqrt(len(values))
    return rounded(mean), rounded(mean - half), rounded(mean + half)


@cache
def _quantile(freedom: int) -> float:
    return float(stdtrit(freedom, 0.975))


def rounded(value: float) -> float:
    """Without the last digits, which may differ between machines, and without a negative zero."""
    return round(float(value), 10) + 0.0


class PairedTest(NamedTuple):
    """`wins` counts the negative differences."""

    p_value: float
    wins: int
    ties: int
    losses: int


def paired_test(differences: Weights, rounding: float = RELATIVE_TOLERANCE) -> PairedTest:
    """The two-sided Wilcoxon signed-rank test, on the differences that are more than rounding."""
    real = differences[np.abs(differences) > rounding]
    wins = int((real < 0).sum())
    return PairedTest(
        _p_value(real) if len(real) else 1.0, wins, len(differences) - len(real), len(real) - wins
    )


_known_p_values: dict[tuple[int, int], float] = {}


def _p_value(differences: Weights) -> float:
    # Imported here, since it takes half a second.
    from scipy.stats import wilcoxon

    sizes = np.abs(differences)
    if len(np.unique(sizes)) < len(sizes):
        return float(f"{wilcoxon(differences).pvalue:.10g}")
    # Without ties it depends on the count and a rank sum alone, and a sweep meets the same ones again and
    # again.
    key = len(sizes), int((sizes.argsort().argsort() + 1)[differences > 0].sum())
    if key not in _known_p_values:
        _known_p_values[key] = float(f"{wilcoxon(differences).pvalue:.10g}")
    return _known_p_values[key]


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction for making all these tests.

    >>> holm([0.01, 0.04, 0.03])
    [0.03, 0.06, 0.06]
    """
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(
        np.array(p_values, dtype=float)[order] * np.arange(len(order), 0, -1)
    )
    return [float(f"{min(value, 1):.10g}") for value in corrected]
