"""`read` and `write`, which choose the format.

Reading goes in steps. `text` unpacks and decodes the bytes. TSPLIB, JSON and .npy have a reader each.
Anything else becomes rows of cells (`cells`, `workbooks`), `tables` says what kind of table those are, and
`matrix` or `workbench.listings` reads that kind.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import InputError, located, unknown_name
from workbench.formats.arrays import NPY_MAGIC, format_json, parse_json_instance, read_npy
from workbench.formats.graphs import as_instance
from workbench.formats.plain_tables import format_table, parse_own_table
from workbench.formats.tables.cells import Sheet, split_table
from workbench.formats.tables.kinds import read_sheet
from workbench.formats.tables.workbooks import ZIP_MAGIC, read_workbook
from workbench.formats.tsplib import format_tsplib, looks_like_tsplib, parse_tsplib
from workbench.instance import Instance
from workbench.support.text import FileName, decoded, read_bytes, replacing, write_text

_TSPLIB_SUFFIXES = (".atsp", ".tsp")
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
_JSON_START = re.compile(r'\s*(\[\s*\[|\{\s*")')
_LEAST_MARKER, _MARKER_OVER_OTHERS = 9999, 100


def read(
    path: FileName | Any,
    *,
    labelled: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    weight: str | None = None,
    sheet: str | int | None = None,
) -> Instance:
    """Read an instance. What had to be assumed is in its `notes`.

    Parameters
    ----------
    path
        A TSPLIB, CSV, TSV, .xlsx, .npy or JSON file, perhaps gzipped; or a DataFrame. A table is a matrix or
        a list of arcs, points or places. The content decides the format.
    labelled
        Whether a first row or column of numbers holds labels. Needed only where an error or note asks for it.
    decimal
        "." or ",". Needed only where an error asks for it.
    encoding
        For text that is not UTF-8, UTF-16, UTF-32 or Windows-1252, such as "cp1251".
    weight
        The column, or the JSON key, that holds the weights.
    sheet
        A workbook's sheet: its name, or its place counted from 0.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r}')
    if hasattr(path, "columns"):
        return as_instance(path, weight or "weight")
    with located(path):
        instance = _read(Path(path), labelled, decimal, encoding, weight, sheet)
    instance.notes += _marker_note(instance)
    return instance


def _read(
    path: Path,
    labelled: bool | None,
    decimal: str | None,
    encoding: str | None,
    weight: str | None,
    sheet: str | int | None,
) -> Instance:
    inner = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    name, suffix = inner.stem, inner.suffix.lower()
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(NPY_MAGIC)) == NPY_MAGIC:
                return read_npy(path, name)
    data = read_bytes(path)
    if data.startswith(NPY_MAGIC):
        return read_npy(data, name)
    if suffix in (".npy", ".pkl", ".pickle"):
        raise InputError("not a .npy array (pickles are never loaded)")
    if data.startswith(ZIP_MAGIC):
        return _one_sheet(read_workbook(data, sheet), name, labelled, decimal, weight)
    if sheet is not None:
        raise InputError(f"sheet = {sheet!r} is for a workbook, and this is none")
    text = decoded(data, encoding)
    if (
        labelled is not False
        and weight is None
        and not text.notes
        and (own := parse_own_table(text.content, name))
    ):
        return own
    if suffix == ".json" or _JSON_START.match(text.content):
        return parse_json_instance(text, name, weight)
    if suffix in _TSPLIB_SUFFIXES or looks_like_tsplib(text.content):
        return parse_tsplib(text, name)
    return read_sheet(split_table(text), name, labelled, decimal, weight)


def _one_sheet(sheets: dict[str, Sheet], name: str, *options: Any) -> Instance:
    instances, errors = {}, []
    for title, sheet in sheets.items():
        try:
            instances[title] = read_sheet(sheet, name, *options)
        except InputError as error:
            errors.append(f"sheet {title!r}: {error}")
    if len(instances) != 1:
        several = (
            f"the sheets {', '.join(map(repr, instances))} each hold an "
            "instance; say which with sheet (--sheet)"
        )
        raise InputError(several if instances else "; ".join(errors[:3]))
    ((title, instance),) = instances.items()
    instance.notes += (
        (f"the sheet {title!r} was read, and the others hold no instance ({errors[0]})",) if errors else ()
    )
    return instance


def _marker_note(instance: Instance) -> tuple[str, ...]:
    weights = instance.weights
    top = weights.max()
    if (
        top < _LEAST_MARKER
        or not 0 < weights.max(where=weights < top, initial=0) * _MARKER_OVER_OTHERS <= top
    ):
        return ()
    u, v = (instance.labels[node] for node in divmod(int(weights.argmax()), instance.n))
    return (
        f"the weight {top:.15g}, as from {u} to {v}, "
        "looks like a marker for no arc; it was read as a real weight",
    )


def write(instance: Any, path: FileName) -> None:
    """Write .atsp, .tsp, .csv, .tsv, .txt, .json or .npy, by the suffix. The weights read back exactly."""
    instance, path = as_instance(instance), Path(path)
    suffix = path.suffix.lower()
    if suffix in _TSPLIB_SUFFIXES:
        with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(f"{line}\n" for line in format_tsplib(instance))
    elif suffix in _DELIMITERS:
        with located(path):
            table = format_table(instance, _DELIMITERS[suffix])
        write_text(path, table)
    elif suffix == ".json":
        write_text(path, format_json(instance))
    elif suffix == ".npy":
        with replacing(path) as draft, draft.open("wb") as binary:
            np.save(binary, instance.weights)
    else:
        with located(path):
            raise unknown_name("suffix", suffix, [*_TSPLIB_SUFFIXES, *_DELIMITERS, ".json", ".npy"])
