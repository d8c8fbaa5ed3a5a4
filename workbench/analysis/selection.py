"""Rows chosen and averaged for a config's own figures and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from workbench.analysis.statistics import estimate
from workbench.analysis.summary import SHARPER_BY
from workbench.errors import InputError, unknown_name
from workbench.plugins.names import without
from workbench.store.rows import SOLVED

SETTING = ["family", "n", "gamma", "sharpening"]
# Besides its own columns, a figure or table needs these to say what it shows.
CONTEXT = [*SETTING, "seed", "digest", "gamma_measured", "algorithm", "status", "reference_kind"]


def selected(
    runs: pd.DataFrame, columns: Sequence[str], where: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """The rows whose columns have one of the values in `where`. A name also matches with any parameters."""
    for column in [*columns, *(where or ())]:
        if column not in runs:
            raise unknown_name("column", column, runs.columns)
    for column, wanted in (where or {}).items():
        values = list(wanted) if isinstance(wanted, list | tuple) else [wanted]
        kept = runs[column].isin(values) | lacks(runs, column)
        if column in ("algorithm", "family"):
            kept |= runs[column].isin([name for name in runs[column].unique() if without(name) in values])
        if not (kept & runs[column].notna()).any():
            raise InputError(f"no row has {column} = {wanted!r}")
        runs = runs[kept]
    return runs


def lacks(runs: pd.DataFrame, column: str) -> pd.Series:
    """The rows of algorithms that do not have a parameter that others have. They are its baselines."""
    names = runs["algorithm"].unique()
    if not any(without(name, column) != name for name in names):
        return pd.Series(False, runs.index)
    return runs[column].isna()


def solved(runs: pd.DataFrame, y: str) -> pd.DataFrame:
    """The rows that have a value. `_draw` names what is independent: a seed's instance, at any gamma."""
    if not pd.api.types.is_numeric_dtype(runs[y].infer_objects()):
        raise InputError(f"the column {y!r} does not hold numbers")
    rows = runs[runs["status"].isin(SOLVED) & runs[y].notna()].astype({y: float})
    if rows.empty:
        raise InputError(f"no row has a value of {y}")
    return rows.assign(_draw=rows.groupby("digest")["seed"].transform("min").fillna(rows["seed"]))


def by_draw(rows: pd.DataFrame, y: str) -> pd.Series:
    return rows.groupby("_draw")[y].mean()


def mean_of(rows: pd.DataFrame, y: str) -> tuple[float | None, float | None, float | None]:
    """The mean over the draws, with its 95% interval."""
    return estimate(by_draw(rows, y).to_numpy())


def is_sharper(runs: pd.DataFrame) -> pd.Series:
    return runs["gamma_measured"] < runs["gamma"] - SHARPER_BY


def scope(runs: pd.DataFrame, y: str, apart: Sequence[str]) -> str:
    """Which settings a figure or table holds fixed and which it pools, and what it leaves out."""
    fixed, pooled = list[str](), list[str]()
    for column in SETTING:
        values = list(runs[column].dropna().unique())
        if column not in apart and values:
            for key in apart if column == "family" else ():
                values = [without(value, key) for value in values]
            listed = sorted(set(values))
            text = ", ".join(f"{v:g}" if isinstance(v, float) else str(v) for v in listed[:8]) + ", …" * (
                len(listed) > 8
            )
            (pooled if len(listed) > 1 else fixed).append(f"{'γ' if column == 'gamma' else column} = {text}")
    words = [f"Fixed: {'; '.join(fixed)}."] * bool(fixed) + [f"Pooled: {'; '.join(pooled)}."] * bool(pooled)
    if absent := len(runs) - len(solved(runs, y)):
        words.append(
            f"{absent:,} of {len(runs):,} rows have no value, "
            "so not every algorithm is shown on the same instances."
        )
    if sharper := is_sharper(runs).mean():
        words.append(f"{sharper:.0%} of the instances were already sharper than the γ asked for.")
    return " ".join(words)
