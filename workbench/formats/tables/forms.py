"""The type of a cell, as its text shows it.

A text's form does not depend on which digits it holds. So one look at "99.9 km" types a million such cells.
"""

import math
import re
from enum import Enum, IntEnum
from functools import lru_cache
from typing import NamedTuple


class Kind(IntEnum):
    """What a cell holds."""

    EMPTY = 0
    # Such as "-" or "NA": it says that the cell has no number.
    DASH = 1
    TEXT = 2
    # The remaining kinds stand where a weight may stand.
    NUMBER = 3
    DURATION = 4
    # Such as "#REF!", or a formula that was never calculated.
    ERROR = 5


class Notation(Enum):
    """How a number or a duration is written, where that can be read in more than one way."""

    CLEAR = "clear"
    POINT = "12.5"
    COMMA = "12,5"
    POINT_OR_THOUSANDS = "1.250"
    COMMA_OR_THOUSANDS = "1,250"
    HOURS_OR_MINUTES = "4:30"


class Form(NamedTuple):
    """A cell's type.

    Attributes
    ----------
    kind, notation
        See `Kind` and `Notation`.
    unit
        Of a number such as "4 km"; or else empty.
    is_plain
        Whether `float` reads it, once a decimal comma has become a point.
    looks_numeric
        Whether it seems meant as an amount. That includes a text such as "1 h 5 min", which we cannot read.
    """

    kind: Kind
    notation: Notation = Notation.CLEAR
    unit: str = ""
    is_plain: bool = False
    looks_numeric: bool = False


EMPTY = Form(Kind.EMPTY)
NUMBER = Form(Kind.NUMBER, looks_numeric=True)
DURATION = Form(Kind.DURATION, looks_numeric=True)
ERROR = Form(Kind.ERROR, looks_numeric=True)

LONGEST_PLAIN_NUMBER = 32

_DASHES = {"-", "--", "–", "—", "−", ".", "*", "?", "x", "na", "n/a", "<na>", "nan", "null", "none"}
_INFINITE = {"inf", "+inf", "infinity", "∞"}
# A line drawn in text, as under the headings of a Markdown table.
_RULE = re.compile(r":?[-=_+]{3,}:?")
# Excel's in several languages, a column too narrow for its numbers, LibreOffice's, and a formula.
_ERROR = re.compile(r"#(N/[AD]|NV|[¡¿]?[^\W\d_]+(/[0-9])?[!?]|#+)|Err:[0-9]{3}|=\$?[A-Z]+[$0-9(].*", re.I)

_GROUPING_SPACES = "'’\u00a0\u202f\u2009"
_PLAIN = re.compile(r"[-+]?[0-9]*[.,]?[0-9]*([eE][-+]?[0-9]+)?")
_MAY_GROUP_THOUSANDS = re.compile(r"[-+−]?[0-9]{1,3}[.,][0-9]{3}")
_PRICE = re.compile(r"(?P<unit>[$€£]) ?(?P<number>[-+0-9.,]+)")
_AMOUNT = re.compile(r"(?P<number>[-+0-9.,]+([eE][-+]?[0-9]+)?)\s?(?P<unit>[^\W\d_]{1,12}\.?|[$€£%°])")
_STARTS_AS_AMOUNT = re.compile(r"[-+−~≈<>=$€£.( ]*\d|=")
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}\b")
# No number is longer than this, and the patterns need not try.
_LONGEST_NUMBER = 1000

_SECONDS = r"(?P<seconds>[0-9]{2}([.,][0-9]+)?)"
_DAYS = r"((?P<days>[0-9]+) days?,? )?"
_HOURS_AND_MINUTES = re.compile(r"(?P<hours>[0-9]+):(?P<minutes>[0-9]{2})")
_DURATIONS = (
    _HOURS_AND_MINUTES,
    re.compile(rf"{_DAYS}(?P<hours>[0-9]+):(?P<minutes>[0-9]{{2}}):{_SECONDS}"),
    # Only seconds have a fraction.
    re.compile(rf"(?P<minutes>[0-9]+):{_SECONDS}"),
    # ISO 8601, as in PT1H30M.
    re.compile(
        r"P((?P<days>[0-9]+)D)?T(?=[0-9])"
        r"((?P<hours>[0-9]+)H)?((?P<minutes>[0-9]+)M)?((?P<seconds>[0-9]+([.,][0-9]+)?)S)?"
    ),
)
_SECONDS_IN = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[0-9]{{1,3}}([{grouping}{_GROUPING_SPACES}][0-9]{{3}})+"
    whole = rf"([0-9]+|{grouped})"
    fraction = rf"[{decimal}][0-9]+"
    return re.compile(rf"[-+−]?({whole}({fraction}|\.)?|{fraction})([eE][-+]?[0-9]+)?")


_WITH_POINT = _number_pattern(".", grouping=",")
_WITH_COMMA = _number_pattern(",", grouping=".")


@lru_cache(maxsize=2**14)
def form_of(text: str) -> Form:
    """The type of a cell with this text, which has no spaces around it.

    >>> form_of("12,5 km")[:3]
    (<Kind.NUMBER: 3>, <Notation.COMMA: '12,5'>, 'km')
    """
    if not text or _RULE.fullmatch(text):
        return EMPTY
    if text.lower() in _DASHES:
        return Form(Kind.DASH)
    if text.lower() in _INFINITE:
        return NUMBER
    if _ERROR.fullmatch(text):
        return ERROR
    if len(text) > _LONGEST_NUMBER:
        return Form(Kind.TEXT)
    return _number_form(text) or _duration_form(text) or _text_form(text)


def _number_form(text: str) -> Form | None:
    number, unit = _number_and_unit(text)
    notation = _notation(number)
    if notation is None:
        return None
    is_plain = len(text) <= LONGEST_PLAIN_NUMBER and bool(_PLAIN.fullmatch(text))
    return Form(Kind.NUMBER, notation, unit, is_plain, looks_numeric=True)


def _number_and_unit(text: str) -> tuple[str, str]:
    match = _AMOUNT.fullmatch(text) or _PRICE.fullmatch(text)
    return (match["number"], match["unit"]) if match else (text, "")


def _notation(number: str) -> Notation | None:
    """None if it is no number."""
    if _MAY_GROUP_THOUSANDS.fullmatch(number):
        return Notation.COMMA_OR_THOUSANDS if "," in number else Notation.POINT_OR_THOUSANDS
    has_point = _WITH_POINT.fullmatch(number)
    has_comma = _WITH_COMMA.fullmatch(number)
    if has_point and has_comma:
        # Only an exponent, as in 1.250e3, lets a mark fit both patterns here.
        if "," in number:
            return Notation.COMMA
        return Notation.POINT if "." in number.rstrip(".") else Notation.CLEAR
    if has_point:
        return Notation.POINT
    return Notation.COMMA if has_comma else None


def _duration_form(text: str) -> Form | None:
    if _HOURS_AND_MINUTES.fullmatch(text):
        return DURATION._replace(notation=Notation.HOURS_OR_MINUTES)
    return DURATION if any(pattern.fullmatch(text) for pattern in _DURATIONS) else None


def _text_form(text: str) -> Form:
    looks_numeric = bool(_STARTS_AS_AMOUNT.match(text)) and not _DATE.match(text)
    return Form(Kind.TEXT, looks_numeric=looks_numeric)


def value_of(text: str) -> float:
    """A number without its unit, or a duration in seconds; NaN for any other text.

    What can be read in two ways is read as decimals, or as hours and minutes.

    >>> value_of("1.234,5 km"), value_of("1,250"), value_of("0:04:30")
    (1234.5, 1.25, 270.0)
    """
    form = form_of(text)
    if form.kind is Kind.DURATION:
        return _seconds(text)
    if form.kind is not Kind.NUMBER:
        return math.nan
    if text.lower() in _INFINITE:
        return math.inf
    number, _ = _number_and_unit(text)
    has_comma = form.notation in (Notation.COMMA, Notation.COMMA_OR_THOUSANDS)
    grouping = "." if has_comma else ","
    ungrouped = re.sub(f"[{grouping}{_GROUPING_SPACES}]", "", number)
    return float(ungrouped.replace(",", ".").replace("−", "-"))


def _seconds(text: str) -> float:
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _DURATIONS)))
    parts = {name: part for name, part in match.groupdict().items() if part}
    return sum(_SECONDS_IN[name] * float(part.replace(",", ".")) for name, part in parts.items())
