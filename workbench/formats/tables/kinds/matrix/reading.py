"""Reading the matrix that was chosen: its checks, its labels, and then its weights."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.asides import TOLERANCE_OF_A_TOTAL, TOTALS
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid, Mask
from workbench.formats.tables.kinds.matrix.arrangements import (
    Arrangement,
    LabelColumn,
    LabelRow,
    is_even,
    keys_of,
    vanishes,
)
from workbench.formats.tables.kinds.matrix.shapes import Pattern
from workbench.formats.tables.labels import notes_on_spellings
from workbench.formats.tables.layout import Layout, Reading, Role
from workbench.formats.tables.quantities import read_amounts
from workbench.formats.tables.sources.splitting import WHITESPACE
from workbench.support.checks import check_size
from workbench.support.matrices import arc_name
from workbench.support.text import from_spreadsheet_text
from workbench.tours import Weights

# With more nodes, a list of points is not square.
_NODES_LIKE_POINTS = 4


class Labels(NamedTuple):
    """The labels, if there are any; for each node the index of its column; and what was assumed."""

    names: list[Hashable] | None
    column_order: list[int]
    notes: list[str]


class Square(NamedTuple):
    """The cell of each arc; row = from.

    An arc beyond the end of a short row has no cell. So `rows` and `columns` say where each node's would be.
    """

    cells: Cells
    labels: Sequence[Hashable] | None
    rows: Sequence[int]
    columns: Sequence[int]


@dataclass(frozen=True, kw_only=True)
class Matrix(Layout):
    """`notes` say what was assumed to find the arrangement."""

    arrangement: Arrangement
    notes: list[str]

    @cached_property
    def _cells(self) -> Cells:
        """Those of the arcs, with the columns in the order of the file."""
        return self.arrangement.shape.square(self.grid, self.arrangement.has_diagonal is not False)

    def roles(self) -> dict[Role, list[Cells]]:
        """The heading of the labels' column is the corner, which may say anything."""
        label_row = self.arrangement.label_row
        label_column = self.arrangement.label_column
        labels = [margin.cells for margin in (label_row, label_column) if margin]
        headings = []
        if label_row:
            corner = set(range(label_row.left)) - {side.column for side in self.arrangement.sides}
            if label_column:
                corner.add(label_column.column)
            headings.append(self.grid.block([label_row.row], sorted(corner)))
        return {Role.WEIGHT: [self._cells], Role.LABEL: labels, Role.HEADING: headings}

    def read(self) -> Reading:
        """The weights, with columns matched to rows by their labels."""
        check_size(len(self._cells))
        self._check_edge_is_known()
        self._check_no_gap_between_spaces()
        labels = matched_labels(self.grid, self.arrangement, self._cells)
        if labels.column_order == sorted(labels.column_order):
            self._check_no_row_is_short()
        reading = read_square(self.grid, self._square(labels), self.options.decimal)
        self._check_no_totals(reading.weights, labels)
        notes = [*self.notes, *labels.notes, *self._notes_on_the_diagonal(), *reading.notes]
        return Reading(reading.weights, labels.names, notes)

    def _square(self, labels: Labels) -> Square:
        shape = self.arrangement.shape
        rows = list(shape.rows)
        columns = list(shape.columns)
        if len(self._cells) > len(rows):
            # The node at the tip has no row, or no column. Its neighbour's is the nearest place.
            is_lower = shape.pattern is Pattern.LOWER
            rows = [rows[0], *rows] if is_lower else [*rows, rows[-1]]
            columns = [*columns, columns[-1]] if is_lower else [columns[0], *columns]
        order = labels.column_order
        return Square(self._cells[:, order], labels.names, rows, [columns[index] for index in order])

    def _check_edge_is_known(self) -> None:
        if self.arrangement.has_diagonal is not None:
            return
        edge = self.arrangement.shape.edge(self.grid)
        edge = edge[edge != self.grid.nowhere]
        is_zero = vanishes(self.grid, edge)
        is_rare = is_zero if 2 * np.count_nonzero(is_zero) <= len(edge) else ~is_zero
        odd = int(edge[is_rare.argmax()])
        raise InputError(
            f"{self.grid.place(odd)}: the table is a triangle, and its edge, with {self.grid.quote(odd)}, "
            "may be the diagonal or arcs; write the diagonal, as 0 or -"
        )

    def _check_no_gap_between_spaces(self) -> None:
        """There an empty cell leaves no trace, and moves the cells after it into its place."""
        grid = self.grid
        shape = self.arrangement.shape
        if shape.pattern is not Pattern.SQUARE or grid.source.delimiter != WHITESPACE:
            return
        widest = max(shape.columns.stop, grid.widths[shape.rows].max())
        for row in shape.rows:
            # A remark on the right may be missing. It must not stand where the last weight would.
            last_kind = grid.kinds[grid.cell(row, shape.columns[-1])]
            if grid.widths[row] < widest and last_kind in (Kind.EMPTY, Kind.TEXT):
                raise InputError(
                    f"{grid.row_name(row)} has {grid.widths[row]} cells where other rows have {widest}; "
                    "the matrix is not square, or an arc is missing: between spaces, write an empty cell as -"
                )

    def _check_no_row_is_short(self) -> None:
        """A row that ends at its diagonal, and has lost a cell, would give its diagonal as a weight."""
        grid = self.grid
        shape = self.arrangement.shape
        is_empty = grid.kinds[self._cells.diagonal()] == Kind.EMPTY
        if np.count_nonzero(is_empty) == 1 and self.arrangement.has_diagonal:
            node = int(is_empty.argmax())
            is_filled = grid.kinds[self._cells[node]] != Kind.EMPTY
            if is_filled[:node].any() and not is_filled[node:].any():
                row = shape.rows[node]
                raise InputError(
                    f"{grid.row_name(row)} is too short, "
                    f"since {grid.place_at(row, shape.left + node)} is empty: "
                    "an arc is missing, or the matrix is not square"
                )

    def _check_no_totals(self, weights: Weights, labels: Labels) -> None:
        if not labels.names or len(weights) <= 2 or not weights.any():
            return
        inner = weights[:-1, :-1]
        sums = [inner.sum(axis=1), inner.sum(axis=0)]
        are_sums = np.allclose(sums, [weights[:-1, -1], weights[-1, :-1]], rtol=TOLERANCE_OF_A_TOTAL, atol=0)
        # With three nodes, that happens by chance.
        if str(labels.names[-1]).lower() in TOTALS or (are_sums and len(weights) > 3):
            raise InputError(
                f"{self.grid.row_name(self.arrangement.shape.all_rows[-1])}: the last row and column, "
                f"{labels.names[-1]!r}, look like totals and not like a node; remove them"
            )

    def _notes_on_the_diagonal(self) -> list[str]:
        arrangement = self.arrangement
        if not arrangement.has_diagonal:
            is_assumed = arrangement.shape.tip_row is None
            return ["the triangle was read as having no diagonal"] if is_assumed else []
        if is_even(self.grid, self._cells.diagonal()):
            return []
        if arrangement.shape.pattern is not Pattern.SQUARE:
            return ["the edge of the triangle is uneven, and was ignored as its diagonal"]
        is_settled = arrangement.label_column is not None or self.options.labelled is not None
        if is_settled or len(self._cells) > _NODES_LIKE_POINTS:
            return []
        return [
            "the diagonal is uneven, and was ignored; "
            "if these lines are points, give them a header such as id,x,y"
        ]


# The labels, and which column belongs to which row


def matched_labels(grid: Grid, arrangement: Arrangement, square: Cells) -> Labels:
    """Labels on one side alone name both."""
    on_top = arrangement.label_row
    side = arrangement.label_column
    in_order = list(range(len(square)))
    if on_top:
        _check_none_beyond(grid, arrangement, on_top)
    if side is None:
        return Labels(_names(grid, on_top.cells) if on_top else None, in_order, [])

    beside = _with_tip(grid, arrangement, side, len(square))
    names = _names(grid, beside)
    notes = []
    if len(arrangement.sides) > 1:
        heading = grid.text(grid.cell(on_top.row, side.column)) if on_top else ""
        title = f"the column {heading}" if heading else grid.column_name(side.column)
        notes.append(f"{title} gave the labels")
    if on_top is None:
        return Labels(names, in_order, notes)
    if not set(keys_of(grid, on_top.cells)).isdisjoint(keys_of(grid, beside)):
        order = _column_order(grid, on_top, side, beside)
        pairs = zip(grid.texts(beside), grid.texts(on_top.cells[order]), strict=True)
        return Labels(names, order, notes + notes_on_spellings(pairs))
    if not is_even(grid, square.diagonal()):
        raise InputError(
            f"the rows and the columns name different places, such as {grid.mention(beside[0])} and "
            f"{grid.mention(on_top.cells[0])}; a tour needs the weights among one set of places"
        )
    notes.append("no column label is a row label, so the columns were taken in the order of the rows")
    return Labels(names, in_order, notes)


def _check_none_beyond(grid: Grid, arrangement: Arrangement, on_top: LabelRow) -> None:
    """A triangle that has lost its longest row is still a triangle. Only its labels tell."""
    if arrangement.shape.pattern is Pattern.SQUARE:
        return
    sides = {side.column for side in arrangement.sides}
    row = grid.row(on_top.row)
    for column in range(on_top.stop, len(row)):
        if column not in sides and grid.kinds[row[column]] != Kind.EMPTY:
            raise InputError(
                f"the matrix is not square: the label {grid.mention(row[column])} has no row of weights"
            )


def _with_tip(grid: Grid, arrangement: Arrangement, side: LabelColumn, n: int) -> Cells:
    """The labels at the side. Where the node at a triangle's tip has no row, its label is that on top."""
    if len(side.cells) == n:
        return side.cells
    shape = arrangement.shape
    if arrangement.label_row is None:
        raise InputError(
            f"{grid.row_name(shape.rows[0])}: the triangle has no diagonal, and one label is missing"
        )
    if shape.pattern is Pattern.LOWER:
        return np.concatenate([arrangement.label_row.cells[:1], side.cells])
    return np.concatenate([side.cells, arrangement.label_row.cells[-1:]])


def _names(grid: Grid, cells: Cells) -> list[Hashable]:
    first_cell_of: dict[str, int] = {}
    for cell, key in zip(cells.tolist(), keys_of(grid, cells), strict=True):
        if grid.kinds[cell] == Kind.ERROR:
            raise InputError(
                f"{grid.place(cell)}: the label {grid.quote(cell)} is an error, or was never calculated"
            )
        if key in first_cell_of and grid.nowhere not in (cell, first_cell_of[key]):
            raise InputError(
                f"{grid.place(cell)}: the label {grid.quote(cell)} names more than one node; "
                f"it also stands in {grid.place(first_cell_of[key])}"
            )
        first_cell_of[key] = cell
    labels = [grid.label(cell) for cell in cells.tolist()]
    return [from_spreadsheet_text(label) if isinstance(label, str) else label for label in labels]


def _column_order(grid: Grid, on_top: LabelRow, side: LabelColumn, beside: Cells) -> list[int]:
    top_keys = keys_of(grid, on_top.cells)
    side_keys = keys_of(grid, beside)
    index_of = {key: index for index, key in enumerate(top_keys)}
    strangers = [cell for cell, key in zip(beside.tolist(), side_keys, strict=True) if key not in index_of]
    if not strangers:
        return [index_of[key] for key in side_keys]

    known = set(side_keys)
    spare = [index for index, key in enumerate(top_keys) if key not in known or top_keys.count(key) > 1]
    others = " and ".join(
        f"{grid.quote(on_top.cells[index])} in {grid.place_at(on_top.row, on_top.left + index)}"
        for index in spare[:2]
    )
    place = grid.column_name(side.column) if strangers[0] == grid.nowhere else grid.place(strangers[0])
    raise InputError(
        f"{place}: the row label {grid.quote(strangers[0])} is not among the column labels, "
        f"which have {others}"
    )


# The weights, once it is known which cell holds which arc


def read_square(grid: Grid, square: Square, decimal: str | None) -> Reading:
    """The diagonal may hold anything. One triangle alone is symmetric, if the other is truly empty."""
    n = len(square.cells)
    is_arc = ~np.eye(n, dtype=bool)
    labels = tuple(square.labels or range(n))

    def subject(index: int) -> str:
        u, among_others = divmod(index, n - 1)
        v = among_others if among_others < u else among_others + 1
        return arc_name(u, v, labels)

    amounts = read_amounts(grid, square.cells[is_arc], decimal, subject=subject)
    weights = np.zeros((n, n))
    weights[is_arc] = amounts.values
    notes = [*amounts.notes, *_mirror_triangle(weights)]
    _check_arcs(grid, square, weights)
    return Reading(weights, square.labels, notes)


def _halves(n: int) -> dict[str, Mask]:
    """There are none for two nodes, where one missing arc must not pass for an empty half."""
    lower = np.tri(n, k=-1, dtype=bool)
    return {"lower": lower, "upper": lower.T} if n > 2 else {}


def _mirror_triangle(weights: Weights) -> list[str]:
    for name, half in _halves(len(weights)).items():
        if np.isnan(weights[half]).all():
            weights[half] = weights.T[half]
            given = "upper" if name == "lower" else "lower"
            return [f"only the {given} triangle is given, so the weights were read as symmetric"]
        if not weights[half].any() and weights.any():
            return [f"the {name} triangle is all zeros, read as real arcs; leave it empty to mean symmetric"]
    return []


def _check_arcs(grid: Grid, square: Square, weights: Weights) -> None:
    is_flawed = ~np.isfinite(weights) | (weights < 0)
    if not is_flawed.any():
        return
    # A flaw that has been mirrored is reported where it stands in the file.
    is_given = grid.kinds[square.cells] > Kind.DASH
    lone_cells = _lone_cells(square, is_given)
    if (is_flawed & is_given).any():
        is_flawed &= is_given
    for half in _halves(len(weights)).values():
        if not (is_given & half).any() and (is_flawed & ~half).any():
            is_flawed &= ~half

    u, v = divmod(int(is_flawed.argmax()), len(weights))
    cell = int(square.cells[u, v])
    place = grid.place_at(square.rows[u], square.columns[v]) if cell == grid.nowhere else grid.place(cell)
    arc = arc_name(u, v, tuple(square.labels or range(len(weights))))
    message = (
        f"{grid.row_name(square.rows[u])}: {arc} is {_flaw(weights[u, v])}: {grid.quote(cell)} in {place}"
    )
    for lone_cell in lone_cells:
        message += f"; if one triangle is to stand for both, remove {grid.mention(lone_cell)}"
    raise InputError(message)


def _flaw(weight: float) -> str:
    if np.isnan(weight):
        return "missing"
    return "negative" if weight < 0 else "infinite"


def _lone_cells(square: Square, is_given: Mask) -> list[int]:
    """The only cell, if it is so, that keeps a half from being empty."""
    halves = _halves(len(is_given)).values()
    return [
        int(square.cells[is_given & half][0]) for half in halves if np.count_nonzero(is_given & half) == 1
    ]
