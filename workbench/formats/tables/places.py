"""What the users of each source call its rows, columns and cells. Columns are given counted from 0."""

from dataclasses import dataclass
from string import ascii_uppercase


class Places:
    """The places of a text file."""

    def row(self, line: int) -> str:
        """The name of the row with this number."""
        return f"line {line}"

    def column(self, column: int) -> str:
        """The name of a column that has no heading."""
        return f"column {column + 1}"

    def cell(self, line: int, column: int) -> str:
        """The name of a cell."""
        return f"{self.column(column)} of {self.row(line)}"


class SheetPlaces(Places):
    """The places of a workbook's sheet.

    >>> SheetPlaces().cell(5, 27)
    'cell AB5'
    """

    def row(self, line: int) -> str:
        """The name of the row with this number."""
        return f"row {line}"

    def column(self, column: int) -> str:
        """The name of a column that has no heading."""
        return f"column {_letters(column)}"

    def cell(self, line: int, column: int) -> str:
        """The name of a cell."""
        return f"cell {_letters(column)}{line}"


def _letters(column: int) -> str:
    before, last = divmod(column, len(ascii_uppercase))
    return (_letters(before - 1) if before else "") + ascii_uppercase[last]


@dataclass(frozen=True)
class FramePlaces(Places):
    """The places of a DataFrame. Its headings are line 0, and its first row is line 1."""

    headings: list[str]

    def row(self, line: int) -> str:
        """The name of the row with this number."""
        return "the headings" if line == 0 else f"row {line - 1} (counted from 0)"

    def column(self, column: int) -> str:
        """The column's heading; or its place, if that would not tell it from the others."""
        heading = self.headings[column] if column < len(self.headings) else ""
        return f"column {heading!r}" if self.headings.count(heading) == 1 else super().column(column)
