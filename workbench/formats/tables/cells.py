"""A table's text as rows of cells, with the delimiter found from the numbers that it separates."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from workbench.errors import InputError
from workbench.formats.tables.numbers import is_number, is_zero_or_blank, without_unit
from workbench.support.checks import MAX_NODES
from workbench.support.text import Text

WHITESPACE = " "
_DELIMITERS = "\t;|,"
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)|(\n)')
_SEVERAL_NUMBERS = re.compile(r"[-+0-9.,;|\seE]*[0-9][-+0-9.,;|\seE]*")
_RULE = re.compile(r":?[-=_+]{3,}:?")
_DECLARED = re.compile(r'"?sep=([^"\n])"?[^\w\n]*\n')
_SAMPLE_CHARACTERS = 400_000
_MOST_ROWS = 10_000_000
_AMPL = re.compile(r"^\s*(param|set)\b[^;]{0,9999}:=", re.M)


@dataclass(frozen=True)
class Row:
    """Stripped cells up to the last one that is not empty, and the line on which they start."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything, what separated their cells, and what had to be assumed to get them."""

    rows: list[Row]
    delimiter: str
    notes: tuple[str, ...] = ()


def has_even_diagonal(rows: list[Row]) -> bool:
    """Whether it holds one value throughout, or only zeros and blanks, as a matrix's does."""
    diagonal = {"".join(row.cells[at : at + 1]) for at, row in enumerate(rows)}
    return len(diagonal) == 1 or all(map(is_zero_or_blank, diagonal))


def split_table(text: Text) -> Sheet:
    content = text.content
    if _AMPL.search(content[:_SAMPLE_CHARACTERS]):
        raise InputError(
            "this is AMPL data, which is not read; save the matrix as CSV, or its arcs as from,to,weight"
        )
    if declared := _DECLARED.match(content):
        content, delimiter = content[declared.end() - 1 :], declared[1]
    else:
        delimiter = _delimiter(content[:_SAMPLE_CHARACTERS])
    rows = []
    for row in _rows(content, delimiter):
        rows.append(row)
        if len(row.cells) > MAX_NODES + 1 or len(rows) > _MOST_ROWS:
            raise InputError(
                f"line {row.line}: the table is past the limit of {MAX_NODES:,} nodes or {_MOST_ROWS:,} lines"
            )
    if not rows:
        raise InputError("the table has no cells")
    return Sheet(rows, delimiter, text.notes)


def _delimiter(sample: str) -> str:
    counts = {delimiter: _numbers_and_clumps(sample, delimiter) for delimiter in _DELIMITERS + WHITESPACE}
    lines = [line for line in sample.split("\n") if line]
    for delimiter in "\t;":
        # Decimal commas can outnumber these, so it is enough that one splits most lines cleanly.
        numbers, clumps = counts[delimiter]
        if numbers and not clumps and 2 * sum(delimiter in line for line in lines) > len(lines):
            return delimiter
    best = max(_DELIMITERS, key=lambda delimiter: counts[delimiter][0] - counts[delimiter][1])
    (numbers, clumps), (spaced_numbers, spaced_clumps) = counts[best], counts[WHITESPACE]
    # Whitespace also finds the numbers inside labels and titles, so it has to win clearly.
    if spaced_numbers > 3 * numbers or (clumps > spaced_clumps and spaced_numbers > numbers):
        return WHITESPACE
    return best if numbers or best in sample else ","


def _numbers_and_clumps(sample: str, delimiter: str) -> tuple[int, int]:
    """How many cells are numbers, and how many look like several numbers left unsplit."""
    numbers = clumps = 0
    try:
        for row in islice(_rows(sample, delimiter), 200):
            for cell in row.cells[:200]:
                if is_number(cell) or (delimiter != WHITESPACE and without_unit(cell)[1]):
                    numbers += len(row.cells) > 1
                else:
                    clumps += bool(len(cell) < 200 and _SEVERAL_NUMBERS.fullmatch(cell))
    except InputError:
        return 0, 0
    return numbers, clumps


def _rows(content: str, delimiter: str) -> Iterator[Row]:
    return tidy_rows(_words(content) if delimiter == WHITESPACE else _fields(content, delimiter))


def tidy_rows(lines: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    for line, raw in lines:
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not all(_RULE.fullmatch(cell) for cell in cells if cell):
            yield Row(line, cells)


def _fields(content: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a quote left open?") from None


def _words(content: str) -> Iterator[tuple[int, list[str]]]:
    if '"' not in content:
        yield from enumerate(map(str.split, io.StringIO(content)), 1)
        return
    start = line = 1
    words: list[str] = []
    for match in _WORD.finditer(content + "\n"):
        line += match[0].count("\n")
        if match[3]:
            yield start, words
            start, words = line, []
        else:
            words.append(match[2] or match[1].replace('""', '"'))
