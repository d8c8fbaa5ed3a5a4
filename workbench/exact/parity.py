"""Gaussian elimination modulo 2, which finds the sums of rows that give zero-half cuts.

A row is held as bits, 64 to a word: one for each column in which it is odd. Each column has a weight. A sum
of rows is good if its right-hand side is odd, and its odd columns weigh less than 1 together.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from workbench.support.compiling import kernel
from workbench.tours import Indices, Mask, Weights

Bits = NDArray[np.uint64]


@kernel()
def packed(count: int, rows: Indices, bits: Indices, width: int) -> Bits:
    """So many rows of `width` bits. For each k, row `rows[k]` has the bit `bits[k]`."""
    words = np.zeros((count, (width + 63) // 64), np.uint64)
    for k in range(len(rows)):
        _set_bit(words[rows[k]], bits[k])
    return words


@kernel()
def odd_sums(sums: Bits, is_odd: Mask, weights: Weights, own_bits: Indices, negligible: float) -> Weights:
    """Add rows to each other, and return the weight of each sum; infinite if its right-hand side is even.

    Parameters
    ----------
    sums
        The rows, which are changed into their sums.
    is_odd
        Whether each row's right-hand side is. It is changed along with the rows.
    weights
        By bit, the heaviest first. Bits are eliminated in that order, down to those that are `negligible`.
    own_bits
        For each row a bit that is set in it alone. That records the sums that it is in.
    """
    count = len(sums)
    heavy_bits = 0
    while heavy_bits < len(weights) and weights[heavy_bits] > negligible:
        heavy_bits += 1
    # For each heavy bit, the row that has it as its first.
    pivots = np.full(heavy_bits, -1)

    for row in range(count):
        _set_bit(sums[row], own_bits[row])
        bit = _next_bit(sums[row], 0)
        while bit < heavy_bits and pivots[bit] >= 0:
            _add_row(sums, is_odd, row, pivots[bit], bit)
            bit = _next_bit(sums[row], bit)
        if bit < heavy_bits:
            pivots[bit] = row

    # Backwards, each pivot row loses the later bits that have a pivot.
    for first_bit in range(heavy_bits - 1, -1, -1):
        row = pivots[first_bit]
        if row >= 0:
            bit = _next_bit(sums[row], first_bit + 1)
            while bit < heavy_bits:
                if pivots[bit] >= 0:
                    _add_row(sums, is_odd, row, pivots[bit], bit)
                bit = _next_bit(sums[row], bit + 1)

    totals = np.full(count, np.inf)
    for row in range(count):
        if is_odd[row]:
            totals[row] = 0
            bit = _next_bit(sums[row], 0)
            while bit < heavy_bits and totals[row] < 1:
                totals[row] += weights[bit]
                bit = _next_bit(sums[row], bit + 1)
    return totals


def unpacked(sums: Bits) -> NDArray[np.uint8]:
    """Each row's bits, one to a byte."""
    return np.unpackbits(sums.astype("<u8").view(np.uint8), axis=1, bitorder="little")


@kernel(inline="always")
def _set_bit(words: Bits, bit: int) -> None:
    words[bit // 64] |= np.uint64(1) << np.uint64(bit % 64)


@kernel(inline="always")
def _add_row(sums: Bits, is_odd: Mask, row: int, added: int, first_bit: int) -> None:
    """The row `added` has no bit before `first_bit`."""
    for word in range(first_bit // 64, sums.shape[1]):
        sums[row, word] ^= sums[added, word]
    is_odd[row] ^= is_odd[added]


@kernel()
def _next_bit(words: Bits, start: int) -> int:
    """The first set bit from `start` on, or one past the last."""
    word = start // 64
    rest = np.uint64(0)
    if word < len(words):
        skipped = np.uint64(start % 64)
        rest = words[word] >> skipped << skipped
    while not rest:
        word += 1
        if word >= len(words):
            return 64 * len(words)
        rest = words[word]
    return 64 * word + int(np.int64(trailing_zeros(rest)))
