"""Booktabs tables that fit a stated width. They need no other package."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from workbench.errors import printable

# A little below 3.4 in and 7 in, so that they also fit the standard classes in two columns.
POINTS = {"column": 226, "page": 465}
WIDTHS = {"column": "one column, 3.4 in", "page": "a page, 7 in"}

_SYMBOLS = {
    "γ": r"\gamma",
    "†": r"^\dagger",
    "‡": r"^\ddagger",
    "−": "-",
    "·": r"\cdot",
    "≤": r"\le",
    "±": r"\pm",
    "<": "<",
    ">": ">",
}
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "…": r"\dots{}"}
    | {"|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}", "–": "\0"}
    | {symbol: f"${code}$" for symbol, code in _SYMBOLS.items()}
)
_PADDING = 6
_WIDEST_TEXT, _WIDEST_HEAD = 100, 50
_ROWS_A_PIECE = 44


@dataclass(frozen=True)
class Table:
    """Each row has a text for each of `keys`, and then for each of `columns`. `bold` holds (row, column)."""

    caption: str
    keys: list[str]
    columns: list[str]
    rows: list[list[str]]
    bold: frozenset[tuple[int, int]] = frozenset()


def latex_text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", printable(text).translate(_ESCAPES)).replace("\0", "--")


def _width(text: str) -> float:
    """No less than the points that it takes in 8 pt Computer Modern or Times; numbers may be bold."""
    return sum(
        2.9
        if c in " .,:;()'ilj"
        else 9.5
        if c in "MWm@%—"
        else 7.2
        if not c.isascii() or c.isupper() or c in "w&#+=<>"
        else 4.9
        for c in text
    )


def _boxed(text: str, width: float, side: str) -> str:
    """Text that is too long breaks: at spaces and dashes, and inside a word that is too long by itself."""
    if _width(text) <= width:
        return latex_text(text)
    words = re.split(r"(?<=[ –:(-])", text)
    pieces = [
        piece for word in words for piece in (word if _width(word.rstrip()) > width else [word]) if piece
    ]
    return (
        rf"\parbox[b]{{{width:.0f}pt}}{{\ragged{side} "
        + r"\hspace{0pt}".join(map(latex_text, pieces))
        + r"\strut}"
    )


def latex_table(table: Table, width: str) -> str:
    """Columns that do not fit, and rows past a page, go on in a further tabular."""
    keys, room = len(table.keys), POINTS[width]
    heads = [*table.keys, *table.columns]
    widths = [min(_WIDEST_TEXT, max(_width(row[at]) for row in table.rows)) for at in range(len(heads))]
    widths = [max(own, min(_WIDEST_HEAD, _width(head))) for own, head in zip(widths, heads, strict=True)]
    if (excess := sum(widths[:keys]) + max(widths[keys:]) + keys * _PADDING - room) > 0:
        widths[:keys] = [own * (1 - excess / sum(widths[:keys])) for own in widths[:keys]]
    groups: list[list[int]] = [[]]
    for at in range(keys, len(heads)):
        if (
            groups[-1]
            and sum(widths[k] + _PADDING for k in [*range(keys), *groups[-1], at]) > room + _PADDING
        ):
            groups.append([])
        groups[-1].append(at)
    lines = [f"% Fits {WIDTHS[width]}. Needs \\usepackage{{booktabs}}."]
    for top in range(0, len(table.rows), _ROWS_A_PIECE):
        for group in groups:
            lines += _tabular(
                table, range(top, min(len(table.rows), top + _ROWS_A_PIECE)), [*range(keys), *group], widths
            )
    caption = " ".join(
        r"\hspace{0pt}".join(map(latex_text, word)) if len(word) > 30 else latex_text(word)
        for word in table.caption.split()
    )
    lines.insert(-1, rf"\\*[3pt]\parbox{{{room}pt}}{{\raggedright {caption}}}")
    return "\n".join(lines) + "\n"


def _tabular(table: Table, rows: range, places: list[int], widths: list[float]) -> Iterator[str]:
    def line(texts: list[str], row: int) -> str:
        cells = [_boxed(texts[at], widths[at], "right" if at < keys else "left") for at in places]
        marked = [
            rf"\textbf{{{cell}}}" if (row, at - keys) in table.bold else cell
            for at, cell in zip(places, cells, strict=True)
        ]
        return " & ".join(marked) + r" \\"

    keys = len(table.keys)
    yield r"\par\medskip{\centering\fontsize{8}{10}\selectfont%"
    yield rf"\setlength{{\tabcolsep}}{{{_PADDING // 2}pt}}%"
    yield rf"\begin{{tabular}}{{@{{}}{'l' * keys}{'r' * (len(places) - keys)}@{{}}}}"
    yield from (r"\toprule", line([*table.keys, *table.columns], -1), r"\midrule")
    yield from (line(table.rows[row], row) for row in rows)
    yield from (r"\bottomrule", r"\end{tabular}%", r"\par}")
