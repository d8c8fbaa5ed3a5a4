"""The local modules that one plug-in really loads, however it comes by them."""

import ast
import json
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from workbench.plugins.syntax import behaviour, digest, is_installed


class Imports:
    """Keeps a plug-in's local modules and its additions to `sys.path` apart from everyone else's.

    `watched` is JSON: the fingerprint of each such file that was not known beforehand. None if there is none.
    """

    def __init__(self) -> None:
        self.watched: str | None = None
        self._loaded: dict[str, ModuleType] = {}
        self._first_paths: list[str] = []
        self._last_paths: list[str] = []

    def _known(self) -> Iterable[str]:
        """The names of modules that are fingerprinted already."""
        return ()

    @contextmanager
    def active(self) -> Iterator[None]:
        theirs = {
            name: sys.modules.pop(name) for name in {*self._known(), *self._loaded} if name in sys.modules
        }
        before, paths, caches, began = set(sys.modules), sys.path[:], sys.dont_write_bytecode, time.time()
        sys.modules.update(self._loaded)
        sys.path[:] = [*self._first_paths, *paths, *self._last_paths]
        # Python's own cache misses an edit within the same second.
        sys.dont_write_bytecode = True
        try:
            yield
        finally:
            self._first_paths = [path for path in sys.path if path not in (*paths, *self._last_paths)]
            sys.path[:], sys.dont_write_bytecode = paths, caches
            for name in sys.modules.keys() - before:
                self._take(name, began)
            sys.modules.update(theirs)

    def _take(self, name: str, began: float) -> None:
        if name not in self._loaded and name not in self._known():
            file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
            if not isinstance(file, str) or is_installed(file) or not Path(file).is_file():
                return
            # A file that was edited meanwhile is not the one that ran.
            code = (
                file_fingerprint(file) if not began < Path(file).stat().st_mtime <= time.time() else "edited"
            )
            watched = json.loads(self.watched or "{}") | {str(Path(file).absolute()): code}
            self.watched = json.dumps(watched, sort_keys=True)
            if not file.endswith(".py"):
                # A compiled module cannot be loaded a second time.
                return
        self._loaded[name] = sys.modules.pop(name)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_loaded": {}, "_first_paths": [], "watched": None}


def file_fingerprint(file: str) -> str | None:
    try:
        content = Path(file).read_bytes()
        return digest(behaviour(ast.parse(content)) if file.endswith(".py") else content)
    except (OSError, SyntaxError, ValueError):
        return None


def changed_file(watched: str | None) -> str | None:
    """The name of a watched file that is no longer what it was."""
    files = json.loads(watched or "{}")
    return next((Path(file).name for file, code in files.items() if file_fingerprint(file) != code), None)
