"""Functions that exist only in memory, as in a notebook: their fingerprints, and copies for workers."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from workbench.errors import InputError, describe
from workbench.plugins.declaration import facts_of
from workbench.plugins.description import Describer
from workbench.support.digests import digest

# What an algorithm may also declare without the decorator.
_DECLARED_ATTRIBUTES = ("guarantee", "against", "decisions")


class Frozen(NamedTuple):
    """A function as it is now: a hash of all the code and data that it refers to, and its pickle."""

    fingerprint: str
    pickled: bytes


def freeze(function: Callable[..., Any]) -> Frozen:
    """Raises `InputError` for a function that holds what cannot be copied, such as an open file."""
    attributes = tuple(getattr(function, name, None) for name in _DECLARED_ATTRIBUTES)
    # Words and looks have no effect on a row.
    facts = replace(facts_of(function), kind="", label=None, style={}, source="")
    describer = Describer()
    try:
        description = describer.describe((function, attributes, facts))
        fingerprint = digest(description, *describer.describe_hidden_code())
        return Frozen(fingerprint, _pickled_with(describer.users_modules, function))
    except Exception as error:
        raise InputError(
            f"{getattr(function, '__name__', function)} cannot be sent to a worker ({describe(error)}); "
            'put it in a file and name it as "my_file.py:my_function"'
        ) from None


def _pickled_with(modules: Iterable[ModuleType], function: Callable[..., Any]) -> bytes:
    """The pickle holds these modules' code, since a worker may lack them or find them edited."""
    registered_by_others = cloudpickle.list_registry_pickle_by_value()
    added = [module for module in modules if module.__name__ not in registered_by_others]
    try:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps(function)
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
