"""The sheets of an .xlsx workbook as rows of cells."""

import io
import re
import zipfile

from workbench.errors import InputError, unknown_name
from workbench.formats.tables.cells import Sheet, tidy_rows
from workbench.support.checks import MAX_NODES
from workbench.support.text import check_text_size, exact_number

ZIP_MAGIC = b"PK\x03\x04"

_CELL = re.compile(
    rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,7})([0-9]{1,10})"[^>]*[^/]>|<(?:\w+:)?c r="([A-Z]{1,7})([0-9]{1,10})">'
)


def read_workbook(data: bytes, wanted: str | int | None) -> dict[str, Sheet]:
    """The sheets that hold anything, or the one that is wanted: by its name, or its place counted from 0."""
    import pandas as pd

    try:
        _check_size(data)
        with pd.ExcelFile(io.BytesIO(data), engine="calamine") as book:
            names = book.sheet_names if wanted is None else [_sheet_name(wanted, book.sheet_names)]
            frames = {
                name: pd.read_excel(book, name, header=None, dtype=object, na_filter=False) for name in names
            }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the parser's panics are no Exception
        raise InputError(f"not an .xlsx workbook that can be read ({error!s:.80}); save it as CSV") from None
    sheets = {}
    for name, frame in frames.items():
        texts = (
            [exact_number(c) if isinstance(c, float) else str(c) for c in row]
            for row in frame.to_numpy().tolist()
        )
        if rows := list(tidy_rows(enumerate(texts, 1))):
            sheets[name] = Sheet(rows, ",")
    if not sheets:
        raise InputError("the workbook is empty" if wanted is None else f"the sheet {wanted!r} is empty")
    return sheets


def _sheet_name(wanted: str | int, names: list[str]) -> str:
    if wanted in names:
        return str(wanted)
    if str(wanted).isdecimal() and int(wanted) < len(names):
        return names[int(wanted)]
    raise unknown_name("sheet", wanted, names)


def _check_size(data: bytes) -> None:
    """The parser takes memory for the whole rectangle that a sheet's cells span."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_text_size(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("the file is a zip archive, and no .xlsx workbook; unpack it, or save it as CSV")
        for member in archive.namelist():
            rows = columns = 0
            for cell in _CELL.finditer(archive.read(member)) if member.startswith("xl/worksheets/") else ():
                rows, columns = (
                    max(rows, int(cell[2] or cell[4])),
                    max(columns, int(cell[1] or cell[3], 36) - 9),
                )
            if rows * columns > 4 * MAX_NODES**2:
                raise InputError(
                    f"the cells of a sheet reach row {rows:,} and far to the right; delete the stray ones"
                )
