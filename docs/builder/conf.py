"""Sphinx's settings. The source folder is the project's root."""

import sys
from pathlib import Path

import workbench as wb

sys.path.insert(0, str(Path(__file__).parents[2]))

project = "ATSP workbench"
release = wb.__version__

extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.viewcode",
    "docs.builder.formulas",
    "docs.builder.links",
    "docs.builder.navigation",
    "docs.builder.reference",
]

root_doc = "docs/index"
include_patterns = ["docs", "docs/**", "notebooks", "notebooks/*.ipynb"]
exclude_patterns = ["docs/builder"]
myst_heading_anchors = 3
myst_enable_extensions = ["fieldlist"]
# A straight quote or `--` may be meant for typing.
smartquotes = False

nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_merge_streams = True
# There are only progress bars, and notices of compiling.
nb_output_stderr = "remove"

default_role = "literal"
autodoc_member_order = "bysource"
# The docstrings say in words what a parameter takes.
autodoc_typehints = "none"
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"
viewcode_line_numbers = True

html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_theme_options = {"navigation_depth": 2, "secondary_sidebar_items": ["page-toc"], "footer_end": []}
html_sidebars = {"docs/index": [], "docs/contributing": []}
html_context = {"default_mode": "auto"}
html_static_path = ["static"]
html_css_files = ["style.css"]
# It leads on to the front page, which lies a folder deeper.
html_extra_path = ["index.html"]
html_copy_source = False
html_show_copyright = False
html_use_index = False
html_domain_indices = False
# The summaries would be fetched, which a browser refuses to a page that was opened from a folder.
html_show_search_summary = False
