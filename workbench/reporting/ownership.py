"""Which files of a results folder the workbench wrote. It replaces and deletes no others."""

import json
import re
from collections.abc import Collection, Iterable
from pathlib import Path, PurePosixPath
from typing import Any

from workbench.errors import InputError, located
from workbench.store.store import has_rows
from workbench.support.text import parse_json, read_text, write_text

LEDGER = ".workbench.json"

# The first release kept no list. Its folders are known by their store, or by the header of a table.
_FIRST_HEADERS = {
    "summary.csv": b"family,n,gamma,sharpening,algorithm,reference_kind,count,mean,",
    "atlas.csv": b"algorithm,n,gamma,certified,upper_bound,",
}
_FIRST_FILES = re.compile(
    r"(runs|summary|pairs|atlas)\.csv|table\.tex|report\.html|progress\.json|(gap|time_vs_n|"
    r"(ratio_vs_gamma|ratio_vs_n|ratios)_(shift|closure|none)(_[a-z-]+-bound)?(_page\d+)?)\.(pdf|png)"
)
_FIRST_THEORY = [f"{stem}.{suffix}" for stem in ("figure1", "all_guarantees") for suffix in ("pdf", "png")]


class Ledger:
    """The list of our files that a folder holds.

    Attributes
    ----------
    names
        The files of one `command`, "run" or "figure1", relative to the folder.
    facts
        All that the ledger's file holds. Besides the lists, that is what must outlive the store.
    """

    def __init__(self, folder: Path, command: str = "run") -> None:
        self.folder = folder
        self._command = command
        self.facts = self._read()
        self.names: set[str] = set(self.facts[command] if command in self.facts else self._of_first_release())

    def _read(self) -> dict[str, Any]:
        path = self.folder / LEDGER
        if not path.exists():
            return {}
        with located(path):
            facts = parse_json(read_text(path).content)
            if not isinstance(facts, dict) or not all(map(_is_inside, facts.get(self._command, []))):
                raise InputError("not a list of files as the workbench writes it")
        return facts

    def _of_first_release(self) -> list[str]:
        folder = self.folder
        if self._command == "figure1":
            has_all = all((folder / name).is_file() for name in _FIRST_THEORY)
            return _FIRST_THEORY if has_all else []
        has_our_table = any(_starts_with(folder / name, header) for name, header in _FIRST_HEADERS.items())
        if has_rows(folder) or has_our_table:
            return [path.name for path in folder.iterdir() if _FIRST_FILES.fullmatch(path.name)]
        return []

    def has(self, name: str) -> bool:
        """Whether this file is ours, and is there."""
        return name in self.names and (self.folder / name).is_file()

    def first_foreign(self, names: Iterable[str]) -> Path | None:
        """The first of these files that exists and is not ours, if any."""
        for name in names:
            if name not in self.names and (self.folder / name).exists():
                return self.folder / name
        return None

    def check(self, names: Iterable[str]) -> None:
        """Raise `InputError` if writing these files would replace one that is not ours."""
        foreign = self.first_foreign(names)
        if foreign:
            raise InputError(
                f"{foreign}: the workbench did not write this file, "
                "and would replace it; move it, or choose another folder"
            )

    def claim(self, names: Collection[str]) -> None:
        """List files before they are written, so that an interruption leaves none of ours unlisted."""
        self.check(names)
        self._save(self.names.union(names))

    def keep_only(self, names: Collection[str]) -> None:
        """Delete our other files. An earlier config's figure or table would pass for a result of this one."""
        for name in self.names.difference(names):
            (self.folder / name).unlink(missing_ok=True)
        self._save(self.names.intersection(names))

    def _save(self, names: set[str]) -> None:
        self.names = names
        self.facts[self._command] = sorted(names)
        write_text(self.folder / LEDGER, json.dumps(self.facts, indent=1, sort_keys=True) + "\n")


def _is_inside(name: object) -> bool:
    """A ledger may come from anyone, and must not get us to delete a file elsewhere."""
    return isinstance(name, str) and not name.startswith("/") and ".." not in PurePosixPath(name).parts


def _starts_with(path: Path, header: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(header)) == header
