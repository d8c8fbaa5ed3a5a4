"""An object in memory as nested plain data, which is equal for equal behaviour.

A user's function is described by its bytecode and by all that it refers to. Installed code is described by
its name alone. Stored rows are filed under a hash of the description, so a change to its shape outdates them.
"""

import functools
import pickle
import sys
from dataclasses import fields
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import joblib

from workbench.guarantees import Guarantee
from workbench.plugins.declaration import Facts
from workbench.plugins.first_marks import FIRST_ORIGINS, NO_CODE, Origin
from workbench.plugins.hidden_code import code_inside, pickled_without_code
from workbench.plugins.imports import is_installed

_ATOMS = (type(None), bool, int, float, complex, str, bytes, type(Ellipsis))

# Objects of these types are described by these attributes.
_PARTS: dict[type, tuple[str, ...]] = {
    functools.partial: ("func", "args", "keywords"),
    MethodType: ("__func__", "__self__"),
    property: ("fget",),
    functools.cached_property: ("func",),
    Guarantee: tuple(each.name for each in fields(Guarantee)),
    Facts: tuple(each.name for each in fields(Facts) if each.name != "revision"),
}

# What Python puts into a class by itself.
_CLASS_BOOKKEEPING = {
    "__doc__",
    "__dict__",
    "__weakref__",
    "__module__",
    "__firstlineno__",
    "__slotnames__",
    "_abc_impl",
}


class Describer:
    """Describes one object. Afterwards `users_modules` holds the user's modules that it met on the way."""

    def __init__(self) -> None:
        self.users_modules: set[ModuleType] = set()
        # By id. The object itself is kept, so that no other can get its id.
        self._seen: dict[int, Any] = {}

    def describe(self, value: Any, used_names: frozenset[str] = frozenset()) -> object:
        """`used_names` are those that the calling code mentions. Of a module, only these attributes count."""
        if isinstance(value, _ATOMS):
            return value
        if isinstance(value, tuple):
            return [self.describe(item, used_names) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self.describe(item)) for item in value)
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, value.co_varnames, self.describe(value.co_consts)

        # Anything else may refer back to itself.
        if id(value) in self._seen:
            return "seen"
        self._seen[id(value)] = value
        if isinstance(value, ModuleType):
            description = self._describe_module(value, used_names)
            # Another function may use other attributes of the same module.
            del self._seen[id(value)]
            return description
        if isinstance(value, list):
            return self.describe(tuple(value), used_names)
        if isinstance(value, dict):
            return self.describe(tuple(value.items()), used_names)
        if isinstance(value, FunctionType | type):
            return self._describe_definition(value)
        return self._describe_object(value)

    def describe_hidden_code(self) -> list[object]:
        """The user's code that `describe` has passed by, in objects that it cannot look into."""
        descriptions = []
        searched = 0
        while searched < len(self._seen):
            holders = list(self._seen.values())[searched:]
            searched = len(self._seen)
            attributes = [vars(holder) for holder in holders if isinstance(holder, FunctionType)]
            for code in code_inside([*holders, *attributes], self._is_users_code):
                if id(code) not in self._seen:
                    descriptions.append(self.describe(code))
        return descriptions

    def _is_users_code(self, value: Any) -> bool:
        if not isinstance(value, FunctionType | type):
            return False
        # A library's compiled class may name a module that does not exist.
        return value.__module__ in sys.modules and self._is_users(value.__module__)

    def _is_users(self, module_name: str | None) -> bool:
        """Whether a module is the user's own. If so, it is also noted in `users_modules`."""
        module = sys.modules.get(module_name or "")
        if module is None or module_name == "__main__":
            return True
        if is_installed(getattr(module, "__file__", None)):
            return False
        self.users_modules.add(module)
        return True

    def _describe_module(self, module: ModuleType, used_names: frozenset[str]) -> object:
        if not self._is_users(module.__name__):
            return module.__name__, []
        attributes = sorted(used_names & vars(module).keys())
        return module.__name__, [self.describe(getattr(module, name), used_names) for name in attributes]

    def _describe_definition(self, definition: FunctionType | type) -> object:
        if not self._is_users(definition.__module__):
            return self._describe_installed(definition)
        if isinstance(definition, type):
            return self._describe_class(definition)
        return self._describe_function(definition)

    def _describe_installed(self, definition: FunctionType | type) -> object:
        origin = Origin(definition.__module__, NO_CODE)
        if definition.__module__.startswith("workbench."):
            # Moving one of our public names to another file must not outdate its callers' rows.
            origin = FIRST_ORIGINS.get(definition.__qualname__, origin)
        wrapped = self.describe(getattr(definition, "__wrapped__", None))
        return origin.module, definition.__qualname__, origin.mark, wrapped

    def _describe_function(self, function: FunctionType) -> object:
        used_names = _names_in(function.__code__)
        global_names = sorted(used_names & function.__globals__.keys())
        used_globals = tuple((name, function.__globals__[name]) for name in global_names)
        enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
        parts = (function.__code__, function.__defaults__, function.__kwdefaults__, enclosed, used_globals)
        return self.describe(parts, used_names)

    def _describe_class(self, kind: type) -> object:
        members = tuple(
            (name, member) for name, member in vars(kind).items() if not _is_bookkeeping(name, member)
        )
        return self.describe((kind.__name__, kind.__bases__, members))

    def _describe_object(self, value: Any) -> object:
        for kind, attributes in _PARTS.items():
            if isinstance(value, kind):
                return self.describe(tuple(getattr(value, name) for name in attributes))
        if hasattr(value, "__wrapped__"):
            return self.describe(value.__wrapped__)
        if self._is_users(type(value).__module__):
            slots = {name: getattr(value, name, None) for name in getattr(value, "__slots__", ())}
            state = getattr(value, "__dict__", slots)
            return self.describe((type(value), state))
        if callable(value):
            return joblib.hash(cloudpickle.dumps(value))
        try:
            return joblib.hash(value)
        except (pickle.PicklingError, AttributeError):
            # It holds a function that cannot be found by its name, such as a lambda.
            return joblib.hash(pickled_without_code(value, self._is_users_code))


def _names_in(code: CodeType) -> frozenset[str]:
    """The globals and attributes that some code mentions, also in the functions nested in it."""
    names = set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names |= _names_in(constant)
    return frozenset(names)


def _is_bookkeeping(name: str, member: object) -> bool:
    if name in _CLASS_BOOKKEEPING or name.startswith("__dataclass"):
        return True
    # The accessors of slots and of a named tuple's fields.
    return type(member).__name__.endswith(("_descriptor", "_tuplegetter"))
