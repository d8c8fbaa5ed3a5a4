"""The site's menus, from the pages that list other pages.

Such an *overview* has a page below it for each link that begins a line of a table or a list. Without such
links, it has the pages in the folder of its name. Sphinx warns of a page that is in no menu.
"""

import re
from pathlib import Path

from sphinx.application import Sphinx

# Besides each page that has a folder.
_OVERVIEWS = ("docs/index", "docs/start", "docs/how-to", "docs/research")
# Such as "| [Files](files.md)" or "- [Start](start.md)". The group is the page, without its suffix.
_LEADING_LINK = re.compile(r"^[|-] \[[^]]+\]\(([^)#]+)\.(?:md|ipynb)\)", re.M)


def _add_menu(app: Sphinx, name: str, source: list[str]) -> None:
    folder = Path(app.srcdir, name)
    if name not in _OVERVIEWS and not folder.is_dir():
        return
    below = _LEADING_LINK.findall(source[0])
    if not below:
        below = [f"{folder.name}/*"]
    # Sphinx hands over the text in a list of one, so that it can be replaced.
    source[0] += "\n".join(["", "```{toctree}", ":hidden:", ":glob:", *below, "```", ""])


def setup(app: Sphinx) -> None:
    """Sphinx calls this."""
    app.connect("source-read", _add_menu)
