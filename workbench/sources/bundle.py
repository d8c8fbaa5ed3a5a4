"""A user's Python file with the local modules that it imports, held as text.

Workers run this text and never the files. So they need no shared disk, and a file that is edited during a
sweep cannot put new behaviour under the old fingerprint.
"""

import ast
import importlib
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from workbench.errors import InputError, describe, located, unknown_name
from workbench.formats.text import read_text
from workbench.sources.syntax import (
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


class Bundle(MetaPathFinder, Loader):
    """One function of a file ("my_file.py") or module ("my_module"), looked for from `folder`."""

    def __init__(self, place: str, function: str, folder: Path) -> None:
        self.place, self.function = place, function
        self._sources: dict[str, _Source] = {}
        self._compiled: dict[str, str] = {}
        self._loaded: dict[str, ModuleType] = {}
        importlib.invalidate_caches()
        if place.endswith(".py"):
            file = (folder / Path(place).expanduser()).absolute()
            self.folder, self.module = file.parent, f"_user_{file.stem.replace('.', '_')}"
            self._add(self.module, file, False)
        else:
            self.folder, self.module = folder.absolute(), place
            for name in with_parents(place):
                self._follow(name)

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
        for name, source in sorted(self._sources.items()):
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
        try:
            with self.active():
                module = importlib.import_module(self.module)
        except (Exception, SystemExit) as error:
            files = {source.file for source in self._sources.values()}
            lines = [
                f"{f.filename}, line {f.lineno}"
                for f in traceback.extract_tb(error.__traceback__)
                if f.filename in files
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

    @contextmanager
    def active(self) -> Iterator[None]:
        """Inside, imports see this bundle's modules. Outside, the caller's own are undisturbed."""
        theirs = {name: sys.modules.pop(name) for name in self._sources if name in sys.modules}
        sys.modules.update(self._loaded)
        sys.meta_path.insert(0, self)
        sys.path.append(str(self.folder))
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            sys.path[:] = _without_last(sys.path, str(self.folder))
            self._loaded = {name: sys.modules.pop(name) for name in self._sources if name in sys.modules}
            sys.modules.update(theirs)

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

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_loaded": {}}


def _without_last(paths: list[str], path: str) -> list[str]:
    backwards = paths[::-1]
    if path in backwards:
        backwards.remove(path)
    return backwards[::-1]
