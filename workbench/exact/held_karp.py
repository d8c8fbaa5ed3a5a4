"""The Held–Karp dynamic programme, vectorised over the low bits of the visited set.

Node 0 is the start. The next `_LOW` nodes are *low* and the rest *high*. A set is a pair (high bits, low
bits), and all sets with the same high bits form a block of `_LANES` lanes, so that one step of the recurrence
is one pass over a contiguous row. Only paths that end in a high node are stored. Those that end in a low node
are needed by their own block alone, and are computed again on the way back.
"""

import numpy as np

from workbench.support.checks import check_memory
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

_LOW = 6
_LANES = 1 << _LOW


def table_bytes(n: int) -> int:
    """The memory that Held–Karp takes on n nodes."""
    high = max(0, n - 1 - _LOW)
    return (high * 2**high // 2 * _LANES + 2**high) * 8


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
    size = max(n, _LOW + 1)
    padded = np.full((size, size), np.inf)
    padded[:n, :n] = weights
    high = size - 1 - _LOW
    starts = np.concatenate(([0], np.bitwise_count(np.arange(2**high)).cumsum(dtype=np.int64)))
    table = np.empty((starts[-1], _LANES))
    _fill(padded, starts, table)
    return _trace_back(padded, starts, table, n).tolist()


@kernel()
def _arrive(w: Weights, ends: Indices, rows: Weights, count: int, target: int, out: Weights) -> None:
    """out = the lightest way to extend the first `count` rows, paths to `ends`, by an arc to `target`."""
    for lane in range(_LANES):
        out[lane] = np.inf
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
    """Put the block's path weights into `rows`, one row for each node of `ends`, and count the rows."""
    count = 0
    for bit in range(len(w) - 1 - _LOW):
        if block >> bit & 1:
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
            if not lane >> low & 1:
                best = entry[low, lane]
                for before in range(_LOW):
                    through = lows[before, lane] + w[1 + before, 1 + low]
                    best = through if through < best else best
                lows[low, lane | 1 << low] = best
    return count + _LOW


@kernel()
def _fill(w: Weights, starts: Indices, table: Weights) -> None:
    ends, rows, entry = np.empty(len(w), np.int64), np.empty((len(w), _LANES)), np.empty((_LOW, _LANES))
    for block in range(len(starts) - 1):
        count = _load_block(w, starts, table, block, ends, rows, entry)
        rank = 0
        for bit in range(len(w) - 1 - _LOW):
            if block >> bit & 1:
                rank += 1
                continue
            out = table[starts[block | 1 << bit] + rank]
            _arrive(w, ends, rows, count, 1 + _LOW + bit, out)
            if block == 0:
                out[0] = w[0, 1 + _LOW + bit]


@kernel()
def _trace_back(w: Weights, starts: Indices, table: Weights, n: int) -> Indices:
    ends, rows, entry = np.empty(len(w), np.int64), np.empty((len(w), _LANES)), np.empty((_LOW, _LANES))
    block, lane = len(starts) - 2, (1 << min(n - 1, _LOW)) - 1
    tour = np.zeros(n, dtype=np.int64)
    for place in range(n - 1, 0, -1):
        best = np.inf
        for k in range(_load_block(w, starts, table, block, ends, rows, entry)):
            through = rows[k, lane] + w[ends[k], tour[(place + 1) % n]]
            if through < best or (through == best and ends[k] > tour[place]):
                best, tour[place] = through, ends[k]
        if tour[place] > _LOW:
            block ^= 1 << (tour[place] - 1 - _LOW)
        else:
            lane ^= 1 << (tour[place] - 1)
    return tour
