"""Which rows lie on the same instance, and which instances are independent of each other.

An *instance* is known by its setting and the digest of its weights, so its rows may come from several
folders. A *draw* is what is independent: one seed of a family, at any gamma and with any parameters; or the
weights of one file. A setting is *fixed* if all its seeds give one instance, as a file's do.
"""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd
from pandas.util import hash_pandas_object

from workbench.analysis.context import SOURCE, Context
from workbench.errors import notify
from workbench.generator.sharpening import UNSHARPENED
from workbench.plugins.names import without
from workbench.store.columns import Setting

SETTING = list(Setting._fields)

# The columns that `paired` adds. An instance has a number within its frame, and a draw the same in any frame.
INSTANCE = "_instance"
DRAW = "_draw"
IS_FILE = "_is_file"
IS_FIXED = "_is_fixed"


def numbered(rows: pd.DataFrame, keys: Sequence[str | pd.Series]) -> pd.Series:
    """Each row's number among the distinct values of some keys, in the order in which those occur."""
    if not keys:
        return pd.Series(0, rows.index)
    return rows.groupby(list(keys), sort=False, dropna=False).ngroup()


def paired(runs: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The rows with the columns `INSTANCE`, `DRAW`, `IS_FILE` and `IS_FIXED`, and one name for each file."""
    files = [name for name in runs["family"].unique() if context.is_file(name)]
    # Until the draws are numbered, their column holds the seed that an instance was drawn with.
    runs = runs.assign(**{IS_FILE: runs["family"].isin(files), DRAW: runs["seed"]})
    if files:
        runs = _with_copies_together(runs, SOURCE if context.is_joined else "algorithm")
        runs = _with_namesakes_apart(runs, context)

    setting = numbered(runs, SETTING)
    # An instance that could not be made has no digest, and nor has any of the first release.
    digest = numbered(runs, ["digest"]).where(runs["digest"].notna())
    has_several_seeds = _count_within(runs[DRAW].where(digest.notna()), setting) > 1
    is_fixed = runs[IS_FILE] | (has_several_seeds & (_count_within(digest, setting) == 1))

    seed = runs[DRAW].mask(is_fixed, runs[DRAW].groupby([runs["family"], runs["n"]]).transform("first"))
    # One seed gives other weights only with other code, which a frame may hold under one name.
    code = digest.groupby([setting, seed]).rank(method="dense").fillna(1)
    function = runs["family"].map({name: without(str(name)) for name in runs["family"].unique()})
    draw = hash_pandas_object(pd.DataFrame({"function": function, "code": code, "seed": seed}), index=False)
    if files:
        of_files = hash_pandas_object(_file_digests(runs[runs[IS_FILE]], context), index=False)
        draw = pd.concat([draw[~runs[IS_FILE]], of_files]).loc[runs.index]
    return runs.assign(**{INSTANCE: numbered(runs, [setting, digest, draw]), DRAW: draw, IS_FIXED: is_fixed})


def _count_within(values: pd.Series, groups: pd.Series | list[pd.Series]) -> pd.Series:
    """The number of distinct values in each row's group."""
    return values.groupby(groups).transform("nunique")


def _file_digests(of_files: pd.DataFrame, context: Context) -> pd.Series:
    """The digest of each row's file as it is; or failing that, at the greatest gamma that it has."""
    least_sharpened_first = of_files.sort_values("gamma", ascending=False, na_position="first", kind="stable")
    digests = least_sharpened_first["digest"].map(lambda digest: context.file_digests.get(digest, digest))
    first = digests.groupby(least_sharpened_first["family"]).first().dropna().to_dict()
    return of_files["family"].map(lambda name: first.get(name, name))


def trials(runs: pd.DataFrame) -> pd.Series:
    """Numbers what an algorithm may have one row on: an instance, and on a fixed one a seed.

    Algorithms that ran with different seeds each count their own, so that their first runs are paired.
    """
    instance = runs[INSTANCE]
    algorithms_with_seed = _count_within(runs["algorithm"], [instance, runs["seed"]])
    algorithms = _count_within(runs["algorithm"], instance)
    share_a_seed = algorithms_with_seed.groupby(instance).transform("max") == algorithms
    owner = runs["algorithm"].astype(object).mask(share_a_seed, "")
    return numbered(runs, [instance, runs["seed"].groupby([instance, owner]).rank(method="dense")])


def _with_copies_together(runs: pd.DataFrame, origin: str) -> pd.DataFrame:
    """The rows, where a file has the name that its weights have in another folder, as a file or a draw.

    Copies within one folder keep their names, as in that folder's own tables. They are known by a shared
    value in the column `origin`.
    """
    digests = runs.loc[runs[IS_FILE], "digest"].dropna()
    families_first = runs[runs["digest"].isin(digests)].sort_values(IS_FILE, kind="stable")
    # By digest, a row of each setting that keeps its name, and the origins of all rows under that name.
    originals: dict[str, list[tuple[pd.Series, set[str]]]] = defaultdict(list)
    renamed = runs.astype({"family": object, "sharpening": object})
    for (digest, *_), rows in families_first.groupby(["digest", *SETTING], sort=False, dropna=False):
        for original, origins in originals[digest]:
            if origins.isdisjoint(rows[origin]) and _may_be_copy(rows.iloc[0], original):
                origins.update(rows[origin])
                for column in (*SETTING, IS_FILE, DRAW):
                    renamed.loc[rows.index, column] = original[column]
                break
        else:
            originals[digest].append((rows.iloc[0], set(rows[origin])))
    return renamed


def _may_be_copy(row: pd.Series, original: pd.Series) -> bool:
    """Whether a row is on a file that may be the instance of another row with the same digest."""
    if row["sharpening"] == UNSHARPENED:
        return row[IS_FILE] and (original["sharpening"] == UNSHARPENED or not original[IS_FILE])
    return row[IS_FILE] and all(
        row[column] == original[column] for column in ("gamma", "sharpening", IS_FILE)
    )


def _with_namesakes_apart(runs: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The rows, where of different files with one name the second is called "NAME (2)", and so on."""
    of_files = runs[runs[IS_FILE] & runs["digest"].notna()]
    digests = of_files["digest"].map(dict(context.file_digests))
    groups = of_files["family"]
    if digests.isna().any():
        # Only rows that were sharpened alike can be compared.
        digests = of_files["digest"]
        groups = numbered(of_files, ["family", "gamma", "sharpening"])
    numbers = digests.groupby(groups).transform(lambda own: pd.factorize(own)[0] + 1)
    later = numbers[numbers > 1]
    for name in runs.loc[later.index, "family"].unique():
        notify(f"{name} names different weights in these rows; the second are called {name} (2)")
    names = runs.loc[later.index, "family"] + " (" + later.astype(str).astype(object) + ")"
    return runs.assign(family=names.combine_first(runs["family"]))
