"""Functions that exist only in memory, as in a notebook: their fingerprints, and copies for workers."""

import functools
import sys
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import joblib

from workbench.errors import InputError, describe
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import Facts
from workbench.plugins.syntax import digest, is_installed, package_fingerprint

_ATOMS = (type(None), bool, int, float, complex, str, bytes, type(Ellipsis))
_CLASS_TRIVIA = {
    "__doc__",
    "__dict__",
    "__weakref__",
    "__module__",
    "__firstlineno__",
    "__slotnames__",
    "_abc_impl",
}


def freeze(function: Callable[..., Any]) -> tuple[str, bytes]:
    """A fingerprint of the function with all the code and data that it refers to, and its pickle."""
    walk = _Walk()
    borrowed: list[ModuleType] = []
    try:
        declared = tuple(getattr(function, key, None) for key in ("guarantee", "against", "decisions"))
        # Words and looks have no effect on a row.
        facts = replace(
            getattr(function, "workbench_facts", Facts()), kind="", label=None, style={}, source=""
        )
        fingerprint = digest(walk.describe((function, declared, facts)))
        # A worker may be unable to import the user's modules, or find them edited.
        borrowed = [m for m in walk.modules if m.__name__ not in cloudpickle.list_registry_pickle_by_value()]
        for module in borrowed:
            cloudpickle.register_pickle_by_value(module)
        return fingerprint, cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(
            f"{getattr(function, '__name__', function)} cannot be sent to a worker ({describe(error)}); "
            'put it in a file and name it as "my_file.py:my_function"'
        ) from None
    finally:
        for module in borrowed:
            cloudpickle.unregister_pickle_by_value(module)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class _Walk:
    def __init__(self) -> None:
        self.modules: set[ModuleType] = set()
        self._seen: dict[int, Any] = {}

    def _is_users(self, name: str | None) -> bool:
        module = sys.modules.get(name or "")
        if module is None or name == "__main__":
            return True
        if is_installed(getattr(module, "__file__", None)):
            return False
        self.modules.add(module)
        return True

    def describe(self, value: Any, names: frozenset[str] = frozenset()) -> object:
        """Nested plain data that is equal for equal behaviour. `names` are the attributes in use."""
        if isinstance(value, _ATOMS):
            return value
        if isinstance(value, tuple):
            return [self.describe(item, names) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self.describe(item)) for item in value)
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, value.co_varnames, self.describe(value.co_consts)
        if id(value) in self._seen:
            return "seen"
        self._seen[id(value)] = value
        try:
            return self._describe_object(value, names)
        finally:
            # Another function may use other attributes of the same module.
            if isinstance(value, ModuleType):
                del self._seen[id(value)]

    def _describe_object(self, value: Any, names: frozenset[str]) -> object:
        if isinstance(value, list | dict):
            return self.describe(tuple(value.items() if isinstance(value, dict) else value), names)
        if isinstance(value, ModuleType):
            used = sorted(names & vars(value).keys()) if self._is_users(value.__name__) else []
            return value.__name__, [self.describe(getattr(value, name), names) for name in used]
        if isinstance(value, FunctionType | type):
            if self._is_users(value.__module__):
                return (
                    self._describe_class(value) if isinstance(value, type) else self._describe_function(value)
                )
            wrapped = self.describe(getattr(value, "__wrapped__", None))
            return value.__module__, value.__qualname__, package_fingerprint(value.__module__), wrapped
        for kind, parts in _PARTS:
            if isinstance(value, kind):
                return self.describe(tuple(getattr(value, part) for part in parts))
        if hasattr(value, "__wrapped__"):
            return self.describe(value.__wrapped__)
        if self._is_users(type(value).__module__):
            slots = {name: getattr(value, name, None) for name in getattr(value, "__slots__", ())}
            return self.describe((type(value), getattr(value, "__dict__", slots)))
        return joblib.hash(cloudpickle.dumps(value) if callable(value) else value)

    def _describe_function(self, function: FunctionType) -> object:
        names = frozenset(_names(function.__code__))
        used = tuple(
            (name, function.__globals__[name]) for name in sorted(names & function.__globals__.keys())
        )
        cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
        return self.describe(
            (function.__code__, function.__defaults__, function.__kwdefaults__, cells, used), names
        )

    def _describe_class(self, kind: type) -> object:
        members = tuple(
            (name, member)
            for name, member in vars(kind).items()
            if name not in _CLASS_TRIVIA
            and not name.startswith("__dataclass")
            and not type(member).__name__.endswith(("_descriptor", "_tuplegetter"))
        )
        return self.describe((kind.__name__, kind.__bases__, members))


_PARTS: list[tuple[type, tuple[str, ...]]] = [
    (functools.partial, ("func", "args", "keywords")),
    (MethodType, ("__func__", "__self__")),
    *((kind, tuple(each.name for each in fields(kind))) for kind in (Facts, Guarantee)),
    (property, ("fget",)),
    (functools.cached_property, ("func",)),
]
