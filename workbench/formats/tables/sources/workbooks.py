"""The sheets of an .xlsx workbook as grids."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from unicodedata import normalize
from zipfile import ZipFile

import numpy as np

from workbench.errors import InputError, NoInstance, unknown_name
from workbench.formats.tables.grid import MOST_COLUMNS, Grid, Source
from workbench.formats.tables.places import SheetPlaces
from workbench.formats.tables.sources.objects import grid_of_columns
from workbench.formats.tables.sources.sheet_xml import (
    WORKBOOK,
    SheetEntry,
    Survey,
    member_named,
    sheet_entries,
    survey,
)
from workbench.support.checks import MAX_NODES
from workbench.support.text import check_text_size

# A sheet may span this many cells whatever it holds, and more only if this share of them is filled.
_FREELY_SPANNED = 1_000_000
_LEAST_FILLED_SHARE = 0.05


class Workbook:
    """An .xlsx file, from its content.

    Attributes
    ----------
    sheets
        All of them, hidden or not.
    """

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook

        with _parsing():
            self._archive = ZipFile(io.BytesIO(data))
            check_text_size(sum(member.file_size for member in self._archive.infolist()))
            if member_named(self._archive, WORKBOOK) not in self._archive.namelist():
                raise InputError(
                    "the file is a zip archive, and no .xlsx workbook; unpack it, or save it as CSV"
                )
            self.sheets = sheet_entries(self._archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def sheet(self, wanted: str | int) -> SheetEntry:
        """By its name, or by its place counted from 0."""
        for sheet in self.sheets:
            if isinstance(wanted, str) and normalize("NFC", sheet.name) == normalize("NFC", wanted):
                return sheet
        if str(wanted).isdecimal() and int(wanted) < len(self.sheets):
            return self.sheets[int(wanted)]
        raise unknown_name("sheet", wanted, [sheet.name for sheet in self.sheets])

    def grid(self, sheet: SheetEntry) -> Grid:
        """A sheet's cells. Raises `NoInstance` if it has none."""
        with _parsing():
            found = survey(self._archive, sheet)
            if not found.cells:
                raise NoInstance("it is empty")
            _check_span(found)
            rows = self._book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            # Flaws may lie beyond the last cell that calamine gives.
            cells = np.full((found.lowest.row, found.rightmost.column + 1), "", dtype=object)
            for index, row in enumerate(rows):
                cells[index, : len(row)] = row
        for position, flaw in found.flaws.items():
            cells[position.row - 1, position.column] = flaw
        return grid_of_columns(list(cells.T), Source(SheetPlaces()))


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # calamine's panics are no Exception
        raise InputError(f"not an .xlsx workbook that can be read ({error!s:.80}); save it as CSV") from None


def _check_span(found: Survey) -> None:
    width = found.rightmost.column + 1
    span = found.lowest.row * width
    if span > _FREELY_SPANNED and found.cells < _LEAST_FILLED_SHARE * span:
        places = dict.fromkeys(SheetPlaces().cell(*position) for position in (found.lowest, found.rightmost))
        raise InputError(
            f"its {found.cells:,} cells reach as far as {' and '.join(places)}; "
            "delete what strays from the table"
        )
    if width > MOST_COLUMNS:
        raise InputError(f"{SheetPlaces().cell(*found.rightmost)} is past the limit of {MAX_NODES:,} nodes")
