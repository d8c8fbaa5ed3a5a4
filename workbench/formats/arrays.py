"""Arrays in binary files: NumPy's .npy and .npz, and MATLAB's .mat. A pickle is never loaded."""

import io
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError, NoInstance, located, unknown_name
from workbench.instance import Instance
from workbench.support.checks import check_size
from workbench.support.text import some_of

NPY_MAGIC = b"\x93NUMPY"
ZIP_MAGIC = b"PK\x03\x04"
MAT_MAGIC = b"MATLAB "

_NUMBERS_IN_MATLAB = {
    "double",
    "single",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
}
_MAT_TO_NPY = """
import ast, io, sys, numpy, scipy.io
key = ast.literal_eval(sys.argv[1])
variables = scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()), variable_names=[key])
converted = io.BytesIO()
numpy.save(converted, variables[key], allow_pickle=False)
sys.stdout.buffer.write(converted.getvalue())
"""


class _Entry(NamedTuple):
    """An array in a file of several, as far as it is known before it is loaded."""

    shape: tuple[int, ...]
    content: str
    holds_numbers: bool

    @property
    def is_square(self) -> bool:
        return len(self.shape) == 2 and self.shape[0] == self.shape[1]

    @property
    def is_matrix(self) -> bool:
        """MATLAB stores a single number as a matrix of one."""
        return self.holds_numbers and self.is_square and self.shape[0] > 1


def load_npy(source: Path | bytes) -> NDArray[Any]:
    """The array in a .npy file, or in its content."""
    with _parsing("a whole .npy array of numbers (pickles are never loaded)"):
        # A file is mapped, so that its shape is checked before any memory is taken.
        return np.load(source, mmap_mode="r") if isinstance(source, Path) else np.load(io.BytesIO(source))


def read_npy(source: Path | bytes, name: str) -> Instance:
    """The instance in a .npy file, or in its content."""
    return _instance(load_npy(source), name, notes=[])


def is_npz(data: bytes) -> bool:
    """Whether a zip archive holds arrays alone."""
    with _parsing("a whole workbook or zip archive"), ZipFile(io.BytesIO(data)) as archive:
        return all(member.endswith(".npy") for member in archive.namelist())


def read_npz(data: bytes, name: str, weight: str | None) -> Instance:
    """`weight` names the array, where there are several."""
    what = "a whole .npz file of numbers (pickles are never loaded)"
    with _parsing(what):
        archive = ZipFile(io.BytesIO(data))
        entries = {member.removesuffix(".npy"): _npy_entry(archive, member) for member in archive.namelist()}

    def load(key: str) -> NDArray[Any]:
        with _parsing(what), archive.open(f"{key}.npy") as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    return _only_matrix(entries, load, name, weight)


def _npy_entry(archive: ZipFile, member: str) -> _Entry:
    with archive.open(member) as file:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        read_header = (
            np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        )
        shape, _, dtype = read_header(file)
    content = "pickles, which are never loaded" if dtype.hasobject else str(dtype)
    return _Entry(shape, content, holds_numbers=dtype.kind in "iuf")


def read_mat(data: bytes, name: str, weight: str | None) -> Instance:
    """`weight` names the variable, where there are several."""
    from scipy.io import whosmat

    if data.startswith(MAT_MAGIC + b"7.3"):
        raise InputError("a .mat file of version 7.3 is not read; in MATLAB, save it with the option -v7")
    with _parsing("a whole .mat file"):
        variables = whosmat(io.BytesIO(data))
    entries = {
        key: _Entry(shape, content, content in _NUMBERS_IN_MATLAB) for key, shape, content in variables
    }

    return _only_matrix(entries, partial(_load_variable, data), name, weight)


def _load_variable(data: bytes, key: str) -> NDArray[Any]:
    """In a process of its own, since one damaged byte can make scipy's reader crash the whole interpreter."""
    done = subprocess.run(
        [sys.executable, "-P", "-c", _MAT_TO_NPY, ascii(key)], input=data, capture_output=True
    )
    if done.returncode:
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"the .mat file is damaged: {last_words[:200] or 'its reader crashed'}")
    return load_npy(done.stdout)


def _only_matrix(
    entries: dict[str, _Entry], load: Callable[[str], NDArray[Any]], name: str, weight: str | None
) -> Instance:
    key = _chosen(entries, weight)
    entry = entries[key]
    others = [repr(other) for other in entries if other != key]
    notes = [f"the array {key!r} was read, and {some_of(others)} left out"] if others else []
    with located(f"the array {key!r}"):
        if not entry.holds_numbers:
            raise InputError(f"it holds {entry.content}; a full matrix of real numbers is needed")
        if not entry.is_square:
            raise InputError(f"the matrix is not square: its shape is {entry.shape}")
        check_size(entry.shape[0])
        return _instance(load(key), name, notes)


def _chosen(entries: dict[str, _Entry], weight: str | None) -> str:
    if weight is not None:
        if weight not in entries:
            raise unknown_name("array", weight, entries)
        return weight
    matrices = [key for key, entry in entries.items() if entry.is_matrix]
    if len(matrices) > 1:
        raise InputError(
            f"the weights may be {' or '.join(map(repr, matrices))}; say which with weight (--weight)"
        )
    if matrices:
        return matrices[0]
    seen = some_of(
        f"{key!r} has the shape {entry.shape} and holds {entry.content}" for key, entry in entries.items()
    )
    raise NoInstance(f"no array in it is a full square matrix of real numbers: {seen or 'there is none'}")


def _instance(array: NDArray[Any], name: str, notes: list[str]) -> Instance:
    if array.dtype.kind not in "iuf":
        raise InputError(f"the array holds {array.dtype}, not real numbers")
    if array.ndim != 2:
        raise NoInstance(f"the matrix is not square: its shape is {array.shape}")
    check_size(max(array.shape) or 1)
    return Instance(array, name, notes=notes)


@contextmanager
def _parsing(what: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the libraries' parsers raise many kinds
        raise InputError(f"not {what}: {error!s:.200}") from None
