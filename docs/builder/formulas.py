"""Sets the manual's formulas, which are plain text such as B_{i+1} ≤ γ^(m−1). That needs no script.

A block that is indented by four spaces is a displayed formula. It may end in its number, such as (1).
"""

import re

from docutils import nodes
from sphinx.application import Sphinx

_SCRIPT = re.compile(
    r"""
    (?<=\S) (?:
        (?<![A-Za-z]{2}) _ (?:                      # after two letters, an underscore is a part of a name
            \{ ([^}]+) \}                           # t_{i+1}
          | ([A-Za-z0-9]+)                          # t_i
        )
      | \^ (?:
            \( ((?: [^()] | \([^()]*\) )+) \)       # γ^(m−1), with one more level of brackets at most
          | (\w)                                    # 2^k
        )
    )
    """,
    re.VERBOSE,
)
_NUMBER = re.compile(r" {2,}(\(\d+\))$")


def typeset(text: str) -> list[nodes.Node]:
    """The text, with its subscripts and exponents as such."""
    parts: list[nodes.Node] = []
    end = 0
    for match in _SCRIPT.finditer(text):
        script = nodes.subscript if match[0].startswith("_") else nodes.superscript
        # Just one of the four groups has matched. What it holds may have scripts of its own.
        inside = typeset(match[match.lastindex])
        parts.append(nodes.Text(text[end : match.start()]))
        parts.append(script("", "", *inside))
        end = match.end()
    return [*parts, nodes.Text(text[end:])]


def _displayed(text: str) -> nodes.container:
    """A displayed formula: a paragraph, and another for its number if it has one."""
    pieces = _NUMBER.split(text.strip())
    paragraphs = [nodes.paragraph("", piece) for piece in pieces if piece]
    return nodes.container("", *paragraphs, classes=["formula"])


def _set_formulas(app: Sphinx, tree: nodes.document, page: str) -> None:
    for block in list(tree.findall(nodes.literal_block)):
        # MyST gives an indented block this language.
        if block.get("language") == "none":
            block.replace_self(_displayed(block.astext()))
    for text in list(tree.findall(nodes.Text)):
        is_prose = isinstance(text.parent, nodes.paragraph | nodes.strong | nodes.emphasis)
        if is_prose and _SCRIPT.search(text):
            text.parent.replace(text, typeset(text))


def setup(app: Sphinx) -> None:
    """Sphinx calls this."""
    app.connect("doctree-resolved", _set_formulas)
