"""What algorithms, families, measures and claims share: a named function with its parameters."""

import importlib
import pickle
import pkgutil
from collections.abc import Callable, Container, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar, cast

from workbench.errors import InputError, located, unknown_name
from workbench.legacy.names import RESERVED_NAMES
from workbench.plugins.bundle import Bundle
from workbench.plugins.declaration import MARKS, Facts, facts_of
from workbench.plugins.functions import Frozen, freeze
from workbench.plugins.imports import Imports
from workbench.plugins.names import in_brackets, parsed, spelled, split_polish
from workbench.plugins.randomness import generator, seeded_globals
from workbench.plugins.revisions import revision_fingerprint
from workbench.plugins.signature import Signature
from workbench.support.digests import digest

Parameters = Mapping[str, Any]
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Plugin:
    """A function under a name. It can be pickled for a worker on any machine.

    Attributes
    ----------
    base
        Its name without the parameters, such as "shortcut" or "mine.py:sampled".
    function
        A built-in function, one from a user's file, or one in memory.
    parameters
        The values that the user set for the function's keyword arguments.
    imports
        Keeps the user's modules apart. For a function from a file it is the `Bundle` with that file's text.
    is_built_in
        Whether the function is ours.
    """

    base: str
    function: Callable[..., Any]
    parameters: Parameters = field(default_factory=dict)
    imports: Imports | None = None
    is_built_in: bool = False

    # "algorithm", "family", "measure" or "claim".
    KIND: ClassVar[str]
    # Each module of this package that declares a function of this kind adds a built-in one.
    PACKAGE: ClassVar[str]
    # What the function is called with, and what it may also ask for by name.
    ARGUMENTS: ClassVar[tuple[str, ...]]
    OFFERED: ClassVar[tuple[str, ...]] = ("rng",)

    # Finding a plug-in

    @classmethod
    def built_in(cls) -> dict[str, Self]:
        """Ours of this kind by name, in the order of their ranks."""
        return _discovered(cls)  # type: ignore[arg-type, return-value]

    @classmethod
    def resolve(cls, wanted: Any, folder: Path = Path(), parameters: Parameters | None = None) -> Self:
        """The plug-in that a name or function stands for. A user's file is looked for from `folder`."""
        plugin = cls.find(wanted, folder).with_parameters(parameters)
        plugin.check()
        return plugin

    @classmethod
    def find(cls, wanted: Any, folder: Path = Path()) -> Self:
        """The plug-in that a name or function stands for, whose parameters may still be missing."""
        if isinstance(wanted, cls):
            return wanted
        if callable(wanted):
            return cls._of_function(wanted)
        if isinstance(wanted, str):
            return cls._of_name(wanted, folder)
        raise InputError(f"each {cls.KIND} is a name or a function, not {wanted!r:.60}")

    @classmethod
    def _of_function(cls, function: Callable[..., Any]) -> Self:
        for built_in in cls.built_in().values():
            if built_in.function is function:
                return built_in
        own = cls(_name_of(function), function)
        return own.apart_from(RESERVED_NAMES.intersection(cls.built_in()))

    def apart_from(self, built_in_names: Container[str]) -> Self:
        """The same plug-in, renamed if it is a user's that would pass for one of these built-in ones."""
        unpolished, _ = split_polish(self.base)
        if self.is_built_in or unpolished not in built_in_names:
            return self
        return replace(self, base=f"user:{self.base}")

    @classmethod
    def _of_name(cls, name: str, folder: Path) -> Self:
        base, parameters = parsed(name)
        if built_in := _built_in_named(cls, base):
            return cast(Self, built_in).with_parameters(parameters)
        place, _, function_name = base.rpartition(":")
        if place and function_name.isidentifier():
            bundle = Bundle(place, function_name, folder)
            return cls(base, bundle.load(), imports=bundle).with_parameters(parameters)
        if ".py" in base:
            raise InputError(f'name the function in {name!r} as "my_file.py:my_function"')
        raise unknown_name(cls.KIND, name, cls._suggestions(name))

    @classmethod
    def _suggestions(cls, misspelt: str) -> list[str]:
        return list(cls.built_in())

    # Its name and parameters

    @cached_property
    def name(self) -> str:
        """The name that rows have, with the parameters that were set."""
        return spelled(self.base, self.parameters)

    @cached_property
    def label(self) -> str:
        """Its name in figures and tables, unless a config gives it another."""
        return self.label_from(self.facts.label or self.base)

    def label_from(self, text: str) -> str:
        """Its label, if its function is called `text`."""
        return (self.marked(text) + in_brackets(self.parameters)).strip()

    def marked(self, text: str) -> str:
        """A text that names it, with a mark unless its steps are the published ones."""
        mark = MARKS.get(self.facts.steps)
        if mark is None or mark in text:
            return text
        return text + mark

    @cached_property
    def facts(self) -> Facts:
        """What its decorator was told."""
        return facts_of(self.function)

    @cached_property
    def signature(self) -> Signature:
        """Which arguments the function takes."""
        return Signature(self.function, self.ARGUMENTS, self._offered)

    @property
    def _offered(self) -> tuple[str, ...]:
        return self.OFFERED

    def asks_for(self, name: str) -> bool:
        """Whether the function wants to be handed `rng`, `gamma` or the like."""
        return name in self.signature.asked_for

    @property
    def settings(self) -> dict[str, Any]:
        """The parameters that were set, and the defaults of the others."""
        return {**self.signature.settable, **self.parameters}

    def with_parameters(self, parameters: Parameters | None) -> Self:
        """The same plug-in with more parameters set. They take the order of the function's own."""
        if parameters is not None and not isinstance(parameters, Mapping):
            raise InputError(f"parameters must be a table of names and values, not {parameters!r:.60}")
        if not parameters:
            return self
        with located(self.base):
            for name in parameters:
                self._check_settable(name)
        values = {**self.parameters, **parameters}
        order = [*self.signature.settable, *sorted(values)]
        return replace(self, parameters={name: _plain(values[name]) for name in order if name in values})

    def _check_settable(self, name: str) -> None:
        if name in self.parameters:
            raise InputError(f"the parameter {name!r} is given twice")
        if name in self._offered:
            raise InputError(f"{name!r} is handed over by the workbench, and is no parameter to set")
        if name not in self.signature.settable and not self.signature.takes_any_keyword:
            raise unknown_name("parameter", name, self.signature.settable)

    def check(self) -> None:
        """Raise `InputError` unless the function can be called as it will be."""
        if self.is_built_in:
            return
        misfit = self.signature.misfit(list(self.parameters))
        if misfit:
            raise InputError(f"{self.base} {misfit}")

    # Calling it

    def call(self, *arguments: Any, seed: int | None, **offered: Any) -> Any:
        """The function's answer. Without a seed, `rng` is that of seed 0 and the global generators run on."""
        keywords = self.keywords(seed, **offered)
        return self.in_own_world(lambda: self.function(*arguments, **keywords), seed)

    def keywords(self, seed: int | None, **offered: Any) -> dict[str, Any]:
        """The function's keyword arguments: its parameters, and what it asks for of `rng` and `offered`."""
        keywords = dict(self.parameters)
        for name in self.signature.asked_for:
            if name == "rng":
                keywords[name] = generator(seed or 0, self.KIND)
            elif name in offered:
                keywords[name] = offered[name]
        return keywords

    def in_own_world(self, work: Callable[[], Answer], seed: int | None) -> Answer:
        """Do some work with the user's modules in place, and with the global generators seeded."""
        if self.is_built_in:
            return work()
        with self.active(), seeded_globals(seed, self.KIND):
            return work()

    def active(self) -> AbstractContextManager[None]:
        """A block in which imports see the user's modules."""
        return self.imports.active() if self.imports else nullcontext()

    # What its rows depend on

    @cached_property
    def fingerprint(self) -> str:
        """The hash that its rows are filed under. It follows its revision, or without one its code."""
        if self.facts.revision is None:
            return self._fingerprint_around(self.code_fingerprint)
        name = f"{self.KIND} {self.base}"
        return self._fingerprint_around(revision_fingerprint(name, {name: self.facts.revision}))

    def _fingerprint_around(self, own: object) -> str:
        """The whole fingerprint, if `own` stands for the function."""
        return digest(own, [version(library) for library in self.facts.libraries])

    @property
    def watched_by(self) -> str:
        """What its fingerprint follows, as a word for a message: "revision" or "code"."""
        return "code" if self.facts.revision is None else "revision"

    @property
    def is_in_memory(self) -> bool:
        """Whether it is known by its bytecode, since no file holds its text."""
        return not self.is_built_in and not isinstance(self.imports, Bundle)

    @cached_property
    def code_fingerprint(self) -> str:
        """A hash of a user's code, whether or not it declares a revision. A built-in's is its name."""
        if self.is_built_in:
            return self.base
        if isinstance(self.imports, Bundle):
            return self.imports.fingerprint()
        return self._frozen.fingerprint

    @property
    def loaded_files(self) -> str | None:
        """The local files that it has loaded while it ran, as `Imports.loaded` has them."""
        return self.imports.loaded_so_far() if self.imports else None

    @property
    def files(self) -> list[str]:
        """The user's files that it was read from."""
        return self.imports.files if isinstance(self.imports, Bundle) else []

    # Sending it to a worker

    @cached_property
    def _frozen(self) -> Frozen:
        return freeze(self.function)

    @property
    def pickled_function(self) -> bytes:
        """A function in memory, with all the user's code and data that it refers to."""
        return self._frozen.pickled

    def __reduce__(self) -> tuple[Any, ...]:
        other_fields = {each.name: getattr(self, each.name) for each in fields(self)}
        del other_fields["function"], other_fields["imports"]
        if self.is_built_in:
            return _from_built_in, (type(self), other_fields)
        if isinstance(self.imports, Bundle):
            return _from_bundle, (type(self), other_fields, self.imports)
        return _from_pickled_function, (type(self), other_fields, self.pickled_function)


@lru_cache(maxsize=256)
def unpickled(pickled: bytes) -> Any:
    """A plug-in, or what holds one. So a user's file is run once in a worker, and not for each request."""
    return pickle.loads(pickled)


def _from_built_in(kind: type[Plugin], other_fields: dict[str, Any]) -> Plugin:
    return replace(kind.built_in()[other_fields["base"]], **other_fields)


def _from_bundle(kind: type[Plugin], other_fields: dict[str, Any], bundle: Bundle) -> Plugin:
    return kind(function=bundle.load(), imports=bundle, **other_fields)


def _from_pickled_function(kind: type[Plugin], other_fields: dict[str, Any], pickled: bytes) -> Plugin:
    imports = Imports()
    with imports.active():
        function = pickle.loads(pickled)
    return kind(function=function, imports=imports, **other_fields)


def _name_of(function: Callable[..., Any]) -> str:
    """A callable's name: for a `functools.partial` its function's, and for an object its class's."""
    return getattr(function, "__name__", None) or getattr(function, "func", type(function)).__name__


def _plain(value: Any) -> Any:
    """A numpy scalar as Python's own, since it would show in a name as np.int64(4)."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


@cache
def _discovered(kind: Any) -> dict[str, Plugin]:
    plugins = [plugin for module in _modules_of(kind.PACKAGE) for plugin in _declared_in(kind, module)]
    plugins.sort(key=lambda plugin: (plugin.facts.rank, plugin.base))
    return {plugin.base: plugin for plugin in plugins}


def _built_in_named(kind: Any, name: str) -> Plugin | None:
    """Most have a module of their own name. That spares a command the imports of all the others."""
    module = name.replace("-", "_")
    if module in _modules_of(kind.PACKAGE):
        for plugin in _declared_in(kind, module):
            if plugin.base == name:
                return plugin
    return _discovered(kind).get(name)


@cache
def _modules_of(package_name: str) -> list[str]:
    package = importlib.import_module(package_name)
    return [listed.name for listed in pkgutil.iter_modules(package.__path__)]


@cache
def _declared_in(kind: Any, module_name: str) -> list[Plugin]:
    module = importlib.import_module(f"{kind.PACKAGE}.{module_name}")
    return [
        kind(name.replace("_", "-"), value, is_built_in=True)
        for name, value in vars(module).items()
        # A module may also import another's function.
        if facts_of(value).kind == kind.KIND and value.__module__ == module.__name__
    ]
