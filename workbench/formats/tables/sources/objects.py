"""The grid of values that are typed already, as those of a workbook or a DataFrame are."""

import datetime
import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Grid, Held, Source
from workbench.formats.tables.texts import Texts

# A float cannot tell larger whole numbers apart, and they may be labels. So they become texts.
_LARGEST_EXACT = 2**53


class Flaw(NamedTuple):
    """Stands for a cell that holds an error. `text` is what it shows."""

    text: str


class _Typed(NamedTuple):
    """Of the kind `TEXT` are all values that are left to be typed by their text."""

    kind: Kind
    text: str = ""
    value: float = math.nan


def grid_of_columns(
    columns: Sequence[NDArray[Any]], source: Source, headings: Sequence[object] | None = None
) -> Grid:
    """The grid with these columns, which are equally long. None and NaN are empty cells.

    The rows are numbered from 1. The `headings`, if there are any, come before them.
    """
    shape = (1 + len(columns[0]), len(columns))
    cells = _Cells(np.full(shape, Kind.TEXT, np.uint8), np.full(shape, "", object), np.full(shape, np.nan))
    if headings is not None:
        cells.fill(np.s_[0, :], np.fromiter(headings, dtype=object))
    for index, column in enumerate(columns):
        cells.fill(np.s_[1:, index], column)

    texts = Texts.of([*cells.texts.ravel().tolist(), ""])
    held = Held(np.append(cells.kinds, Kind.TEXT), np.append(cells.values, np.nan))
    return Grid(texts, np.full(shape[0], shape[1]), np.arange(shape[0]), source, held)


class _Cells(NamedTuple):
    """The fields of `_Typed`, each as a matrix."""

    kinds: NDArray[np.uint8]
    texts: NDArray[np.object_]
    values: NDArray[np.float64]

    def fill(self, part: Any, objects: NDArray[Any]) -> None:
        """Type some objects into a part of the matrices. Those that are all alike need no loop."""
        if _are_floats(objects):
            self.values[part] = objects
            self.kinds[part] = np.where(np.isnan(self.values[part]), Kind.TEXT, Kind.NUMBER)
        elif set(map(type, objects)) == {str}:
            self.texts[part] = objects
        else:
            typed = [_typed(each) for each in objects]
            self.kinds[part] = [each.kind for each in typed]
            self.texts[part] = [each.text for each in typed]
            self.values[part] = [each.value for each in typed]


def _are_floats(objects: NDArray[Any]) -> bool:
    """Or whole numbers that floats hold exactly."""
    if objects.dtype.kind in "iu":
        return bool(np.abs(objects).max(initial=0) <= _LARGEST_EXACT)
    return objects.dtype.kind == "f"


def _typed(value: object) -> _Typed:
    if isinstance(value, float):
        return _Typed(Kind.TEXT) if math.isnan(value) else _Typed(Kind.NUMBER, value=value)
    if value is None:
        return _Typed(Kind.TEXT)
    if isinstance(value, Flaw):
        return _Typed(Kind.ERROR, value.text)
    if isinstance(value, datetime.timedelta):
        return _Typed(Kind.DURATION, str(value), value.total_seconds())
    if isinstance(value, datetime.time):
        since_midnight = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
        return _Typed(Kind.DURATION, str(value), since_midnight.total_seconds())
    is_too_large = isinstance(value, Integral) and abs(int(value)) > _LARGEST_EXACT
    if isinstance(value, Real | Decimal) and not isinstance(value, bool) and not is_too_large:
        return _typed(float(value))
    return _Typed(Kind.TEXT, str(value))
