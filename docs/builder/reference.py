"""Writes the reference into docs/reference before Sphinx reads it.

The lists at the top of that folder are tracked, so that they can be read as plain files. One that is out of
date is a warning, and so fails the build. The pages in its subfolders exist only for the site.
"""

import shutil

from sphinx.application import Sphinx
from sphinx.util import logging

from docs.builder import api, built_ins, commands, config_keys
from docs.builder.writing import REFERENCE, Pages, page, with_links

_FOOTER = "<!-- `make docs` writes this page from the code. -->"


def pages() -> Pages:
    """Every page of the reference."""
    made = api.pages() | commands.pages() | config_keys.pages() | built_ins.pages()
    finished = {}
    for name, text in made.items():
        if name.endswith(".md"):
            folder = (REFERENCE / name).parent
            text = page(with_links(text, folder), _FOOTER)
        finished[name] = text + "\n"
    return finished


def write(app: Sphinx) -> None:
    """Write every page."""
    # A name that has gone must not leave its page behind.
    for subfolder in REFERENCE.glob("*/"):
        shutil.rmtree(subfolder)
    for name, text in pages().items():
        path = REFERENCE / name
        is_tracked = path.parent == REFERENCE
        if is_tracked and path.exists() and path.read_text(encoding="utf-8") != text:
            logging.getLogger(__name__).warning("%s was out of date. Commit it as it is now.", path)
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")


def setup(app: Sphinx) -> None:
    """Sphinx calls this."""
    app.connect("builder-inited", write)
