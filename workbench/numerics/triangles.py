"""Measured gamma, from the lightest detour under every arc.

A *detour* of the arc (u, v) is a path u → x → v. The arc's *steepness* is its weight over that of its
lightest detour, and the measured gamma is the greatest steepness.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.support.compiling import kernel
from workbench.tours import Weights

# A tile of this size stays in the processor's cache.
_TILE_ROWS = 64
_TILE_COLUMNS = 1024
# `_min_plus_square` takes this many middle nodes at a time.
_UNROLLED = 4

# From this size on, a pass in 16 bits first rules out most arcs.
_SCREENED_FROM = 200
# Two of the largest level, which also stands for a loop, still fit 16 bits.
_LEVELS = 2**14 - 1
# The inverse of a smaller step might overflow.
_SMALLEST_STEP = 1e-280


@dataclass(frozen=True)
class MeasuredGamma:
    """γ̃, and distinct nodes (u, x, v) with w(u,v) = γ̃·(w(u,x) + w(x,v)) where there are any."""

    value: float
    triple: tuple[int, int, int] | None


def measure_gamma(weights: Weights) -> MeasuredGamma:
    """The least γ ≥ 1/2 for which the strengthened triangle inequality holds."""
    if len(weights) < 3:
        return MeasuredGamma(0.5, None)
    steepness, u, x, v = _steepest_triple(weights, _screened_detours(weights))
    if u < 0:
        return MeasuredGamma(0.5, None)
    return MeasuredGamma(max(0.5, steepness), (u, x, v))


def lightest_detours(weights: Weights) -> Weights:
    """min w(u,x) + w(x,v) over x other than u and v, for each u and v. The diagonal means nothing."""
    return _detours(weights, loop=np.inf, absent=np.inf)


def _detours(weights: Any, loop: float, absent: float) -> Any:
    """In the type of `weights`. `loop` outweighs every arc, and `absent` every detour."""
    n = len(weights)
    size = math.ceil(n / _UNROLLED) * _UNROLLED
    padded = np.full((size, size), loop, weights.dtype)
    padded[:n, :n] = weights
    np.fill_diagonal(padded, loop)
    detours = np.full((size, size), absent, weights.dtype)
    _min_plus_square(padded, detours)
    return detours[:n, :n]


def _screened_detours(weights: Weights) -> Weights:
    """The lightest detours of the arcs that may be the steepest, and perhaps infinity for the others.

    A pass over weights cut to 16 bits is several times as fast, and rules out all but a few arcs.
    """
    if len(weights) < _SCREENED_FROM:
        return lightest_detours(weights)
    step = float(weights.max()) / (_LEVELS // 2 - 1)
    if step <= _SMALLEST_STEP:
        return lightest_detours(weights)
    levels = (weights * (1 / step)).astype(np.int16)
    coarse = _detours(levels, loop=_LEVELS, absent=2 * _LEVELS)
    detours, is_done = _refined(weights, coarse)
    return detours if is_done else lightest_detours(weights)


@kernel(error_model="numpy")
def _refined(weights: Weights, coarse: Any) -> tuple[Weights, bool]:
    """Exact detours for the arcs that `coarse` cannot rule out; and False if those are over 1% of all.

    A detour lies between its coarse value and two steps more; half a step each way covers rounding.
    """
    n = len(weights)
    surely_attained = 0.0
    for u in range(n):
        for v in range(n):
            if weights[u, v] > surely_attained * (coarse[u, v] + 2.5):
                surely_attained = weights[u, v] / (coarse[u, v] + 2.5)
    detours = np.full((n, n), np.inf)
    arcs_left = n * n // 100
    for u in range(n):
        for v in range(n):
            if u != v and weights[u, v] >= surely_attained * (coarse[u, v] - 0.5):
                arcs_left -= 1
                if arcs_left < 0:
                    return detours, False
                for x in range(n):
                    if x != u and x != v:
                        detours[u, v] = min(detours[u, v], weights[u, x] + weights[x, v])
    return detours, True


@kernel(inline="always")
def _lesser(a: float, b: float) -> float:
    # Unlike min(), this has no NaN rule and becomes one vector instruction.
    return a if a < b else b


@kernel(inline="always")
def _least(a: float, b: float, c: float, d: float) -> float:
    return _lesser(_lesser(a, b), _lesser(c, d))


@kernel()
def _min_plus_square(w: Any, out: Any) -> None:
    """out[u, v] = min(out[u, v], w[u, x] + w[x, v]) over all x.

    Two rows, u and u + 1, meet four middle nodes at a time, so that each load serves several sums. The arcs
    into those middle nodes are a0 to a3 and b0 to b3, and the arcs on to v are c0 to c3.
    """
    size = len(w)
    # Each sum is cast to `kind`, since numba would otherwise widen it.
    kind = w.dtype.type
    for left in range(0, size, _TILE_COLUMNS):
        right = min(size, left + _TILE_COLUMNS)
        for top in range(0, size, _TILE_ROWS):
            for u in range(0, size, 2):
                out_a = out[u, left:right]
                out_b = out[u + 1, left:right]
                for x in range(top, min(size, top + _TILE_ROWS), _UNROLLED):
                    a0, a1, a2, a3 = w[u, x], w[u, x + 1], w[u, x + 2], w[u, x + 3]
                    b0, b1, b2, b3 = w[u + 1, x], w[u + 1, x + 1], w[u + 1, x + 2], w[u + 1, x + 3]
                    row0 = w[x, left:right]
                    row1 = w[x + 1, left:right]
                    row2 = w[x + 2, left:right]
                    row3 = w[x + 3, left:right]
                    for v in range(right - left):
                        c0, c1, c2, c3 = row0[v], row1[v], row2[v], row3[v]
                        a = _least(kind(a0 + c0), kind(a1 + c1), kind(a2 + c2), kind(a3 + c3))
                        b = _least(kind(b0 + c0), kind(b1 + c1), kind(b2 + c2), kind(b3 + c3))
                        out_a[v] = _lesser(a, out_a[v])
                        out_b[v] = _lesser(b, out_b[v])


@kernel(error_model="numpy")
def _steepest_triple(weights: Weights, detours: Weights) -> tuple[float, int, int, int]:
    """The greatest steepness, and its u, x and v. Those are −1 if all weights are zero."""
    n = len(weights)
    steepest = 0.0
    tail, head = -1, -1
    for u in range(n):
        for v in range(n):
            # 0/0 is NaN and fails the comparison; positive/0 is infinite.
            steepness = weights[u, v] / detours[u, v]
            if steepness > steepest:
                steepest = steepness
                tail, head = u, v
    for x in range(n):
        if x != tail and x != head and weights[tail, x] + weights[x, head] == detours[tail, head]:
            return steepest, tail, x, head
    return steepest, -1, -1, -1
