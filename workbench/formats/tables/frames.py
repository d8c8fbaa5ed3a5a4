"""The weights in a DataFrame. It is read as a file is, except that a square one states its labels."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.deciding import LISTS, read_grid
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid
from workbench.formats.tables.kinds.ends import end_columns
from workbench.formats.tables.kinds.headings import Heading, heading_of
from workbench.formats.tables.kinds.matrix.arrangements import is_even
from workbench.formats.tables.kinds.matrix.fitting import fit_matrix
from workbench.formats.tables.kinds.matrix.reading import Square, read_square
from workbench.formats.tables.labels import keys_in_a_row, notes_on_spellings
from workbench.formats.tables.layout import Evidence, Layout, Options, Reading, Role, Verdict
from workbench.formats.tables.sources.dataframes import frame_grid
from workbench.support.matrices import FIRST_INEXACT, checked_labels, side_of

# A list of arcs can have three columns without any heading that we know.
_NAMELESS_COLUMNS = 3


def read_frame(
    frame: Any, weight: str | None = None, labelled: bool | None = None, decimal: str | None = None
) -> Reading:
    """A list's weights, or else the matrix with its columns in the order of its rows.

    The options are those of `wb.read`. As the default of `wb.solve`, the `weight` "weight" need not exist.
    """
    if weight == "weight" and not ("weight" in frame.columns and end_columns(_headings(frame))):
        weight = None
    options = Options(labelled, decimal, weight)
    if _has_labels_in_first_column(frame):
        frame = frame.set_index(frame.columns[0])
    if not frame.size:
        raise InputError("the DataFrame has no cells")
    # Where the axes only count, the labels that the user speaks of are among the cells.
    holds_its_labels = labelled and _keys(frame.index) == _keys(frame.columns) == _keys(range(len(frame)))
    if frame.shape[0] != frame.shape[1] or holds_its_labels:
        return read_grid(frame_grid(frame), options, kinds=(*LISTS, _fit_matrix_within))
    if _is_plain_matrix(frame):
        axes = _matched_axes(frame)
        return Reading(frame.to_numpy()[:, axes.column_order], axes.labels, axes.notes)

    def fit_square(grid: Grid, options: Options) -> Verdict:
        return Verdict([_square_layout(frame, grid, options)])

    return read_grid(frame_grid(frame), options, kinds=(fit_square, *LISTS))


def _fit_matrix_within(grid: Grid, options: Options) -> Verdict:
    """A frame that is not square may hold a matrix and more. Its headings and its index are never weights."""
    verdict = fit_matrix(grid, options)
    if not grid.source.heading_rows and not grid.source.index_width:
        return verdict
    labelled = [
        layout for layout in verdict.layouts if layout.heading_row == 0 and layout.evidence >= Evidence.LABELS
    ]
    not_square = "the DataFrame is not square, and its headings are neither labels nor those of a list"
    return Verdict(labelled, verdict.reason or not_square)


def _headings(frame: Any) -> list[Heading]:
    return [heading_of(column, str(name)) for column, name in enumerate(frame.columns)]


def _has_labels_in_first_column(frame: Any) -> bool:
    """That is what read_csv gives for a labelled matrix."""
    if frame.shape[1] != len(frame) + 1:
        return False
    return set(_keys(frame.iloc[:, 0])) == set(_keys(frame.columns[1:]))


def _keys(labels: Iterable[Hashable]) -> list[str]:
    return keys_in_a_row(map(str, labels))


def _is_plain_matrix(frame: Any) -> bool:
    """All numbers, and surely no list. As a grid, such a frame would only take several times its memory."""
    if len(frame) <= _NAMELESS_COLUMNS:
        return False
    if any(heading.end or heading.coordinate for heading in _headings(frame)):
        return False
    values = frame.to_numpy()
    if values.dtype.kind not in "iuf" or (values >= FIRST_INEXACT).any():
        return False
    return np.count_nonzero(np.isnan(values)) == np.count_nonzero(np.isnan(values.diagonal()))


class _Axes(NamedTuple):
    """The labels, for each of them the index of its column, and what was assumed."""

    labels: list[Hashable]
    column_order: list[int]
    notes: list[str]


def _matched_axes(frame: Any) -> _Axes:
    n = side_of(frame)
    row_labels = list(checked_labels(frame.index.tolist(), n))
    column_labels = list(checked_labels(frame.columns.tolist(), n))

    # read_csv gives numbers down the side and the same numbers as text along the top.
    column_of = {key: column for column, key in enumerate(_keys(column_labels))}
    row_keys = _keys(row_labels)
    unmatched = [label for label, key in zip(row_labels, row_keys, strict=True) if key not in column_of]
    if not unmatched:
        order = [column_of[key] for key in row_keys]
        pairs = [
            (str(label), str(column_labels[column])) for label, column in zip(row_labels, order, strict=True)
        ]
        return _Axes(row_labels, order, notes_on_spellings(pairs))

    # Labels on one side alone name both.
    default_labels = list(range(n))
    if row_labels == default_labels:
        return _Axes(column_labels, default_labels, [])
    if column_labels == default_labels:
        return _Axes(row_labels, default_labels, [])
    raise InputError(f"the row label {unmatched[0]!r} is not among the column labels")


@dataclass(frozen=True, kw_only=True)
class _SquareFrame(Layout):
    """`cells` are the frame's own, without its headings and its index."""

    frame: Any
    cells: Cells

    def roles(self) -> dict[Role, list[Cells]]:
        """All other cells are labels."""
        return {Role.WEIGHT: [self.cells], Role.LABEL: [np.flatnonzero(self.grid.kinds != Kind.EMPTY)]}

    def read(self) -> Reading:
        """The weights, with columns matched to rows by their labels."""
        axes = _matched_axes(self.frame)
        source = self.grid.source
        square = Square(
            cells=self.cells[:, axes.column_order],
            labels=axes.labels,
            rows=self.rows,
            columns=[source.index_width + index for index in axes.column_order],
        )
        reading = read_square(self.grid, square, self.options.decimal)
        return replace(reading, notes=axes.notes + reading.notes)


def _square_layout(frame: Any, grid: Grid, options: Options) -> Layout:
    n = len(frame)
    source = grid.source
    cells = grid.block(range(source.heading_rows, source.heading_rows + n), source.index_width + np.arange(n))
    headings = set(_keys(frame.columns))
    if headings == set(_keys(frame.index)) and headings != set(_keys(range(n))):
        evidence = Evidence.LABELS
    else:
        evidence = Evidence.DIAGONAL if is_even(grid, cells.diagonal()) else Evidence.SHAPE
    return _SquareFrame(
        grid=grid,
        options=options,
        evidence=evidence,
        heading_row=None,
        rows=range(source.heading_rows, grid.height),
        frame=frame,
        cells=cells,
    )
