"""Paired differences between algorithms.

One draw is followed across all gammas, so its rows are not independent. Over all gammas it therefore counts
once, with its mean difference. Files are pooled, and each counts once too.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from workbench.analysis.statistics import estimate, holm, paired_test
from workbench.analysis.summary import CellRatios
from workbench.store.rows import StoredPlugin
from workbench.tours import Weights

FILES = "(files)"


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
    p_value: float
    p_holm: float
    wins: int
    ties: int
    losses: int
    first_label: str
    second_label: str


PAIR_COLUMNS = {
    None: Comparison._fields,
    "gamma": (*Comparison._fields[:2], "gamma", *Comparison._fields[2:]),
}


def comparisons(
    cells: list[CellRatios], algorithms: list[StoredPlugin], by: str | None
) -> list[tuple[object, ...]]:
    """Lines with the columns `PAIR_COLUMNS[by]`. Holm's correction is for all of them together."""
    groups: dict[tuple[str, int | None, str, float | None], list[CellRatios]] = defaultdict(list)
    for each in cells:
        cell = each.cell
        family, n = (FILES, None) if cell.is_file else (cell.family, cell.n)
        groups[family, n, cell.sharpening, cell.gamma if by else None].append(each)
    gammas, lines = [], []
    for (family, n, sharpening, gamma), group in groups.items():
        for kind, a, b, differences in _differences(group, len(algorithms)):
            first, second, test = algorithms[a], algorithms[b], paired_test(differences)
            gammas.append(gamma)
            lines.append(
                Comparison(
                    family,
                    n,
                    sharpening,
                    kind,
                    first.name,
                    second.name,
                    len(differences),
                    *estimate(differences),
                    test.p_value,
                    1.0,
                    test.wins,
                    test.ties,
                    test.losses,
                    first.label or first.name,
                    second.label or second.name,
                )
            )
    corrected = [
        line._replace(p_holm=p) for line, p in zip(lines, holm([line.p_value for line in lines]), strict=True)
    ]
    return [
        (*line[:2], gamma, *line[2:]) if by else line for gamma, line in zip(gammas, corrected, strict=True)
    ]


def _differences(group: list[CellRatios], algorithms: int) -> Iterator[tuple[str, int, int, Weights]]:
    files = {name: at for at, name in enumerate(dict.fromkeys(each.cell.family for each in group))}
    single = all(each.is_one_instance for each in group)
    draws = [
        np.full(e.cell.repeats, files[e.cell.family]) if single else np.arange(e.cell.repeats) for e in group
    ]
    for kind in sorted({kind for each in group for kind in each.ratios}):
        ratios = np.vstack([each.ratios[kind] for each in group if kind in each.ratios])
        draw = np.concatenate([own for own, each in zip(draws, group, strict=True) if kind in each.ratios])
        for a, b in combinations(range(algorithms), 2):
            difference = ratios[:, a] - ratios[:, b]
            if (known := ~np.isnan(difference)).any():
                totals, counts = np.bincount(draw[known], difference[known]), np.bincount(draw[known])
                yield kind, a, b, totals[counts > 0] / counts[counts > 0]
