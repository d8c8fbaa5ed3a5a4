"""Names with parameters, such as "mine.py:sampled(k=4)"."""

import ast
import re
from collections.abc import Mapping
from typing import Any

from workbench.errors import InputError

POLISH = "+polish"

# A file's name may hold brackets too, but no `name=` after them.
_CALL = re.compile(r"(.*?\w)\(\s*(\w+\s*=.*|[^:]*)\)", re.S)
_POLISHED = re.compile(rf"(.*){re.escape(POLISH)}(\(.*\))?", re.S)
_WORDS = {"true": True, "false": False}


def spelled(base: str, parameters: Mapping[str, Any]) -> str:
    """The name that rows and figures use.

    >>> spelled("mine.py:sampled", {"k": 4})
    'mine.py:sampled(k=4)'
    """
    listed = ", ".join(f"{name}={value!r}" for name, value in parameters.items())
    return f"{base}({listed})" if listed else base


def parsed(text: str) -> tuple[str, dict[str, Any]]:
    """The inverse of `spelled`. Values are literals, and nothing is run."""
    if not (match := _CALL.fullmatch(text)):
        return text, {}
    try:
        call = ast.parse(f"f({match[2]})", mode="eval").body
        if not isinstance(call, ast.Call) or call.args or not isinstance(call.func, ast.Name):
            raise ValueError
        parameters = {word.arg: _literal(word.value) for word in call.keywords if word.arg}
        if len(parameters) < len(call.keywords):
            raise ValueError
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise InputError(f"in {text!r}, write each parameter once, as in name(k=4, rule='greedy')") from None
    return match[1], parameters


def _literal(node: ast.expr) -> Any:
    return _WORDS[node.id] if isinstance(node, ast.Name) and node.id in _WORDS else ast.literal_eval(node)


def split_polish(name: str) -> tuple[str, dict[str, Any] | None]:
    """A name without its "+polish", and the parameters after that suffix; None if there is no suffix."""
    match = _POLISHED.fullmatch(name)
    return (match[1], parsed(f"polish{match[2] or ''}")[1]) if match else (name, None)


def joined_polish(name: str, polish: Mapping[str, Any] | None) -> str:
    return name if polish is None else spelled(name + POLISH, polish)


def without(name: str, dropped: str | None = None) -> str:
    """A name less one of its parameters, or less all of them.

    >>> without("mine.py:sampled(k=4)+polish(effort=2)", "k")
    'mine.py:sampled+polish(effort=2)'
    """

    def kept(parameters: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in parameters.items() if dropped not in (key, None)}

    try:
        plain, polish = split_polish(name)
        base, parameters = parsed(plain)
    except InputError:
        # A file's name, which only looks like a call.
        return name
    return joined_polish(spelled(base, kept(parameters)), polish and kept(polish))
