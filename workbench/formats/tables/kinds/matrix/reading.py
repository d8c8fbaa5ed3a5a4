"""The layout of a matrix: its roles, its checks, and its columns in the order of its rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.asides import TOLERANCE_OF_A_TOTAL, TOTALS
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells
from workbench.formats.tables.kinds.matrix.arrangements import Arrangement
from workbench.formats.tables.kinds.matrix.edges import is_even, vanishes
from workbench.formats.tables.kinds.matrix.labels import Labels, matched_labels
from workbench.formats.tables.kinds.matrix.shapes import Pattern
from workbench.formats.tables.kinds.matrix.square import Square, read_square
from workbench.formats.tables.layout import Layout, Reading, Role
from workbench.formats.tables.sources.splitting import WHITESPACE
from workbench.support.checks import check_size
from workbench.tours import Weights

# With more nodes, a list of points is not square.
_NODES_LIKE_POINTS = 4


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
