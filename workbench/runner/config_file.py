"""Reading a config's TOML file, whatever it was saved with."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from workbench.errors import InputError, notify
from workbench.support.text import Text, read_text

# Western words have their accents among plain letters. Cyrillic or Greek, read as Western, has nothing else.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3,}|(?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])")
_AS_UTF_8 = "save it with the encoding UTF-8"


def read_config(path: Path) -> tuple[dict[str, Any], str]:
    """A config file's keys, unchecked, and its text."""
    decoded = read_text(path)
    text = decoded.content
    try:
        keys = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hints = []
        if "\\" in text:
            hints.append("in a path, write / for a backslash")
        if re.search("[“”‘’]", text):
            hints.append("it holds curly quotes, and TOML needs straight ones")
        raise InputError("; ".join([f"not valid TOML: {error}", *hints])) from None
    if decoded.guessed_line is not None:
        _check_guess(path, keys, decoded)
    return keys, text


def _check_guess(path: Path, keys: dict[str, Any], decoded: Text) -> None:
    """Announce a guessed encoding, or refuse it. A config's texts become names in figures and tables."""
    strange = _NOT_WESTERN.search(json.dumps(keys, ensure_ascii=False, default=str))
    if strange is None:
        notify(
            f"{path}: line {decoded.guessed_line} is not UTF-8, "
            f"so the file was read as Windows-1252; {_AS_UTF_8}"
        )
        return
    line = decoded.content.count("\n", 0, decoded.content.find(strange[0])) + 1
    raise InputError(
        f"line {line} is not UTF-8, and in Windows-1252 it would read {strange[0]!r:.40}; {_AS_UTF_8}"
    )
