"""A grid of typed cells that know their place. Every source gives one, and every kind of table reads one."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.formats.tables.forms import DURATION, EMPTY, ERROR, NUMBER, Form, Kind, form_of, value_of
from workbench.formats.tables.groups import batches, split_further
from workbench.formats.tables.places import Places
from workbench.formats.tables.texts import Texts
from workbench.support.checks import MAX_NODES
from workbench.support.text import exact_number
from workbench.tours import Indices, Weights

# A cell is known by its number, counted row by row. An array of those is some cells, in any shape.
Cells = Indices
Mask = NDArray[np.bool_]

# The largest matrix, and room for its labels and remarks.
MOST_COLUMNS = MAX_NODES + 20

_LONGEST_QUOTE = 40


class Held(NamedTuple):
    """The cells that a workbook or a DataFrame holds as something other than text.

    Attributes
    ----------
    kinds
        For every cell its `Kind`; or `TEXT` if its text is to decide.
    values
        For every cell its number, or its duration in seconds; NaN if it holds neither.
    """

    kinds: NDArray[np.uint8]
    values: Weights


class Names(NamedTuple):
    """Some cells as names: the distinct ones in the order of their first use, and which one each cell has."""

    first_cells: Cells
    name_of: Indices


@dataclass(frozen=True)
class Source:
    """What a grid needs to know about its source.

    Attributes
    ----------
    places
        How the source's users name its rows and cells.
    delimiter
        What separates the cells of a text; None for other sources.
    heading_rows, index_width
        How many rows at the top and columns on the left are a DataFrame's headings and index.
    original
        For a DataFrame, the object in a given line and column.
    notes
        What had to be assumed to get the cells.
    """

    places: Places
    delimiter: str | None = None
    heading_rows: int = 0
    index_width: int = 0
    original: Callable[[int, int], Any] | None = None
    notes: tuple[str, ...] = ()


class Grid:
    """The rows of a table that hold anything. They may differ in length.

    Parameters
    ----------
    texts
        Each cell's text, row by row, and then one more empty text.
    widths, lines
        For each row the number of its cells, which is at least 1, and the number that its source gives it.
    source
        See `Source`.
    held
        The cells that are no text. They are never parsed.

    Attributes
    ----------
    kinds
        For each cell, its `Kind`.
    nowhere
        An empty cell, which stands for any place beyond the end of a row.
    """

    def __init__(
        self, texts: Texts, widths: Indices, lines: Indices, source: Source, held: Held | None = None
    ) -> None:
        self.source = source
        self.nowhere = len(texts) - 1
        self._texts = texts
        self._held_values = None if held is None else held.values
        self._forms, self._form_of = _typed(texts, held)
        self.kinds = np.array([form.kind for form in self._forms], dtype=np.uint8).take(self._form_of)

        starts = np.cumsum(widths) - widths
        holds_anything = rows_with_any(self.kinds != Kind.EMPTY, starts)
        if source.original is not None:
            # In a DataFrame an empty row is no gap, but a node or an item whose values are missing.
            holds_anything[1:] = True
            holds_anything[0] = source.heading_rows > 0
        self.starts: Cells = starts[holds_anything]
        self.widths: Indices = widths[holds_anything]
        self.lines: Indices = lines[holds_anything]

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.starts)

    def row(self, row: int) -> Cells:
        """The cells of a row. Rows and columns count from 0."""
        return self.starts[row] + np.arange(self.widths[row])

    def column(self, rows: range, column: int) -> Cells:
        """The cells that some rows have in one column."""
        part = slice(rows.start, rows.stop)
        cells = self.starts[part] + column
        cells[self.widths[part] <= column] = self.nowhere
        return cells

    def block(self, rows: ArrayLike, columns: ArrayLike) -> Cells:
        """The cells where some rows and some columns cross, as a matrix."""
        return self.at(np.asarray(rows, dtype=np.int64)[:, None], np.asarray(columns, dtype=np.int64))

    def cell(self, row: int, column: int) -> int:
        """The cell in a row and a column."""
        return int(self.starts[row] + column) if 0 <= column < self.widths[row] else self.nowhere

    def at(self, rows: Indices, columns: Indices | int) -> Cells:
        """The cell in each of some rows and its column."""
        cells = self.starts[rows] + columns
        cells[(np.asarray(columns) < 0) | (columns >= self.widths[rows])] = self.nowhere
        return cells

    def rows_of(self, cells: Cells) -> Indices:
        """The row of each cell."""
        return np.searchsorted(self.starts, cells, side="right") - 1

    def columns_of(self, cells: Cells) -> Indices:
        """The column of each cell."""
        return cells - self.starts[self.rows_of(cells)]

    def position(self, cell: int) -> tuple[int, int]:
        """The row and the column of one cell."""
        row = int(self.rows_of(np.array(cell)))
        return row, int(cell - self.starts[row])

    def form(self, cell: int) -> Form:
        """A cell's type."""
        return self._forms[self._form_of[cell]]

    def where(self, cells: Cells, test: Callable[[Form], object]) -> Mask:
        """Which of the cells have a form that passes the test."""
        passes = np.array([bool(test(form)) for form in self._forms])
        if not passes.any():
            return np.zeros(cells.shape, dtype=bool)
        return passes.take(self._form_of.take(cells))

    def form_counts(self, cells: Cells) -> dict[Form, int]:
        """How many of the cells have each form that occurs among them."""
        counts = np.bincount(self._form_of.take(cells).ravel())
        return {self._forms[form]: int(counts[form]) for form in np.flatnonzero(counts)}

    def text(self, cell: int) -> str:
        """A cell as its user sees it."""
        written = self._texts[cell].strip()
        if written or self._held_values is None or self.kinds[cell] != Kind.NUMBER:
            return written
        return exact_number(float(self._held_values[cell]))

    def texts(self, cells: Cells) -> list[str]:
        """The `text` of each of a few cells."""
        return [self.text(cell) for cell in cells.tolist()]

    def label(self, cell: int) -> Hashable:
        """A cell as a node's label: its text, or a DataFrame's own object."""
        if self.source.original is None or cell == self.nowhere:
            return self.text(cell)
        row, column = self.position(cell)
        original = self.source.original(int(self.lines[row]), column)
        return original if isinstance(original, Hashable) else self.text(cell)

    def values(self, cells: Cells) -> Weights:
        """As `value_of` for each cell. A number that the source holds as one is taken as it is."""
        listed = cells.ravel()
        values = np.empty(len(listed))
        for batch in batches(len(listed)):
            values[batch] = self._values(listed[batch])
        return values.reshape(cells.shape)

    def _values(self, cells: Cells) -> Weights:
        values = np.full(len(cells), np.nan) if self._held_values is None else self._held_values[cells]
        is_plain = self.where(cells, lambda form: form.is_plain)
        if is_plain.all():
            return self._texts.plain_numbers(cells)
        values[is_plain] = self._texts.plain_numbers(cells[is_plain])

        is_other = np.isnan(values) & (self.kinds[cells] >= Kind.NUMBER)
        others = cells[is_other]
        groups = self._texts.groups(others)
        distinct = np.array([value_of(text) for text in self.texts(others[groups.first_member])])
        values[is_other] = distinct[groups.group_of]
        return values

    def names(self, cells: Cells, most: int) -> Names | None:
        """The cells as names; None if there are more than `most` distinct ones."""
        groups = self._texts.groups(cells)
        if self._held_values is not None:
            groups = split_further(groups, self._held_values[cells])

        # Groups may share a name, as "7 ", "7" and the number 7 do.
        number_of: dict[str, int] = {}
        first_cells: list[int] = []
        numbers = np.empty(len(groups.first_member), dtype=np.int64)
        for group in np.argsort(groups.first_member):
            cell = int(cells[groups.first_member[group]])
            name = self.text(cell)
            if name not in number_of:
                number_of[name] = len(first_cells)
                first_cells.append(cell)
            if len(first_cells) > most:
                return None
            numbers[group] = number_of[name]
        return Names(np.array(first_cells, dtype=np.int64), numbers.take(groups.group_of))

    def row_name(self, row: int) -> str:
        """Such as "line 5"."""
        return self.source.places.row(int(self.lines[row]))

    def column_name(self, column: int) -> str:
        """Such as "column 3" or "column C"."""
        return self.source.places.column(column)

    def place_at(self, row: int, column: int) -> str:
        """Such as "column 3 of line 5" or "cell C5". The row need not reach that far."""
        return self.source.places.cell(int(self.lines[row]), column)

    def place(self, cell: int) -> str:
        """As `place_at`, for a cell that exists."""
        row, column = self.position(cell)
        return self.place_at(row, column)

    def quote(self, cell: int) -> str:
        """A cell's text in quotes, cut short if it is long."""
        return quoted(self.text(cell))

    def mention(self, cell: int) -> str:
        """A cell within a sentence, such as "'2,5' in cell C5"."""
        return f"{self.quote(cell)} in {self.place(cell)}"


def rows_with_any(mask: Mask, starts: Cells) -> Mask:
    """Which of the rows that start at these cells have a cell in the mask."""
    at_start = mask.take(starts)
    # In a long list the first cells nearly always settle it.
    return at_start if at_start.all() else np.logical_or.reduceat(mask, starts)


def quoted(text: str) -> str:
    """A text in quotes, cut short if it is long."""
    return repr(text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…")


def _typed(texts: Texts, held: Held | None) -> tuple[list[Form], NDArray[np.int32]]:
    """The distinct forms, and for each cell the index of its own."""
    index_of = {EMPTY: 0}
    form_of_cell = np.empty(len(texts), dtype=np.int32)
    for batch in batches(len(texts)):
        groups = texts.groups_by_pattern(batch)
        forms = [_form_of_cell(texts[batch.start + first]) for first in groups.first_member.tolist()]
        indices = np.array([index_of.setdefault(form, len(index_of)) for form in forms])
        form_of_cell[batch] = indices.take(groups.group_of)
    if held is not None:
        for form in (NUMBER, DURATION, ERROR):
            form_of_cell[held.kinds == form.kind] = index_of.setdefault(form, len(index_of))
    return list(index_of), form_of_cell


def _form_of_cell(written: str) -> Form:
    """With spaces around it, a number is not converted in bulk."""
    text = written.strip()
    return form_of(text) if text == written else form_of(text)._replace(is_plain=False)
