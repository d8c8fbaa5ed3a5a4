"""Checks of a matrix, its labels and its points, as they come from a user. A flaw raises `InputError`."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import compress
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.support.checks import MAX_WEIGHT, check_periodic_size, check_size

Labels = tuple[Hashable, ...]

# These have a length and can be iterated over, and yet are no list of anything that we want.
_NO_LISTS = (str, bytes, dict)
# These convert to a float, but nobody means them as a weight.
_NO_WEIGHTS = (bool, np.bool_, complex, np.complexfloating)
# From here on, floats skip whole numbers.
FIRST_INEXACT = 2**53
_WHOLE_NUMBER = re.compile(r"\+?[0-9]{16,300}(\.0*)?")


def is_frame(value: Any) -> bool:
    """Whether it is a DataFrame. Asking pandas would mean importing it."""
    return hasattr(value, "columns") and hasattr(value, "index")


def side_of(matrix: Any) -> int:
    """The n of a dense n × n matrix."""
    is_sparse = hasattr(matrix, "toarray")
    if isinstance(matrix, _NO_LISTS) or is_sparse or not hasattr(matrix, "__iter__"):
        raise InputError(f"expected a dense square matrix, got {type(matrix).__name__}; wb.read opens files")
    shape = getattr(matrix, "shape", None)
    if shape is not None and (len(shape) != 2 or shape[0] != shape[1]):
        raise InputError(f"the matrix is not square: its shape is {tuple(shape)}")
    if not hasattr(matrix, "__len__") or len(matrix) == 0:
        raise InputError("the matrix has no rows")
    n = check_size(len(matrix))
    if shape is None:
        _check_row_lengths(matrix, n)
    return n


def _check_row_lengths(rows: Any, n: int) -> None:
    for u, row in enumerate(rows):
        if isinstance(row, _NO_LISTS) or not hasattr(row, "__len__"):
            raise InputError(f"not a square matrix: row {u} is a {type(row).__name__}, not a list of weights")
        if len(row) != n:
            raise InputError(
                f"the matrix is not square: row {u} has {len(row)} entries, and there are {n} rows"
            )


def checked_labels(labels: Iterable[Hashable] | None, n: int) -> Labels:
    """n distinct labels; by default 0 to n − 1."""
    checked = tuple(range(n) if labels is None else labels)
    if len(checked) != n:
        raise InputError(f"there are {len(checked)} labels for {n} nodes")
    if len(set(checked)) != n:
        repeated, _ = Counter(checked).most_common(1)[0]
        raise InputError(f"the label {repeated!r} names more than one node")
    return checked


def checked_coordinates(coordinates: Any, n: int) -> NDArray[np.float64]:
    """A read-only n × 2 array."""
    try:
        points = np.array(coordinates, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.shape != (n, 2) or not np.isfinite(points).all():
        raise InputError(f"coordinates must be {n} pairs of finite numbers, one for each node")
    points.flags.writeable = False
    return points


def checked_weights(matrix: Any, labels: Labels) -> NDArray[np.float64]:
    """A read-only copy of a square matrix, with a zero diagonal and finite weights of at least 0."""
    if np.ma.isMaskedArray(matrix):
        # Its masked cells become None.
        matrix = matrix.tolist()
    if _holds_only_numbers(matrix):
        weights = np.array(matrix, dtype=np.float64, order="C")
        np.fill_diagonal(weights, 0)
    else:
        weights = _converted_cell_by_cell(matrix, labels)
    _check_range(weights, labels)
    weights.flags.writeable = False
    return weights


def notes_on_lost_digits(large: Iterable[object]) -> list[str]:
    """A note, if one of these numbers or texts is a whole number that no float holds."""
    for number in large:
        if isinstance(number, str | Decimal) and _WHOLE_NUMBER.fullmatch(str(number).strip()):
            number = int(Decimal(number))
        if isinstance(number, Integral) and int(float(number)) != int(number):
            return [
                f"whole numbers above 2^53 lose their last digits: {number} became {float(number):.0f}, so a "
                "tour that is called optimal may not be; subtract a constant from all arcs, or divide them"
            ]
    return []


def large_cells(matrix: Any, weights: NDArray[np.float64]) -> Iterator[object]:
    """The cells of a matrix that may have lost digits in becoming these weights."""
    if weights.max() >= FIRST_INEXACT and getattr(matrix, "dtype", None) != np.float64:
        for row, is_large in zip(matrix, weights >= FIRST_INEXACT, strict=True):
            yield from compress(row, is_large)


def _holds_only_numbers(matrix: Any) -> bool:
    # numpy would turn a True among numbers into 1.
    if isinstance(matrix, list) and any(bool in map(type, row) for row in matrix):
        return False
    try:
        return np.asarray(matrix).dtype.kind in "iuf"
    except ValueError:
        return False


def _converted_cell_by_cell(matrix: Any, labels: Labels) -> NDArray[np.float64]:
    weights = np.zeros((len(labels), len(labels)))
    for u, row in enumerate(matrix):
        weights[u] = [0 if u == v else _number(cell, u, v, labels) for v, cell in enumerate(row)]
    return weights


def _number(cell: Any, u: int, v: int, labels: Labels) -> float:
    if cell is None:
        raise InputError(f"{arc_name(u, v, labels)} is missing")
    if not isinstance(cell, _NO_WEIGHTS):
        with suppress(TypeError, ValueError, OverflowError):
            return float(cell)
    raise InputError(f"{arc_name(u, v, labels)} is not a number that fits a float: {cell!r:.40}")


def _check_range(weights: NDArray[np.float64], labels: Labels) -> None:
    if weights.min() >= 0 and weights.max() <= MAX_WEIGHT:
        return
    is_sound = (weights >= 0) & (weights <= MAX_WEIGHT)
    u, v = np.argwhere(~is_sound)[0].tolist()
    value = weights[u, v]
    if np.isnan(value):
        cause = "is missing (NaN)"
    elif np.isinf(value):
        cause = "is infinite; give a forbidden arc a large finite weight"
    elif value < 0:
        cause = f"is negative ({value:g})"
    else:
        cause = f"is past the limit of {MAX_WEIGHT:g}"
    raise InputError(f"{arc_name(u, v, labels)} {cause}")


def arc_name(u: int, v: int, labels: Labels) -> str:
    """What an error calls the arc from u to v."""
    cell = f"row {u}, column {v} (counted from 0)"
    if labels == tuple(range(len(labels))):
        return f"the arc ({u}, {v}) in {cell}"
    return f"the arc from {labels[u]!r} to {labels[v]!r} in {cell}"


def periodic_matrix(rows: Any, period: Any) -> list[list[Any]]:
    """The whole matrix with w(u + period, v + period) = w(u, v), from its first `period` rows.

    >>> periodic_matrix([[0, 1, 2]], 1)
    [[0, 1, 2], [2, 0, 1], [1, 2, 0]]
    """
    are_lists = isinstance(rows, list) and all(isinstance(row, list) for row in rows)
    if not are_lists or len({len(row) for row in rows}) != 1:
        raise InputError('"weights" must be rows of equal length')
    n = check_size(len(rows[0]))
    if type(period) is not int or period != len(rows) or n % period:
        raise InputError(
            f'"period" is {period!r:.40}; it must be the number of rows, {len(rows)}, and divide n = {n}'
        )
    check_periodic_size(n, period)
    matrix = []
    for shift in range(0, n, period):
        matrix += [row[n - shift :] + row[: n - shift] for row in rows]
    return matrix


def check_divisor(divisor: Any) -> int:
    """A certificate's weights are divided by it. Only for a power of two is that exact."""
    if type(divisor) is not int or divisor.bit_count() != 1 or not 1 <= divisor <= 2**60:
        raise InputError(f'"divisor" must be a power of two from 1 to 2^60, not {divisor!r:.40}')
    return divisor
