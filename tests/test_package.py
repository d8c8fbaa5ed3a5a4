"""The package's shape, and the package as a stranger gets it."""

import ast
import inspect
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import get_overloads

import pandas as pd
import pytest
from numpydoc.docscrape import NumpyDocString

import workbench as wb
from tests.support import ROOT, compiled_log

PACKAGE = ROOT / "workbench"
MODEL = {"instance", "solution", "tours", "guarantees", "errors"}
JOINING = {"solving", "inspection", "experiment"}
# A part may import only from the lines above its own. So imports point against the flow of data, which is
# config → instances → solutions → rows → summary → figures, and they form no cycle.
LAYERS = [
    {"errors"},
    {"support", "guarantees", "tours"},
    {"numerics"},
    {"formats.tables"},
    {"instance"},
    {"solution"},
    {"legacy", "formats", "exact"},
    {"plugins"},
    {"generator"},
    {"algorithms", "measures"},
    {"isolation", "inspection"},
    {"solving"},
    {"store"},
    {"validity"},
    {"runner", "adversary"},
    {"analysis", "replay"},
    {"plotting"},
    {"reporting"},
    {"experiment"},
    {"__init__"},
    {"starter"},
    {"cli"},
    {"__main__"},
]
FOLDERS = sorted(path.parent.relative_to(ROOT).as_posix() for path in PACKAGE.glob("*/**/__init__.py"))


def part_of(module):
    """The folder or top-level module that a module's name lies in. The table reader is a part of its own."""
    if module.startswith("workbench.formats.tables"):
        return "formats.tables"
    if module == "workbench":
        return "__init__"
    return module.split(".")[1]


def modules_imported_by(path):
    """Also inside its functions. For `from a import b` that is a.b, since b may be a module."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    """For each part, the others that it imports."""
    found = {}
    for path in PACKAGE.rglob("*.py"):
        own = part_of(".".join(path.relative_to(ROOT).with_suffix("").parts))
        ours = [module for module in modules_imported_by(path) if module.split(".")[0] == "workbench"]
        found.setdefault(own, set()).update(set(map(part_of, ours)) - {own})
    return found


def test_every_import_points_against_the_flow_of_data(imports):
    assert set(imports) == set().union(*LAYERS)
    allowed = set()
    for layer in LAYERS:
        for part in layer:
            assert imports[part] - allowed == set(), f"{part} imports these"
        allowed |= layer


def test_plots_and_statistics_import_nothing_that_solves(imports):
    for part in ("analysis", "plotting"):
        assert imports[part] & {"solving", "inspection", "exact", "isolation", "runner"} == set()


def test_no_test_file_imports_another():
    for path in ROOT.glob("tests/**/*.py"):
        test_files = [name for name in modules_imported_by(path) if re.match(r"tests\b.*\.test_", name)]
        assert test_files == [], path


def test_the_top_holds_the_model_and_the_joining_modules():
    assert {path.stem for path in PACKAGE.glob("[!_]*.py")} == MODEL | JOINING


def test_builtin_holds_one_algorithm_a_file_and_nothing_else():
    files = {path.stem for path in (PACKAGE / "algorithms/builtin").glob("[!_]*.py")}
    assert files == {name.replace("-", "_") for name in wb.algorithm_names()}


@pytest.mark.parametrize("name", FOLDERS)
def test_each_folder_says_which_file_to_open_first(name):
    docstring = ast.get_docstring(ast.parse((ROOT / name / "__init__.py").read_text()))
    first = re.search(r"[Oo]pen\s`(\S+)`\sfirst", docstring)
    assert (ROOT / name / first[1]).is_file()
    for file in re.findall(r"`(\S+\.py)`", docstring):
        assert (ROOT / name / file).is_file()


PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (wb, wb.plotting)
    for name in module.__all__
    if callable(getattr(module, name))
}


WITH_PARAMETERS = [name for name, public in PUBLIC.items() if public.__module__ != "workbench.errors"]


def parameters_of(public):
    """Those of a decorator stand in its overloads, where its own signature may have only `**facts`."""
    names = set()
    for form in [public, *get_overloads(public)]:
        names |= set(inspect.signature(form).parameters)
    if get_overloads(public):
        names -= {"facts"}
    return {name for name in names if not name.startswith("_")}


@pytest.mark.parametrize("name", WITH_PARAMETERS)
def test_each_parameter_has_an_entry_in_the_docstring_and_each_entry_a_parameter(name):
    docstring = NumpyDocString(inspect.getdoc(PUBLIC[name]))
    entries = docstring["Parameters"] + docstring["Attributes"]
    documented = [each.lstrip("*") for entry in entries for each in entry.name.split(", ")]
    assert sorted(documented) == sorted(parameters_of(PUBLIC[name]))
    assert [entry.name for entry in entries if not entry.desc] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_documents_its_result_and_has_an_example(name):
    """pytest runs the examples as doctests."""
    public = PUBLIC[name]
    docstring = NumpyDocString(inspect.getdoc(public))
    assert any(line.startswith(">>>") for line in docstring["Examples"])
    if inspect.isfunction(public):
        has_result = inspect.signature(public).return_annotation not in (None, "None")
        assert bool(docstring["Returns"]) == has_result


def copy_compiled_kernels(installed):
    """Give the installed package our compiled kernels. Compiling is slow, and has tests of its own."""
    for kernel in PACKAGE.rglob("__pycache__/*.nb[ic]"):
        copy = installed / kernel.relative_to(PACKAGE)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(kernel, copy)
    # numba trusts its cache while the source keeps its size and time.
    for source in installed.rglob("*.py"):
        shutil.copystat(PACKAGE / source.relative_to(installed), source)


@pytest.mark.slow
def test_the_studies_run_from_the_wheel_and_their_tables_compile(folder, tsplib):
    pytest.importorskip("elkai")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True
    )
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall("installed")
    assert {"py.typed", "__init__.pyi"} <= {path.name for path in Path("installed/workbench").iterdir()}
    copy_compiled_kernels(folder / "installed/workbench")
    environment = os.environ | {"PYTHONPATH": str(folder / "installed")}

    def run(*arguments):
        subprocess.run(
            [sys.executable, "-m", "workbench", *arguments], env=environment, check=True, timeout=300
        )

    run("init", "study")
    assert Path("study/mine.py").exists()

    shutil.copy(ROOT / "experiments/benchmark.toml", folder)
    Path("data").mkdir()
    for name in ("br17.atsp", "ftv33.atsp", "values.csv"):
        shutil.copy(tsplib / name, "data")
    run("run", "benchmark.toml", "--jobs", "1")
    table = pd.read_csv("results/benchmark/benchmark.csv")
    assert table["LKH: min(weight)"].tolist() == [39, 1286, (39 + 1286) / 2]
    assert "Overfull" not in compiled_log(["results/benchmark/benchmark.tex"])
    assert Path("results/benchmark/trade-off.pdf").exists()

    # The whole study takes minutes, so it gets fewer nodes and instances.
    study = (ROOT / "experiments/standard.toml").read_text()
    for size, small in (("100", "6"), ("316", "7"), ("1000", "8")):
        study = re.sub(rf"\b{size}\b", small, study)
    Path("standard.toml").write_text(re.sub(r"repeats = \d+", "repeats = 1", study))
    script = "import workbench as wb; wb.run('standard.toml', jobs=1, figures=False)"
    subprocess.run([sys.executable, "-c", script], env=environment, check=True, timeout=300)
    assert pd.read_csv("results/standard/standard.csv").notna().sum(axis=1).tolist() == [1 + 13 * 3 * 2] * 10
    assert "Overfull" not in compiled_log(["results/standard/standard.tex"])
