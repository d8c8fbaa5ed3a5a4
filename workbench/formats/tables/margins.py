"""Tell a table's numbers from what surrounds them: titles, footers and labels."""

import unicodedata
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from workbench.errors import InputError
from workbench.formats.tables.cells import Row
from workbench.formats.tables.numbers import is_number, is_text, is_zero_or_blank, rough_value

_ASK = "say which with labelled = true or false (--labelled, --unlabelled)"


@dataclass
class Body:
    """The rows of numbers without their labels, and the lines before and after them."""

    rows: list[Row]
    before: list[Row]
    after: list[Row]
    row_labels: list[str] | None = None
    header: list[str] | None = None
    notes: list[str] = field(default_factory=list)


def label_key(label: str) -> str:
    return " ".join(unicodedata.normalize("NFC", label).split())


def find_body(rows: list[Row], labelled: bool | None) -> Body:
    """`labelled` says whether a first row and column that are numbers are labels; None to find out."""
    start, end = _largest_block(rows)
    while end - start > 1 and _is_margin(rows[start], rows[start + 1 : end]):
        start += 1
    while end - start > 1 and _is_margin(rows[end - 1], rows[start : end - 1][::-1]):
        end -= 1
    body = Body(rows[start:end], rows[:start], rows[end:])
    _check_no_second_table(body)
    _drop_empty_columns(body)
    if not _take_matching_labels(body, labelled):
        _take_row_labels(body, labelled)
        _take_header(body, labelled)
    _drop_unlisted_rows(body)
    return body


def _largest_block(rows: list[Row]) -> tuple[int, int]:
    """The run of rows with the most cells. A broken row between two others of its length does not end it."""
    inside = [_holds_weights(row.cells) for row in rows]
    for at in range(1, len(rows) - 1):
        lengths = {len(row.cells) for row in rows[at - 1 : at + 2]}
        inside[at] |= inside[at - 1] and inside[at + 1] and len(lengths) == 1
    runs = [list(places) for is_inside, places in groupby(range(len(rows)), inside.__getitem__) if is_inside]
    if not runs:
        raise InputError(
            f"no row of numbers was found; line {rows[-1].line} ends in {rows[-1].cells[-1]!r:.40}"
        )
    largest = max(runs, key=lambda places: sum(len(rows[at].cells) for at in places))
    return largest[0], largest[-1] + 1


def _check_no_second_table(body: Body) -> None:
    for margin in (body.before, body.after):
        for first, second in pairwise(margin):
            if all(
                _holds_weights(row.cells) and sum(map(is_number, row.cells)) > 1 for row in (first, second)
            ):
                raise InputError(
                    f"line {first.line}: more numbers stand apart from those of lines {body.rows[0].line} "
                    f"to {body.rows[-1].line}; a file must hold one table, with no words between its rows"
                )


def _holds_weights(cells: list[str]) -> bool:
    if cells[0].startswith("#") and (cells[0] == "#" or len(cells) == 1):
        return False
    values = (cells[1:] if is_text(cells[0]) else cells)[:50]
    numbers, texts = sum(map(is_number, values)), sum(map(is_text, values))
    # The row of a triangle that has no arc may hold dashes alone, but a header's "x" is a label.
    return numbers >= max(texts + is_text(cells[0]), 1) or (bool(values) and not texts and "-" in values)


def _is_margin(row: Row, inward: list[Row]) -> bool:
    """Whether an outermost row with numbers is a title or footer."""
    first, *rest = row.cells
    shortfall = len(inward[0].cells) - len(row.cells)
    if not is_text(first) or _starts_with_text(inward) or any(first == other.cells[0] for other in inward):
        return shortfall > 1 and len(rest) < 2
    # Among rows that start with numbers, this one starts with a word.
    return len(inward) > 1 and (shortfall > 0 or len(rest) < 2 or any(map(is_text, rest)))


def _starts_with_text(rows: list[Row]) -> bool:
    return 2 * sum(is_text(row.cells[0]) for row in rows) > len(rows)


def _drop_empty_columns(body: Body) -> None:
    """Empty columns on the left go, except the one that starts an upper triangle."""
    indents = [next(at for at, cell in enumerate(row.cells) if cell) for row in body.rows]
    staircase = indents == list(range(indents[0], indents[0] + len(indents)))
    if (empty := min(indents) - (staircase and not _starts_with_text(body.rows))) > 0:
        body.rows = [Row(row.line, row.cells[empty:]) for row in body.rows]
        body.before = [Row(r.line, r.cells if any(r.cells[:empty]) else r.cells[empty:]) for r in body.before]


def _strip_first_column(body: Body) -> None:
    body.row_labels = [row.cells[0] for row in body.rows]
    body.rows = [Row(row.line, row.cells[1:]) for row in body.rows]


def _take_matching_labels(body: Body, labelled: bool | None) -> bool:
    """Labels that are numbers put the header among the rows. It gives itself away by repeating column one."""
    top, *rest = body.rows
    column = [row.cells[0] for row in rest]
    if labelled is False or not rest:
        return False
    header = top.cells if len(top.cells) == len(column) else top.cells[1:]
    # A row may be missing, by mistake or at the tip of a triangle.
    repeats = set(column) <= set(header) and len(header) - len(column) in (0, 1)
    if not repeats or len(set(header)) < len(header) or len(set(column)) < len(column):
        return False
    has_corner = len(top.cells) > len(header)
    if has_corner and not labelled and not any(map(is_text, top.cells)) and not _corner_is_spare(body):
        return False
    if not has_corner and max(len(row.cells) for row in rest) < len(header):
        return False
    body.header, body.rows = header, rest
    _strip_first_column(body)
    return True


def _corner_is_spare(body: Body) -> bool:
    """Whether equal first row and column are labels, and not the arcs of a node of a symmetric matrix."""
    (corner, *header), *rest = (row.cells for row in body.rows)
    n = len(header)
    grid = [[*cells[1:], *[""] * n][:n] for cells in rest]
    if is_number(corner):
        return False
    if len(grid) < n or any(grid[k][k] != corner for k in range(n)):
        return True
    if not all(cell.isdigit() for cell in header) or n < 2:
        return False
    symmetric = all(grid[u][v] == grid[v][u] for u in range(n) for v in range(u))
    if not symmetric and _counts_up(header):
        body.notes.append("the first row and column count upwards, and were read as labels")
        return True
    values = [int(cell) for cell in header]
    heaviest = max((rough_value(cell) for row in grid for cell in row if is_number(cell)), default=0)
    if symmetric and values != sorted(values) and max(values) <= 2 * heaviest:
        body.notes.append("the first row and column were read as weights, not as labels")
        return False
    raise InputError(f"line {body.rows[0].line}: the first row and column may be labels or weights; {_ASK}")


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(first + k) for k in range(len(cells))] for first in (0, 1))


def _has_diagonal(rows: list[list[str]]) -> bool:
    diagonal = [cells[k] if k < len(cells) else "" for k, cells in enumerate(rows)]
    return all(map(is_zero_or_blank, diagonal))


def _take_row_labels(body: Body, labelled: bool | None) -> None:
    column = [row.cells[0] for row in body.rows]
    rest = [row.cells[1:] for row in body.rows]
    one_too_wide = max(map(len, rest)) == len(rest)
    # One stray word among numbers is a broken cell, and the first may be a diagonal mark.
    worded = sum(map(is_text, column)) >= (1 if len(column) < 3 or _has_diagonal(rest) else 2)
    named_above = any(set(column) <= set(row.cells) for row in body.before) and len(set(column)) > 1
    numbered = one_too_wide and (
        labelled or (labelled is None and _counts_up(column) and _has_diagonal(rest))
    )
    if worded or numbered or named_above:
        _strip_first_column(body)
        if not (worded or named_above or labelled):
            body.notes.append("the first column counts upwards, and was read as labels")


def _take_header(body: Body, labelled: bool | None) -> None:
    top, *rest = (row.cells for row in body.rows)
    if body.row_labels is None and len(rest) == len(top) >= max(map(len, rest), default=0):
        numbered = labelled or (labelled is None and _counts_up(top) and _has_diagonal(rest))
        if numbered or (any(map(is_text, top)) and _has_diagonal(rest)):
            body.header, body.rows = top, body.rows[1:]
            body.notes += ["the first row was read as labels"] * (not labelled)
            return
    width, height = max(len(row.cells) for row in body.rows), len(body.rows)
    known = set(map(label_key, body.row_labels or ()))
    for row in reversed(body.before):
        cells = row.cells[1:] if row.cells[0] in ("", "#") else row.cells
        if len(cells) > 1 and known.intersection(map(label_key, cells)):
            spare_corner = cells is row.cells and label_key(cells[0]) not in known and len(cells) > height
            body.header = _without_corner(cells, known, spare_corner, width)
        elif (
            all(cells) and len(cells) - bool(known and cells is row.cells and len(cells) > width) == width > 1
        ):
            body.header = cells[-width:]
        elif all(cells) and not known and len(cells) == width + 1 == height + 1 and not _is_full(body):
            body.header = cells
        else:
            continue
        body.before.remove(row)
        return


def _is_full(body: Body) -> bool:
    return len({len(row.cells) for row in body.rows}) == 1


def _without_corner(cells: list[str], known: set[str], spare: bool, width: int) -> list[str]:
    # A lower triangle without its diagonal has no row of numbers for the first label.
    first_unlisted = len(cells) == len(known) + 1 and width == len(known)
    listed = [at for at, cell in enumerate(cells) if label_key(cell) in known]
    if first_unlisted or not spare:
        return cells[1:] if cells[0] in cells[1:] and len(cells) > width else cells
    return cells[max(1, min(listed[0], len(cells) - width - 1)) :]


def _drop_unlisted_rows(body: Body) -> None:
    """Rows after the last one that the header names, such as totals, are footers."""
    if body.header and body.row_labels and len(body.rows) > (n := len(body.header)):
        listed = set(map(label_key, body.header))
        keys = [label_key(label) for label in body.row_labels]
        if set(keys[:n]) == listed and listed.isdisjoint(keys[n:]) and len(body.rows[0].cells) <= n:
            body.after = body.rows[n:] + body.after
            body.rows, body.row_labels = body.rows[:n], body.row_labels[:n]
