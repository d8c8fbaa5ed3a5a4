"""Numbers as spreadsheets write them: with a decimal point or comma, and perhaps grouped digits."""

import math
import re
from collections.abc import Iterator

from workbench.errors import InputError

_BLANKS = {"", "-", "--", "–", "—", "−", ".", "*", "?", "x", "na", "n/a", "#n/a", "nan", "null", "none"}
_INFINITE = {"inf", "+inf", "infinity", "∞"}
_SPACES = "'’\u00a0\u202f\u2009"


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping}{_SPACES}][0-9]{{3}})+)"
    return re.compile(
        rf"[-+−]?(?:{whole}(?:[{decimal}][0-9]+|(?<=[0-9])\.)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans({"−": "-", **dict.fromkeys("," + _SPACES)}),
    ",": str.maketrans({"−": "-", ",": ".", **dict.fromkeys("." + _SPACES)}),
}


_QUANTITY = re.compile(
    r"([$€£]) ?([-+0-9.,]+)|([-+0-9.,]+(?:[eE][-+]?[0-9]+)?)\s?([^\W\d_]{1,12}\.?|[$€£%°])"
)


def without_unit(cell: str) -> tuple[str, str]:
    """A cell such as "4 km" as its number and its unit; any other as itself and no unit."""
    match = _QUANTITY.fullmatch(cell) if len(cell) < 50 else None
    if match and is_number(number := match[2] or match[3]):
        return number, match[1] or match[4]
    return cell, ""


def is_blank(cell: str) -> bool:
    """Empty, or a mark such as "-" that stands for no number."""
    return cell.lower() in _BLANKS


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values()) or cell.lower() in _INFINITE


def is_text(cell: str) -> bool:
    return not is_blank(cell) and not is_number(cell)


def parse_number(cell: str, decimal: str) -> float | None:
    if _PATTERNS[decimal].fullmatch(cell):
        return float(cell.translate(_TO_PYTHON[decimal]))
    return math.inf if cell.lower() in _INFINITE else None


def rough_value(cell: str) -> float:
    """A cell's value under whichever convention fits, or NaN. It serves to recognise a layout."""
    values = (parse_number(cell, decimal) for decimal in _PATTERNS)
    return next((value for value in values if value is not None), math.nan)


def is_zero_or_blank(cell: str) -> bool:
    """What a diagonal usually holds."""
    return is_blank(cell) or rough_value(cell) == 0


def decimal_mark(grid: list[list[str]], delimiter: str) -> tuple[str, list[str]]:
    """The decimal mark of a table's cells, and a note if it had to be assumed."""

    def marked() -> Iterator[str]:
        return (cell for row in grid for cell in row if "." in cell or "," in cell)

    for cell in marked():
        fitting = [decimal for decimal, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
        if len(fitting) == 1:
            return fitting[0], []
    example = next((cell for cell in marked() if is_number(cell) and not cell.endswith(".")), None)
    if example is None:
        return ".", []
    # Every mark has exactly three digits after it, so it may group thousands.
    mark = "," if any("," in cell for cell in marked()) else "."
    if delimiter == "," and mark == ".":
        return ".", []
    arcs = (cell for u, row in enumerate(grid) for v, cell in enumerate(row) if u != v)
    beside_hundreds = any(len(cell) == 3 and cell.isdigit() for cell in arcs)
    if beside_hundreds or (mark == "," and delimiter != ";"):
        raise InputError(
            f"in numbers like {example!r} the {mark!r} may mark decimals or thousands; "
            'say which with decimal = "." or "," (--decimal)'
        )
    return mark, [f"the {mark!r} in numbers like {example!r} was read as a decimal mark"] * (delimiter == ";")
