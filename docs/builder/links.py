"""Makes a link of each public name, command, algorithm and family that a page sets as code."""

import re
from functools import cache
from typing import NamedTuple

from docutils import nodes
from sphinx.addnodes import download_reference
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

import workbench as wb
from docs.builder.api import public_names
from docs.builder.commands import COMMANDS

_FOLDER = "docs/reference"
# A name may go on with arguments, or with +polish.
_NAME = re.compile(r"(workbench [\w-]+|[\w.-]+)(?=$|[ (+])")
# In a docstring these are more often a parameter or a column than the function.
_AMBIGUOUS = {"algorithm", "family", "guarantee", "rank"}


class _Target(NamedTuple):
    """Where a name leads: to a page, and perhaps to a section of it."""

    page: str
    anchor: str = ""


@cache
def _targets(is_docstring: bool) -> dict[str, _Target]:
    """Where each name leads. A docstring leaves out the `wb.`."""
    targets = {name: _Target(f"{_FOLDER}/algorithms/{name}") for name in wb.algorithm_names()}
    targets |= {name: _Target(f"{_FOLDER}/families/{name}") for name in wb.FAMILIES}
    targets |= {name: _Target(f"{_FOLDER}/commands", nodes.make_id(name)) for name in COMMANDS}
    for public in public_names():
        target = _Target(f"{_FOLDER}/{public.page}")
        targets[public.as_written] = target
        if is_docstring and public.name not in _AMBIGUOUS:
            targets[public.name] = target
    return targets


def _link_names(app: Sphinx, tree: nodes.document, page: str) -> None:
    # In the lists, a name links to its source file, for those who read them as plain files. Take that
    # link off, and the name gets its page below.
    for link in list(tree.findall(download_reference)):
        if link.astext() in _targets(is_docstring=False):
            link.replace_self(link.next_node(nodes.literal))

    targets = _targets(is_docstring=page.startswith(f"{_FOLDER}/api"))
    for code in list(tree.findall(nodes.literal)):
        name = _NAME.match(code.astext())
        if name is None or name[0] not in targets or _is_in_link_or_title(code):
            continue
        target = targets[name[0]]
        is_own_page = target == _Target(page)
        if not is_own_page:
            code.replace_self(make_refnode(app.builder, page, target.page, target.anchor, code.deepcopy()))


def _is_in_link_or_title(node: nodes.Node) -> bool:
    if node.parent is None:
        return False
    return isinstance(node.parent, nodes.reference | nodes.title) or _is_in_link_or_title(node.parent)


def setup(app: Sphinx) -> None:
    """Sphinx calls this."""
    app.connect("doctree-resolved", _link_names)
