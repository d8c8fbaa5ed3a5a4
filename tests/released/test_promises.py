"""Programs, stores and certificates of each release. That commit wrote the files in its folder."""

import json
import shutil
import subprocess
import sys
import warnings
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest

import workbench as wb
from tests.support import config, sweep
from workbench.store.store import Store


@pytest.fixture(params=["e496c90", "1822b59", "2b066b2"])
def release(request, folder):
    shutil.copytree(Path(__file__).with_name(request.param), folder, dirs_exist_ok=True)


def only(name):
    return pytest.mark.parametrize("release", [name], indirect=True)


def leaves(value, place=""):
    if not isinstance(value, list | dict):
        return {place: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: v for key, item in items for k, v in leaves(item, f"{place}/{key}").items()}


def test_its_program_gives_the_same_answers(release):
    expected = leaves(json.loads(Path("program.json").read_text()))
    Path("program.json").unlink()
    subprocess.run([sys.executable, "program.py"], check=True, timeout=300)
    assert leaves(json.loads(Path("program.json").read_text())) == pytest.approx(expected, abs=1e-9)


def test_its_store_opens_whole_and_unchanged(release):
    before = Path("folder/runs.sqlite").read_bytes()
    runs = wb.load("folder")
    runs["tour"] = [tour and " ".join(map(str, tour)) for tour in runs["tour"]]
    for table, file in ((runs, "runs"), (wb.summarise("folder"), "summary")):
        expected = pd.read_csv(f"folder/{file}.csv")
        pd.testing.assert_frame_equal(
            *(each[list(expected)].astype(object).fillna("") for each in (table, expected)), check_dtype=False
        )
    assert wb.plot("folder")
    assert Path("folder/runs.sqlite").read_bytes() == before


def test_its_tables_open_without_the_store(release):
    Path("folder/runs.sqlite").unlink()
    assert len(wb.compare("folder")) == len(pd.read_csv("folder/pairs.csv"))
    assert {"gap.png", "ratio_vs_gamma_closure.png"} <= {path.name for path in wb.plot("folder")}


@only("e496c90")
def test_a_sweep_migrates_its_store_and_says_what_is_computed_again(release):
    before = wb.load("folder")
    with pytest.warns(wb.Notice, match="91 stored rows are out of date: an earlier release"):
        after = sweep("study.toml", "folder")
    columns = ["family", "seed", "algorithm", "status", "weight", "reference"]
    pd.testing.assert_frame_equal(after[columns], before[columns])


def versions_of(folder):
    with Store(Path(folder)) as store:
        return store.provenance().versions[0]


@only("1822b59")
def test_its_folder_resumes_with_only_the_revised_algorithm_computed_again(release):
    if versions_of("folder")["networkx"] != version("networkx"):
        pytest.skip("another networkx rightly outdates the rows of the algorithms that use it")
    before = wb.load("folder")
    searches = Path("folder/progress.json").read_text()
    is_revised = before["algorithm"].str.startswith("best-guarantee")
    with pytest.warns(wb.Notice, match="the revision of best-guarantee has changed"):
        warnings.filterwarnings("error", ".*another config")
        after = sweep("study.toml", "folder")
    # A row that was computed again would have other seconds, and today's refined guarantee.
    pd.testing.assert_frame_equal(after[~is_revised], before[~is_revised], check_exact=True)
    of_fgm = after.query("algorithm == 'fgm' and gamma == 0.6")
    assert of_fgm["refined_guarantee"].item() > wb.guarantee("fgm", 0.6, refined=True)
    assert Path("folder/progress.json").read_text() == searches


@only("1822b59")
def test_the_rows_of_its_notebook_stay_too(release):
    if not versions_of("notebook")["python"].startswith("{}.{}.".format(*sys.version_info)):
        pytest.skip("a function in memory is known by its bytecode, which differs in this Python")
    before = wb.load("notebook")
    result = subprocess.run([sys.executable, "notebook.py"], capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr
    assert "out of date" not in result.stderr
    pd.testing.assert_frame_equal(wb.load("notebook"), before, check_exact=True)


def test_its_certificates_verify(release):
    for path in [*Path("folder/certificates").iterdir(), *Path().glob("*-gamma*.json")]:
        assert wb.verify(path).ratio == Fraction(json.loads(path.read_text())["ratio"])


def test_all_its_rows_are_still_there_after_a_sweep_of_another_config(release):
    before = wb.load("folder")
    # As `cp -r folder/*` copies it.
    shutil.copytree("folder", "copy", ignore=shutil.ignore_patterns(".*"))
    assert wb.plot("copy")
    sweep(config(), "copy")
    earlier = wb.load("copy", outdated=True).query("outdated != ''")
    tables = [
        each[list(before)].sort_values(["seed", "gamma", "sharpening", "family", "algorithm"])
        for each in (earlier, before)
    ]
    first, second = (each.to_csv(index=False) for each in tables)
    assert first == second
