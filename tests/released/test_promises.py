"""Programs, stores and certificates of each release. That commit wrote the files in its folder."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import workbench as wb
from tests.support import sweep


@pytest.fixture(params=["e496c90"])
def release(request, folder):
    shutil.copytree(Path(__file__).with_name(request.param), folder, dirs_exist_ok=True)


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


def test_a_sweep_migrates_its_store_and_says_what_is_computed_again(release):
    before = wb.load("folder")
    with pytest.warns(wb.Notice, match="91 stored rows are out of date: an earlier release"):
        after = sweep("study.toml", "folder")
    columns = ["family", "seed", "algorithm", "status", "weight", "reference"]
    pd.testing.assert_frame_equal(after[columns], before[columns])


def test_its_certificates_verify(release):
    for path in [*Path("folder/certificates").iterdir(), Path("fgm-n12-gamma0.9.json")]:
        assert str(wb.verify(path).ratio) == json.loads(path.read_text())["ratio"]
