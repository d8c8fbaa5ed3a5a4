"""When two cells hold one label. A program may write 01067 in one place, and 1067 or 1067.0 in another."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from decimal import Context, Decimal

# R writes 100000 as 1e+05. But 1E5 is more likely a name, and 1,000 may be a thousand.
_NUMBER = re.compile(r"[0-9]+(\.[0-9]*|,(?![0-9]{3}$)[0-9]+)?([eE][-+][0-9]{1,2})?")
_LONGEST_NUMBER = 40


def spelling_of(text: str) -> str:
    """A label in a form in which spaces and the encoding of accents make no difference."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def key_of(text: str) -> str:
    """As `spelling_of`, but equal numbers are equal too.

    >>> [key_of(text) for text in ("01067", "1067.0", "1.067e+03", "0,50", "000")]
    ['1067', '1067', '1067', '0.5', '0']
    """
    spelling = spelling_of(text)
    if len(spelling) > _LONGEST_NUMBER or not _NUMBER.fullmatch(spelling):
        return spelling
    number = Decimal(spelling.replace(",", "."))
    return f"{number.normalize(Context(prec=_LONGEST_NUMBER)):f}"


def keys_in_a_row(texts: Iterable[str]) -> list[str]:
    """The keys of one row or column of labels. Two that stand in it, such as 1.1 and 1.10, are two nodes."""
    spellings = [spelling_of(text) for text in texts]
    key_for = {spelling: key_of(spelling) for spelling in spellings}
    uses = Counter(key_for.values())
    return [key_for[spelling] if uses[key_for[spelling]] == 1 else spelling for spelling in spellings]


def notes_on_spellings(pairs: Iterable[tuple[str, str]]) -> list[str]:
    """A note, if any of these pairs of texts, each of which was taken as one label, differ."""
    for first, second in pairs:
        if spelling_of(first) != spelling_of(second):
            return [f"equal numbers, such as {first!r} and {second!r}, were taken as one label"]
    return []
