"""Paired differences between algorithms.

One metric is followed across all gammas, so its rows are not independent. Each metric therefore counts once,
with its mean difference over the gammas. Files are pooled, and each counts once too.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from workbench.runner.moments import Moments
from workbench.runner.store import REPEATS_A_READ, Store, StoredCell
from workbench.runner.summary import ratios_by_instance

FILES = "(files)"

_Pair = tuple[str, str, str]
_Differences = dict[_Pair, list[float]]


class Comparison(NamedTuple):
    """One line of pairs.csv. A negative `difference` means that `first` has the lower ratio."""

    family: str
    n: int | None
    sharpening: str
    reference_kind: str
    first: str
    second: str
    metrics: int
    difference: float | None
    ci_low: float | None
    ci_high: float | None


def comparisons(store: Store) -> Iterator[Comparison]:
    groups: dict[tuple[str, int | None, str], list[StoredCell]] = defaultdict(list)
    for cell in store.cells():
        groups[
            (FILES, None, cell.sharpening) if cell.is_file else (cell.family, cell.n, cell.sharpening)
        ].append(cell)
    order = store.algorithms().index
    for group, cells in groups.items():
        moments: dict[_Pair, Moments] = defaultdict(Moments)
        for differences in _by_metric(store, cells):
            for pair, values in differences.items():
                moments[pair].add(fmean(values))
        for pair in sorted(moments, key=lambda pair: (pair[0], order(pair[1]), order(pair[2]))):
            yield Comparison(*group, *pair, moments[pair].count, *moments[pair].estimate())


def _by_metric(store: Store, cells: list[StoredCell]) -> Iterator[_Differences]:
    metrics: dict[str | int, _Differences] = defaultdict(lambda: defaultdict(list))
    for first in range(0, max(cell.repeats for cell in cells), REPEATS_A_READ):
        for cell in cells:
            for rows, ratios in ratios_by_instance(store.runs_from(cell, first)):
                differences = metrics[cell.family if cell.is_file else rows[0].repeat]
                kinds = {run.algorithm: run.reference_kind or "" for run in rows}
                for a, b in combinations(ratios, 2):
                    if kinds[a] == kinds[b]:
                        differences[kinds[a], a, b].append(ratios[a] - ratios[b])
        if not cells[0].is_file:
            yield from metrics.values()
            metrics.clear()
    yield from metrics.values()
