"""Means with intervals, and paired tests."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from workbench.guarantees import RELATIVE_TOLERANCE
from workbench.tours import Weights

SIGNIFICANCE = 0.05
_ENUMERATED_UP_TO = 13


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


def paired_tests(samples: Sequence[Weights]) -> list[PairedTest]:
    """For each sample the two-sided Wilcoxon signed-rank test, on the differences that exceed rounding."""
    real = [differences[np.abs(differences) > RELATIVE_TOLERANCE] for differences in samples]
    # scipy picks its method by size and ties. Samples that are alike in both share one call, which is dear.
    alike = defaultdict(list)
    for at, own in enumerate(real):
        alike[len(own), len(np.unique(np.abs(own))) < len(own)].append(at)
    p_values = np.ones(len(real))
    for (size, _), places in alike.items():
        if size:
            p_values[places] = _p_values(np.array([real[at] for at in places]))
    return [
        PairedTest(float(f"{p:.10g}"), int((own < 0).sum()), len(sample) - len(own), int((own > 0).sum()))
        for p, own, sample in zip(p_values, real, samples, strict=True)
    ]


def _p_values(samples: Weights) -> Weights:
    # Imported here, since it takes half a second.
    from scipy.stats import rankdata, wilcoxon

    if (size := samples.shape[1]) > _ENUMERATED_UP_TO:
        return wilcoxon(samples, axis=1).pvalue
    # scipy tries all signs here too, but ranks the sample again for each, which took a fifth of a sweep.
    signs, p_values = np.arange(2**size)[:, None] >> np.arange(size) & 1, []
    for sample, ranks in zip(samples, rankdata(np.abs(samples), axis=1), strict=True):
        excess = signs @ ranks - ranks[sample > 0].sum()
        p_values.append(min(1, 2 * (excess <= 0).mean(), 2 * (excess >= 0).mean()))
    return np.array(p_values)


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
