"""Paired tests between algorithms, and who wins them.

One draw is followed across all gammas, so its instances are not independent. It therefore counts once, with
its mean difference. The files are pooled, and each is one draw.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from workbench.analysis.context import Context, records
from workbench.analysis.pairing import DRAW, INSTANCE, IS_FILE, SETTING, numbered
from workbench.analysis.selection import is_relative, solved
from workbench.analysis.statistics import SIGNIFICANCE, estimate, holm, paired_tests

# What the pooled files have as their family.
FILES = "(files)"

# A negative `difference` means that `first` has the lower value. docs/results.md explains the others.
_TEST_COLUMNS = {
    "first": str, "second": str, "metrics": int, "difference": float, "ci_low": float, "ci_high": float,
    "p_value": float, "p_holm": float, "wins": int, "ties": int, "losses": int,
}  # fmt: skip
_BY_GAMMA = {"family": str, "n": int, "gamma": float, "sharpening": str, "reference_kind": str}
_BY_GAMMA |= _TEST_COLUMNS | {"first_label": str, "second_label": str}
# By the value of `by`, the columns of pairs.csv and of pairs_by_gamma.csv with their types.
PAIR_COLUMNS = {None: {name: _BY_GAMMA[name] for name in _BY_GAMMA if name != "gamma"}, "gamma": _BY_GAMMA}


def tested_pairs(runs: pd.DataFrame, y: str, apart: Sequence[str], algorithms: Iterable[str]) -> pd.DataFrame:
    """A test of each two algorithms on the instances that both solved, for each value of the columns `apart`.

    The lines have those columns, and the test's own. They still need to be `corrected`.
    """
    rows = solved(runs, y)
    part = numbered(rows, apart)
    keys = records(rows.loc[~part.duplicated(), list(apart)]) if apart else [[]]
    unit = _unit_of(rows, y)
    of_instances = rows.groupby([part.rename("part"), DRAW, INSTANCE, "algorithm"])[y].mean().unstack() / unit

    heads = []
    samples = []
    for first, second in combinations([name for name in algorithms if name in of_instances], 2):
        of_draws = (of_instances[first] - of_instances[second]).groupby(["part", DRAW]).mean().dropna()
        for number, differences in of_draws.groupby("part"):
            heads.append([*keys[number], first, second])
            samples.append(differences.to_numpy())

    lines = []
    for head, sample, test in zip(heads, samples, paired_tests(samples), strict=True):
        difference = [None if end is None else end * unit for end in estimate(sample).for_file()]
        lines.append([*head, len(sample), *difference, test.p_value, None, test.wins, test.ties, test.losses])
    return pd.DataFrame(lines, columns=[*apart, *_TEST_COLUMNS])


def _unit_of(rows: pd.DataFrame, y: str) -> float:
    """About the size of the values of `y`, so that the tests can tell a difference from rounding."""
    if is_relative(rows, y):
        return 1 if y == "ratio" else 100
    largest = rows.loc[np.isfinite(rows[y]), y].abs().max()
    return 10 ** math.floor(math.log10(largest)) if largest > 0 else 1


def corrected(pairs: pd.DataFrame) -> pd.DataFrame:
    """The lines with their `p_holm`, which is corrected for all of them together."""
    return pairs.assign(p_holm=holm(pairs["p_value"].tolist()))


def pair_lines(runs: pd.DataFrame, context: Context, by: str | None, y: str = "ratio") -> pd.DataFrame:
    """The tests of some `paired` rows, for `pairs_of`."""
    pool = [column for column in SETTING if column != "gamma" or by]
    pooled = runs.assign(family=runs["family"].mask(runs[IS_FILE], FILES), n=runs["n"].mask(runs[IS_FILE]))
    pooled["_first_row"] = runs.index.to_series().groupby(numbered(pooled, pool)).transform("min")
    return tested_pairs(pooled, y, ["_first_row", *pool, "reference_kind"], context.labels)


def pairs_of(parts: Iterable[pd.DataFrame], context: Context, by: str | None) -> pd.DataFrame:
    """The table of pairs.csv or pairs_by_gamma.csv, from the `pair_lines` of all rows."""
    listed = list(parts)
    lines = pd.concat([part for part in listed if len(part)] or listed)
    lines = corrected(lines.sort_values(["_first_row", "reference_kind"], kind="stable", ignore_index=True))
    for side in ("first", "second"):
        lines[f"{side}_label"] = lines[side].map({name: context.label_of(name) for name in context.labels})
    types = PAIR_COLUMNS[by]
    lines = lines[list(types)].astype({column: float for column in types if types[column] is float})
    return lines.astype({"n": int if lines["n"].notna().all() else float})


def with_winners(pairs: pd.DataFrame, better: str = "lower") -> pd.DataFrame:
    """The `corrected` lines with `winner` and `loser`, where a test is significant and its mean agrees."""
    by_mean = np.sign(pairs["difference"].astype(float))
    by_counts = np.sign(pairs["losses"] - pairs["wins"])
    is_decided = (pairs["p_holm"] < SIGNIFICANCE) & (by_mean == by_counts) & (by_mean != 0)
    is_first_better = by_mean < 0 if better == "lower" else by_mean > 0
    winner = pairs["first"].where(is_first_better, pairs["second"])
    loser = pairs["second"].where(is_first_better, pairs["first"])
    return pairs.assign(winner=winner.where(is_decided), loser=loser.where(is_decided))


def clear_winners(
    entries: pd.DataFrame, means: pd.Series, pairs: pd.DataFrame, better: str = "lower"
) -> list[int]:
    """The index of each entry that has the best of its rivals' finite `means`, and beats each of them.

    `entries` has the column `algorithm` last, and rivals agree in the others. `pairs` are `corrected` tests.
    """
    apart = list(entries)[:-1]
    decided = with_winners(pairs, better).dropna(subset="winner")
    victories = {tuple(values) for values in records(decided[[*apart, "winner", "loser"]])}
    best_first = entries.loc[means.dropna().sort_values(ascending=better == "lower", kind="stable").index]
    winners = []
    for _, rivals in best_first.groupby(numbered(best_first, apart)):
        best, *others = records(rivals)
        beats_all = all((*best, other[-1]) in victories for other in others)
        if others and beats_all and np.isfinite(means[rivals.index]).all():
            winners.append(rivals.index[0])
    return winners
