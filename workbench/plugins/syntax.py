"""Fingerprints of source text that ignore layout, comments and docstrings."""

import ast
import hashlib
import re
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# These only word and raise errors.
_NO_BEHAVIOUR = {"workbench", "workbench.errors", "workbench.limits"}
_PLAIN_DECORATORS = ("algorithm", "family", "measure", "njit", "jit")
_LOOKUP_BY_TEXT = re.compile(r"\b(globals|eval|exec|vars)\(|\bmodules\[")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).hexdigest()[:16]


def is_installed(file: str | None) -> bool:
    """Whether a module's file belongs to Python, a library or the workbench, and so not to the user."""
    if file is None:
        return True
    path = Path(file)
    ours = path.is_relative_to(PACKAGE) or path.is_relative_to(sysconfig.get_path("stdlib"))
    return ours or not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def is_reserved(module: str) -> bool:
    return module.partition(".")[0] in {*sys.stdlib_module_names, "workbench"}


def behaviour(tree: ast.Module, entry: str | None = None) -> str:
    """The code as text. With `entry`, top-level functions that it cannot reach are left out."""
    statements = tree.body if entry is None else _reachable(tree.body, entry)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
            statements = [statement for statement in statements if statement is not node.body[0]]
            node.body = node.body[1:]
    return repr(_plain(statements))


def _plain(node: object) -> object:
    """A tree as plain data. Unlike `ast.unparse` and `ast.dump`, it is the same in every Python."""
    if isinstance(node, list):
        return [_plain(item) for item in node]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        # Some versions add empty pieces to an f-string.
        return "f", _plain([piece for piece in node.values if getattr(piece, "value", None) != ""])
    if isinstance(node, ast.AST):
        # Newer versions add fields, which are empty in code that an older one can read.
        return type(node).__name__, {k: _plain(v) for k, v in ast.iter_fields(node) if v not in (None, [])}
    return node


def _reachable(body: list[ast.stmt], entry: str) -> list[ast.stmt]:
    def is_optional(statement: ast.stmt) -> bool:
        # Any decorator but ours may register the function somewhere.
        return isinstance(statement, ast.FunctionDef) and all(
            ast.unparse(decorator).partition("(")[0].split(".")[-1] in _PLAIN_DECORATORS
            for decorator in statement.decorator_list
        )

    names = {entry}
    while True:
        kept = [s for s in body if not is_optional(s) or getattr(s, "name", None) in names]
        used = {node.id for s in kept for node in ast.walk(s) if isinstance(node, ast.Name)}
        if _LOOKUP_BY_TEXT.search("\n".join(map(ast.unparse, kept))):
            return body
        if used <= names:
            return kept
        names |= used


def imported_names(tree: ast.Module, package: str) -> Iterator[str]:
    """Every dotted name that an import in `tree` may load as a module, with the packages above it."""
    for node in ast.walk(tree):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level <= (package.count(".") + 1 if package else 0):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{base}.{alias.name}" for alias in node.names]
        for name in names:
            yield from with_parents(name)


def with_parents(name: str) -> list[str]:
    parts = name.split(".")
    return [".".join(parts[: k + 1]) for k in range(len(parts))]


@cache
def _own_module(name: str) -> tuple[str, tuple[str, ...]]:
    file = PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")
    if name in _NO_BEHAVIOUR or not name.startswith("workbench.") or not file.is_file():
        return "", ()
    tree = ast.parse(file.read_bytes())
    return behaviour(tree), tuple(imported_names(tree, ""))


@cache
def package_fingerprint(*modules: str) -> str:
    """Changes whenever the code of these workbench modules does, or of those that they import."""
    texts: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        if (name := waiting.pop()) not in texts:
            texts[name], imports = _own_module(name)
            waiting += imports
    return digest(sorted(text for text in texts.values() if text))
