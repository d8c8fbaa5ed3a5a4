"""What is taken off a matrix before its shape is worked out: units, and columns of words."""

from collections import Counter

from workbench.errors import InputError
from workbench.formats.tables.cells import Row
from workbench.formats.tables.numbers import is_blank, is_number, is_text, is_zero_or_blank, without_unit


def bare_numbers(cells: list[str], lines: list[int], notes: list[str]) -> list[str]:
    """Cells without the one unit that they share. Where most have none, they stay as they are."""
    split = list(map(without_unit, cells))
    units = Counter(unit for (number, unit) in split if unit or not is_zero_or_blank(number))
    if not units or 2 * units[""] >= units.total():
        return cells
    usual = units.most_common(1)[0][0]
    for cell, (number, unit), line in zip(cells, split, lines, strict=True):
        if unit != usual and is_number(number) and not is_zero_or_blank(number):
            raise InputError(
                f"line {line}: {cell!r:.40} is not in {usual}, as other cells are; the units are mixed"
            )
    notes.append(f"every cell is in {usual}")
    return [number for number, _ in split]


def without_units(rows: list[Row], notes: list[str]) -> list[Row]:
    """The first row and column may hold labels such as "5 a", so the other cells decide."""
    inner = [row for row in rows[1:] if any(without_unit(cell)[1] for cell in row.cells[1:4])]
    if 2 * len(inner) < len(rows[1:]) or any(
        is_number(c) and not is_zero_or_blank(c) for c in _sample(inner)
    ):
        return rows
    cells = [cell for row in inner for cell in row.cells[1:]]
    if bare_numbers(cells, [row.line for row in inner for _ in row.cells[1:]], notes) is cells:
        return rows
    unit = notes[-1].rpartition(" ")[2]

    def bare(cell: str) -> str:
        number, own = without_unit(cell)
        return number if own == unit or (own and is_zero_or_blank(number)) else cell

    return [Row(row.line, list(map(bare, row.cells))) for row in rows]


def _sample(rows: list[Row]) -> list[str]:
    return rows[-1].cells[1:50] if rows else []


def with_one_label_column(rows: list[Row], notes: list[str]) -> list[Row]:
    """If a square of numbers has several columns of words, or one on its right, one moves to the front."""
    places = [at for at, row in enumerate(rows) if sum(map(is_number, row.cells[:9])) >= 2]
    body = [rows[at] for at in places]
    n, width = len(body), max((len(row.cells) for row in body), default=0)
    if not 1 < n < width <= n + 20:
        return rows
    edges = sorted({*range(min(width - n, width)), *range(n, width)})
    columns = {at: ["".join(row.cells[at : at + 1]) for row in body] for at in edges}
    words = [
        at for at, cells in columns.items() if any(map(is_text, cells)) and not any(map(is_number, cells))
    ]
    numbered = [0] * (
        len(words) == width - n - 1 and columns[0] in ([str(k + s) for k in range(n)] for s in (0, 1))
    )
    if words in ([], [0]) or width - len(words + numbered) != n:
        return rows
    header = rows[places[0] - 1].cells if places[0] else []
    usable = [at for at in words if len(set(columns[at])) == n and not any(map(is_blank, columns[at]))]
    label = max(usable, key=lambda at: set(columns[at]) <= set(header), default=None)
    has_names = len(header) > n

    def title(at: int) -> str:
        return (
            f"the column {header[at]}" if has_names and "".join(header[at : at + 1]) else f"column {at + 1}"
        )

    if left_out := [at for at in numbered + words if at != label]:
        given = "" if label is None else f"{title(label)} gave the labels, and "
        notes.append(f"{given}{', '.join(map(title, left_out))} was left out")
    order = [label] * (label is not None) + [at for at in range(width) if at not in words + numbered]
    moved = {*places, *[places[0] - 1] * has_names}
    return [_in_order(row, order) if at in moved else row for at, row in enumerate(rows)]


def _in_order(row: Row, order: list[int | None]) -> Row:
    cells = [row.cells[at] if at is not None and at < len(row.cells) else "" for at in order]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return Row(row.line, cells)
