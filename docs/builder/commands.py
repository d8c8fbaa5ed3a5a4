"""The page of the commands, from what `--help` is made of."""

from typing import Any

import typer

from docs.builder.writing import Pages, comments_in, page, table
from workbench.cli import terminal
from workbench.cli.app import app

_WORKBENCH: Any = typer.main.get_command(app)
COMMANDS = {f"workbench {name}": command for name, command in _WORKBENCH.commands.items()}


def pages() -> Pages:
    """The one page, with a section for each command."""
    overview = [[f"`{name}`", command.help] for name, command in COMMANDS.items()]
    meanings = comments_in(terminal.__name__)
    statuses = [[str(getattr(terminal, name)), meaning] for name, meaning in meanings.items()]
    text = page(
        "# Commands",
        "`workbench --version` prints the version, and `workbench COMMAND --help` one command's flags.",
        table(["command", "what it does"], overview),
        table(["exit status", "means"], statuses),
        *(_section_of(name, command) for name, command in COMMANDS.items()),
    )
    return {"commands.md": text}


def _section_of(name: str, command: Any) -> str:
    words = [name]
    words += [_as_typed(parameter) for parameter in command.params if parameter.required]
    if not all(parameter.required for parameter in command.params):
        words.append("[OPTIONS]")
    usage = " ".join(words)
    rows = [[_spellings(parameter), _meaning(parameter)] for parameter in command.params]
    arguments = table(["argument", "meaning"], rows) if rows else ""
    return page(f"## {name}", command.help, f"```text\n{usage}\n```", arguments)


def _as_typed(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return parameter.metavar
    return f"{parameter.opts[0]} {parameter.name.upper()}"


def _spellings(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return f"`{parameter.metavar}`"
    return ", ".join(f"`{flag}`" for flag in [*parameter.opts, *parameter.secondary_opts])


def _meaning(parameter: Any) -> str:
    # An old typer on a new click loses the help of arguments.
    meaning = parameter.help or ""
    if parameter.required or parameter.default is None or parameter.default is False:
        return meaning
    return f"{meaning} By default `{parameter.default}`."
