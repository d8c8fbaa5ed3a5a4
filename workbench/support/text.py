"""Bytes to text and back, the same way for every kind of file."""

import codecs
import csv
import gzip
import io
import json
import os
import re
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

from workbench.errors import InputError, located
from workbench.support.checks import MAX_LINE_BYTES, MAX_NODES, MAX_TEXT_BYTES

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = {
    b"PK\x03\x04": "a zip archive or a workbook, and no text",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as .xlsx or CSV",
    b"PAR1\x15": "Parquet, which is not read; open it with pandas, as in wb.read(pandas.read_parquet(path))",
    b"ARROW1\0": "Feather, which is not read; open it with pandas, as in wb.read(pandas.read_feather(path))",
    b"\x89HDF": "HDF5, which is not read; save the matrix as .npy or CSV",
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
}
_GZIP_MAGIC = b"\x1f\x8b"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_PIECE_BYTES = 2**22
# DOS ended a text file with this.
_END_OF_FILE_MARK = "\x1a"
_LONGEST_STEM = 80
# Spaces, and the bytes of the marks and of the padding of UTF-8, UTF-16 and UTF-32.
_BEFORE_JSON = b" \t\r\n\0\xef\xbb\xbf\xfe\xff"
_MOST_NAMES = 20
_MOST_JSON_LISTS = 100 * MAX_NODES


FileName = str | PathLike[str]


@dataclass(frozen=True)
class Text:
    """A file's text with Unix line ends.

    `guessed_line` is the first that is not UTF-8, if the text was therefore taken for Windows-1252.
    """

    content: str
    guessed_line: int | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        """What had to be assumed to decode it."""
        if self.guessed_line is None:
            return ()
        return (
            f"line {self.guessed_line} is not UTF-8, so the file was read as Windows-1252; "
            "if names look wrong, give its encoding",
        )


def check_text_size(size: int) -> None:
    """Raise `InputError` if this many bytes are too many to read."""
    if size > MAX_TEXT_BYTES:
        raise InputError(
            f"its content is past the limit of {MAX_TEXT_BYTES // 2**20} MiB; use an unpacked .npy file"
        )


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    check_text_size(path.stat().st_size)
    with path.open("rb") as file:
        source = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP_MAGIC) else file
        # Unlike a list of pieces, this takes the memory of the content only once.
        content = io.BytesIO()
        try:
            while piece := source.read(_PIECE_BYTES):
                content.write(piece)
                check_text_size(content.tell())
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(f"the gzip file is damaged: {error}") from None
    return content.getvalue()


def read_text(path: Path, encoding: str | None = None) -> Text:
    """A file's text, unpacked and `decoded`."""
    return decoded(read_bytes(path), encoding)


def decoded(data: bytes, encoding: str | None = None) -> Text:
    """Without an `encoding` it is the one that the bytes mark, or else UTF-8, or else Windows-1252."""
    for start, kind in _BINARY.items():
        if data.startswith(start):
            raise InputError(f"the file is {kind}")
    _check_lines(data)
    encoding = encoding or _marked_encoding(data) or _unmarked_utf16(data)
    text = _in_encoding(data, encoding) if encoding else _in_likely_encoding(data)

    content = text.content.replace("\ufeff", "").rstrip(_END_OF_FILE_MARK)
    if "\r" in content:
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in content:
        raise InputError("the file is not text: it holds zero bytes")
    if not content or content.isspace():
        raise InputError("the file is empty")
    return Text(content, text.guessed_line)


def _check_lines(data: bytes) -> None:
    """Refuse a line past the limit before it is copied. In JSON, the end of a row counts as a line's."""
    is_json = data[:100].lstrip(_BEFORE_JSON).startswith((b"[", b"{"))
    ends = (b"\n", b"\r", b"]") if is_json else (b"\n", b"\r")
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        last_end = max(data.rfind(end, start, start + MAX_LINE_BYTES) for end in ends)
        if last_end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise InputError(f"line {line} is past the limit of {MAX_LINE_BYTES // 2**20} MiB for one line")
        start = last_end + 1


def _in_encoding(data: bytes, encoding: str) -> Text:
    try:
        return Text(data.decode(encoding))
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        raise _not_text(_line_of(error, data), encoding) from None


def _in_likely_encoding(data: bytes) -> Text:
    try:
        return Text(data.decode("utf-8"))
    except UnicodeDecodeError as error:
        line = _line_of(error, data)
    try:
        content = data.decode("cp1252")
    except UnicodeDecodeError:
        raise _not_text(line, "UTF-8 or Windows-1252") from None
    return Text(content, guessed_line=line)


def _line_of(error: UnicodeDecodeError, data: bytes) -> int:
    return data.count(b"\n", 0, error.start) + 1


def _not_text(line: int, tried: str) -> InputError:
    return InputError(f"line {line}: not text in {tried}; save it with the encoding UTF-8")


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and punctuation in UTF-16 have a zero byte each, always on the same side."""
    sample = data[:4096]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= len(sample) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def parse_json(content: str) -> Any:
    """As `json.loads`, but a key may not be repeated, and every flaw is an `InputError`."""
    # Parsing takes ten to fifty times the memory of such a text.
    if content.count(",") > MAX_NODES**2 + _MOST_JSON_LISTS or content.count("[") > _MOST_JSON_LISTS:
        raise InputError(f"it holds more than any instance within the limit of {MAX_NODES:,} nodes")
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not usable JSON: {error!s:.100}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for key, value in pairs:
        if key in merged:
            raise ValueError(f"the key {key!r} is given twice")
        merged[key] = value
    return merged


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


def check_writable(path: Path, inputs: Iterable[FileName] = ()) -> None:
    """Fail before long work, and not after it. No output may take the place of one of the `inputs`."""
    with located(path):
        if path.exists() and any(Path(other).exists() and path.samefile(other) for other in inputs):
            raise InputError("this file is an input, and is never replaced; name another output")
        if path.is_dir():
            raise InputError("it is a folder, and a file's name is needed")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()


def write_text(path: Path, content: str) -> None:
    """Write UTF-8 with Unix line ends, whole or not at all. A name that ends in .gz gets it gzipped."""
    data = content.encode()
    if path.suffix.lower() == ".gz":
        data = gzip.compress(data, mtime=0)
    with replacing(path) as draft:
        draft.write_bytes(data)


@contextmanager
def csv_writer(path: Path, columns: Sequence[str]) -> Iterator[Callable[[Sequence[object]], None]]:
    """Writes rows as they come, so that they need not fit in memory. None becomes an empty cell."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")

        def write(row: Sequence[object]) -> None:
            writer.writerow([as_spreadsheet_text(cell) if type(cell) is str else cell for cell in row])

        write(columns)
        yield write


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table as `csv_writer` does, whole or not at all."""
    with replacing(path) as draft, csv_writer(draft, columns) as write:
        for row in rows:
            write(row)


def file_stem(text: str) -> str:
    """Any text as a harmless part of a file's name. A checksum makes up for lost characters."""
    plain = re.sub(r"[^A-Za-z0-9.+-]+", "_", text).lstrip(".")[:_LONGEST_STEM]
    if plain == text:
        return text
    checksum = zlib.crc32(text.encode(errors="replace"))
    return f"{plain}-{checksum:08x}"


# Most texts of a table come again in every row.
@lru_cache(maxsize=256)
def as_spreadsheet_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def from_spreadsheet_text(text: str) -> str:
    """The inverse of `as_spreadsheet_text`."""
    was_escaped = text.startswith("'") and text.lstrip("' ").startswith(_FORMULA_STARTS)
    return text[1:] if was_escaped else text


def some_of(names: Iterable[str]) -> str:
    """Names for a message, with commas between them. A long list ends with the number of the rest."""
    listed = list(names)
    shown = ", ".join(listed[:_MOST_NAMES])
    return shown if len(listed) <= _MOST_NAMES else f"{shown} and {len(listed) - _MOST_NAMES:,} more"


def some_characters(characters: Iterable[str]) -> str:
    """Characters for a message, each with its code, since a terminal may lack them too."""
    return some_of(f"{character} (U+{ord(character):04X})" for character in sorted(characters))


def exact_number(value: float) -> str:
    """The shortest text that reads back as `value`, without a needless ".0"."""
    return repr(value).removesuffix(".0")
