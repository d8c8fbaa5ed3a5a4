"""Functions that exist only in memory, as in a notebook: their fingerprints, and copies for workers.

A worker is sent a pickle of the function, with all the user's code and data that it refers to. The
fingerprint is a hash of that pickle, less what differs between two runs of the same code.
"""

import functools
import hashlib
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import fields
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple, TypeVar

import cloudpickle

from workbench.errors import InputError, describe
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import Facts
from workbench.plugins.imports import is_installed

# What an algorithm may also declare without the decorator.
_DECLARED_ATTRIBUTES = ("guarantee", "against", "decisions")

# These say where code stands or what it is called, and not what it does.
_IGNORED_FACTS = {"kind", "label", "style", "source", "revision"}
_IGNORED_OF_CODE = {
    "co_filename", "co_firstlineno", "co_lines", "co_linetable", "co_lnotab", "co_positions", "co_branches",
}  # fmt: skip
_IGNORED_KEYS = {
    "__name__", "__module__", "__package__", "__doc__", "__file__", "__path__", "__firstlineno__",
    "__spec__", "__loader__", "__cached__", "__slotnames__", "__warningregistry__", "_cloudpickle_submodules",
}  # fmt: skip
_CODE_ATTRIBUTES = [name for name in dir(CodeType) if name.startswith("co_") and name not in _IGNORED_OF_CODE]
# cloudpickle draws such a name for each class.
_RANDOM_NAME = re.compile("[0-9a-f]{32}")
_CACHED_FUNCTION = type(functools.cache(len))


class Frozen(NamedTuple):
    """A function as it is now: a hash of all the code and data that it refers to, and its pickle."""

    fingerprint: str
    pickled: bytes


def freeze(function: Callable[..., Any]) -> Frozen:
    """Fingerprint and pickle a function. Raises `InputError` if it holds what cannot be copied."""
    attributes = [getattr(function, name, None) for name in _DECLARED_ATTRIBUTES]
    try:
        with ExitStack() as registrations:
            fingerprint = _Hasher(registrations).fingerprint([function, attributes])
            return Frozen(fingerprint, cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(
            f"{getattr(function, '__name__', function)} cannot be sent to a worker ({describe(error)}); "
            'put it in a file and name it as "my_file.py:my_function"'
        ) from None


def fingerprint_of(value: object) -> str:
    """A hash of an object, with all the user's code and data that it refers to."""
    with ExitStack() as registrations:
        return _Hasher(registrations).fingerprint(value)


class _Hasher(cloudpickle.Pickler):
    """Pickles into a hash.

    Until `registrations` is closed, every pickle holds the code of the user's modules that it has met, and
    not only their names. A worker may lack those modules, or find them edited.
    """

    def __init__(self, registrations: ExitStack) -> None:
        self._hash = hashlib.sha256()
        self._registrations = registrations
        self._texts: dict[str | bytes, str | bytes] = {}
        super().__init__(SimpleNamespace(write=self._hash.update))

    def fingerprint(self, value: object) -> str:
        self.dump(value)
        return self._hash.hexdigest()[:16]

    def persistent_id(self, value: Any) -> object:
        """What pickle writes in place of an object; None for the object itself."""
        kind = type(value)
        # A pickle shows which equal values are one object. So equal texts always are, and tuples never.
        if kind in (str, bytes):
            return self._texts.setdefault(value, value)
        if kind is tuple:
            return "tuple", *value
        if kind in (set, frozenset):
            return kind.__name__, sorted(value, key=lambda item: repr(getattr(item, "__qualname__", item)))
        if kind is dict and not _IGNORED_KEYS.isdisjoint(value):
            return {key: item for key, item in value.items() if key not in _IGNORED_KEYS}
        if kind is CodeType:
            return "code", [getattr(value, name) for name in _CODE_ATTRIBUTES]
        if kind is TypeVar:
            return "type variable", value.__name__
        if isinstance(value, ModuleType):
            self._register_if_users(value.__name__)
            return None
        if isinstance(value, FunctionType | type):
            self._register_if_users(value.__module__)
            # Moving one of our names to another file must not outdate its callers' rows.
            return ("workbench", value.__qualname__) if _is_ours(value) else None
        return _stand_in(value)

    def reducer_override(self, value: Any) -> Any:
        """How pickle would rebuild an object, but without the random name of a class."""
        reduced = super().reducer_override(value)
        if reduced is NotImplemented or not isinstance(value, type):
            return reduced
        rebuild, arguments, *rest = reduced
        kept = [each for each in arguments if not (isinstance(each, str) and _RANDOM_NAME.fullmatch(each))]
        return rebuild, tuple(kept), *rest

    def _register_if_users(self, module_name: str) -> None:
        module = sys.modules.get(module_name)
        if module_name in ("__main__", *cloudpickle.list_registry_pickle_by_value()):
            return
        if not is_installed(getattr(module, "__file__", None)):
            cloudpickle.register_pickle_by_value(module)
            self._registrations.callback(cloudpickle.unregister_pickle_by_value, module)


def _is_ours(definition: FunctionType | type) -> bool:
    """Whether the workbench defines it. A user's wrapper may bear one of our names, and is not."""
    module = sys.modules.get(definition.__module__)
    is_in_its_module = getattr(module, definition.__qualname__, None) is definition
    return is_in_its_module and definition.__module__.startswith("workbench.")


def _stand_in(value: Any) -> object:
    """What is hashed in place of an object whose pickle hides its code, or says too much. Else None."""
    package = str(type(value).__module__).partition(".")[0]
    if isinstance(value, _CACHED_FUNCTION) or (package == "numba" and hasattr(value, "__wrapped__")):
        return package, value.__wrapped__, getattr(value, "targetoptions", None)
    if package == "workbench" and hasattr(value, "code_fingerprint"):
        return value.code_fingerprint, getattr(value, "name", None)
    if package == "workbench" and isinstance(value, Facts | Guarantee):
        # Without its defaults, so that a new field outdates nothing.
        declared = [each for each in fields(value) if each.name not in _IGNORED_FACTS]
        changed = [each.name for each in declared if getattr(value, each.name) != each.default]
        return {name: getattr(value, name) for name in changed}
    return None
