"""The page of a config's keys, from the models that check them."""

import json

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from docs.builder.writing import Pages, comments_in, page, table
from workbench.runner import config

_MODELS = {
    "At the top": config.Config,
    "Instances": config.Instances,
    "Figures": config.FigureKeys,
    "Tables": config.TableKeys,
    "Worst cases": config.WorstCases,
    "An entry with parameters": config.PluginEntry,
    "An outside program": config.ProgramEntry,
}

_INTRODUCTION = """\
A *config* is a TOML file that describes an experiment. The whole of it is checked before any work begins.
Paths are relative to the config.

A key with + takes one value or a list."""


def pages() -> Pages:
    """The one page, with a section for each kind of table."""
    sections = [_section_of(title, model) for title, model in _MODELS.items()]
    return {"config.md": page("# Config keys", _INTRODUCTION, *sections)}


def _section_of(title: str, model: type[BaseModel]) -> str:
    meanings = {}
    # Figures and tables inherit some of their keys.
    for owner in model.__mro__:
        meanings |= comments_in(config.__name__, owner.__name__)
    rows = [
        [_with_plus(key, field), meanings[key] + _on_default(field)]
        for key, field in model.model_fields.items()
    ]
    return page(f"## {title}", model.__doc__, table(["key", "meaning"], rows))


def _with_plus(key: str, field: FieldInfo) -> str:
    takes_a_list = config.OneOrMore in field.metadata or config.ZeroOrMore in field.metadata
    return f"`{key}`+" if takes_a_list else f"`{key}`"


def _on_default(field: FieldInfo) -> str:
    if field.is_required():
        return " Required."
    if field.default in (None, [], {}):
        return ""
    value = field.default[0] if isinstance(field.default, list) else field.default
    # TOML writes these values as JSON does.
    return f" By default `{json.dumps(value)}`."
