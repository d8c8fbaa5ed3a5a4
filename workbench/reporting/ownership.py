"""Which files of a results folder the workbench wrote. It replaces and deletes no others."""

import json
import re
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any

from workbench.errors import InputError, located, notify
from workbench.formats.arrays import parse_json
from workbench.store.store import has_rows
from workbench.support.text import read_text, write_text

FILE = ".workbench.json"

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
    """The files of one command, "run" or "figure1". `facts` keeps what else must outlive the store."""

    def __init__(self, folder: Path, command: str = "run") -> None:
        self.folder, self._command = folder, command
        self.facts: dict[str, Any] = {}
        if (folder / FILE).exists():
            with located(folder / FILE):
                self.facts = parse_json(read_text(folder / FILE).content)
                if not isinstance(self.facts, dict) or not all(map(_is_inside, self.facts.get(command, []))):
                    raise InputError("not a list of files as the workbench writes it")
        self.names: set[str] = set(self.facts[command] if command in self.facts else self._of_first_release())

    def _of_first_release(self) -> list[str]:
        folder = self.folder
        if self._command != "run":
            return _FIRST_THEORY if all((folder / name).is_file() for name in _FIRST_THEORY) else []
        if has_rows(folder) or any(
            _starts_with(folder / name, header) for name, header in _FIRST_HEADERS.items()
        ):
            return [path.name for path in folder.iterdir() if _FIRST_FILES.fullmatch(path.name)]
        return []

    def check(self, names: Iterable[str]) -> None:
        for name in self._foreign(names):
            raise InputError(
                f"{self.folder / name}: the workbench did not write this file, "
                "and would replace it; move it, or choose another folder"
            )

    def claim(self, names: Iterable[str]) -> None:
        """Before they are written, so that an interruption leaves none that is ours and not listed."""
        self.check(names := list(names))
        self._save(self.names.union(names))

    def may_write(self, names: list[str]) -> bool:
        for name in self._foreign(names):
            notify(
                f"{self.folder / name} is not the workbench's, "
                "and is left as it is; ours of that name is not written"
            )
            return False
        return True

    def _foreign(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name not in self.names and (self.folder / name).exists()]

    def keep_only(self, names: Iterable[str]) -> None:
        """An earlier config's figure or table would pass for a result of this one."""
        for name in self.names - (kept := set(names)):
            (self.folder / name).unlink(missing_ok=True)
        self._save(self.names & kept)

    def _save(self, names: set[str]) -> None:
        self.names, self.facts[self._command] = names, sorted(names)
        write_text(self.folder / FILE, json.dumps(self.facts, indent=1, sort_keys=True) + "\n")


def _is_inside(name: object) -> bool:
    return isinstance(name, str) and not name.startswith("/") and ".." not in PurePosixPath(name).parts


def _starts_with(path: Path, header: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(header)) == header
