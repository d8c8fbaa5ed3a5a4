"""A list of optima or best known values, with a line for each instance file.

Published lists cover more files than a study, and the lines of those may hold anything. They are never read.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path, PurePath, PureWindowsPath
from typing import NamedTuple

from workbench.errors import InputError, located
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Grid
from workbench.formats.tables.quantities import read_amounts
from workbench.formats.tables.sources.delimited import text_grid
from workbench.support.text import Text, read_text, some_of

_OPTIMUM = "optimum"
_BEST_KNOWN = "best_known"
_NAME_HEADINGS = ("file", "files", "filename", "file_name", "path", "instance", "name", "problem")
# Other headings for the two claims count only where neither of our own stands.
_QUANTITY = r"(?:tour[ _-])?(?:length|value|cost|weight|solution|tour|distance)"
_OTHER_HEADINGS = {
    _OPTIMUM: rf"(?:known[ _-])?opt(?:imum|imal)?(?:[ _-]{_QUANTITY})?",
    _BEST_KNOWN: rf"(?:best(?:[ _-]known)?|bks|ub|upper[ _-]bound)(?:[ _-]{_QUANTITY})?|{_QUANTITY}",
}

# In a list without headings, one of these follows the name. A colon before a slash is part of a path.
_AFTER_A_NAME = (re.compile(r"[\t;|=]|:(?![/\\])"), re.compile(","), re.compile(" "))
# As in TSPLIB's "dsj1000 : 18660188 (CEIL_2D)".
_REMARK = re.compile(r"\([^()]*\)$")
# The bounds on an optimum that is not known.
_INTERVAL = re.compile(r"\[ *[0-9]+(?:\.[0-9]+)? *[,;] *(?P<upper>[0-9]+(?:\.[0-9]+)?) *\]")


class KnownValue(NamedTuple):
    """The weight of the lightest tour known.

    Attributes
    ----------
    is_optimum
        Whether the list claims that no tour is lighter.
    place
        Where it is listed.
    last_digit
        What its last digit counts, such as 0.01 for 3.30. It is at most 1.
    """

    value: float
    is_optimum: bool
    place: str
    last_digit: float


class KnownValues(NamedTuple):
    """The value of each file that has one, and notes on what was assumed or left out."""

    of_file: dict[Path, KnownValue]
    notes: list[str]


def read_known_values(
    path: Path, files: Sequence[Path], decimal: str | None = None, encoding: str | None = None
) -> KnownValues:
    """The values that the list in `path` has for these files.

    A line names a file with or without its suffix, and perhaps with some of its folders.
    """
    spellings = {spelling for file in files for spelling in _spellings(file)}
    with located(path):
        text = read_text(path, encoding)
        listing = _headed_listing(text, spellings) or _bare_listing(text, spellings)
        of_file = _matched(files, listing.names, listing.values(decimal))
    return KnownValues(of_file, listing.notes)


class _Listing(NamedTuple):
    """The lines for the study's files.

    Attributes
    ----------
    rows, names
        Each line's row in the grid, and the file that it names.
    columns
        The column of the optima and that of the best known values, as far as there are any.
    notes
        What was assumed or left out.
    """

    grid: Grid
    rows: list[int]
    names: list[str]
    columns: dict[str, int]
    notes: list[str]

    def values(self, decimal: str | None) -> list[KnownValue | None]:
        """One for each line. An optimum goes before a best known value."""
        optima = self._column(_OPTIMUM, decimal)
        best_known = self._column(_BEST_KNOWN, decimal)
        for optimum, best in zip(optima, best_known, strict=True):
            if not optimum or not best or not optimum.is_optimum:
                continue
            if optimum.value - best.value > max(optimum.last_digit, best.last_digit) / 2:
                raise InputError(
                    f"{best.place}: the best known value, {best.value:.15g}, is below the optimum"
                )
        return [optimum or best for optimum, best in zip(optima, best_known, strict=True)]

    def _column(self, claim: str, decimal: str | None) -> list[KnownValue | None]:
        """None stands for an empty cell, and for each cell of a column that is not there."""
        if claim not in self.columns:
            return [None] * len(self.rows)
        grid = self.grid
        cells = grid.block(self.rows, [self.columns[claim]]).ravel()
        intervals = [_INTERVAL.fullmatch(text) for text in grid.texts(cells)]
        cells[[bool(interval) for interval in intervals]] = grid.nowhere
        amounts = read_amounts(grid, cells, decimal)
        self.notes.extend(amounts.notes)

        values: list[KnownValue | None] = []
        for row, cell, value, interval in zip(
            self.rows, cells.tolist(), amounts.values.tolist(), intervals, strict=True
        ):
            place = grid.row_name(row)
            if interval:
                self.notes.append(
                    f"{place}: the upper end of {interval[0]} was taken as the best known value"
                )
                upper = float(interval["upper"])
                values.append(KnownValue(upper, False, place, _last_digit(interval["upper"], upper)))
            elif math.isnan(value):
                values.append(None)
            elif value < 0 or math.isinf(value):
                raise InputError(f"{grid.mention(cell)} cannot be the weight of a tour")
            else:
                last_digit = _last_digit(grid.text(cell), value) if grid.kinds[cell] == Kind.NUMBER else 1
                values.append(KnownValue(value, claim == _OPTIMUM, place, last_digit))
        return values


def _last_digit(text: str, value: float) -> float:
    """Comparing the value with its bare digits serves for any decimal mark.

    >>> _last_digit("3,30", 3.3), _last_digit("1.5e-3", 0.0015), _last_digit("1e+06", 1e6)
    (0.01, 0.0001, 1.0)
    """
    mantissa, _, _ = text.lower().partition("e")
    digits = int(re.sub("[^0-9]", "", mantissa) or 0)
    if not digits or not value:
        return 1.0
    return 10.0 ** min(0, round(math.log10(value) - math.log10(digits)))


# A list with headings


def _headed_listing(text: Text, spellings: set[str]) -> _Listing | None:
    """None if no row has the heading of a column of values."""
    grid = text_grid(_without_stray_quote(text), _delimiter_of_headings(text.content))
    top = _heading_row(grid, spellings)
    if top is None:
        return None
    headings = _headings(grid, top)
    below = range(top + 1, grid.height)
    with located(grid.row_name(top)):
        columns = _value_columns(headings)
        others = [column for column in range(len(headings)) if column not in columns.values()]
        if not others:
            raise InputError("there is no column for the files' names")
    if not below:
        raise InputError(f"there is no line below the headings in {grid.row_name(top)}")

    def evidence(column: int) -> tuple[bool, bool, int]:
        # A column of sizes or line numbers may match files that are named by numbers.
        matches = sum(_as_spelling(text) in spellings for text in grid.texts(grid.column(below, column)))
        return matches > 0, headings[column] in _NAME_HEADINGS, matches

    name_column = max(others, key=evidence)
    name_in = dict(zip(below, grid.texts(grid.column(below, name_column)), strict=True))
    rows = [row for row in below if _as_spelling(name_in[row]) in spellings]
    for row in rows:
        for cell in grid.row(row)[len(headings) :]:
            if grid.text(cell):
                raise InputError(f"{grid.mention(cell)} has no heading above it")

    notes = list(grid.source.notes)
    if top > 0:
        notes.append(f"what stands above {grid.row_name(top)} was taken as a title")
    if unused := [column for column in others if column != name_column]:
        titles = [grid.text(grid.cell(top, column)) or grid.column_name(column) for column in unused]
        notes.append(f"these columns were left out: {some_of(titles)}")
    notes += _note_on_strangers(
        [name_in[row] or grid.row_name(row) for row in sorted(set(below) - set(rows))]
    )
    return _Listing(grid, rows, [name_in[row] for row in rows], columns, notes)


def _without_stray_quote(text: Text) -> Text:
    """A quote that is never closed would make one cell of all lines below it."""
    if text.content.count('"') % 2 == 0:
        return text
    lines = [line.replace('"', "") if line.count('"') % 2 else line for line in text.content.split("\n")]
    return Text("\n".join(lines), text.guessed_line)


def _delimiter_of_headings(content: str) -> str | None:
    """The headings tell it more surely than the lines below them, whose names may hold anything."""
    for words in ("optimum|best[ _-]known", "|".join(_OTHER_HEADINGS.values())):
        heading = rf' *"?(?:{words})"? *'
        # The delimiter before such a heading, or after it where it begins the line.
        pattern = rf"(?P<before>[,;\t|]){heading}(?:(?P=before)|$)|^{heading}(?P<after>[,;\t|])"
        if beside := re.search(pattern, content, re.I | re.M):
            return beside["before"] or beside["after"]
    return None


def _headings(grid: Grid, row: int) -> list[str]:
    """In the spelling of a config's keys, so that "Best known" counts too."""
    return [re.sub(r"[\s-]+", "_", text.lower()) for text in grid.texts(grid.row(row))]


def _heading_row(grid: Grid, spellings: set[str]) -> int | None:
    """A word such as "optimal" may also stand in a title, or in a remark on a file."""
    for row in range(grid.height):
        headings = _headings(grid, row)
        has_names = not set(_NAME_HEADINGS).isdisjoint(headings)
        has_numbers = (grid.kinds[grid.row(row)] == Kind.NUMBER).any()
        if {_OPTIMUM, _BEST_KNOWN}.intersection(headings) and (has_names or not has_numbers):
            return row
        if has_names and any(map(_claim_of, headings)):
            return row
        if has_numbers and any(_as_spelling(text) in spellings for text in grid.texts(grid.row(row))):
            return None
    return None


def _claim_of(heading: str) -> str | None:
    return next((claim for claim, pattern in _OTHER_HEADINGS.items() if re.fullmatch(pattern, heading)), None)


def _value_columns(headings: list[str]) -> dict[str, int]:
    for heading in (_OPTIMUM, _BEST_KNOWN):
        if headings.count(heading) > 1:
            raise InputError(f"two columns are called {heading}")
    if ours := {
        heading: headings.index(heading) for heading in (_OPTIMUM, _BEST_KNOWN) if heading in headings
    }:
        return ours
    claims = {column: claim for column, heading in enumerate(headings) if (claim := _claim_of(heading))}
    if len(claims) > 1:
        rivals = " or ".join(headings[column] for column in claims)
        raise InputError(f"the values may be in {rivals}; call their column {_OPTIMUM} or {_BEST_KNOWN}")
    return {claim: column for column, claim in claims.items()}


# A list without headings


def _bare_listing(text: Text, spellings: set[str]) -> _Listing:
    """Each line is a name and a value. Such a list claims no optimum."""
    notes = [*text.notes, f"no column is called {_OPTIMUM}, so its values count as best known"]
    names = []
    strangers = []
    # The lines of the study's files, with a tab before the value. The others stay, empty, for their numbers.
    own_lines = []
    for number, line in enumerate(text.content.split("\n"), 1):
        splits = _splits(line.strip())
        own = next((split for split in splits if _as_spelling(split.name) in spellings), None)
        if own:
            names.append(own.name)
            own_lines.append(f"name\t{_only_value(own, number, notes)}")
        else:
            own_lines.append("")
            strangers += [splits[0].name] if splits else line.split()
    if not names and not re.search("[0-9]", text.content):
        raise InputError(f"no column is called {_OPTIMUM} or {_BEST_KNOWN}, and no line has a value")
    grid = text_grid(Text("\n".join([*own_lines, "end\t"])), "\t")
    return _Listing(
        grid, list(range(len(names))), names, {_BEST_KNOWN: 1}, notes + _note_on_strangers(strangers)
    )


class _Split(NamedTuple):
    name: str
    separator: str
    rest: str


def _splits(line: str) -> list[_Split]:
    """The ways to part a name from the rest of its line. A comma or a space may be part of either."""
    splits = []
    for pattern in _AFTER_A_NAME:
        if separator := pattern.search(line):
            name = line[: separator.start()].strip(' "')
            splits.append(_Split(name, separator[0], line[separator.end() :].strip()))
            if pattern is _AFTER_A_NAME[0]:
                break
    return splits


def _only_value(split: _Split, line_number: int, notes: list[str]) -> str:
    value = split.rest
    if remark := _REMARK.search(value):
        notes.append(f"line {line_number}: the remark {remark[0]:.40} was left out")
        value = value[: remark.start()]
    # A spreadsheet may fill up the line with empty cells.
    value = value.strip(f' \t:="{split.separator}')
    if not _INTERVAL.fullmatch(value) and re.search(rf"[ \t{re.escape(split.separator)}]", value):
        raise InputError(
            f"line {line_number}: {split.name!r:.60} is followed by {value!r:.60}, which is not one value; "
            f"give the list headings, and call the column of the values {_OPTIMUM} or {_BEST_KNOWN}"
        )
    return value


# Which line is for which file


def _note_on_strangers(names: list[str]) -> list[str]:
    return [f"the lines of other files were left out: {some_of(names)}"] if names else []


def _as_spelling(name: str) -> str:
    # Such a path takes both kinds of slash.
    path = PureWindowsPath(unicodedata.normalize("NFC", name))
    return path.as_posix().casefold().removesuffix(".gz")


def _spellings(file: Path) -> list[str]:
    """What a list may call a file, the most exact first."""
    whole = PurePath(_as_spelling(str(file)))
    spellings = []
    for first in range(len(whole.parts)):
        ending = PurePath(*whole.parts[first:])
        spellings.append(ending.as_posix())
        if ending.suffix:
            spellings.append(ending.with_suffix("").as_posix())
    return spellings


def _matched(
    files: Sequence[Path], names: list[str], values: list[KnownValue | None]
) -> dict[Path, KnownValue]:
    listed: dict[str, KnownValue] = {}
    for name, known in zip(names, values, strict=True):
        if known:
            first_listed = listed.setdefault(_as_spelling(name), known)
            _check_agree(name, known, first_listed)

    fitting = {file: [listed[each] for each in _spellings(file) if each in listed] for file in files}
    of_file = {file: lines[0] for file, lines in fitting.items() if lines}
    chosen = set(of_file.values())
    for file, lines in fitting.items():
        # A less exact name is for another file if there is one, and otherwise for this one too.
        for known in lines[1:]:
            if known not in chosen:
                _check_agree(file.name, known, of_file[file])
    return of_file


def _check_agree(name: str, known: KnownValue, other: KnownValue) -> None:
    if (known.value, known.is_optimum) != (other.value, other.is_optimum):
        raise InputError(f"{known.place}: {name!r:.60} has another value in {other.place}")
