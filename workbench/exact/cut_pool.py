"""Every cut that branch and cut has found and not yet forgotten, whether or not HiGHS has it now."""

import numpy as np

from workbench.exact.graph import Coefficients
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

_MOST_BYTES = 2**27
_MOST_CUTS = 2000
_FIRST_ROOM = 64


class CutPool:
    """The cut in row k reads coefficients[k]·x ≤ rhs[k].

    Attributes
    ----------
    coefficients, multipliers
        The latter are those of `sparsening`, doubled. Both have spare rows at their end.
    used_at
        For each cut the last solve in which it had a dual value.
    serials
        For each cut how many were added before it. Unlike its row, that never changes.
    """

    def __init__(self, arcs: int, degree_rows: int) -> None:
        self.coefficients: Coefficients = np.zeros((_FIRST_ROOM, arcs), dtype=np.int8)
        self.multipliers: Coefficients = np.zeros((_FIRST_ROOM, degree_rows), dtype=np.int8)
        self.rhs: Indices = np.empty(0, dtype=np.int64)
        self.used_at: Indices = np.empty(0, dtype=np.int64)
        self.serials: Indices = np.empty(0, dtype=np.int64)
        self._added = 0

    def __len__(self) -> int:
        return len(self.rhs)

    def has_room_for(self, count: int) -> bool:
        """Whether this many more cuts stay within the limits."""
        _, arcs = self.coefficients.shape
        return len(self) + count <= min(_MOST_CUTS, _MOST_BYTES // arcs)

    def add(self, coefficients: Coefficients, rhs: Indices, multipliers: Coefficients) -> Indices:
        """Returns the rows of the new cuts."""
        rows = len(self) + np.arange(len(rhs))
        needed = len(self) + len(rhs)
        if needed > len(self.coefficients):
            self.coefficients = _with_room(self.coefficients[: len(self)], 2 * needed)
            self.multipliers = _with_room(self.multipliers[: len(self)], 2 * needed)
        self.coefficients[rows] = coefficients
        self.multipliers[rows] = multipliers
        self.rhs = np.append(self.rhs, rhs)
        self.used_at = np.append(self.used_at, np.zeros_like(rhs))
        self.serials = np.append(self.serials, self._added + np.arange(len(rhs)))
        self._added += len(rhs)
        return rows

    def forget_half(self, needed: Indices) -> Indices:
        """Keep the cuts `needed`, and the half that was used last. Returns the old rows of those kept."""
        latest_first = np.argsort(-self.used_at, kind="stable")
        kept = np.union1d(needed, latest_first[: len(self) // 2])
        self.coefficients[: len(kept)] = self.coefficients[kept]
        self.multipliers[: len(kept)] = self.multipliers[kept]
        self.rhs = self.rhs[kept]
        self.used_at = self.used_at[kept]
        self.serials = self.serials[kept]
        return kept

    def keep_arcs(self, arcs: Indices) -> None:
        """Drop the coefficients of all other arcs."""
        kept = self.coefficients[: len(self)].take(arcs, axis=1)
        self.coefficients = _with_room(kept, len(self.coefficients))

    def violations(self, arcs: Indices, flows: Weights) -> Weights:
        """By how much these flows on these arcs exceed the right-hand side of each cut."""
        return _left_hand_sides(self.coefficients[: len(self)], arcs, flows) - self.rhs


def _with_room(matrix: Coefficients, rows: int) -> Coefficients:
    """A copy with so many rows. The spare ones take no memory until they are written."""
    larger = np.zeros((rows, matrix.shape[1]), dtype=np.int8)
    larger[: len(matrix)] = matrix
    return larger


@kernel(fastmath=True)
def _left_hand_sides(coefficients: Coefficients, arcs: Indices, flows: Weights) -> Weights:
    totals = np.empty(len(coefficients))
    for cut in range(len(coefficients)):
        total = 0.0
        for k in range(len(arcs)):
            # With an unsigned index, numba need not check for a negative one.
            total += coefficients[cut, np.uint64(arcs[k])] * flows[k]
        totals[cut] = total
    return totals


@kernel()
def submatrix(matrix: Coefficients, rows: Indices, columns: Indices) -> Coefficients:
    """`matrix[np.ix_(rows, columns)]`, which takes numpy several times as long."""
    part = np.empty((len(rows), len(columns)), np.int8)
    for i in range(len(rows)):
        for j in range(len(columns)):
            part[i, j] = matrix[rows[i], np.uint64(columns[j])]
    return part


@kernel()
def subtract_rows(vector: Weights, matrix: Coefficients, rows: Indices, factors: Weights) -> None:
    """Take each of these rows of the matrix, times its factor, off the vector."""
    for k in range(len(rows)):
        factor = factors[k]
        if factor != 0:
            row = matrix[rows[k]]
            for column in range(len(vector)):
                vector[column] -= factor * row[column]
