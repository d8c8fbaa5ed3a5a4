"""The summary: each algorithm's mean and worst ratio in each setting. A *line* is one row of it."""

import math
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from workbench.analysis.context import Context
from workbench.analysis.means import comparable
from workbench.analysis.pairing import IS_FIXED, SETTING, numbered
from workbench.analysis.selection import is_sharper, solved
from workbench.analysis.statistics import estimate, rounded
from workbench.store.columns import FAILED, SKIPPED

# The columns of summary.csv with their types. docs/results.md explains them.
SUMMARY_COLUMNS = {
    "family": str, "n": int, "gamma": float, "sharpening": str, "algorithm": str, "reference_kind": str,
    "count": int, "mean": float, "ci_low": float, "ci_high": float, "max": float, "guarantee": float,
    "runs": int, "failed": int, "skipped": int, "refined_guarantee": float, "gamma_measured": float,
    "already_sharper": int, "label": str,
}  # fmt: skip

_APART = [*SETTING, "reference_kind"]
_ESTIMATE = ["mean", "ci_low", "ci_high"]
_GUARANTEES = ["guarantee", "refined_guarantee"]


def summary_lines(runs: pd.DataFrame) -> pd.DataFrame:
    """The lines of some `paired` rows, which hold whole settings, for `summary_of`."""
    line = numbered(runs, [*_APART, "algorithm"])
    lines = runs.loc[~line.duplicated(), [*_APART, "algorithm", IS_FIXED]].reset_index(drop=True)
    lines["runs"] = line.value_counts()
    lines["failed"] = runs["status"].isin(FAILED).groupby(line).sum()
    lines["skipped"] = (runs["status"] == SKIPPED).groupby(line).sum()

    with_ratio = solved(runs, "ratio")
    lines["max"] = with_ratio["ratio"].groupby(line).max()
    # The weakest bound counts, and having none is the weakest of all.
    weakest = with_ratio[_GUARANTEES].fillna(math.inf).groupby(line).max()
    lines[_GUARANTEES] = weakest.where(weakest < math.inf)

    common = comparable(runs, "ratio", _APART)
    means = {number: estimate(ratios.to_numpy()) for number, ratios in common["ratio"].groupby(line)}
    lines = lines.join(pd.DataFrame(map(list, means.values()), list(means), _ESTIMATE, dtype=float))
    lines["count"] = common["ratio"].groupby(line).size()
    lines["gamma_measured"] = common["gamma_measured"].groupby(line).mean()
    lines["already_sharper"] = is_sharper(common).groupby(line).sum()
    return lines


def summary_of(parts: Iterable[pd.DataFrame], context: Context) -> tuple[pd.DataFrame, Context]:
    """The table of summary.csv from the `summary_lines` of all rows, and the context that goes with it."""
    listed = list(parts)
    lines = pd.concat([part for part in listed if len(part)] or listed, ignore_index=True)
    lines["setting"] = numbered(lines, SETTING)
    lines["place"] = lines["algorithm"].map({name: place for place, name in enumerate(context.labels)})
    lines = lines.sort_values(["setting", "reference_kind", "place"], na_position="first", ignore_index=True)

    lines["label"] = lines["algorithm"].map(dict(context.labels))
    for column, kind in SUMMARY_COLUMNS.items():
        if kind is int:
            lines[column] = lines[column].fillna(0).astype(int)
        elif kind is float and column != "gamma":
            lines[column] = lines[column].map(rounded).astype(float)
    is_fixed_size = lines[lines["count"] > 1].groupby(["family", "n"])[IS_FIXED].all()
    fixed_sizes: dict[str, list[int]] = {}
    for family, n in is_fixed_size.index[is_fixed_size.to_numpy(bool)]:
        if not context.is_file(family):
            fixed_sizes.setdefault(family, []).append(int(n))
    return lines[list(SUMMARY_COLUMNS)], replace(context, fixed_sizes=fixed_sizes)


def context_of_summary(summary: pd.DataFrame, context: Context) -> Context:
    """The context, with the labels of the summary's own column."""
    labelled = summary.reindex(columns=["algorithm", "label"]).dropna()
    return replace(context, labels={**context.labels, **dict(labelled.to_numpy())})


def is_fixed(lines: pd.DataFrame, context: Context) -> pd.Series:
    """Marks the lines whose rows are the seeds of one instance."""
    settings = zip(lines["family"], lines["n"], strict=True)
    marks = [context.is_file(family) or n in context.fixed_sizes.get(family, []) for family, n in settings]
    return pd.Series(marks, lines.index, bool)


def with_empty_lines(shown: pd.DataFrame, summary: pd.DataFrame, fixed: str | None = None) -> pd.DataFrame:
    """Some lines of a summary, and the lines without a ratio that go with them.

    `shown` have one sharpening and reference. With them go the lines of the same families, at the same value
    of the column `fixed`; and those of any family that has no ratio at all.
    """
    sharpening, kind = shown[["sharpening", "reference_kind"]].iloc[0]
    same_sharpening = summary[summary["sharpening"] == sharpening]
    has_ratio = same_sharpening["max"].notna()
    has_same_kind = same_sharpening["reference_kind"].fillna(kind) == kind
    empty = same_sharpening[~has_ratio & has_same_kind]

    keys = ["family", fixed] if fixed else ["family"]

    def curves(lines: pd.DataFrame) -> pd.MultiIndex:
        # A missing gamma must equal another.
        return pd.MultiIndex.from_frame(lines[keys].fillna(0))

    is_shown = curves(empty).isin(curves(shown))
    is_lost = ~empty["family"].isin(same_sharpening.loc[has_ratio, "family"])
    return summary.loc[shown.index.union(empty.index[is_shown | is_lost])]
