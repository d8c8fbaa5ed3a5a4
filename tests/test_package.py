"""The package's shape, and the package as a stranger gets it."""

import ast
import os
import subprocess
import sys
import zipfile
from graphlib import TopologicalSorter
from pathlib import Path

import workbench as wb
from tests.support import ROOT, put

PACKAGE = ROOT / "workbench"
JOINING = {"solving", "inspection", "experiment", "__main__", "__init__"}


def imports():
    """For each folder and top-level module, those that it imports."""
    found = {}
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        named = (
            node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)
        )
        found.setdefault(own, set()).update(
            {name.split(".")[1] for name in named if name.startswith("workbench.")} - {own}
        )
    return found


def test_imports_form_no_cycle_and_the_model_imports_no_folder():
    found = imports()
    folders = {name for name in found if (PACKAGE / name).is_dir()}
    assert len(list(TopologicalSorter(found).static_order())) == len(found)
    assert [name for name in found.keys() - folders - JOINING if found[name] & folders] == []
    assert ("adversary" in found["runner"], "runner" in found["adversary"]) == (False, False)


def test_a_study_of_published_files_runs_from_the_wheel(folder, tsplib):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True
    )
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall("installed")
    assert {"py.typed", "__init__.pyi"} <= {path.name for path in Path("installed/workbench").iterdir()}
    environment = os.environ | {"PYTHONPATH": str(folder / "installed")}

    def run(*arguments):
        subprocess.run(
            [sys.executable, "-m", "workbench", *arguments], env=environment, check=True, timeout=300
        )

    run("init", "study")
    config = (
        Path("study/experiment.toml")
        .read_text()
        .replace('reference = "exact"', 'reference = "assignment-bound"')
    )
    start, end = config.index('family = "mine'), config.index("gamma = [")
    put("study/experiment.toml", f'{config[:start]}files = "{tsplib}/ft??.atsp"\n{config[end:]}')
    run("run", "study/experiment.toml")
    assert set(wb.load("results/experiment")["status"]) == {"ok"}
    assert Path("results/experiment/by-k.pdf").exists()
