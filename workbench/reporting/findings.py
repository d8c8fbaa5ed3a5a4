"""Which algorithm beats which, by the corrected p-value."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.analysis.statistics import SIGNIFICANCE
from workbench.generator.sharpening import UNSHARPENED
from workbench.plotting.words import quantity_name


class Finding(NamedTuple):
    """What the report says of one family, sharpening and reference."""

    heading: str
    sentences: list[str]


def with_winners(pairs: pd.DataFrame) -> pd.DataFrame:
    """Adds `winner` and `loser` where a test is significant, and mean and counts point the same way."""
    by_mean = np.sign(pairs["difference"])
    by_counts = np.sign(pairs["losses"] - pairs["wins"])
    is_decided = (pairs["p_holm"] < SIGNIFICANCE) & (by_mean == by_counts) & (by_mean != 0)
    is_first_lighter = by_mean < 0
    lighter = pairs["first"].where(is_first_lighter, pairs["second"])
    heavier = pairs["second"].where(is_first_lighter, pairs["first"])
    return pairs.assign(winner=lighter.where(is_decided), loser=heavier.where(is_decided))


def findings(pairs_by_gamma: pd.DataFrame, labels: dict[str, str]) -> list[Finding]:
    """One for each family, sharpening and reference. `labels` are by algorithm."""
    found = []
    groups = with_winners(pairs_by_gamma).groupby(["family", "sharpening", "reference_kind"], sort=False)
    for (family, sharpening, kind), lines in groups:
        how = "not sharpened" if sharpening == UNSHARPENED else sharpening
        heading = f"{family}, {how}, {quantity_name('ratio', kind)}"
        found.append(Finding(heading, _sentences(lines, labels) or ["No difference is significant."]))
    return found


def _sentences(lines: pd.DataFrame, labels: dict[str, str]) -> list[str]:
    settings = len(lines[["n", "gamma"]].drop_duplicates())
    # By winner and loser, the number of settings.
    wins = lines.dropna(subset="winner").groupby(["winner", "loser"], sort=False).size()
    most_wins_first = wins.groupby("winner").sum().sort_values(ascending=False, kind="stable").index

    sentences = []
    for winner in most_wins_first:
        beaten = []
        for loser, count in wins[winner].items():
            beaten.append(f"{labels[loser]} ({count} of {settings})" if settings > 1 else labels[loser])
        sentences.append(f"{labels[winner]} beats {', '.join(beaten)}.")
    for first, second in sorted(wins.index):
        if first < second and (second, first) in wins.index:
            sentences.append(f"The order of {labels[first]} and {labels[second]} reverses between settings.")
    return sentences
