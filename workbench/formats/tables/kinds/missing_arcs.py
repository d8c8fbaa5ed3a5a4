"""The error for a list that lacks arcs. It takes memory for the arcs that there are, and not for n²."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.formats.tables.kinds.ends import Ends
from workbench.formats.tables.kinds.listings import Listing
from workbench.tours import Indices


def missing_arcs(listing: Listing, ends: Ends, has_way_back: bool) -> InputError:
    """It names one, and any row in which a mistyped end would explain that."""
    n = ends.n
    is_arc = ends.tails != ends.heads
    tails = ends.tails[is_arc].astype(np.int32)
    heads = ends.heads[is_arc].astype(np.int32)
    either_way = _distinct(np.concatenate([tails * n + heads, heads * n + tails]))
    arcs = either_way if has_way_back else _distinct(tails * n + heads)
    # The list may be meant as symmetric, so a pair that it lacks in both directions is named first.
    present = either_way if len(either_way) < n * (n - 1) else arcs
    tail = int(np.argmax(np.bincount(present // n, minlength=n) < n - 1))
    head = int(np.setdiff1d(np.arange(n), [tail, *(present[present // n == tail] % n)])[0])
    sentences = [
        f"there is no arc from {ends.labels[tail]} to {ends.labels[head]}; "
        f"{n * (n - 1) - len(arcs):,} of {n * (n - 1):,} arcs are missing",
        "List each, and give a forbidden one a large weight",
        *_suspicions(listing, ends),
    ]
    return InputError(". ".join(sentences))


def _distinct(keys: NDArray[np.int32]) -> NDArray[np.int32]:
    """As `np.unique`, which since numpy 2.3 is many times slower on millions of distinct keys."""
    ordered = np.sort(keys)
    is_new = np.ones(len(ordered), dtype=bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]


def _suspicions(listing: Listing, ends: Ends) -> Iterator[str]:
    uses = np.bincount(ends.tails, minlength=ends.n) + np.bincount(ends.heads, minlength=ends.n)
    with_stranger = np.flatnonzero((uses[ends.tails] == 1) | (uses[ends.heads] == 1))
    if len(with_stranger) == 1:
        yield f"Only {_mention(listing, ends, with_stranger)} has one of its nodes"
    loops = np.flatnonzero(ends.tails == ends.heads)
    if len(loops) == 1:
        yield f"There is a loop in {_mention(listing, ends, loops)}"

    arcs = ends.tails * ends.n + ends.heads
    pairs = np.minimum(ends.tails, ends.heads) * ends.n + np.maximum(ends.tails, ends.heads)
    for keys in (arcs, pairs):
        ordered = np.sort(keys)
        repeated = ordered[1:][np.diff(ordered) == 0]
        if len(repeated) == 1:
            yield f"The same nodes stand in {_mention(listing, ends, np.flatnonzero(keys == repeated[0]))}"
            return


def _mention(listing: Listing, ends: Ends, items: Indices) -> str:
    grid = listing.grid
    columns = sorted(heading.column for heading in ends.columns.tail + ends.columns.head)
    mentions = []
    for item in items.tolist():
        cells = grid.block([listing.rows[item]], columns)[0].tolist()
        mentions.append(f"{grid.row_name(listing.rows[item])} ({', '.join(map(grid.mention, cells))})")
    return " and ".join(mentions)
