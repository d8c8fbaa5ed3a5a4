"""The files that a config's `files` name, and what its rows call them."""

import glob
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from workbench.errors import InputError, located
from workbench.formats.files import has_instance_suffix
from workbench.generator.family import FAMILIES
from workbench.runner.config import Config


class MatchedFiles(NamedTuple):
    """What an entry of `files` stands for.

    Attributes
    ----------
    folder
        The entry itself, if it is a folder. Its `files` may then turn out to hold no instance.
    left_out
        The names of all else in that folder.
    """

    files: list[Path]
    folder: str | None = None
    left_out: tuple[str, ...] = ()


def files_of(config: Config, folder: Path) -> list[list[MatchedFiles]]:
    """For each `[[instances]]` table, what its entries stand for. They are looked for from `folder`."""
    found = []
    for number, table in enumerate(config.instances, 1):
        with located(f"[[instances]] table {number}: files"):
            found.append([_found(pattern, folder) for pattern in table.files])
    return found


def _found(pattern: str, folder: Path) -> MatchedFiles:
    # The pattern may have been written on Windows.
    for spelling in (pattern, pattern.replace("\\", "/")):
        expanded = Path(spelling).expanduser()
        # A file's own name may hold [ or *.
        if (folder / expanded).is_file():
            return MatchedFiles([(folder / expanded).absolute()])
        if spelling and (folder / expanded).is_dir():
            return _in_folder((folder / expanded).absolute(), pattern)
        matches = sorted(glob.glob(str(expanded), root_dir=folder, recursive=True))
        files = [(folder / match).absolute() for match in matches if (folder / match).is_file()]
        if files:
            return MatchedFiles(files)
    raise InputError(f"no file matches {pattern!r}, looked for from {str(folder)!r}")


def _in_folder(folder: Path, written: str) -> MatchedFiles:
    # Excel keeps a file such as ~$roads.xlsx beside a workbook that is open.
    entries = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    files = [path for path in entries if path.is_file() and has_instance_suffix(path)]
    left_out = sorted(path.name for path in set(entries) - set(files))
    return MatchedFiles(files, written, tuple(left_out))


def file_names(paths: list[Path]) -> dict[Path, str]:
    """Each file's name, with as many of its folders as tell it from the others and from a family."""
    real_path_of = {path: path.parent.resolve() / path.name for path in paths}
    real_paths = set(real_path_of.values())
    deepest = max((len(path.parts) for path in real_paths), default=0)
    names: dict[Path, str] = {}
    for depth in range(1, deepest + 1):
        endings = {path: "/".join(path.parts[-depth:]) for path in real_paths}
        counts = Counter([*endings.values(), *FAMILIES])
        for path, ending in endings.items():
            if counts[ending] == 1:
                names.setdefault(path, ending)
    return {path: names[real_path] for path, real_path in real_path_of.items()}
