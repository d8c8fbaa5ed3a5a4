"""What the generated pages share: Markdown tables, comments from the source, and links to the manual."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from sphinx.pycode import ModuleAnalyzer

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "docs/reference"

# The text of each page, by its path from `REFERENCE`.
Pages = dict[str, str]


def page(*blocks: str) -> str:
    """Headings, paragraphs and tables, one below the other. An empty one is left out."""
    return "\n\n".join(block for block in blocks if block)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table."""
    lines = []
    for row in [headings, ["---"] * len(headings), *rows]:
        cells = [cell.replace("|", r"\|") for cell in row]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def first_line(documented: object) -> str:
    """The first line of an object's docstring."""
    return documented.__doc__.splitlines()[0]


def file_of(module: str) -> str:
    """A module's file, from the project's root."""
    return module.replace(".", "/") + ".py"


def link_to_source(name: str, module: str) -> str:
    """For one of the lists. On the site, `links.py` leads it to the name's own page instead."""
    return f"[`{name}`](../../{file_of(module)})"


def comments_in(module: str, of_class: str = "") -> dict[str, str]:
    """By name, the `#:` comments above the variables of a module, or of one class in it."""
    found = ModuleAnalyzer.for_module(module).find_attr_docs()
    return {name: " ".join(lines).strip() for (owner, name), lines in found.items() if owner == of_class}


def with_links(text: str, folder: Path) -> str:
    """The Markdown of a page in `folder`. Each path such as docs/files.md becomes a link, with its title."""

    def link(match: re.Match[str]) -> str:
        target = ROOT / match[0]
        title = target.read_text(encoding="utf-8").splitlines()[0].removeprefix("# ")
        return f"[{title}]({os.path.relpath(target, folder)})"

    # After a slash or a bracket, the path is a part of a longer one, or the target of a link already.
    return re.sub(r"(?<![/(])\bdocs/[\w/-]+\.md", link, text)
