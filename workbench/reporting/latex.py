"""Booktabs tables that fit a stated width. They need no other package. Widths are in points."""

import re
from dataclasses import dataclass

from workbench.support.latex_text import latex_text, settable, unsettable

# A little below 3.4 in and 7 in, so that they also fit the standard classes in two columns.
POINTS = {"column": 226, "page": 465}
WIDTHS = {"column": "one column, 3.4 in", "page": "a page, 7 in"}

_MAY_BREAK = r"\hspace{0pt}"

_BETWEEN_COLUMNS = 6
# Text that is wider breaks into lines.
_WIDEST_CELL = 100
_WIDEST_HEADING = 50
_LONGEST_UNBROKEN_WORD = 30
_ROWS_A_PAGE = 44


@dataclass(frozen=True)
class Table:
    """What a table holds.

    Attributes
    ----------
    caption
        Plain text, like all the rest.
    keys, columns
        The headings of the columns that name a row, and of those that hold its values.
    rows
        Each has a text for each of `keys`, and then for each of `columns`.
    bold
        Pairs of an index into `rows` and one into `columns`.
    """

    caption: str
    keys: list[str]
    columns: list[str]
    rows: list[list[str]]
    bold: frozenset[tuple[int, int]] = frozenset()

    def unsettable(self) -> set[str]:
        """Its characters that LaTeX cannot set."""
        cells = (cell for row in self.rows for cell in row)
        return unsettable("".join([self.caption, *self.keys, *self.columns, *cells]))


def latex_table(table: Table, width: str) -> str:
    """Columns that do not fit, and rows past a page, go on in a further tabular."""
    room = POINTS[width]
    widths = _column_widths(table, room)
    lines = [f"% Fits {WIDTHS[width]}. Needs \\usepackage{{booktabs}}."]
    for top in range(0, len(table.rows), _ROWS_A_PAGE):
        rows = range(top, min(len(table.rows), top + _ROWS_A_PAGE))
        for columns in _side_by_side(widths, len(table.keys), room):
            lines += _tabular(table, rows, columns, widths)
    # The caption goes inside the last tabular's group, which its last line closes.
    lines.insert(-1, rf"\\*[3pt]\parbox{{{room}pt}}{{\raggedright {_caption(table.caption)}}}")
    return "\n".join(lines) + "\n"


def _character_width(character: str) -> float:
    if character in " .,:;()'ilj":
        return 2.9
    if character in "MWm@%—∞←→↔⇐⇒⇔…":
        return 9.5
    if not character.isascii() or character.isupper() or character in "w&#+=<>":
        return 7.2
    return 4.9


def _width(text: str) -> float:
    """No less than the points that it takes in 8 pt Computer Modern or Times; numbers may be bold."""
    return sum(map(_character_width, settable(text)))


def _column_widths(table: Table, room: float) -> list[float]:
    """Of the keys and then the columns. The keys shrink until any one column fits beside them."""
    widths = []
    for place, heading in enumerate([*table.keys, *table.columns]):
        widest_cell = max(_width(row[place]) for row in table.rows)
        widths.append(max(min(widest_cell, _WIDEST_CELL), min(_width(heading), _WIDEST_HEADING)))
    keys = len(table.keys)
    of_keys = sum(widths[:keys])
    excess = of_keys + max(widths[keys:]) + keys * _BETWEEN_COLUMNS - room
    if excess > 0:
        widths[:keys] = [width * (1 - excess / of_keys) for width in widths[:keys]]
    return widths


def _side_by_side(widths: list[float], keys: int, room: float) -> list[list[int]]:
    """For each tabular the places of its columns: the keys, and as many others as fit."""
    key_places = list(range(keys))
    tabulars = [[*key_places, keys]]
    for place in range(keys + 1, len(widths)):
        widened = [*tabulars[-1], place]
        if sum(widths[each] + _BETWEEN_COLUMNS for each in widened) <= room + _BETWEEN_COLUMNS:
            tabulars[-1] = widened
        else:
            tabulars.append([*key_places, place])
    return tabulars


def _tabular(table: Table, rows: range, places: list[int], widths: list[float]) -> list[str]:
    keys = len(table.keys)

    def line(texts: list[str], row: int | None) -> str:
        cells = []
        for place in places:
            cell = _cell(texts[place], widths[place], ragged="right" if place < keys else "left")
            cells.append(rf"\textbf{{{cell}}}" if (row, place - keys) in table.bold else cell)
        return " & ".join(cells) + r" \\"

    alignment = "".join("l" if place < keys else "r" for place in places)
    return [
        r"\par\medskip{\centering\fontsize{8}{10}\selectfont%",
        rf"\setlength{{\tabcolsep}}{{{_BETWEEN_COLUMNS // 2}pt}}%",
        rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
        r"\toprule",
        line([*table.keys, *table.columns], row=None),
        r"\midrule",
        *(line(table.rows[row], row) for row in rows),
        r"\bottomrule",
        r"\end{tabular}%",
        r"\par}",
    ]


def _cell(text: str, width: float, ragged: str) -> str:
    """Text that is too long breaks: at spaces and dashes, and inside a word that is too long by itself."""
    if _width(text) <= width:
        return latex_text(text)
    pieces = []
    for word in re.split(r"(?<=[ –:(-])", settable(text)):
        if _width(word.rstrip()) > width:
            pieces += list(word)
        elif word:
            pieces.append(word)
    breakable = _MAY_BREAK.join(map(latex_text, pieces))
    return rf"\parbox[b]{{{width:.0f}pt}}{{\ragged{ragged} {breakable}\strut}}"


def _caption(text: str) -> str:
    words = []
    for word in settable(text).split():
        pieces = list(word) if len(word) > _LONGEST_UNBROKEN_WORD else [word]
        words.append(_MAY_BREAK.join(map(latex_text, pieces)))
    return " ".join(words)
