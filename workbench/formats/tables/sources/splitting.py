"""Cutting delimited text into cells, a piece at a time.

Python's `csv` defines what the cells are. A piece that needs none of its care is cut in bulk, which is many
times as fast.
"""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.formats.tables.texts import END, pack
from workbench.tours import Indices

# As a delimiter, it stands for any run of spaces and tabs.
WHITESPACE = " "

_PIECE_CHARACTERS = 2**19
# Ample for a row of the largest matrix, and for its labels.
_LONGEST_LINE = 2**22
_WORD = re.compile(r'"(?P<quoted>(?:[^"]|"")*)"(?!\S)|(?P<bare>\S+)|(?P<line_end>\n)')
# What `str.split` takes for a space, besides these three. The last of Unicode's is U+3000.
_UNUSUAL_SPACES = [space for space in map(chr, range(0x3001)) if space.isspace() and space not in " \t\n"]
_LINE_END = ord("\n")
_QUOTE = ord('"')
_SPACE = ord(" ")

Bytes = NDArray[np.uint8]


class Line(NamedTuple):
    """The cells of a row, and the number of the line on which it starts."""

    number: int
    cells: list[str]


class Piece(NamedTuple):
    """Some rows: their cells as `pack` gives them, and each row's number of cells and first line."""

    packed: bytes
    widths: Indices
    lines: Indices


def split(content: str, delimiter: str) -> Iterator[Piece]:
    """All rows of a text. An empty line is a row of one empty cell."""
    start = 0
    line = 1
    while start < len(content):
        end = _end_of_piece(content, start, line)
        text = content[start:end].removesuffix("\n") + "\n"
        in_bulk = split_in_bulk(text, delimiter, line)
        yield in_bulk or split_with_care(text, delimiter, line)
        line += len(in_bulk.lines) if in_bulk else text.count("\n")
        start = end


def _end_of_piece(content: str, start: int, line: int) -> int:
    """After a line end that lies outside quotes. A stray quote never closes, so the search gives up."""
    end = _end_of_line(content, start + _PIECE_CHARACTERS)
    if end - start > _LONGEST_LINE:
        number = line + content.count("\n", start, end - 1)
        raise InputError(
            f"line {number} is past the limit of {_LONGEST_LINE:,} characters for a row of a table"
        )
    if content.find('"', start, end) < 0:
        return end
    closed_at = end
    quotes = content.count('"', start, end)
    while quotes % 2:
        next_quote = content.find('"', closed_at, end + _PIECE_CHARACTERS)
        if next_quote < 0:
            return end
        line_end = _end_of_line(content, next_quote)
        quotes += content.count('"', next_quote, line_end)
        closed_at = line_end
    return closed_at


def _end_of_line(content: str, position: int) -> int:
    line_end = content.find("\n", position)
    return len(content) if line_end < 0 else line_end + 1


def lines_of(text: str, delimiter: str, first_line: int = 1) -> Iterator[Line]:
    """The rows of a text, one by one."""
    return _words(text, first_line) if delimiter == WHITESPACE else _fields(text, delimiter, first_line)


def _fields(text: str, delimiter: str, first_line: int) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for fields in reader:
            yield Line(line, fields or [""])
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a quote left open?") from None


def _words(text: str, first_line: int) -> Iterator[Line]:
    if '"' not in text:
        for number, line in enumerate(io.StringIO(text), first_line):
            yield Line(number, line.split() or [""])
        return
    start = first_line
    current = first_line
    words: list[str] = []
    for match in _WORD.finditer(text.removesuffix("\n") + "\n"):
        current += match[0].count("\n")
        if match["line_end"]:
            yield Line(start, words or [""])
            start = current
            words = []
        else:
            words.append(match["bare"] or match["quoted"].replace('""', '"'))


def split_with_care(text: str, delimiter: str, first_line: int) -> Piece:
    """Any text that ends with a line end."""
    cells: list[str] = []
    widths = []
    lines = []
    for line in lines_of(text, delimiter, first_line):
        cells += line.cells
        widths.append(len(line.cells))
        lines.append(line.number)
    return Piece(pack(cells), np.array(widths), np.array(lines))


def split_in_bulk(text: str, delimiter: str, first_line: int) -> Piece | None:
    """As `split_with_care`, up to spaces around cells; or None if quotes do more than wrap whole cells."""
    if delimiter == WHITESPACE:
        if _has_unusual_spaces(text):
            return None
        data = _with_single_spaces(text)
    elif delimiter.isascii():
        data = _without_spaces_around(text, delimiter)
    else:
        return None

    ends = np.flatnonzero((data == ord(delimiter)) | (data == _LINE_END))
    if '"' in text and not _quotes_only_wrap_cells(data, ends):
        return None
    last_cells = np.flatnonzero(data[ends] == _LINE_END)
    widths = np.diff(last_cells, prepend=-1)
    lines = np.arange(first_line, first_line + len(widths))
    packed = data.copy()
    packed[ends] = ord(END)
    return Piece(packed.tobytes().replace(b'"', b""), widths, lines)


def _has_unusual_spaces(text: str) -> bool:
    """Such as a form feed, or a no-break space."""
    return any(space in text for space in _UNUSUAL_SPACES)


def _with_single_spaces(text: str) -> Bytes:
    """Its bytes, with one space between the words of a line and none around them."""
    data = _without_spaces_around(text.replace("\t", " "), "\n")
    is_space = data == _SPACE
    is_repeat = is_space & np.roll(is_space, 1)
    return data[~is_repeat] if is_repeat.any() else data


def _without_spaces_around(text: str, delimiter: str) -> Bytes:
    """Its bytes, without the spaces at the start and the end of each cell."""
    data = np.frombuffer(text.encode(), dtype=np.uint8)
    if " " not in text:
        return data
    is_space = data == _SPACE
    is_end = (data == ord(delimiter)) | (data == _LINE_END)
    # The text ends with a line end, which thus also stands before its first byte.
    if not (is_space & (np.roll(is_end, 1) | np.roll(is_end, -1))).any():
        return data
    firsts = np.flatnonzero(is_space & ~np.roll(is_space, 1))
    lasts = np.flatnonzero(is_space & ~np.roll(is_space, -1))
    is_outer_run = is_end[firsts - 1] | is_end[lasts + 1]
    is_kept = ~is_space
    is_kept[is_space] = np.repeat(~is_outer_run, lasts - firsts + 1)
    return data[is_kept]


def _quotes_only_wrap_cells(data: Bytes, ends: Indices) -> bool:
    starts = np.concatenate([[0], ends[:-1] + 1])
    is_wrapped = (ends - starts >= 2) & (data[starts] == _QUOTE) & (data[ends - 1] == _QUOTE)
    return 2 * np.count_nonzero(is_wrapped) == np.count_nonzero(data == _QUOTE)
