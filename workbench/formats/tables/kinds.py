"""What kind of table a sheet of cells is: a list of arcs, points or places, or else a matrix."""

from contextlib import suppress
from functools import partial

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.cells import Row, Sheet, has_even_diagonal
from workbench.formats.tables.listings import Columns, Reading, are_arcs, kind_of, read_listing
from workbench.formats.tables.matrix import read_matrix
from workbench.formats.tables.numbers import (
    decimal_mark,
    is_blank,
    is_number,
    is_text,
    parse_number,
    without_unit,
)
from workbench.formats.tables.tidying import bare_numbers
from workbench.tours import Weights

_HEADER_WITHIN = 30


def read_sheet(sheet: Sheet, labelled: bool | None, decimal: str | None, weight: str | None) -> Reading:
    """The weights in a table of any kind. The options are those of `wb.read`."""
    found = (
        None
        if labelled is not None and _is_square(sheet.rows)
        else _named_list(sheet.rows) or _nameless_arcs(sheet.rows)
    )
    if found is None:
        if weight is not None:
            raise InputError(f"weight = {weight!r} names a column, but no header has the columns from and to")
        return _matrix(sheet, labelled, decimal)
    names, rows, notes = found
    listed = {row.line for row in rows}
    others = [row for row in sheet.rows if row.line not in listed and row.cells[-len(names) :] != names]
    if others:
        notes.append(
            f"taken as title or footer, and ignored: line {', '.join(str(row.line) for row in others[:20])}"
        )
    for row in rows:
        if len(row.cells) > len(names):
            raise InputError(
                f"line {row.line}: the cell {row.cells[len(names)]!r:.40} stands beyond the last column"
            )
    values = [[row.cells[at] if at < len(row.cells) else "" for row in rows] for at in range(len(names))]
    columns = Columns(
        names,
        values,
        lambda at: _numbers(values[at], rows, sheet.delimiter, decimal, notes),
        lambda at: _is_numeric(values[at]),
        lambda at: f"line {rows[at].line}",
    )
    listing = read_listing(columns, weight)
    assumed = dict.fromkeys([*sheet.notes, *notes, *listing.notes])
    return Reading(listing.weights, listing.labels, list(assumed), listing.coordinates)


_Found = tuple[list[str], list[Row], list[str]]


def _named_list(rows: list[Row]) -> _Found | None:
    for at, header in enumerate(rows[:_HEADER_WITHIN]):
        names = (
            header.cells[1:]
            if header.cells[0] == "#" and len(header.cells) > len(rows[-1].cells)
            else header.cells
        )
        if len(names) < 100 and kind_of(names) and not any(map(is_number, names)):
            body = _without_footer(rows[at + 1 :])
            # A title such as "from Mill to Dock" is followed by more words, or by lines of another length.
            is_header = (
                bool(body)
                and any(map(_holds_a_digit, body[0].cells))
                and 1 < len(body[0].cells) <= len(names)
            )
            if is_header and not _is_matrix(names, body):
                return names, body, []
    return None


def _holds_a_digit(cell: str) -> bool:
    return any(character.isdigit() for character in cell) or is_blank(cell)


def _without_footer(rows: list[Row]) -> list[Row]:
    end = len(rows)
    while (
        end
        and is_text(rows[end - 1].cells[0])
        and (len(rows[end - 1].cells) == 1 or _is_remark(rows[end - 1], rows[0]))
    ):
        end -= 1
    return rows[:end]


def _is_remark(row: Row, first: Row) -> bool:
    return row.cells[0].startswith("#") and not first.cells[0].startswith("#")


def _is_square(rows: list[Row]) -> bool:
    return len(rows) <= max(len(row.cells) for row in rows) + 1


def _is_matrix(names: list[str], body: list[Row]) -> bool:
    """Nodes may be named x and y. Their matrix repeats those names down its side, or has an even diagonal."""
    if len(body) > 1 and {row.cells[0] for row in body} <= set(names):
        return True
    return len(body) == len(names) and has_even_diagonal(body)


def _nameless_arcs(rows: list[Row]) -> _Found | None:
    """Three columns, of which the first two pair up the same nodes."""
    rows = _without_footer(rows)
    start = next(
        (
            at
            for at, row in enumerate(rows[:_HEADER_WITHIN])
            if len(row.cells) == 3 and _is_numeric(row.cells[2:])
        ),
        None,
    )
    body = [] if start is None else rows[start:]
    if (
        not body
        or 2 * sum(len(row.cells) == 3 for row in body) <= len(body)
        or (len(body) == 3 and has_even_diagonal(body))
    ):
        return None
    ends = [[*row.cells, ""][:2] for row in body]
    if not are_arcs(*zip(*ends, strict=True)) or (len(body) < 4 and not all(map(all, ends))):
        return None
    header = rows[start - 1].cells if start else []
    if len(header) == 3 and all(map(is_text, header)):
        return (
            (header, body, [f"the columns {', '.join(header)} were read as from, to and weight"])
            if len(body) > 2
            else None
        )
    could_be_matrix = len(body) == 3 and is_number(body[0].cells[0])
    note = "the three lines were read as arcs; if they are a matrix, say labelled = false (--unlabelled)"
    return ["from", "to", "weight"], body, [note] * could_be_matrix


def _is_numeric(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:200] if not is_blank(cell)]
    return 2 * sum(is_number(without_unit(cell)[0]) for cell in filled) > len(filled)


def _numbers(
    cells: list[str], rows: list[Row], delimiter: str, decimal: str | None, notes: list[str]
) -> Weights:
    if not all(map(is_number, cells)):
        cells = bare_numbers(cells, [row.line for row in rows], notes)
    if decimal is None:
        # In a row of its own, no cell is taken for the diagonal.
        decimal, assumed = decimal_mark([["", *cells]], delimiter)
        notes += assumed
    parsed = list(map(partial(parse_number, decimal=decimal), cells))
    for cell, value, row in zip(cells, parsed, rows, strict=True):
        if value is None and not is_blank(cell):
            raise InputError(
                f"line {row.line}: {cell!r:.40} is not a number with the decimal mark {decimal!r}"
            )
    return np.array(parsed, dtype=float)


def _matrix(sheet: Sheet, labelled: bool | None, decimal: str | None) -> Reading:
    """A refusal offers an option only after trying that it helps."""
    try:
        return read_matrix(sheet, labelled, decimal)
    except InputError as error:
        if "not square" not in str(error):
            raise
        refusal = str(error)
    rows = sheet.rows
    is_narrow = len(rows) > 2 and len(rows[-1].cells) < min(8, len(rows))
    if labelled is None and (not is_narrow or has_even_diagonal(rows[1:])):
        with suppress(InputError):
            read_matrix(sheet, True, decimal)
            refusal, is_narrow = (
                f"{refusal}. If a first row or column of numbers holds "
                "labels, say labelled = true (--labelled)",
                False,
            )
    advice = ". A list needs a header: from, to and the weight for arcs; x, y for points; lat, lon for places"
    raise InputError(refusal + advice * is_narrow)
