"""`read` and `write`, which choose the format."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import InputError, located, unknown_name
from workbench.formats.arrays import NPY_MAGIC, format_json, parse_json_instance, read_npy
from workbench.formats.graphs import as_instance
from workbench.formats.tables import format_table, parse_table
from workbench.formats.text import read_text, replacing, write_text
from workbench.formats.tsplib import format_tour, format_tsplib, looks_like_tsplib, parse_tsplib
from workbench.instance import Instance
from workbench.tours import checked_tour

FileName = str | PathLike[str]

_TSPLIB_SUFFIXES = (".atsp", ".tsp")
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
_JSON_START = re.compile(r'\s*(\[\s*\[|\{\s*")')


def read(
    path: FileName, *, labelled: bool | None = None, decimal: str | None = None, encoding: str | None = None
) -> Instance:
    """Read a TSPLIB, table, .npy or JSON file. What had to be assumed is in the instance's `notes`.

    Parameters
    ----------
    path
        The file. Its content decides the format.
    labelled
        Whether a first row or column of numbers holds labels. Needed only where an error asks for it.
    decimal
        "." or ",". Needed only where an error asks for it.
    encoding
        For text that is not UTF-8, UTF-16, UTF-32 or Windows-1252, such as "cp1251".
    """
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r}')
    path = Path(path)
    suffix = path.suffix.lower()
    with located(path):
        with path.open("rb") as file:
            start = file.read(len(NPY_MAGIC))
        if start == NPY_MAGIC:
            return read_npy(path)
        if suffix in (".npy", ".pkl", ".pickle"):
            raise InputError("not a .npy array (pickles are never loaded)")
        text = read_text(path, encoding)
        if suffix == ".json" or _JSON_START.match(text.content):
            return parse_json_instance(text, path.stem)
        if suffix in _TSPLIB_SUFFIXES or looks_like_tsplib(text.content):
            return parse_tsplib(text, path.stem)
        return parse_table(text, path.stem, labelled, decimal)


def write(instance: Any, path: FileName) -> None:
    """Write .atsp, .tsp, .csv, .tsv, .txt, .json or .npy, by the suffix. The weights read back exactly."""
    instance, path = as_instance(instance), Path(path)
    suffix = path.suffix.lower()
    if suffix in _TSPLIB_SUFFIXES:
        with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(f"{line}\n" for line in format_tsplib(instance))
    elif suffix in _DELIMITERS:
        write_text(path, format_table(instance, _DELIMITERS[suffix]))
    elif suffix == ".json":
        write_text(path, format_json(instance))
    elif suffix == ".npy":
        with replacing(path) as draft, draft.open("wb") as binary:
            np.save(binary, instance.weights)
    else:
        with located(path):
            raise unknown_name("suffix", suffix, [*_TSPLIB_SUFFIXES, *_DELIMITERS, ".json", ".npy"])


def write_tour(tour: Sequence[int], path: FileName, comment: str = "a tour") -> None:
    """Write a tour of 0-based indices as a TSPLIB tour file, which counts from 1."""
    write_text(Path(path), format_tour(Path(path).name, checked_tour(tour, len(tour)), comment))
