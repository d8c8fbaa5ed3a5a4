"""Which algorithm beats which, by the corrected p-value."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from workbench.analysis.statistics import SIGNIFICANCE
from workbench.plotting.words import quantity_name


def with_winners(pairs: pd.DataFrame) -> pd.DataFrame:
    """A line has a `winner` if its test is significant, and its mean and its counts point the same way."""
    direction = np.sign(pairs["difference"])
    decided = (
        (pairs["p_holm"] < SIGNIFICANCE)
        & (direction == np.sign(pairs["losses"] - pairs["wins"]))
        & (direction != 0)
    )
    winner, loser = (
        pairs[a].where(direction < 0, pairs[b]).where(decided)
        for a, b in (("first", "second"), ("second", "first"))
    )
    return pairs.assign(winner=winner, loser=loser)


def findings(pairs: pd.DataFrame, labels: dict[str, str]) -> Iterator[tuple[str, list[str]]]:
    """For each family, sharpening and reference, a heading and its sentences. `pairs` are by gamma."""
    for (family, sharpening, kind), lines in with_winners(pairs).groupby(
        ["family", "sharpening", "reference_kind"], sort=False
    ):
        settings = len(lines[["n", "gamma"]].drop_duplicates())
        decided = lines.dropna(subset="winner")
        counts = decided.groupby(["winner", "loser"], sort=False).size()
        sentences = []
        for winner in counts.groupby("winner").sum().sort_values(ascending=False, kind="stable").index:
            beaten = [
                labels[loser] + f" ({count} of {settings})" * (settings > 1)
                for loser, count in counts[winner].items()
            ]
            sentences.append(f"{labels[winner]} beats {', '.join(beaten)}.")
        reversed_pairs = {tuple(sorted(pair)) for pair in counts.index if pair[::-1] in counts.index}
        sentences += [
            f"The order of {labels[a]} and {labels[b]} reverses between settings."
            for a, b in sorted(reversed_pairs)
        ]
        how = "not sharpened" if sharpening == "none" else sharpening
        yield (
            f"{family}, {how}, {quantity_name('ratio', kind)}",
            sentences or ["No difference is significant."],
        )
