"""The list of public names, and a page for each. Sphinx fills those pages from the docstrings."""

import inspect
from typing import NamedTuple

import workbench as wb
from docs.builder.writing import Pages, comments_in, first_line, link_to_source, page, table

# The headings of the list, each with the folders and modules that define its names.
_TOPICS = {
    "Instances and files": ("instance", "generator", "formats"),
    "Solving": ("solving", "solution", "algorithms", "guarantees"),
    "Lower bounds": ("inspection", "exact"),
    "Your own code": ("plugins", "measures"),
    "Experiments": ("starter", "experiment", "analysis"),
    "Worst cases": ("adversary",),
    "Plotting": ("plotting",),
    "Errors and warnings": ("errors",),
}
# A constant does not know its module.
_MODULES_OF_CONSTANTS = {"FAMILIES": "workbench.generator.family", "STYLE": "workbench.plotting.style"}

_INTRODUCTION = """\
These are the public names, after `import workbench as wb`. `wb.__version__` is the version.

Each name leads to its parameters, its result and an example.

Bad input raises a `ValueError`. The library never prints or exits. What you should know comes as a
`wb.Notice` warning."""


class PublicName(NamedTuple):
    """A function, class or constant of `workbench` or of `workbench.plotting`."""

    package: str
    name: str
    value: object

    @property
    def as_written(self) -> str:
        """The name as a user writes it, such as wb.plotting.save."""
        return f"{self.package.replace('workbench', 'wb')}.{self.name}"

    @property
    def page(self) -> str:
        """Its page, without a suffix. On some disks, Guarantee and guarantee would be one file."""
        return f"api/{self.as_written}" + ("-class" if inspect.isclass(self.value) else "")

    @property
    def module(self) -> str:
        """Where it is defined."""
        return self.value.__module__ if callable(self.value) else _MODULES_OF_CONSTANTS[self.name]

    @property
    def summary(self) -> str:
        """One line on what it is."""
        return first_line(self.value) if callable(self.value) else comments_in(self.module)[self.name]


def public_names() -> list[PublicName]:
    """The public functions, classes and constants. That is every name but the module `plotting` itself."""
    names = [
        PublicName(package.__name__, name, getattr(package, name))
        for package in (wb, wb.plotting)
        for name in package.__all__
    ]
    return [each for each in names if not inspect.ismodule(each.value)]


def pages() -> Pages:
    """The list, and the page of each name."""
    names = public_names()
    return {"api.md": _list_of(names)} | {f"{each.page}.rst": _page_of(each) for each in names}


def _list_of(names: list[PublicName]) -> str:
    topic_of = {part: topic for topic, parts in _TOPICS.items() for part in parts}
    rows: dict[str, list[list[str]]] = {topic: [] for topic in _TOPICS}
    for each in names:
        topic = topic_of[each.module.split(".")[1]]
        rows[topic].append([link_to_source(each.as_written, each.module), each.summary])
    sections = []
    for topic in _TOPICS:
        sections += [f"## {topic}", table(["name", "what it is"], rows[topic])]
    return page("# Python API", _INTRODUCTION, *sections)


def _page_of(public: PublicName) -> str:
    if not callable(public.value):
        body = f".. py:data:: {public.name}\n\n   {public.summary}"
    elif not inspect.isclass(public.value):
        body = f".. autofunction:: {public.name}"
    elif issubclass(public.value, Exception):
        base = public.value.__base__
        base_name = f"wb.{base.__name__}" if base.__name__ in wb.__all__ else base.__name__
        body = f"This is a kind of `{base_name}`.\n\n.. autoexception:: {public.name}"
    else:
        body = f".. autoclass:: {public.name}{_signature_of(public.value)}\n   :members:"
    title = f"{public.as_written}\n{'=' * len(public.as_written)}"
    return page(title, f".. currentmodule:: {public.package}", body)


def _signature_of(public_class: type) -> str:
    """The signature of a class, without its private fields. Like a function's, it has no annotations."""
    parameters = inspect.signature(public_class).parameters.values()
    shown = [each.replace(annotation=each.empty) for each in parameters if not each.name.startswith("_")]
    return str(inspect.Signature(shown))
