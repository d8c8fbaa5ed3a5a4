"""Which sheet of a workbook is read. As with layouts, it must be the only one that looks like an instance."""

from dataclasses import replace

from workbench.errors import InputError, NoInstance, located
from workbench.formats.tables.deciding import read_grid
from workbench.formats.tables.layout import Options, Reading
from workbench.formats.tables.sources.sheet_xml import SheetEntry
from workbench.formats.tables.sources.workbooks import Workbook
from workbench.support.text import some_of

_SHOWN_ERRORS = 3


def read_workbook(data: bytes, wanted: str | int | None, options: Options) -> Reading:
    """The instance in an .xlsx file. A hidden sheet counts only if it is the `wanted` one."""
    book = Workbook(data)
    if wanted is not None:
        return _read_sheet(book, book.sheet(wanted), options)

    readings: dict[str, Reading] = {}
    flaws: dict[str, InputError] = {}
    others: dict[str, InputError] = {}
    for sheet in book.sheets:
        if sheet.is_hidden:
            others[sheet.name] = NoInstance(
                f"sheet {sheet.name!r}: it is hidden; sheet (--sheet) would read it"
            )
            continue
        try:
            readings[sheet.name] = _read_sheet(book, sheet, options)
        except NoInstance as error:
            others[sheet.name] = error
        except InputError as error:
            flaws[sheet.name] = error

    if not readings:
        errors = [*flaws.values(), *others.values()]
        refusal = InputError if flaws else NoInstance
        raise refusal("; ".join(map(str, errors[:_SHOWN_ERRORS])) or "the workbook has no sheet")
    if len(readings) > 1:
        titles = some_of(map(repr, readings))
        raise InputError(f"the sheets {titles} each hold an instance; say which with sheet (--sheet)")
    title, reading = readings.popitem()
    if flaws:
        first_flaw, *_ = flaws.values()
        raise InputError(
            f"{first_flaw}. Correct that, or read the other instance with sheet = {title!r} (--sheet)"
        )
    if not others:
        return reading
    first_reason, *_ = others.values()
    note = f"the sheet {title!r} was read, and not {some_of(map(repr, others))} ({first_reason})"
    return replace(reading, notes=[*reading.notes, note])


def _read_sheet(book: Workbook, sheet: SheetEntry, options: Options) -> Reading:
    with located(f"sheet {sheet.name!r}"):
        return read_grid(book.grid(sheet), options)
