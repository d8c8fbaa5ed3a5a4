"""Bytes to text and back, the same way for every kind of file."""

import codecs
import csv
import os
import re
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from workbench.errors import InputError, located
from workbench.limits import MAX_TEXT_BYTES

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = {b"PK\x03\x04": "a zip archive or Excel workbook", b"\x1f\x8b": "compressed with gzip"}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


@dataclass(frozen=True)
class Text:
    """A file's text with Unix line ends, and what had to be assumed to decode it."""

    content: str
    notes: tuple[str, ...] = ()


def read_text(path: Path, encoding: str | None = None) -> Text:
    if (size := path.stat().st_size) > MAX_TEXT_BYTES:
        raise InputError(
            f"{size / 2**20:,.0f} MiB of text are past the limit of {MAX_TEXT_BYTES // 2**20} MiB; use .npy"
        )
    data = path.read_bytes()
    for start, kind in _BINARY.items():
        if data.startswith(start):
            raise InputError(f"the file is {kind}; unpack it, or save it as CSV")
    notes: tuple[str, ...] = ()
    marked = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked_utf16(data))
    try:
        content = data.decode(marked or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        try:
            content = data.decode(marked or "cp1252")
        except UnicodeDecodeError:
            tried = marked or "UTF-8 or Windows-1252"
            raise InputError(
                f"line {line}: not text in {tried}; save it as UTF-8 or give its encoding"
            ) from None
        notes = (
            f"line {line} is not UTF-8, so the file was read as Windows-1252; if names look wrong, "
            "give its encoding",
        )
    content = content.replace("\ufeff", "").rstrip("\x1a").replace("\r\r\n", "\n")
    if "\0" in content:
        raise InputError("the file is not text: it holds zero bytes")
    if not content.strip():
        raise InputError("the file is empty")
    return Text(content.replace("\r\n", "\n").replace("\r", "\n"), notes)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and punctuation in UTF-16 have a zero byte each, always on the same side."""
    sample = data[:4096]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= len(sample) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which takes the place of `path` only once it is complete."""
    draft = path.with_name(f".{path.stem}.{os.getpid()}.draft{path.suffix}")
    with located(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def check_writable(path: Path) -> None:
    """Fail before long work, and not after it."""
    with located(path):
        if path.is_dir():
            raise InputError("it is a folder, and a file's name is needed")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()


def write_text(path: Path, content: str) -> None:
    with replacing(path) as draft:
        draft.write_text(content, encoding="utf-8", newline="\n")


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Writes as the rows come, so that they need not fit in memory. None becomes an empty cell."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for row in rows:
            writer.writerow([as_spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row])


def file_stem(text: str) -> str:
    """Any text as a harmless part of a file's name. A checksum makes up for lost characters."""
    plain = re.sub(r"[^A-Za-z0-9.+-]+", "_", text).lstrip(".")[:80]
    return plain if plain == text else f"{plain}-{zlib.crc32(text.encode(errors='replace')):08x}"


def as_spreadsheet_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def from_spreadsheet_text(text: str) -> str:
    return text[1:] if text.startswith("'") and text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def exact_number(value: float) -> str:
    """The shortest text that reads back as `value`, without a needless ".0"."""
    return repr(value).removesuffix(".0")
