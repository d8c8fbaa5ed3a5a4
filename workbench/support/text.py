"""Bytes to text and back, the same way for every kind of file."""

import codecs
import csv
import gzip
import os
import re
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from workbench.errors import InputError, located
from workbench.support.checks import MAX_TEXT_BYTES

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
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
}
_GZIP_MAGIC = b"\x1f\x8b"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


FileName = str | PathLike[str]


@dataclass(frozen=True)
class Text:
    """A file's text with Unix line ends, and what had to be assumed to decode it."""

    content: str
    notes: tuple[str, ...] = ()


def check_text_size(size: int) -> None:
    if size > MAX_TEXT_BYTES:
        raise InputError(
            f"its content is past the limit of {MAX_TEXT_BYTES // 2**20} MiB; use an unpacked .npy file"
        )


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    check_text_size(path.stat().st_size)
    with path.open("rb") as file:
        source = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP_MAGIC) else file
        pieces: list[bytes] = []
        size = 0
        try:
            while piece := source.read(2**22):
                check_text_size(size := size + len(piece))
                pieces.append(piece)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(f"the gzip file is damaged: {error}") from None
    return b"".join(pieces)


def read_text(path: Path, encoding: str | None = None) -> Text:
    return decoded(read_bytes(path), encoding)


def decoded(data: bytes, encoding: str | None = None) -> Text:
    for start, kind in _BINARY.items():
        if data.startswith(start):
            raise InputError(f"the file is {kind}")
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
    with replacing(path) as draft:
        draft.write_text(content, encoding="utf-8", newline="\n")


@contextmanager
def csv_writer(path: Path, columns: Sequence[str]) -> Iterator[Callable[[Sequence[object]], None]]:
    """Writes rows as they come, so that they need not fit in memory. None becomes an empty cell."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")

        def write(row: Sequence[object]) -> None:
            writer.writerow([as_spreadsheet_text(cell) if type(cell) is str else cell for cell in row])

        write(columns)
        yield write


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with csv_writer(path, columns) as write:
        for row in rows:
            write(row)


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
