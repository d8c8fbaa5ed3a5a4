"""Which rows enter a mean, and with what weight. All rows here must be `paired`.

A mean over the instances that an algorithm happened to solve would flatter one that fails on the hard ones.
So means that stand side by side rest on the same instances.
"""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from workbench.analysis.pairing import DRAW, INSTANCE, SETTING, numbered
from workbench.analysis.selection import is_of_algorithm, solved
from workbench.analysis.statistics import Estimate, estimate


def comparable(runs: pd.DataFrame, y: str, apart: Sequence[str]) -> pd.DataFrame:
    """The `solved` rows on the instances where every compared algorithm has a value of `y`.

    `apart` are the columns that a figure or table shows. Those of the instances divide it into parts, such as
    a point for each n. An algorithm without any value in a part is not compared there. On a fixed instance,
    it is enough to have a value with some seed.
    """
    rows = solved(runs, y)
    part = numbered(rows, columns_of_instances(rows, apart))
    algorithm = numbered(rows, ["algorithm"])
    compared = algorithm.groupby(part).transform("nunique")
    present = algorithm.groupby([part, rows[INSTANCE]]).transform("nunique")
    return rows[present == compared]


class Averaged(NamedTuple):
    """The rows that means rest on. `is_fair` unless the algorithms have no instance at all in common."""

    rows: pd.DataFrame
    is_fair: bool


def averaged(runs: pd.DataFrame, y: str, apart: Sequence[str]) -> Averaged:
    """The `comparable` rows; or if there is none, all that are solved, for a caption to warn of."""
    common = comparable(runs, y, apart)
    return Averaged(common, is_fair=True) if len(common) else Averaged(solved(runs, y), is_fair=False)


def columns_of_instances(rows: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """Those of `columns` that say something of the instances, such as n, and not of a run on them."""

    def is_of_instances(column: str) -> bool:
        if column in (*SETTING, "reference_kind"):
            return True
        return (
            not is_of_algorithm(rows, column)
            and rows.groupby(INSTANCE)[column].nunique(dropna=False).max() == 1
        )

    return list(filter(is_of_instances, dict.fromkeys(columns)))


def by_draw(rows: pd.DataFrame, y: str, keys: Sequence[str] = ()) -> pd.Series:
    """The mean of `y` for each draw, within each value of `keys`. Each of a draw's instances counts once."""
    of_instances = rows.groupby([*keys, DRAW, INSTANCE], sort=False)[y].mean()
    return of_instances.groupby([*keys, DRAW], sort=False).mean()


def mean_of(rows: pd.DataFrame, y: str) -> Estimate:
    """The mean over the draws of some `solved` rows, with its 95% interval."""
    return estimate(by_draw(rows, y).to_numpy())


def compared_means(runs: pd.DataFrame, y: str, apart: Sequence[str]) -> pd.Series:
    """Each algorithm's mean over the draws of the `comparable` rows, indexed by `apart` and the algorithm."""
    keys = [*apart, "algorithm"]
    return by_draw(comparable(runs, y, apart), y, keys).groupby(keys, sort=False).mean()
