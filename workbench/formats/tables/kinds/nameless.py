"""Finding a list of arcs whose three columns have no headings, or none that we know."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from workbench.formats.tables.asides import outline
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Grid
from workbench.formats.tables.kinds.ends import EndColumns, node_names
from workbench.formats.tables.kinds.footers import end_of_list
from workbench.formats.tables.kinds.headings import heading_of
from workbench.formats.tables.kinds.listings import FIRST_ROWS, Listing, headings_in
from workbench.support.checks import MAX_NODES
from workbench.tours import Indices

# Three columns with this many rows can also be a matrix with its headings.
_ROWS_OF_A_MATRIX = 4
# Rows with a repeated tail, and nodes that are both tail and head, turn up within so many rows.
_TELLING_ROWS = 3 * MAX_NODES


class NamelessArcs(NamedTuple):
    """The list, its ends, and what had to be assumed."""

    listing: Listing
    ends: EndColumns
    notes: list[str]


def nameless_arcs(grid: Grid, labelled: bool | None) -> NamelessArcs | None:
    """Three columns, of which the first two pair up the same nodes and the last holds amounts."""
    top = range(grid.source.heading_rows, min(FIRST_ROWS, grid.height))
    left_of = {row: _left_of_triple(grid, row) for row in top}
    lefts = Counter(left for left in left_of.values() if left is not None)
    if not lefts:
        return None
    left = lefts.most_common(1)[0][0]
    triples = [row for row in top if left_of[row] == left]
    # Between spaces, "Exported: 2024-05-01 12:30" is three cells too.
    first = next((row for row in triples if not outline(grid, row).is_remark), triples[0])
    rows = range(first, end_of_list(grid, first, item_has_one_label=False))
    among_top = len(range(first, min(rows.stop, top.stop)))
    may_be_a_matrix = len(rows) <= _ROWS_OF_A_MATRIX and grid.kinds[grid.cell(first, left + 1)] == Kind.NUMBER
    if 2 * lefts[left] <= among_top or (labelled is not None and may_be_a_matrix):
        return None

    sample = rows[:_TELLING_ROWS]
    cells = np.concatenate([grid.column(sample, left), grid.column(sample, left + 1)])
    found = node_names(grid, cells, most=len(sample))
    if found is None:
        return None
    names, _ = found
    if not _pair_up(*np.split(names.name_of, 2)):
        return None
    nodes = set(grid.texts(names.first_cells)) - {""}
    if first > top.start and _is_flawed_arc(grid, first - 1, left, nodes):
        rows = range(first - 1, rows.stop)
    return _with_headings(grid, rows, left)


def _left_of_triple(grid: Grid, row: int) -> int | None:
    """The column where a row starts, if it is three cells with an amount last."""
    cells = grid.row(row)[grid.source.index_width :]
    filled = np.flatnonzero(grid.kinds[cells] != Kind.EMPTY)
    if len(filled) != 3 or filled[-1] - filled[0] != 2 or not grid.form(cells[filled[-1]]).looks_numeric:
        return None
    return grid.source.index_width + int(filled[0])


def _pair_up(tails: Indices, heads: Indices) -> bool:
    """Whether two columns are ends of arcs, as those of a matrix or of a list of points would not be."""
    if len(tails) > 3:
        has_repeated_tail = len(np.unique(tails)) < len(tails)
        return has_repeated_tail and bool(np.isin(tails, heads).any())
    arcs = set(zip(tails.tolist(), heads.tolist(), strict=True))
    nodes = {node for arc in arcs for node in arc}
    # Both arcs between two nodes, or one arc for each pair of three.
    if len(nodes) == 2:
        return len(tails) == 2 and arcs == {(0, 1), (1, 0)}
    pairs = {frozenset((tail, head)) for tail, head in arcs if tail != head}
    return len(nodes) == 3 and len(pairs) == 3


def _is_flawed_arc(grid: Grid, row: int, left: int, nodes: set[str]) -> bool:
    """Such a first row must not pass for a title."""
    tail, head, weight = grid.block([row], range(left, left + 3))[0].tolist()
    fitting = [grid.text(tail) in nodes, grid.text(head) in nodes, grid.form(weight).looks_numeric]
    return fitting.count(False) <= 1


def _with_headings(grid: Grid, rows: range, left: int) -> NamelessArcs | None:
    above = rows.start - 1
    if above >= 0 and _are_headings(grid, above, left):
        return _under_unknown_headings(Listing(grid, above, headings_in(grid, above), rows), left)

    width = max(left + 3, int(grid.widths[rows.start]))
    headings = [heading_of(column, "") for column in range(width)]
    headings[left + 2] = heading_of(left + 2, "weight")
    ends = EndColumns([headings[left]], [headings[left + 1]])
    notes = []
    if len(rows) == 3 and grid.kinds[grid.column(rows, left)[0]] == Kind.NUMBER:
        notes.append(
            "the three lines were read as arcs; if they are a matrix, say labelled = false (--unlabelled)"
        )
    return NamelessArcs(Listing(grid, None, headings, rows), ends, notes)


def _are_headings(grid: Grid, row: int, left: int) -> bool:
    kinds = grid.kinds[grid.block([row], range(left, left + 3))[0]]
    return bool(kinds.all() and (grid.source.heading_rows or kinds[-1] != Kind.NUMBER))


def _under_unknown_headings(listing: Listing, left: int) -> NamelessArcs | None:
    # In a file, two rows below three headings are more likely a matrix that has lost its last row.
    is_too_short = len(listing.rows) <= 2 and not listing.grid.source.heading_rows
    if is_too_short or len(listing.headings) < left + 3:
        return None
    tail, head, weight = listing.headings[left : left + 3]
    if tail.end == "to" or head.end == "from":
        tail, head = head, tail
    # Whatever its heading says, the third column holds the weights.
    listing.headings[weight.column] = weight._replace(words="weight")
    note = f"the columns {tail.text}, {head.text}, {weight.text} were read as from, to and weight"
    return NamelessArcs(listing, EndColumns([tail], [head]), [note])
