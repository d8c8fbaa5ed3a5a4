"""What algorithms, families and measures share: a named function with its parameters."""

import importlib
import inspect
import pickle
import pkgutil
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, ClassVar, Self

from workbench.errors import InputError, located, unknown_name
from workbench.plugins.bundle import Bundle
from workbench.plugins.declaration import Facts
from workbench.plugins.functions import freeze
from workbench.plugins.imports import Imports
from workbench.plugins.names import parsed, spelled, split_polish
from workbench.plugins.randomness import generator, seeded_globals
from workbench.plugins.syntax import digest, package_fingerprint

Parameters = Mapping[str, Any]
_NAMED = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


@dataclass(frozen=True)
class Plugin:
    """A function under the name `base`. It can be pickled for a worker on any machine."""

    base: str
    function: Callable[..., Any]
    parameters: Parameters = field(default_factory=dict)
    imports: Imports | None = None
    is_built_in: bool = False

    KIND: ClassVar[str]
    # Each of its modules that declares a function of this kind adds a built-in one.
    PACKAGE: ClassVar[str]
    # What the function is called with, and what it may also ask for by name.
    ARGUMENTS: ClassVar[tuple[str, ...]]
    OFFERED: ClassVar[tuple[str, ...]] = ("rng",)

    @classmethod
    def built_in(cls) -> dict[str, Self]:
        return _discovered(cls)  # type: ignore[arg-type, return-value]

    @classmethod
    def resolve(cls, wanted: Any, folder: Path = Path(), parameters: Parameters | None = None) -> Self:
        """The plug-in that a name or function stands for. A user's file is looked for from `folder`."""
        return cls.find(wanted, folder).given(parameters).complete()

    @classmethod
    def find(cls, wanted: Any, folder: Path) -> Self:
        """As `resolve`, but parameters may still be missing."""
        if isinstance(wanted, cls):
            return wanted
        known = cls.built_in()
        if callable(wanted):
            name = getattr(wanted, "__name__", None) or getattr(wanted, "func", type(wanted)).__name__
            # Nobody's own function may pass for a built-in one in a table.
            own = cls(f"user:{name}" if split_polish(name)[0] in known else name, wanted)
            return next((each for each in known.values() if each.function is wanted), own)
        if not isinstance(wanted, str):
            raise InputError(f"each {cls.KIND} is a name or a function, not {wanted!r:.60}")
        name, parameters = parsed(wanted)
        place, _, function = name.rpartition(":")
        if name in known:
            return known[name].given(parameters)
        if place and function.isidentifier():
            bundle = Bundle(place, function, folder)
            return cls(name, bundle.load(), imports=bundle).given(parameters)
        if ".py" in name:
            raise InputError(f'name the function in {wanted!r} as "my_file.py:my_function"')
        raise unknown_name(cls.KIND, wanted, cls._suggestions(wanted))

    @classmethod
    def _suggestions(cls, wanted: str) -> list[str]:
        return list(cls.built_in())

    @property
    def name(self) -> str:
        return spelled(self.base, self.parameters)

    @cached_property
    def facts(self) -> Facts:
        return getattr(self.function, "workbench_facts", None) or Facts()

    @property
    def settings(self) -> dict[str, Any]:
        """The parameters that were set, and the defaults of the others."""
        return {name: each.default for name, each in self._settable.items()} | dict(self.parameters)

    @property
    def set_names(self) -> list[str]:
        return list(self.parameters)

    @cached_property
    def _signature(self) -> inspect.Signature | None:
        try:
            return inspect.signature(self.function)
        except (TypeError, ValueError):
            return None

    @cached_property
    def _keywords(self) -> dict[str, inspect.Parameter]:
        listed = list(self._signature.parameters.values()) if self._signature else []
        return {each.name: each for each in listed[len(self.ARGUMENTS) :] if each.kind in _NAMED}

    @property
    def _offered(self) -> tuple[str, ...]:
        return self.OFFERED

    @property
    def _settable(self) -> dict[str, inspect.Parameter]:
        return {name: each for name, each in self._keywords.items() if name not in self._offered}

    def asks_for(self, name: str) -> bool:
        return name in self._keywords

    def given(self, parameters: Parameters | None) -> Self:
        """The same with more parameters set, in the order of the function's own."""
        if parameters is not None and not isinstance(parameters, Mapping):
            raise InputError(f"parameters must be a table of names and values, not {parameters!r:.60}")
        if not parameters:
            return self
        listed = self._signature.parameters.values() if self._signature else ()
        takes_any = any(each.kind is each.VAR_KEYWORD for each in listed)
        with located(self.base):
            for name in parameters:
                if name in self.parameters:
                    raise InputError(f"the parameter {name!r} is given twice")
                if name in self._offered:
                    raise InputError(f"{name!r} is handed over by the workbench, and is no parameter to set")
                if name not in self._settable and not takes_any:
                    raise unknown_name("parameter", name, self._settable)
        # numpy's scalars would show in the name as np.int64(4).
        merged = {
            k: v.item() if getattr(v, "ndim", 1) == 0 else v
            for k, v in {**self.parameters, **parameters}.items()
        }
        order = [*self._settable, *sorted(merged)]
        return replace(self, parameters={name: merged[name] for name in order if name in merged})

    def complete(self) -> Self:
        """Itself, if the function can be called as it will be."""
        if self._signature and not self.is_built_in:
            named = [*filter(self.asks_for, self._offered), *self.parameters]
            try:
                self._signature.bind(*self.ARGUMENTS, **dict.fromkeys(named))
            except TypeError as error:
                raise InputError(
                    f"{self.base} is called with ({', '.join([*self.ARGUMENTS, *named])}): {error}"
                ) from None
        return self

    def call(self, arguments: tuple[Any, ...], seed: int | None, **offered: Any) -> Any:
        """Without a seed, `rng` is that of seed 0 and the global generators run on."""
        handed = {name: value for name, value in offered.items() if name in self._keywords}
        if "rng" in self._keywords:
            handed["rng"] = generator(seed or 0, self.KIND)
        if self.is_built_in:
            return self._answer(arguments, handed)
        with self.active(), nullcontext() if seed is None else seeded_globals(seed, self.KIND):
            return self._answer(arguments, handed)

    def _answer(self, arguments: tuple[Any, ...], handed: dict[str, Any]) -> Any:
        return self.function(*arguments, **handed, **self.parameters)

    def active(self) -> AbstractContextManager[None]:
        return self.imports.active() if self.imports else nullcontext()

    @property
    def loaded(self) -> str | None:
        """The local modules that it has loaded beyond those in its fingerprint; see `Imports.watched`."""
        return self.imports.watched if self.imports else None

    @property
    def files(self) -> list[str]:
        """The user's files that it was read from."""
        return self.imports.files if isinstance(self.imports, Bundle) else []

    @cached_property
    def fingerprint(self) -> str:
        """Changes when the code does that gives its answers."""
        return digest(self._code(), [version(library) for library in self.facts.libraries])

    def _code(self) -> object:
        if self.is_built_in:
            return package_fingerprint(self.function.__module__)
        return self.imports.fingerprint() if isinstance(self.imports, Bundle) else self._frozen[0]

    @cached_property
    def _frozen(self) -> tuple[str, bytes]:
        return freeze(self.function)

    def __reduce__(self) -> tuple[Any, ...]:
        code = (
            None
            if self.is_built_in
            else self.imports
            if isinstance(self.imports, Bundle)
            else self._frozen[1]
        )
        rest = {each.name: getattr(self, each.name) for each in fields(self)}
        return _rebuilt, (
            type(self),
            code,
            {k: v for k, v in rest.items() if k not in ("function", "imports")},
        )


def _rebuilt(kind: type[Plugin], code: Bundle | bytes | None, rest: dict[str, Any]) -> Plugin:
    if code is None:
        return replace(kind.built_in()[rest["base"]], **rest)
    if isinstance(code, Bundle):
        return kind(function=code.load(), imports=code, **rest)
    with (imports := Imports()).active():
        return kind(function=pickle.loads(code), imports=imports, **rest)


@cache
def _discovered(kind: type[Plugin]) -> dict[str, Plugin]:
    package = importlib.import_module(kind.PACKAGE)
    found = []
    for listed in pkgutil.iter_modules(package.__path__, f"{kind.PACKAGE}."):
        for name, value in vars(importlib.import_module(listed.name)).items():
            facts = getattr(value, "workbench_facts", None)
            if facts and facts.kind == kind.KIND and value.__module__ == listed.name:
                found.append(kind(name.replace("_", "-"), value, is_built_in=True))
    return {each.base: each for each in sorted(found, key=lambda each: (each.facts.rank, each.base))}
