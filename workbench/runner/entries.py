"""From a config's list of algorithms, families or measures to plug-ins, one for each choice of parameters."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.outside.command import checked_command
from workbench.algorithms.outside.program import Program
from workbench.errors import InputError, located
from workbench.plugins.plugin import Plugin
from workbench.runner.columns import fits_a_row
from workbench.runner.config import PluginEntry, ProgramEntry, checked, listed
from workbench.support.checks import MAX_SWEEP_SETTINGS

Kind = TypeVar("Kind", bound=Plugin)


def plugins_of(
    kind: type[Kind],
    entries: list[Any],
    folder: Path,
    shared: Mapping[str, Any] = {},
    find: Callable[[Any, Path], Any] | None = None,
) -> list[Kind]:
    """The plug-ins of a list.

    `shared` parameters go to each entry, and users' files are found from `folder`. `find` takes the place of
    `kind.find`.
    """
    find = find or kind.find
    plugins: list[Kind] = []
    for written in entries:
        entry = _entry(written, folder)
        if isinstance(entry.name, Program) and kind is not Algorithm:
            raise InputError(f"a command can be an algorithm, and no {kind.KIND}")
        plugins += _with_each_choice(find(entry.name, folder), {**shared, **entry.parameters})
    built_in_names = {plugin.base for plugin in plugins if plugin.is_built_in}
    plugins = [plugin.apart_from(built_in_names) for plugin in plugins]
    for name, count in Counter(plugin.name for plugin in plugins).items():
        if count > 1:
            raise InputError(f"two of them have the name {name!r}")
    for plugin in plugins:
        _check_storable(plugin)
    return plugins


def count_of(entries: list[Any], shared: Mapping[str, Any] = {}) -> int:
    """How many plug-ins `plugins_of` would give. Raises `InputError` if that is past the limit."""
    count = 0
    for entry in map(_entry, entries):
        name = getattr(entry.name, "__name__", entry.name)
        choices = _choices(name, {**shared, **entry.parameters})
        count += math.prod(len(values) for values in choices.values())
        if count > MAX_SWEEP_SETTINGS:
            raise InputError(f"the parameters of {name} multiply past the limit of {MAX_SWEEP_SETTINGS:,}")
    return count


def _entry(written: Any, folder: Path = Path()) -> PluginEntry:
    if not isinstance(written, Mapping):
        return PluginEntry(name=written)
    if "command" not in written:
        return checked(PluginEntry, written)
    keys = checked(ProgramEntry, written)
    command = checked_command(keys.command, keys.files, [folder])
    # Each parameter is set in every row, so it needs no default.
    defaults = dict.fromkeys(keys.parameters)
    program = Program(command, keys.label, keys.symmetric, defaults, {"revision": keys.revision})
    return PluginEntry(name=program, parameters=keys.parameters)


def _choices(owner: str, parameters: Mapping[str, Any]) -> dict[str, list[Any]]:
    choices = {}
    for name, values in parameters.items():
        with located(f"{owner}: {name}"):
            choices[name] = listed(values)
    return choices


def _with_each_choice(plugin: Kind, parameters: Mapping[str, Any]) -> Iterator[Kind]:
    choices = _choices(plugin.base, parameters)
    for choice in product(*choices.values()):
        chosen = plugin.with_parameters(dict(zip(choices, choice, strict=True)))
        chosen.check()
        yield chosen


def _check_storable(plugin: Plugin) -> None:
    for name, value in plugin.parameters.items():
        if not fits_a_row(value):
            raise InputError(
                f"{plugin.base}: {name} must be a finite number, a text or true or false, not {value!r:.60}"
            )
    # These fail now, and not in a worker, if the function cannot be sent there or lacks a library.
    _ = plugin.code_fingerprint
    _ = plugin.fingerprint
