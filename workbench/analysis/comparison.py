"""Paired differences between algorithms.

One draw is followed across all gammas, so its rows are not independent. Over all gammas it therefore counts
once, with its mean difference. Files are pooled, and each counts once too.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from workbench.analysis.statistics import estimate, holm, paired_tests
from workbench.analysis.summary import CellRatios
from workbench.store.rows import StoredPlugin
from workbench.tours import Weights

FILES = "(files)"


# A negative `difference` means that `first` has the lower ratio.
_COLUMNS = (
    *("sharpening", "reference_kind", "first", "second", "metrics", "difference", "ci_low", "ci_high"),
    *("p_value", "p_holm", "wins", "ties", "losses", "first_label", "second_label"),
)
PAIR_COLUMNS = {None: ("family", "n", *_COLUMNS), "gamma": ("family", "n", "gamma", *_COLUMNS)}


def comparisons(
    cells: list[CellRatios], algorithms: list[StoredPlugin], by: str | None
) -> list[tuple[object, ...]]:
    """Lines with the columns `PAIR_COLUMNS[by]`. Holm's correction is for all of them together."""
    groups: dict[tuple[str, int | None, str, float | None], list[CellRatios]] = defaultdict(list)
    for each in cells:
        cell = each.cell
        family, n = (FILES, None) if cell.is_file else (cell.family, cell.n)
        groups[family, n, cell.sharpening, cell.gamma if by else None].append(each)
    pairs = [(key, *pair) for key, group in groups.items() for pair in _differences(group, len(algorithms))]
    tests = paired_tests([pair[-1] for pair in pairs])
    corrected, lines = holm([test.p_value for test in tests]), []
    for (key, kind, a, b, differences), test, p_holm in zip(pairs, tests, corrected, strict=True):
        (family, n, sharpening, gamma), first, second = key, algorithms[a], algorithms[b]
        setting = (family, n, gamma) if by else (family, n)
        numbers = len(differences), *estimate(differences), test.p_value, p_holm, *test[1:]
        labels = first.label or first.name, second.label or second.name
        lines.append((*setting, sharpening, kind, first.name, second.name, *numbers, *labels))
    return lines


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
