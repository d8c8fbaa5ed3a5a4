"""What Python source text does, whatever its layout, comments and docstrings; and what it imports."""

import ast
import re
from collections.abc import Iterator
from importlib.util import resolve_name

# A function under any other decorator may be registered somewhere, and so be called without being named.
_HARMLESS_DECORATORS = ("algorithm", "family", "measure", "njit", "jit")
_LOOKUP_BY_TEXT = re.compile(r"\b(globals|eval|exec|vars)\(|\bmodules\[")


def behaviour(tree: ast.Module, entry: str | None = None) -> str:
    """The code as a text that is equal for equal syntax. The docstrings are taken out of `tree`.

    With `entry`, the name of a function, the top-level functions that it cannot reach are left out.
    """
    statements = tree.body if entry is None else _reachable(tree.body, entry)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
            docstring = node.body[0]
            node.body = node.body[1:]
            statements = [statement for statement in statements if statement is not docstring]
    return repr(_as_plain_data(statements))


def _as_plain_data(node: object) -> object:
    """A syntax tree as plain data. Unlike `ast.dump`, this gives the same in every version of Python."""
    if isinstance(node, list):
        return [_as_plain_data(item) for item in node]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        # Some versions add empty pieces to an f-string.
        pieces = [piece for piece in node.values if getattr(piece, "value", None) != ""]
        return "f", _as_plain_data(pieces)
    if isinstance(node, ast.AST):
        # Newer versions add fields, which are empty in code that an older one can read.
        filled = {name: value for name, value in ast.iter_fields(node) if value not in (None, [])}
        return type(node).__name__, {name: _as_plain_data(value) for name, value in filled.items()}
    return node


def _reachable(body: list[ast.stmt], entry: str) -> list[ast.stmt]:
    """The statements of a module that may matter to the function `entry`."""
    needed_names = {entry}
    while True:
        kept = [statement for statement in body if _may_matter(statement, needed_names)]
        if any(_LOOKUP_BY_TEXT.search(ast.unparse(statement)) for statement in kept):
            return body
        used_names = {name for statement in kept for name in _names_in(statement)}
        if used_names <= needed_names:
            return kept
        needed_names |= used_names


def _may_matter(statement: ast.stmt, needed_names: set[str]) -> bool:
    if not isinstance(statement, ast.FunctionDef) or statement.name in needed_names:
        return True
    return any(_decorator_name(each) not in _HARMLESS_DECORATORS for each in statement.decorator_list)


def _decorator_name(decorator: ast.expr) -> str:
    """A decorator's last name, such as "algorithm" for `@wb.algorithm(label="x")`."""
    dotted_name = ast.unparse(decorator).partition("(")[0]
    return dotted_name.split(".")[-1]


def _names_in(statement: ast.stmt) -> set[str]:
    return {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}


def imported_names(tree: ast.Module, package: str) -> Iterator[str]:
    """Every dotted name that an import in `tree` may load as a module, with the packages above it.

    `package` is the one that relative imports start from, or "" for a file that is in none.
    """
    package_depth = len(package.split(".")) if package else 0
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from with_parents(alias.name)
        elif isinstance(node, ast.ImportFrom) and node.level <= package_depth:
            module = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield from with_parents(f"{module}.{alias.name}")


def with_parents(name: str) -> list[str]:
    """A module's name, after those of the packages that hold it.

    >>> with_parents("a.b.c")
    ['a', 'a.b', 'a.b.c']
    """
    parts = name.split(".")
    return [".".join(parts[:length]) for length in range(1, len(parts) + 1)]
