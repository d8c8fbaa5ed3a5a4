"""The cells to which a layout gives no role. Each is named in a note, or is the reason for an error."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.asides import MOST_ASIDES, holds_data, outline
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, quoted, rows_with_any
from workbench.formats.tables.groups import groups_of
from workbench.formats.tables.layout import Layout, Role
from workbench.support.text import some_of

# A quote of a row is cut short anyway.
_QUOTED_CELLS = 20


class _Column(NamedTuple):
    """A column with left-out cells in rows that are used. `figure` is its first figure among those."""

    column: int
    heading: str
    first_cell: int
    figure: int | None


class Leftovers:
    """What a layout leaves out: whole rows, and cells beside those that it uses."""

    def __init__(self, layout: Layout) -> None:
        grid = layout.grid
        self._layout = layout
        self._grid = grid
        self._heading_row = layout.heading_row
        roles = layout.roles()
        has_role = np.zeros(len(grid.kinds), dtype=bool)
        for role in Role:
            for cells in roles.get(role, []):
                has_role[cells] = True
        has_role[grid.nowhere] = False

        is_used = rows_with_any(has_role, grid.starts)
        self._used_rows = np.flatnonzero(is_used)
        self._rows: list[int] = np.flatnonzero(~is_used).tolist()
        # An empty cell or a dash holds nothing that could be lost.
        others = np.flatnonzero(~has_role & (grid.kinds >= Kind.TEXT))
        self._columns = self._by_column(others[is_used[grid.rows_of(others)]])

    def _by_column(self, cells: Cells) -> list[_Column]:
        grid = self._grid
        columns = grid.columns_of(cells)
        is_in_body = grid.rows_of(cells) != self._heading_row
        is_figure = (grid.kinds[cells] >= Kind.NUMBER) & is_in_body
        figure_in = dict(_first_in_each(columns[is_figure], cells[is_figure]))
        return [
            _Column(column, self._heading(column), first_cell, figure_in.get(column))
            for column, first_cell in _first_in_each(columns, cells)
        ]

    def _heading(self, column: int) -> str:
        if self._heading_row is None:
            return ""
        return self._grid.text(self._grid.cell(self._heading_row, column))

    def check_hold_no_data(self) -> None:
        """Refuse rows that may belong to the table or to another, and numbers that nothing explains."""
        self._check_rows()
        grid = self._grid
        for left_out in self._columns:
            if left_out.figure is not None and not self._is_explained(left_out):
                where = "" if self._heading_row is None else f" in {grid.row_name(self._heading_row)}"
                raise InputError(
                    f"{grid.place(left_out.figure)}: the cell {grid.quote(left_out.figure)} is a number "
                    f"in a column without a heading{where}, and would be left out; "
                    "remove it, or give the column a heading"
                )

    def _is_explained(self, left_out: _Column) -> bool:
        """Whether it stands among headings, or the user has chosen another column, or it numbers the rows."""
        grid = self._grid
        if self._layout.options.weight is not None:
            return True
        if self._heading_row is not None:
            headings = outline(grid, self._heading_row)
            if headings.first_column <= left_out.column <= headings.last_column:
                return True
        rows = self._used_rows[self._used_rows != self._heading_row]
        is_filled = grid.kinds[grid.block(rows, [left_out.column])] != Kind.EMPTY
        return bool(is_filled.all()) and left_out.column == outline(grid, int(rows[0])).first_column

    def _check_rows(self) -> None:
        grid = self._grid
        used = f"{grid.row_name(self._used_rows[0])} to {grid.row_name(self._used_rows[-1])}"
        if len(self._rows) > MOST_ASIDES:
            raise InputError(
                f"{grid.row_name(self._rows[0])}: {len(self._rows):,} rows stand apart "
                f"from the table in {used}; "
                "a file or sheet must hold one table"
            )
        usual = outline(grid, int(self._used_rows[len(self._used_rows) // 2]))
        outlines = {row: outline(grid, row) for row in self._rows}
        with_data = {row: each for row, each in outlines.items() if holds_data(each)}
        for row, each in with_data.items():
            is_title = self._heading_row is not None and row < self._heading_row
            if row + 1 in with_data or (each.filled >= usual.filled and not is_title):
                raise InputError(
                    f"{grid.row_name(row)}: more numbers, in {quoted(self._row_text(row))}, stand apart from "
                    f"the table in {used}; a file or sheet must hold one table, "
                    "with no words between its rows. "
                    "Remove them, or start each such row with #"
                )

    def check_are_no_nodes(self, labels: Sequence[Hashable] | None) -> None:
        """Refuse columns of numbers that the nodes' labels head, and a row and a column of one name."""
        grid = self._grid
        headings = {each.heading for each in self._columns} - {""}
        for row in self._rows:
            found = outline(grid, row)
            if found.opening in headings and not found.is_summary:
                raise InputError(
                    f"{grid.row_name(row)}: {quoted(found.opening)} names a row and a column, "
                    "and they do not fit the others; the matrix is not square"
                )
        known = set(map(str, labels or ()))
        of_nodes = [each for each in self._columns if each.figure is not None and each.heading in known]
        if len(of_nodes) > 1:
            raise InputError(
                f"{self._grid.place(of_nodes[0].first_cell)}: "
                f"the columns {some_of(each.heading for each in of_nodes)} look like a matrix, "
                "and would be left out; remove either them or the other columns of numbers"
            )

    def notes(self) -> list[str]:
        """One for the rows, and one for the columns."""
        grid = self._grid
        notes = []
        if self._rows:
            rows = some_of(f"{grid.row_name(row)} ({quoted(self._row_text(row))})" for row in self._rows)
            notes.append(f"taken as title or footer, and ignored: {rows}")
        if self._columns:
            verb = "was" if len(self._columns) == 1 else "were"
            notes.append(f"{some_of(map(self._column_title, self._columns))} {verb} left out")
        return notes

    def _row_text(self, row: int) -> str:
        cells = self._grid.row(row)
        filled = cells[self._grid.kinds[cells] != Kind.EMPTY]
        return " ".join(self._grid.texts(filled[:_QUOTED_CELLS]))

    def _column_title(self, left_out: _Column) -> str:
        if left_out.heading:
            return f"the column {left_out.heading:.40}"
        return f"{self._grid.column_name(left_out.column)} (from {self._grid.mention(left_out.first_cell)})"


def _first_in_each(columns: Cells, cells: Cells) -> list[tuple[int, int]]:
    """Each column that occurs, from left to right, with the first of its cells."""
    firsts = groups_of(columns).first_member
    return sorted(zip(columns[firsts].tolist(), cells[firsts].tolist(), strict=True))
