"""The examples of the README and the manual run as printed, and their links lead somewhere.

A block whose first line names a file is saved under that name. The kinds `console` and `py` are not run: they
install software or need a cluster.
"""

import os
import re
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import pytest

import workbench as wb
from tests.support import ROOT, brute_optimum, put, weigh
from workbench.adversary.certificates import certificate
from workbench.store import database

DOCS = ROOT / "docs"
PAGES = {"README.md": ROOT / "README.md"}
# The pages that lie deeper are not tracked. `make docs` writes them, and `test_reference.py` checks them.
for path in sorted([*DOCS.glob("*.md"), *DOCS.glob("*/*.md")]):
    PAGES[path.relative_to(DOCS).as_posix()] = path
BLOCK = re.compile(r"^```(sh|python|toml)\n(.*?)^```", re.S | re.M)
PAGES_WITH_EXAMPLES = [name for name, path in PAGES.items() if BLOCK.search(path.read_text())]


def assert_examples_run(name):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for kind, code in BLOCK.findall(PAGES[name].read_text()):
        if file := re.match(r"# (\S+\.(py|toml))\n", code):
            put(file[1], code)
            continue
        line = {"sh": ["sh", "-ec", code], "python": [sys.executable, "-c", code]}[kind]
        result = subprocess.run(line, env=environment, capture_output=True, text=True, timeout=300)
        assert result.returncode == 0, code + result.stderr
        assert "is not drawn" not in result.stderr


@pytest.mark.slow
def test_the_readmes_examples_run_in_an_empty_folder_on_all_cores(folder):
    assert_examples_run("README.md")


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PAGES_WITH_EXAMPLES if name != "README.md"])
def test_a_pages_examples_run_in_an_empty_folder(folder, one_core, name):
    assert_examples_run(name)


def test_the_config_of_the_first_steps_is_the_one_that_drew_their_figure():
    assert (ROOT / "experiments/quick.toml").read_text() in PAGES["first-steps.md"].read_text()


@pytest.mark.parametrize(("n", "end"), [(2, 1), (3, 1), (6, 4)])
def test_the_open_path_recipe_weighs_the_lightest_path(n, end):
    _, code = BLOCK.search(PAGES["recipes.md"].read_text()).groups()
    made = {}
    exec(code.replace("n=10", f"n={n}").replace("0, 7", f"0, {end}"), made)
    weights = made["instance"].weights
    paths = [[0, *middle, end] for middle in permutations(set(range(n)) - {0, end})]
    assert made["weight"] == pytest.approx(min(weights[path[:-1], path[1:]].sum() for path in paths))


def test_the_walk_through_shortcut_is_that_of_its_pictures(folder):
    page = PAGES["shortcut.md"].read_text()
    script = (ROOT / "experiments/shortcut_steps.py").read_text().split("\n\n", 1)[1]
    assert script in page
    made = {}
    exec(script.split("steps = ")[0], made)
    instance = made["instance"]
    level = made["recording"].notes[-1]
    for label, row in zip(instance.labels, made["weights"], strict=True):
        assert f"| {label} |" + "".join(f" {weight} |" if weight else " |" for weight in row) in page
    lines = re.findall(r"^[EH][₁₂]+ +([a-h· ]+?) +(\d+)$", page, re.M)
    walks = [level["E"][0], *level["H"][:2], level["E"][1], *level["H"][2:]]
    for (stops, weight), walk in zip(lines, walks, strict=True):
        assert stops.replace("·", "").split() == [instance.labels[node] for node in walk]
        assert int(weight) == weigh(instance.weights, walk)
    assert instance.gamma == 0.9
    assert brute_optimum(instance.weights) == 40


@pytest.mark.parametrize("name", PAGES)
def test_each_link_leads_somewhere(name):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[name].read_text()):
        path = PAGES[name].parent / (target or PAGES[name].name)
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
        ]


def test_the_version_has_its_line_on_the_page_on_upgrading():
    """A new format cannot keep the version of a release."""
    # Of a line such as "| 0.3.0 | this one | 4 | 1 to 4 |", this takes the version and the latest formats.
    line = r"^\| (\d\.\S+) \|.*\| (\d+) \| (?:1 to )?(\d+) \|$"
    *released, present = re.findall(line, PAGES["upgrading.md"].read_text(), re.M)
    version, store_format, certificate_format = present
    assert version == wb.__version__
    assert int(store_format) == database.FORMAT
    assert int(certificate_format) == certificate.FORMATS[-1]
    assert len(released) == len(list(ROOT.glob("tests/released/*/program.py")))
    assert version not in [earlier for earlier, _, _ in released]
