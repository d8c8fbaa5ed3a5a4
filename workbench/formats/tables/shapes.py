"""Lay a table's rows out as a square: a full matrix, or one triangle."""

from collections import Counter
from dataclasses import dataclass

from workbench.errors import InputError
from workbench.formats.tables.cells import Row, has_even_diagonal
from workbench.formats.tables.margins import Body, label_key
from workbench.formats.tables.numbers import is_blank, is_zero_or_blank


@dataclass(frozen=True)
class Square:
    """n rows of n cells, with the columns in the order of the rows."""

    rows: list[Row]
    labels: list[str] | None


def lay_out(body: Body) -> Square:
    lengths = [len(row.cells) for row in body.rows]
    steps = list(range(1, len(lengths) + 1))
    if len(lengths) > 1 and lengths == steps:
        if not _lists_diagonal(body, -1):
            _add_empty_row(body, 0)
    elif len(lengths) > 1 and lengths == steps[::-1] and all(row.cells[0] for row in body.rows):
        if not _lists_diagonal(body, 0):
            _add_empty_row(body, len(lengths))
        body.rows = [Row(r.line, [""] * (len(body.rows) - len(r.cells)) + r.cells) for r in body.rows]
    elif max(lengths) == len(lengths) + 1 and _is_above_diagonal(body.rows):
        _add_empty_row(body, len(lengths))
    n = len(body.rows)
    _check_square(body, n)
    rows = [Row(row.line, row.cells + [""] * (n - len(row.cells))) for row in body.rows]
    if body.header and body.row_labels and (order := _column_order(body, body.header, body.row_labels)):
        rows = [Row(row.line, [row.cells[at] for at in order]) for row in rows]
    return Square(rows, body.row_labels or body.header)


def _is_above_diagonal(rows: list[Row]) -> bool:
    return all(is_blank(cell) for u, row in enumerate(rows) for cell in row.cells[: u + 1])


def _lists_diagonal(body: Body, side: int) -> bool:
    edge = [row.cells[side] for row in body.rows]
    vanishing = list(map(is_zero_or_blank, edge))
    if all(vanishing):
        return True
    if body.header and len(body.header) == len(edge):
        return True
    if body.header and len(set(edge)) > 1:
        return False
    if any(vanishing) or len(set(edge)) == 1:
        raise InputError(
            f"line {body.rows[0].line}: the table is a triangle, and its edge may be the diagonal or arcs; "
            "write the diagonal, as 0 or -"
        )
    body.notes.append("the triangle was read as having no diagonal")
    return False


def _add_empty_row(body: Body, at: int) -> None:
    """A triangle without its diagonal has one node whose row holds no number."""
    lone = [row for row in (body.after[:1] if at else body.before[-1:]) if len(row.cells) == 1]
    if body.row_labels is not None:
        names = [body.header[-1 if at else 0]] if body.header else [row.cells[0] for row in lone]
        if not names:
            raise InputError(
                f"line {body.rows[0].line}: the triangle has no diagonal, and one label is missing"
            )
        body.row_labels.insert(at, names[0])
        for row in lone:
            if row.cells[0] == names[0]:
                (body.after if at else body.before).remove(row)
    body.rows.insert(at, Row(body.rows[at - 1 if at else 0].line, []))


def _check_square(body: Body, n: int) -> None:
    widest = max(body.rows, key=lambda row: len(row.cells))
    width = len(widest.cells)
    if width > n or ((width < n and n > 1 and any(body.rows[0].cells[1:])) or width < n - 1):
        raise InputError(
            f"the matrix is not square: lines {body.rows[0].line} to {body.rows[-1].line} hold {n} rows, "
            f"and line {widest.line} has {width} columns, the last of them {''.join(widest.cells[-1:])!r:.40}"
        )
    diagonal = [row.cells[k] if k < len(row.cells) else "" for k, row in enumerate(body.rows)]
    if n > 1 and all(diagonal[:-1]) and not diagonal[-1] and body.rows[-1].cells:
        raise InputError(
            f"line {body.rows[-1].line} is too short: an arc is missing, or the matrix is not square"
        )
    known = set(map(label_key, body.row_labels or ()))
    if known and body.header and len(body.header) == n + 1 and label_key(body.header[0]) not in known:
        body.header = body.header[1:]
    if body.header and len(body.header) != n:
        raise InputError(
            f"the matrix is not square: the header has {len(body.header)} labels, "
            f"and lines {body.rows[0].line} to {body.rows[-1].line} hold {n} rows"
        )


def _column_order(body: Body, header: list[str], row_labels: list[str]) -> list[int] | None:
    column_of = {label_key(label): at for at, label in enumerate(header)}
    keys = [label_key(label) for label in row_labels]
    if column_of.keys().isdisjoint(keys):
        if not has_even_diagonal(body.rows):
            raise InputError(
                f"the rows and the columns name different places, such as {row_labels[0]!r:.40} and "
                f"{header[0]!r:.40}; a tour needs the weights among one set of places"
            )
        body.notes.append(
            "no column label is a row label, so the columns were taken in the order of the rows"
        )
        return None
    uses = Counter(keys)
    for row, label, key in zip(body.rows, row_labels, keys, strict=True):
        if key not in column_of:
            raise InputError(f"line {row.line}: the row label {label!r} is not among the column labels")
        if uses[key] > 1:
            raise InputError(f"line {row.line}: the label {label!r} names more than one node")
    return [column_of[key] for key in keys]
