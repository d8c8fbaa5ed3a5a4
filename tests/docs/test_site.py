"""The site that `make docs` has built works from its folder, with no network."""

import re
from urllib.parse import unquote

import pytest

from tests.support import ROOT, in_browser

SITE = ROOT / "build/site"

pytestmark = pytest.mark.skipif(not SITE.exists(), reason="the site is not built; run `make docs` first")


@pytest.fixture(scope="module")
def pages():
    return {path: path.read_text() for path in SITE.rglob("*.html") if "_static" not in path.parts}


def test_all_that_a_page_loads_or_links_to_lies_in_the_folder(pages):
    for path, text in pages.items():
        loaded = re.findall(r'<(?:script|img|link)\b[^>]* (?:src|href)="([^"?#]+)', text)
        # The footer names Sphinx.
        linked = re.findall(r'<a\b[^>]* href="(?!https://www.sphinx-doc.org)([^"?#]+)', text)
        for target in {*loaded, *linked}:
            assert (path.parent / unquote(target)).is_file(), f"{path}: {target}"


def test_no_page_has_a_path_of_the_machine_that_built_it(pages):
    assert [path for path, text in pages.items() if f"{ROOT}/" in text] == []


def test_names_lead_to_their_pages(pages):
    def without_menus(page):
        return pages[SITE / page].split("<article")[1]

    assert 'href="reference/algorithms/held-karp.html"' in without_menus("docs/tutorial.html")
    assert 'href="api/wb.solve.html"' in without_menus("docs/reference/api.html")
    assert "_downloads" not in without_menus("docs/reference/api.html")


def test_formulas_are_set(pages):
    page = pages[SITE / "docs/proofs/near-one.html"]
    assert 'class="formula ' in page
    assert "t<sub>i+1</sub>" in page


def test_each_notebook_shows_a_picture(pages):
    for notebook in ROOT.glob("notebooks/*.ipynb"):
        assert 'src="../_images/' in pages[SITE / f"notebooks/{notebook.stem}.html"]


@pytest.mark.slow
def test_the_search_works_in_a_browser(tmp_path):
    shown = in_browser(f"{(SITE / 'search.html').as_uri()}?q=crossover", tmp_path)
    assert 'href="docs/reference/api/wb.crossover.html' in shown
