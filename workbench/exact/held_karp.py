"""The Held–Karp dynamic programme, vectorised over the low bits of the visited set.

For each set S and each node v in it, the programme finds the lightest path that starts at node 0, visits S
and ends in v.

The `_LOW` nodes after node 0 are *low* and the rest *high*. A set is a pair of bit masks: its *block* says
which high nodes it holds, and its *lane* which low ones. A *row* has the paths of one block to one end, with
an entry for each lane, so that one step of the recurrence is one pass over a row.

`table` stores only the rows that end in a high node; those of a block begin at table[starts[block]]. The rows
that end in a low node are needed by their own block alone, and are computed again on the way back.
"""

import numpy as np

from workbench.support.compiling import kernel
from workbench.support.memory import check_memory
from workbench.tours import Indices, Weights

_LOW = 6
_LANES = 1 << _LOW


def table_bytes(n: int) -> int:
    """The memory that Held–Karp takes on n nodes."""
    high = max(0, n - 1 - _LOW)
    blocks = 2**high
    # A block has a row for each of its nodes, and half of the high nodes are in an average one.
    rows = high * blocks // 2
    return 8 * (rows * _LANES + blocks)


def held_karp(weights: Weights) -> list[int]:
    """An optimal tour, in O(n²·2ⁿ) time (Bellman 1962; Held and Karp 1962).

    It only adds and compares, so it is exact on integers whose tours weigh less than 2⁵³.

    >>> held_karp(np.array([[0.0, 9, 1], [1, 0, 9], [9, 1, 0]]))
    [0, 2, 1]
    """
    n = len(weights)
    check_memory("held-karp", n, table_bytes(n))
    if n < 3:
        return list(range(n))
    # A small instance gets further low nodes, which no path can reach.
    size = max(n, _LOW + 1)
    padded = np.full((size, size), np.inf)
    padded[:n, :n] = weights
    blocks = 2 ** (size - 1 - _LOW)
    starts = np.zeros(blocks + 1, dtype=np.int64)
    np.cumsum(np.bitwise_count(np.arange(blocks)), dtype=np.int64, out=starts[1:])
    table = np.empty((starts[-1], _LANES))
    _fill(padded, starts, table)
    return _trace_back(padded, starts, table, n).tolist()


@kernel(inline="always")
def _has_bit(mask: int, bit: int) -> bool:
    return (mask >> bit) & 1 == 1


@kernel(inline="always")
def _workspace(n: int) -> tuple[Indices, Weights, Weights]:
    """Room for `_load_block`: its `ends`, its `rows` and its `entry`."""
    return np.empty(n, np.int64), np.empty((n, _LANES)), np.empty((_LOW, _LANES))


@kernel()
def _arrive(w: Weights, ends: Indices, rows: Weights, count: int, target: int, out: Weights) -> None:
    """out = the lightest way to extend the first `count` rows, paths to `ends`, by an arc to `target`."""
    for lane in range(_LANES):
        out[lane] = np.inf
    # Two rows at a time, which halves the passes over `out`.
    for k in range(0, count - 1, 2):
        first, second = w[ends[k], target], w[ends[k + 1], target]
        for lane in range(_LANES):
            a, b = rows[k, lane] + first, rows[k + 1, lane] + second
            a = a if a < b else b
            out[lane] = a if a < out[lane] else out[lane]
    if count % 2:
        first = w[ends[count - 1], target]
        for lane in range(_LANES):
            a = rows[count - 1, lane] + first
            out[lane] = a if a < out[lane] else out[lane]


@kernel()
def _load_block(
    w: Weights, starts: Indices, table: Weights, block: int, ends: Indices, rows: Weights, entry: Weights
) -> int:
    """Put the block's path weights into `rows`, one row for each node of `ends`, and count the rows.

    `entry` gets, for each low node, the lightest ways to enter it from a high node or from the start.
    """
    count = 0
    for bit in range(len(w) - 1 - _LOW):
        if _has_bit(block, bit):
            ends[count] = 1 + _LOW + bit
            stored = table[starts[block] + count]
            for lane in range(_LANES):
                rows[count, lane] = stored[lane]
            count += 1
    for low in range(_LOW):
        _arrive(w, ends, rows, count, 1 + low, entry[low])
        if block == 0:
            entry[low, 0] = w[0, 1 + low]
        ends[count + low] = 1 + low
    lows = rows[count : count + _LOW]
    lows[:] = np.inf
    for lane in range(_LANES - 1):
        for low in range(_LOW):
            if not _has_bit(lane, low):
                best = entry[low, lane]
                for before in range(_LOW):
                    through = lows[before, lane] + w[1 + before, 1 + low]
                    best = through if through < best else best
                lows[low, lane | 1 << low] = best
    return count + _LOW


@kernel()
def _fill(w: Weights, starts: Indices, table: Weights) -> None:
    """Each block extends its paths to each high node that it lacks, and so fills a row of a later block."""
    ends, rows, entry = _workspace(len(w))
    for block in range(len(starts) - 1):
        count = _load_block(w, starts, table, block, ends, rows, entry)
        lower_members = 0
        for bit in range(len(w) - 1 - _LOW):
            if _has_bit(block, bit):
                lower_members += 1
                continue
            target = 1 + _LOW + bit
            out = table[starts[block | 1 << bit] + lower_members]
            _arrive(w, ends, rows, count, target, out)
            if block == 0:
                out[0] = w[0, target]


@kernel()
def _trace_back(w: Weights, starts: Indices, table: Weights, n: int) -> Indices:
    """From the set of all nodes, take away the best last node again and again. Of equal ones, the highest."""
    ends, rows, entry = _workspace(len(w))
    block = len(starts) - 2
    lane = (1 << min(n - 1, _LOW)) - 1
    tour = np.zeros(n, dtype=np.int64)
    for place in range(n - 1, 0, -1):
        following = tour[(place + 1) % n]
        best = np.inf
        last = 0
        for k in range(_load_block(w, starts, table, block, ends, rows, entry)):
            through = rows[k, lane] + w[ends[k], following]
            if through < best or (through == best and ends[k] > last):
                best = through
                last = ends[k]
        tour[place] = last
        if last > _LOW:
            block ^= 1 << (last - 1 - _LOW)
        else:
            lane ^= 1 << (last - 1)
    return tour
