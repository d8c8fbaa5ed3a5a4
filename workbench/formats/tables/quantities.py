"""Cells as amounts: in one unit, and with one decimal mark. No one cell changes how the others are read."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.forms import Form, Kind, Notation
from workbench.formats.tables.grid import Cells, Grid, Mask
from workbench.support.matrices import FIRST_INEXACT, notes_on_lost_digits
from workbench.tours import Weights

_ASK = 'say which with decimal = "." or "," (--decimal)'
_CLEARLY_WITH = {".": Notation.POINT, ",": Notation.COMMA}
_PERHAPS_WITH = {".": Notation.POINT_OR_THOUSANDS, ",": Notation.COMMA_OR_THOUSANDS}
_OTHER_MARK = {".": ",", ",": "."}
# Stands where a unit would, for cells that are durations.
_DURATION = "hours, minutes and seconds"
_UNIT_OR_GROUPING = re.compile(r"^[^0-9]+|[^0-9]+$|[^0-9eE+-](?=[0-9]{3}(?![0-9eE]))")


class Amounts(NamedTuple):
    """The values of some cells, with NaN for one that is empty or a dash; and what was assumed."""

    values: Weights
    notes: list[str]


def read_amounts(
    grid: Grid,
    cells: Cells,
    decimal: str | None,
    *,
    heading: str = "",
    subject: Callable[[int], str] | None = None,
) -> Amounts:
    """The amounts in a list of cells.

    `heading` is that of their column. `subject(k)` says what the k-th cell is for, as in "the arc (2, 0)".
    """
    _check_are_amounts(grid, cells, subject)
    values = grid.values(cells)
    # Zero is zero in any unit and with any mark.
    telling = np.flatnonzero(np.abs(values) > 0)
    amounts = _Amounts(grid, cells[telling], values[telling])
    amounts.check_unit()
    amounts.read_clock_times(heading)
    amounts.read_marks(decimal)
    values[telling] = amounts.values
    large = (_bare_number(grid.text(cell)) for cell in cells[values >= FIRST_INEXACT])
    return Amounts(values, amounts.notes + notes_on_lost_digits(large))


def _bare_number(text: str) -> str:
    """Without a unit, and without the marks between thousands."""
    return _UNIT_OR_GROUPING.sub("", text)


def _check_are_amounts(grid: Grid, cells: Cells, subject: Callable[[int], str] | None) -> None:
    kinds = grid.kinds[cells]
    flawed = np.flatnonzero((kinds == Kind.TEXT) | (kinds == Kind.ERROR))
    if not len(flawed):
        return
    first = int(flawed[0])
    cell = int(cells[first])
    is_formula = grid.text(cell).startswith("=")
    if is_formula:
        flaw = "a formula that was never calculated"
    else:
        flaw = "an error" if kinds[first] == Kind.ERROR else "not a number"

    if subject is None:
        message = f"{grid.place(cell)}: {grid.quote(cell)} is {flaw}"
    else:
        row, _ = grid.position(cell)
        message = f"{grid.row_name(row)}: {subject(first)} is {flaw}: {grid.mention(cell)}"
    if len(flawed) > 1:
        message += f"; {len(flawed):,} cells in all hold no number"
    if is_formula:
        message += "; open the file in a spreadsheet program, and save it"
    raise InputError(message)


def _unit_of(form: Form) -> str:
    return _DURATION if form.kind is Kind.DURATION else form.unit


class _Amounts:
    """Cells that hold an amount other than zero. Each step corrects `values`, or adds to `notes`."""

    def __init__(self, grid: Grid, cells: Cells, values: Weights) -> None:
        self.grid = grid
        self.cells = cells
        self.values = values
        self.notes: list[str] = []

    def _written_as(self, notation: Notation) -> Mask:
        return self.grid.where(self.cells, lambda form: form.notation is notation)

    def _first(self, mask: Mask) -> int:
        return int(self.cells[mask.argmax()])

    def check_unit(self) -> None:
        """All must have the same one, or none."""
        units: Counter[str] = Counter()
        for form, count in self.grid.form_counts(self.cells).items():
            units[_unit_of(form)] += count
        if not units:
            return
        usual = units.most_common(1)[0][0]
        if len(units) > 1:
            is_usual = self.grid.where(self.cells, lambda form: _unit_of(form) == usual)
            odd = self._first(~is_usual)
            expected = f"in {usual}" if usual else "a number without a unit"
            raise InputError(
                f"{self.grid.place(odd)}: {self.grid.quote(odd)} is not {expected}, "
                f"as {self.grid.mention(self._first(is_usual))} is; the units are mixed"
            )
        if usual == _DURATION:
            self.notes.append("the durations were read as seconds")
        elif usual:
            self.notes.append(f"every cell is in {usual}")

    def read_clock_times(self, heading: str) -> None:
        """A time such as 4:30 is hours and minutes, as in a spreadsheet, unless its heading says mm:ss."""
        is_short = self._written_as(Notation.HOURS_OR_MINUTES)
        if not is_short.any():
            return
        short = self._first(is_short)
        if not is_short.all():
            raise InputError(
                f"{self.grid.place(short)}: beside {self.grid.mention(self._first(~is_short))}, "
                f"{self.grid.quote(short)} may be hours and minutes, or minutes and seconds; "
                "write it as h:mm:ss"
            )
        hint = heading.lower()
        is_minutes = ("m:s" in hint or "min:s" in hint) and "h:m" not in hint
        if is_minutes:
            self.values /= 60
        parts = "minutes and seconds" if is_minutes else "hours and minutes"
        self.notes.append(f"times like {self.grid.quote(short)} were read as {parts}")

    def read_marks(self, decimal: str | None) -> None:
        """Settle whether 1,250 is about one or a thousand, and refuse cells with the other decimal mark."""
        clear = {}
        unclear = {}
        for mark in ".,":
            perhaps = self._written_as(_PERHAPS_WITH[mark])
            # No thousands are written as 0,250.
            unclear[mark] = perhaps & (np.abs(self.values) >= 1)
            clear[mark] = self._written_as(_CLEARLY_WITH[mark]) | (perhaps & ~unclear[mark])
        if decimal is None:
            decimal = self._decimal_mark(clear, unclear)
        other = _OTHER_MARK[decimal]
        if clear[other].any():
            odd = self._first(clear[other])
            beside = ""
            if clear[decimal].any():
                beside = f", which {self.grid.mention(self._first(clear[decimal]))} has"
            raise InputError(
                f"{self.grid.place(odd)}: {self.grid.quote(odd)} is not a number "
                f"with the decimal mark {decimal!r}{beside}"
            )
        self.values[unclear[other]] = np.rint(1000 * self.values[unclear[other]])

        is_typed_in = clear[","] | unclear[","]
        if self.grid.source.delimiter is None and is_typed_in.any():
            self.notes.append(
                f"text such as {self.grid.mention(self._first(is_typed_in))} was read as a number, "
                f"here {self.values[is_typed_in.argmax()]:.15g}"
            )

    def _decimal_mark(self, clear: dict[str, Mask], unclear: dict[str, Mask]) -> str:
        shown_by = {mark: int(np.count_nonzero(mask)) for mark, mask in clear.items()}
        decimal = "," if shown_by[","] > shown_by["."] else "."
        other = _OTHER_MARK[decimal]
        if not shown_by[decimal]:
            return self._assumed_mark(unclear)
        would_change_others = unclear[other].any() and not self._may_be_thousands(unclear)
        if shown_by[decimal] == 1 and would_change_others:
            witness = self._first(clear[decimal])
            raise InputError(
                f"{self.grid.place(witness)}: only {self.grid.quote(witness)} "
                f"has the decimal mark {decimal!r}, "
                f"so the {other!r} of {self.grid.mention(self._first(unclear[other]))} "
                f"may mark decimals or thousands; correct one of them, or {_ASK}"
            )
        return decimal

    def _assumed_mark(self, unclear: dict[str, Mask]) -> str:
        """For cells in which every mark has exactly three digits after it."""
        mark = "," if unclear[","].any() else "."
        if not unclear[mark].any():
            return mark
        example = self._first(unclear[mark])
        if self._may_be_thousands(unclear):
            witness = self._witness_for_thousands(unclear)
            beside = "" if witness is None else f", beside {self.grid.mention(witness)},"
            raise InputError(
                f"{self.grid.place(example)}: in numbers like {self.grid.quote(example)}{beside} "
                f"the {mark!r} may mark decimals or thousands; {_ASK}"
            )
        if self.grid.source.delimiter == ";":
            self.notes.append(
                f"the {mark!r} in numbers like {self.grid.quote(example)} was read as a decimal mark"
            )
        return mark

    def _may_be_thousands(self, unclear: dict[str, Mask]) -> bool:
        """Whether marks with three digits after them cannot be taken for decimal ones."""
        # Where the decimal mark is a comma, cells are separated by semicolons.
        if unclear[","].any() and self.grid.source.delimiter != ";":
            return True
        return self._witness_for_thousands(unclear) is not None

    def _witness_for_thousands(self, unclear: dict[str, Mask]) -> int | None:
        """A cell that speaks for that: one with the other mark, or a whole number of three digits."""
        has_commas = unclear[","].any()
        if has_commas and unclear["."].any():
            return self._first(unclear["."])
        delimiter = self.grid.source.delimiter
        # In the other cases the delimiter settles it, whatever the whole numbers are.
        do_hundreds_tell = delimiter == ";" if has_commas else delimiter not in (",", None)
        if not do_hundreds_tell:
            return None
        is_whole = self._written_as(Notation.CLEAR) & (self.values == np.rint(self.values))
        is_hundreds = is_whole & (self.values >= 100) & (self.values < 1000)
        return self._first(is_hundreds) if is_hundreds.any() else None
