"""Putting equal items together, quickly enough for millions of cells."""

import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.tours import Indices

# So many items are handled at once, which keeps the working arrays in the processor's cache.
BATCH = 2**17
# For fewer items, a call of pandas takes longer than it saves.
_WORTH_A_CALL = 2000


class Groups(NamedTuple):
    """Some items, with equal ones put together. The groups are numbered from 0."""

    group_of: Indices
    first_member: Indices


def groups_of(keys: NDArray[np.generic]) -> Groups:
    """Equal keys share a group."""
    return without_empty_groups(numbered(keys))


def split_further(groups: Groups, keys: NDArray[np.generic]) -> Groups:
    """Items stay together only if their keys are equal too."""
    return groups_of(groups.group_of * len(keys) + numbered(keys))


def without_empty_groups(group_of: Indices) -> Groups:
    """The groups of items that have these numbers, which need not be consecutive."""
    count = len(group_of)
    first_member = np.full(group_of.max(initial=-1) + 1, count)
    np.minimum.at(first_member, group_of, np.arange(count))
    is_used = first_member < count
    if is_used.all():
        return Groups(group_of, first_member)
    return Groups((np.cumsum(is_used) - 1).take(group_of), first_member[is_used])


def is_worth_pandas(count: int) -> bool:
    """For so many items. Importing it takes longer than reading a small file does."""
    return count >= BATCH or (count >= _WORTH_A_CALL and "pandas" in sys.modules)


def numbered(keys: NDArray[np.generic]) -> Indices:
    """For each key a small number, which equal keys share."""
    if not is_worth_pandas(len(keys)):
        return np.unique(keys, return_inverse=True)[1]
    import pandas as pd

    # Most keys repeat, and a small table of them is the quicker.
    return pd.factorize(keys, use_na_sentinel=False, size_hint=1024)[0]


def batches(count: int) -> Iterator[slice]:
    """Slices that together cover `count` items."""
    for start in range(0, count, BATCH):
        yield slice(start, min(start + BATCH, count))
