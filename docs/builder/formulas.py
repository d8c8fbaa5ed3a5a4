"""Sets the manual's formulas, which are plain text such as B_{i+1} ≤ γ^(m−1). That needs no script.

A block that is indented by four spaces is a displayed formula. It may end in its number, such as (1).
"""

import re

from docutils import nodes
from sphinx.application import Sphinx

# After two letters, an underscore is a part of a name.
_SUBSCRIPT = r"(?<=\S)(?<![A-Za-z]{2})_(?:\{(?P<braced>[^}]+)\}|(?P<index>[A-Za-z0-9]+))"
_EXPONENT = r"(?<=\S)\^(?:\((?P<bracketed>(?:[^()]|\([^()]*\))+)\)|(?P<power>\w))"
_SCRIPT = re.compile(f"{_SUBSCRIPT}|{_EXPONENT}")
_NUMBER = re.compile(r" {2,}(\(\d+\))$")


def typeset(text: str) -> list[nodes.Node]:
    """The text, with its subscripts and exponents as such."""
    parts: list[nodes.Node] = []
    end = 0
    for match in _SCRIPT.finditer(text):
        script = nodes.subscript if match[0].startswith("_") else nodes.superscript
        parts.append(nodes.Text(text[end : match.start()]))
        parts.append(script("", "", *typeset(match[match.lastgroup])))
        end = match.end()
    return [*parts, nodes.Text(text[end:])]


def _displayed(text: str) -> nodes.container:
    # The formula, and its number if it has one.
    pieces = [piece for piece in _NUMBER.split(text.strip()) if piece]
    return nodes.container("", *(nodes.paragraph("", piece) for piece in pieces), classes=["formula"])


def _set_formulas(app: Sphinx, tree: nodes.document, page: str) -> None:
    for block in list(tree.findall(nodes.literal_block)):
        if block.get("language") == "none":
            block.replace_self(_displayed(block.astext()))
    for text in list(tree.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph | nodes.strong | nodes.emphasis) and _SCRIPT.search(text):
            text.parent.replace(text, typeset(text))


def setup(app: Sphinx) -> None:
    """Sphinx calls this."""
    app.connect("doctree-resolved", _set_formulas)
