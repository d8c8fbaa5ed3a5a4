"""What python-calamine does not tell of a workbook, read from the XML inside it.

It gives an error, or a formula that was never calculated, as an empty cell. It also takes memory for the
whole rectangle that a sheet's cells span, so the span has to be known first.
"""

import posixpath
from dataclasses import dataclass, field
from functools import lru_cache
from string import ascii_uppercase, digits
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from workbench.formats.tables.sources.objects import Flaw

WORKBOOK = "xl/workbook.xml"
_RELATIONS = "xl/_rels/workbook.xml.rels"


class SheetEntry(NamedTuple):
    """A sheet, and the member of the zip archive that holds it."""

    name: str
    member: str
    is_hidden: bool


class Position(NamedTuple):
    """A cell's row as the spreadsheet numbers it, and its column counted from 0."""

    row: int
    column: int


@dataclass
class Survey:
    """What a sheet holds.

    Attributes
    ----------
    cells
        How many are not empty.
    lowest, rightmost
        The outermost of them.
    flaws
        Errors, and formulas without a value.
    formulas_at_zero
        Formulas whose stored value is 0.
    has_calculated_formula
        Whether any has another value.
    """

    cells: int = 0
    lowest: Position = field(default=Position(0, 0))
    rightmost: Position = field(default=Position(0, 0))
    flaws: dict[Position, Flaw] = field(default_factory=dict)
    formulas_at_zero: dict[Position, Flaw] = field(default_factory=dict)
    has_calculated_formula: bool = False


def member_named(archive: ZipFile, wanted: str) -> str:
    """The archive's own spelling of a member's name. The format lets it differ in case."""
    return next((name for name in archive.namelist() if name.lower() == wanted.lower()), wanted)


def _parsed(archive: ZipFile, member: str) -> ElementTree.Element:
    return ElementTree.fromstring(archive.read(member_named(archive, member)))


def sheet_entries(archive: ZipFile) -> list[SheetEntry]:
    """In the workbook's order."""
    relations = _parsed(archive, _RELATIONS)
    target_of = {relation.attrib["Id"]: relation.attrib["Target"] for relation in relations}
    entries = []
    for sheet in _parsed(archive, WORKBOOK).iterfind("{*}sheets/{*}sheet"):
        relation = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        member = posixpath.normpath(posixpath.join("xl", target_of[relation])).lstrip("/")
        entries.append(SheetEntry(sheet.attrib["name"], member, sheet.get("state", "visible") != "visible"))
    return entries


def survey(archive: ZipFile, sheet: SheetEntry) -> Survey:
    """Look at each cell of a sheet."""
    found = Survey()
    row_number = 0
    with archive.open(member_named(archive, sheet.member)) as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag.endswith("}row"):
                # Rows and cells without a reference follow the one before.
                row_number = int(element.get("r", row_number + 1))
                _survey_row(element, row_number, found)
                element.clear()
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate them on opening.
    if not found.has_calculated_formula and found.formulas_at_zero and _awaits_calculation(archive):
        found.flaws |= found.formulas_at_zero
    return found


def _survey_row(row: ElementTree.Element, row_number: int, found: Survey) -> None:
    namespace = row.tag.removesuffix("row")
    position = Position(row_number, -1)
    for cell in row:
        position = _position(cell.get("r"), previous=position)
        # A cell without children has a style at most.
        if not len(cell):
            continue
        found.cells += 1
        found.lowest = max(found.lowest, position)
        if position.column > found.rightmost.column:
            found.rightmost = position

        value = cell.findtext(f"{namespace}v")
        formula = cell.findtext(f"{namespace}f")
        if cell.get("t") == "e":
            found.flaws[position] = Flaw(value or "#N/A")
        elif formula is None:
            continue
        elif value == "0":
            found.formulas_at_zero[position] = Flaw(f"={formula}")
        # A formula may well give an empty text.
        elif value or (value is not None and cell.get("t") == "str"):
            found.has_calculated_formula = True
        else:
            found.flaws[position] = Flaw(f"={formula}")


def _position(reference: str | None, previous: Position) -> Position:
    if not reference:
        return Position(previous.row, previous.column + 1)
    letters = reference.rstrip(digits)
    return Position(int(reference.removeprefix(letters)), _column(letters))


@lru_cache(maxsize=2**14)
def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = len(ascii_uppercase) * number + ascii_uppercase.index(letter) + 1
    return number - 1


def _awaits_calculation(archive: ZipFile) -> bool:
    settings = _parsed(archive, WORKBOOK).find("{*}calcPr")
    return settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
