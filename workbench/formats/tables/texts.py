"""Many short texts in one block of bytes.

A Python string for each cell of a list of a million arcs would take ten times as long to make as pandas takes
to read the whole file. So texts stay packed, and only the distinct ones that are needed become strings.
"""

import io
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.formats.tables.forms import LONGEST_PLAIN_NUMBER
from workbench.formats.tables.groups import (
    BATCH,
    Groups,
    batches,
    is_worth_pandas,
    numbered,
    without_empty_groups,
)
from workbench.tours import Indices, Weights

# It follows each text. No text holds it, since a file with a zero byte is refused.
END = b"\0"

_DIGITS_AS_NINES = bytes.maketrans(b"012345678", b"999999999")
# Texts are compared eight bytes at a time. Entry k keeps the first k of them.
_WORD = 8
_KEEP_FIRST = np.array([256**count - 1 for count in range(_WORD + 1)], dtype=np.uint64)
# Longer texts are rare, and each gets a group of its own.
_LONGEST_COMPARED = 128


class Texts:
    """A sequence of texts, from their UTF-8 with an `END` after each. That may come in several pieces.

    >>> texts = Texts.of(["Mill", "2,5", "Mill"])
    >>> texts[1], sorted(texts.groups(np.arange(3)).first_member.tolist())
    ('2,5', [0, 1])
    """

    def __init__(self, *packed: bytes) -> None:
        # The padding lets a window of fixed width start at any text.
        self._packed = b"".join([*packed, END * (LONGEST_PLAIN_NUMBER + 1)])
        self._bytes = np.frombuffer(self._packed, dtype=np.uint8)
        small_type = np.int32 if len(self._packed) < 2**31 else np.int64
        starts = [np.zeros(1, dtype=small_type)]
        for batch in batches(sum(map(len, packed))):
            ends = np.flatnonzero(self._bytes[batch] == 0) + batch.start
            starts.append((ends + 1).astype(small_type))
        self._starts: NDArray[Any] = np.concatenate(starts)

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        """Pack some strings."""
        return cls(pack(texts))

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: int) -> str:
        packed = self._packed[self._starts[index] : self._starts[index + 1] - 1]
        return packed.decode(errors="surrogatepass")

    def lengths(self, indices: Indices | slice) -> Indices:
        """In bytes."""
        return self._starts[1:][indices] - self._starts[:-1][indices] - len(END)

    def groups(self, indices: Indices) -> Groups:
        """The texts at these indices, grouped. Equal texts that are very long may get several groups."""
        if len(indices) <= BATCH:
            return self._groups(indices)
        # The groups of all batches are grouped in their turn.
        group_of = np.empty(len(indices), dtype=np.int64)
        first_members = []
        count = 0
        for batch in batches(len(indices)):
            groups = self._groups(indices[batch])
            group_of[batch] = count + groups.group_of
            first_members.append(batch.start + groups.first_member)
            count += len(groups.first_member)
        firsts = np.concatenate(first_members)
        merged = self._groups(indices[firsts])
        return Groups(merged.group_of.take(group_of), firsts[merged.first_member])

    def _groups(self, indices: Indices) -> Groups:
        return _grouped(self._bytes, self._starts[indices], self.lengths(indices))

    def groups_by_pattern(self, part: slice) -> Groups:
        """Some consecutive texts, grouped as if all digits were the same."""
        first = self._starts[part.start]
        packed = self._packed[first : self._starts[part.stop] + _WORD]
        patterns = np.frombuffer(packed.translate(_DIGITS_AS_NINES), dtype=np.uint8)
        return _grouped(patterns, self._starts[part] - first, self.lengths(part))

    def plain_numbers(self, indices: Indices) -> Weights:
        """The values of texts whose form `is_plain`."""
        lengths = self.lengths(indices).astype(np.uint8)
        width = int(lengths.max(initial=0)) + 1
        # Each number gets a line of this width, filled up with spaces.
        lines = sliding_window_view(self._bytes, width)[self._starts[indices]]
        lines *= np.tri(width, k=-1, dtype=np.uint8).take(lengths, axis=0)
        np.maximum(lines, ord(" "), out=lines)
        lines[:, -1] = ord("\n")
        return _floats(lines.tobytes().replace(b",", b"."), len(indices))


def _grouped(data: NDArray[np.uint8], starts: Indices, lengths: Indices) -> Groups:
    # At each place, the eight bytes that start there as one whole number.
    words = sliding_window_view(data, _WORD).view("<u8")[:, 0]
    group_of = numbered(words[starts] & _KEEP_FIRST.take(lengths, mode="clip"))
    longer = np.flatnonzero(lengths > _WORD)
    # Each further word splits the groups of the texts that reach it.
    for offset in range(_WORD, _LONGEST_COMPARED, _WORD):
        longer = longer[lengths[longer] > offset]
        if not len(longer):
            break
        word = words[starts[longer] + offset] & _KEEP_FIRST.take(lengths[longer] - offset, mode="clip")
        pairs = group_of[longer] * len(longer) + numbered(word)
        group_of[longer] = group_of.max() + 1 + numbered(pairs)
    too_long = longer[lengths[longer] > _LONGEST_COMPARED]
    group_of[too_long] = group_of.max(initial=0) + 1 + np.arange(len(too_long))
    return without_empty_groups(group_of)


def _floats(lines: bytes, count: int) -> Weights:
    """One number to a line, each rounded correctly."""
    if is_worth_pandas(count):
        import pandas as pd

        # Before 3.1, pandas rounds correctly only if it is asked to.
        is_exact = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
        precision = {} if is_exact else {"float_precision": "round_trip"}
        # It may refuse a number past the range of a float, which Python reads as infinite.
        with suppress(ValueError):
            numbers = pd.read_csv(io.BytesIO(lines), header=None, dtype=float, na_filter=False, **precision)
            return numbers.to_numpy()[:, 0]
    return np.array([float(line) for line in lines.split()])


def pack(texts: Iterable[str]) -> bytes:
    """The UTF-8 of some strings, with an `END` after each."""
    listed = [*texts, ""]
    joined = "\0".join(listed)
    if joined.count("\0") >= len(listed):
        joined = "\0".join(text.replace("\0", "\ufffd") for text in listed)
    return joined.encode(errors="surrogatepass")
