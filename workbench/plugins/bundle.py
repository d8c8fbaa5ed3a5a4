"""A user's Python file with the local modules that it imports, held as text.

Workers run this text and never the files. So they need no shared disk, and a file that is edited during a
sweep cannot put new behaviour under the old fingerprint.
"""

import ast
import importlib
import os
import pickle
import sys
import tempfile
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from workbench.errors import InputError, describe, located, unknown_name
from workbench.formats.text import read_text
from workbench.plugins.imports import Imports
from workbench.plugins.syntax import (
    behaviour,
    digest,
    imported_names,
    is_installed,
    is_reserved,
    package_fingerprint,
    with_parents,
)


@dataclass(frozen=True)
class _Source:
    file: str
    text: str
    is_package: bool = False


class Bundle(Imports, MetaPathFinder, Loader):
    """One function of a file ("my_file.py") or module ("my_module"), looked for from `folder`."""

    def __init__(self, place: str, function: str, folder: Path) -> None:
        super().__init__()
        self.place, self.function = place, function
        self._sources: dict[str, _Source] = {}
        self._compiled: dict[str, str] = {}
        importlib.invalidate_caches()
        if place.endswith(".py"):
            file = (folder / Path(place).expanduser()).absolute()
            self.folder = file.parent
            self._add("", file, False)
            # Two files, or two states of one, never share a name, not even in a process that they spawn.
            self.module = f"_user_{digest(self._sources)}"
            self._sources[self.module] = self._sources.pop("")
        else:
            self.folder, self.module = folder.absolute(), place
            for name in with_parents(place):
                self._follow(name)
        self._last_paths = [str(self.folder)]

    @property
    def files(self) -> list[str]:
        return [source.file for source in self._sources.values()]

    def _known(self) -> Iterable[str]:
        return self._sources

    def _add(self, name: str, file: Path, is_package: bool) -> None:
        with located(file):
            text = read_text(file).content if file.stat().st_size > 2 else ""
            try:
                tree = ast.parse(text)
            except SyntaxError as error:
                raise InputError(f"line {error.lineno}: SyntaxError: {error.msg}") from None
        self._sources[name] = _Source(str(file), text, is_package)
        for imported in imported_names(tree, name if is_package else name.rpartition(".")[0]):
            self._follow(imported)

    def _follow(self, name: str) -> None:
        parent = name.rpartition(".")[0]
        if name in self._sources or is_reserved(name) or (parent and parent not in self._sources):
            return
        paths = [str(Path(self._sources[parent].file).parent)] if parent else [str(self.folder), *sys.path]
        spec = PathFinder.find_spec(name.rpartition(".")[2], paths)
        if spec and spec.origin is None and spec.submodule_search_locations:
            # A folder without __init__.py is a package too.
            file = str(Path(next(iter(spec.submodule_search_locations))) / "__init__.py")
            if not is_installed(file):
                self._sources[name] = _Source(file, "", True)
        elif spec and spec.origin and not is_installed(spec.origin):
            if spec.origin.endswith(".py"):
                self._add(name, Path(spec.origin), spec.submodule_search_locations is not None)
            else:
                self._compiled[name] = digest(Path(spec.origin).read_bytes())

    def fingerprint(self) -> str:
        texts = []
        ours: set[str] = set()
        for name, source in sorted(
            self._sources.items(), key=lambda item: item[0] * (item[0] != self.module)
        ):
            tree = ast.parse(source.text)
            ours.update(
                imported for imported in imported_names(tree, "") if imported.startswith("workbench.")
            )
            # A helper may import the file back, and call any of its functions.
            alone = name == self.module and (self.place.endswith(".py") or len(self._sources) == 1)
            texts.append(behaviour(tree, self.function if alone else None))
        if self.module not in self._sources and (spec := find_spec(self.module)) and spec.has_location:
            texts.append(digest(Path(str(spec.origin)).read_bytes()))
        return digest(texts, self._compiled, self.function, package_fingerprint(*sorted(ours)))

    def load(self) -> Any:
        if self.place.endswith(".py"):
            self._offer_to_spawned_processes()
        try:
            with self.active():
                module = importlib.import_module(self.module)
        except (Exception, SystemExit) as error:
            lines = [
                f"{f.filename}, line {f.lineno}"
                for f in traceback.extract_tb(error.__traceback__)
                if f.filename in self.files
            ]
            raise InputError(
                f"{lines[-1] if lines else self.place}: cannot be imported: {describe(error)}"
            ) from None
        if not callable(function := getattr(module, self.function, None)):
            with located(self.place):
                raise unknown_name(
                    "function", self.function, [k for k, v in vars(module).items() if callable(v)]
                )
        return function

    def _offer_to_spawned_processes(self) -> None:
        """A spawned process knows only `sys.path`, so a file there stands in for the module."""
        with suppress(OSError):
            stand_in = Path(_scratch().name, f"{self.module}.py")
            stand_in.write_text(f"__import__('pickle').loads({pickle.dumps(self)!r}).become(__name__)\n")
            self._last_paths = [str(self.folder), _scratch().name]

    def become(self, name: str) -> None:
        sys.meta_path.insert(0, self)
        sys.modules[name].__file__ = self._sources[name].file
        self.exec_module(sys.modules[name])

    @contextmanager
    def active(self) -> Iterator[None]:
        """Inside, imports see this bundle's modules. Outside, the caller's own are undisturbed."""
        sys.meta_path.insert(0, self)
        try:
            with super().active():
                yield
        finally:
            sys.meta_path.remove(self)

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if (source := self._sources.get(name)) is None:
            return None
        spec = ModuleSpec(name, self, origin=source.file)
        spec.has_location = True
        if source.is_package:
            spec.submodule_search_locations = [str(Path(source.file).parent)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        source = self._sources[module.__name__]
        exec(compile(source.text, source.file, "exec", dont_inherit=True), vars(module))


@cache
def _scratch() -> "tempfile.TemporaryDirectory[str]":
    # A sandbox is killed and cannot clean up, so its guardian removes the folder that this variable names.
    return tempfile.TemporaryDirectory(dir=os.environ.get("WORKBENCH_SCRATCH"), ignore_cleanup_errors=True)
