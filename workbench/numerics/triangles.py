"""Measured gamma, from the lightest two-arc detour under every arc."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.support.compiling import kernel
from workbench.tours import Weights

_TILE_ROWS = 64
_TILE_COLUMNS = 1024
_SCREENED_FROM = 200
# Two of the largest level, which also stands for a loop, still fit 16 bits.
_LEVELS = 2**14 - 1


@dataclass(frozen=True)
class MeasuredGamma:
    """γ̃, and distinct nodes (u, x, v) with w(u,v) = γ̃·(w(u,x) + w(x,v)) where there are any."""

    value: float
    triple: tuple[int, int, int] | None


def measure_gamma(weights: Weights) -> MeasuredGamma:
    if len(weights) < 3:
        return MeasuredGamma(0.5, None)
    ratio, u, v = _steepest_arc(weights, _screened_detours(weights))
    if u < 0:
        return MeasuredGamma(0.5, None)
    detours = weights[u] + weights[:, v]
    detours[[u, v]] = np.inf
    return MeasuredGamma(max(0.5, ratio), (u, int(detours.argmin()), v))


def lightest_detours(weights: Weights) -> Weights:
    """min w(u,x) + w(x,v) over x other than u and v, for each u and v. The diagonal means nothing."""
    return _squared(weights, np.inf, np.inf)


def _squared(weights: Any, loop: float, absent: float) -> Any:
    n = len(weights)
    size = -(-n // 4) * 4
    padded, detours = np.full((size, size), loop, weights.dtype), np.full((size, size), absent, weights.dtype)
    padded[:n, :n] = weights
    np.fill_diagonal(padded, loop)
    _min_plus_square(padded, detours)
    return detours[:n, :n]


def _screened_detours(weights: Weights) -> Weights:
    """The lightest detours of the arcs that may be the steepest, and infinity for the others.

    A pass over weights cut to 16 bits is several times as fast, and rules out all but a few arcs.
    """
    if len(weights) >= _SCREENED_FROM and (step := float(weights.max()) / (_LEVELS // 2 - 1)) > 1e-280:
        coarse = _squared((weights * (1 / step)).astype(np.int16), _LEVELS, 2 * _LEVELS)
        detours, is_done = _refined(weights, coarse)
        if is_done:
            return detours
    return lightest_detours(weights)


@kernel(error_model="numpy")
def _refined(weights: Weights, coarse: Any) -> tuple[Weights, bool]:
    """A detour lies between its coarse value and two steps more; half a step each way covers rounding."""
    n, attained = len(weights), 0.0
    for u in range(n):
        for v in range(n):
            if weights[u, v] > attained * (coarse[u, v] + 2.5):
                attained = weights[u, v] / (coarse[u, v] + 2.5)
    detours, left = np.full((n, n), np.inf), n * n // 100
    for u in range(n):
        for v in range(n):
            if u != v and weights[u, v] >= attained * (coarse[u, v] - 0.5):
                left -= 1
                if left < 0:
                    return detours, False
                for x in range(n):
                    if x != u and x != v:
                        detours[u, v] = min(detours[u, v], weights[u, x] + weights[x, v])
    return detours, True


@kernel(inline="always")
def _lesser(a: float, b: float) -> float:
    # Unlike min(), this has no NaN rule and becomes one vector instruction.
    return a if a < b else b


@kernel()
def _min_plus_square(w: Any, out: Any) -> None:
    """Two rows meet four middle nodes at a time, so that each load serves several sums."""
    # Each sum is cast to `kind`, since numba would otherwise widen it.
    size, kind = len(w), w.dtype.type
    for left in range(0, size, _TILE_COLUMNS):
        right = min(size, left + _TILE_COLUMNS)
        for top in range(0, size, _TILE_ROWS):
            for u in range(0, size, 2):
                first, second = out[u, left:right], out[u + 1, left:right]
                for x in range(top, min(size, top + _TILE_ROWS), 4):
                    a0, a1, a2, a3 = w[u, x], w[u, x + 1], w[u, x + 2], w[u, x + 3]
                    b0, b1, b2, b3 = w[u + 1, x], w[u + 1, x + 1], w[u + 1, x + 2], w[u + 1, x + 3]
                    r0, r1 = w[x, left:right], w[x + 1, left:right]
                    r2, r3 = w[x + 2, left:right], w[x + 3, left:right]
                    for v in range(right - left):
                        c0, c1, c2, c3 = r0[v], r1[v], r2[v], r3[v]
                        a = _lesser(
                            _lesser(kind(a0 + c0), kind(a1 + c1)), _lesser(kind(a2 + c2), kind(a3 + c3))
                        )
                        b = _lesser(
                            _lesser(kind(b0 + c0), kind(b1 + c1)), _lesser(kind(b2 + c2), kind(b3 + c3))
                        )
                        first[v] = _lesser(a, first[v])
                        second[v] = _lesser(b, second[v])


@kernel(error_model="numpy")
def _steepest_arc(weights: Weights, detours: Weights) -> tuple[float, int, int]:
    steepest, tail, head = 0.0, -1, -1
    for u in range(len(weights)):
        for v in range(len(weights)):
            # 0/0 is NaN and fails the comparison; positive/0 is infinite.
            ratio = weights[u, v] / detours[u, v]
            if ratio > steepest:
                steepest, tail, head = ratio, u, v
    return steepest, tail, head
