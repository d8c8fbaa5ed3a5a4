"""Many short texts in one block of bytes.

A Python string for each cell of a list of a million arcs would take ten times as long to make as pandas takes
to read the whole file. So texts stay packed, and only the distinct ones that are needed become strings.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.formats.tables.forms import LONGEST_PLAIN_NUMBER
from workbench.tours import Indices, Weights

# It follows each text. No text holds it, since a file with a zero byte is refused.
END = b"\0"

_DIGITS_AS_NINES = bytes.maketrans(b"012345678", b"999999999")
# Texts are compared eight bytes at a time. Entry k keeps the first k of them.
_WORD = 8
_KEEP_FIRST = np.array([256**count - 1 for count in range(_WORD + 1)], dtype=np.uint64)
# Longer texts are rare, and each gets a group of its own.
_LONGEST_COMPARED = 128
# So many texts are handled at once, which keeps the working arrays in the processor's cache.
_BATCH = 2**17
# For fewer keys, importing pandas would take longer than it saves.
_WORTH_PANDAS = 50_000


class Groups(NamedTuple):
    """Some items, with equal ones put together. The groups are numbered from 0."""

    group_of: Indices
    first_member: Indices


def groups_of(keys: NDArray[np.generic]) -> Groups:
    """Equal keys share a group."""
    group_of = _numbered(keys)
    first_member = np.full(group_of.max(initial=-1) + 1, len(keys))
    np.minimum.at(first_member, group_of, np.arange(len(keys)))
    return Groups(group_of, first_member)


def _numbered(keys: NDArray[np.generic]) -> Indices:
    if len(keys) < _WORTH_PANDAS:
        return np.unique(keys, return_inverse=True)[1]
    import pandas as pd

    return pd.factorize(keys, use_na_sentinel=False)[0]


def batches(count: int) -> Iterator[slice]:
    """Slices that together cover `count` items."""
    for start in range(0, count, _BATCH):
        yield slice(start, min(start + _BATCH, count))


class Texts:
    """A sequence of texts, from their UTF-8 with an `END` after each.

    >>> texts = Texts.of(["Mill", "2,5", "Mill"])
    >>> texts[1], texts.groups(np.arange(3)).group_of.tolist()
    ('2,5', [1, 0, 1])
    """

    def __init__(self, packed: bytes) -> None:
        # The padding lets a window of fixed width start at any text.
        self._packed = packed + END * LONGEST_PLAIN_NUMBER
        self._bytes = np.frombuffer(self._packed, dtype=np.uint8)
        small_type = np.int32 if len(self._packed) < 2**31 else np.int64
        starts = [np.zeros(1, dtype=small_type)]
        for batch in batches(len(packed)):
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

    def lengths(self, indices: Indices) -> Indices:
        """In bytes."""
        return self._starts[indices + 1] - self._starts[indices] - 1

    def with_digits_as_nines(self, part: slice) -> "Texts":
        """Some of the texts, with every digit made a 9. Those of one form then become equal."""
        packed = self._packed[self._starts[part.start] : self._starts[part.stop]]
        return Texts(packed.translate(_DIGITS_AS_NINES))

    def groups(self, indices: Indices) -> Groups:
        """The texts at these indices, grouped. Equal texts that are very long may get several groups."""
        starts = self._starts[indices]
        lengths = self.lengths(indices)
        keys = self._word_at(starts, lengths)
        longest = int(lengths.max(initial=0))
        if longest <= _WORD:
            return groups_of(keys)

        # Each further word splits the groups of the texts that reach it.
        group_of = _numbered(keys)
        for offset in range(_WORD, min(longest, _LONGEST_COMPARED), _WORD):
            longer = np.flatnonzero(lengths > offset)
            words = _numbered(self._word_at(starts[longer] + offset, lengths[longer] - offset))
            pairs = group_of[longer] * len(longer) + words
            group_of[longer] = group_of.max() + 1 + _numbered(pairs)
        too_long = np.flatnonzero(lengths > _LONGEST_COMPARED)
        group_of[too_long] = -1 - too_long
        return groups_of(group_of)

    def _word_at(self, starts: Indices, lengths: Indices) -> NDArray[np.uint64]:
        """Up to eight bytes from each start, as one whole number."""
        words = sliding_window_view(self._bytes, _WORD).view("<u8")[:, 0]
        return words[starts] & _KEEP_FIRST[np.minimum(lengths, _WORD)]

    def plain_numbers(self, indices: Indices) -> Weights:
        """The values of texts whose form `is_plain`."""
        lengths = self.lengths(indices)
        width = int(lengths.max(initial=1))
        characters = sliding_window_view(self._bytes, width)[self._starts[indices]]
        characters *= np.arange(width) < lengths[:, None]
        characters[characters == ord(",")] = ord(".")
        # A number past the range of a float becomes infinite, and is refused as such.
        with np.errstate(over="ignore"):
            return characters.view(f"S{width}")[:, 0].astype(np.float64)


def pack(texts: Iterable[str]) -> bytes:
    """The UTF-8 of some strings, with an `END` after each."""
    listed = [*texts, ""]
    joined = "\0".join(listed)
    if joined.count("\0") >= len(listed):
        joined = "\0".join(text.replace("\0", "\ufffd") for text in listed)
    return joined.encode(errors="surrogatepass")
