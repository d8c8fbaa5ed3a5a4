"""No computed row is ever destroyed. A row that was not computed again has the very same `seconds`."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import workbench as wb
from tests.runner.reruns import kept
from tests.support import CONFIG_OF_KIND, LOADING_A_HELPER, config, put, sweep

pytestmark = pytest.mark.slow

SLOW = "import time\ndef slow(w): return time.sleep(0.5) or range(len(w))"


def reasons(folder="out"):
    rows = wb.load(folder, outdated=True)
    return rows.loc[rows["outdated"] != "", "outdated"].tolist()


def assert_comes_back(first, second):
    """Returns the rows of both configs."""
    before = sweep(first)
    between = sweep(second)
    stored = len(wb.load("out", outdated=True))
    pd.testing.assert_frame_equal(sweep(first), before, check_exact=True)
    pd.testing.assert_frame_equal(sweep(second), between, check_exact=True)
    assert len(wb.load("out", outdated=True)) == stored
    return before, between


def test_going_back_to_a_time_limit_brings_its_rows_back(folder):
    put("mine.py", SLOW)
    keys = config(["fgm", "mine.py:slow"], repeats=2)
    with pytest.warns(wb.Notice, match="2 stored rows of an earlier run hold again"):
        before, between = assert_comes_back(keys, keys | {"time_limit": 0.2})
    assert set(before["status"]) == {"ok"}
    assert set(between["status"]) == {"ok", "timeout"}
    assert reasons() == ["they took longer than the time limit allows now"] * 2


def test_going_back_to_a_memory_limit_brings_its_rows_back(folder):
    put("mine.py", "def greedy(w): return range(len(w) + len(bytearray(300_000_000)) * 0)")
    keys = config(["fgm", "mine.py:greedy"], repeats=1)
    _, between = assert_comes_back(keys, keys | {"memory_limit": "100 MB"})
    assert between["status"].tolist() == ["ok", "error"]


def test_the_rows_of_a_reference_that_was_cut_short_come_back_together(folder):
    keys = config(["fgm", "shortcut"], n=23, repeats=1)
    before, between = assert_comes_back(keys | {"time_limit": 0.02}, keys)
    assert set(before["reference_kind"]) == {"assignment-bound"}
    assert set(between["reference_kind"]) == {"optimum"}


@pytest.mark.parametrize("user", ["algorithm", "family", "measure"])
def test_undoing_the_edit_of_a_helper_brings_its_rows_back(folder, user):
    put("mine.py", LOADING_A_HELPER)
    keys = CONFIG_OF_KIND[user]
    rows = []
    for step in (1, -1, 1):
        put("helper.py", f"STEP = {step}  # long enough to be read")
        rows.append(sweep(keys))
    assert not rows[0].drop(columns="seconds").equals(rows[1].drop(columns="seconds"))
    assert rows[2].equals(rows[0])
    assert len(reasons()) == 3
    # A measure is taken again on the stored tour.
    assert kept(rows[0], rows[1]) == ({"fgm"} if user == "measure" else set())


def test_a_failure_that_was_tried_again_stays_hidden(folder):
    put(
        "mine.py",
        "def tour(w): return range(int(open('n').read()))\ndef size(i, s): return len(open('m').read())",
    )
    keys = config(["fgm", "mine.py:tour"], {"measures": ["mine.py:size"]}, repeats=1)
    before = sweep(keys)
    put("n", "7")
    put("m", "abc")
    after = sweep(keys, retry_failed=True)
    assert after["size"].tolist() == [3, 3]
    assert kept(before, after) == {"fgm"}
    assert sweep(keys).equals(after)
    assert sweep(keys | {"measures": []})["status"].tolist() == ["ok", "ok"]
    assert len(reasons()) == 2


def test_rows_on_weights_that_are_gone_never_come_back(folder):
    put("mine.py", "def drifting(n, rng): return 1 + rng.random((n, n)) * float(open('scale').read())")
    put("scale", "1")
    sweep(config(["fgm"], family="mine.py:drifting"))
    put("scale", "2")
    after = sweep(config(family="mine.py:drifting"))
    assert sweep(config(family="mine.py:drifting")).equals(after)
    assert reasons() == ["the same seed now gives other weights"] * 3


def test_every_row_is_loaded_with_the_reason_why_it_is_outdated(folder):
    put("mine.py", "def tour(w, outdated=1): return range(len(w))\ndef size(i, s): return 1")
    first = config(["fgm", "blaser", "mine.py:tour(outdated=2)"], {"measures": ["mine.py:size"]}, n=[5, 6])
    before = sweep(first)
    put("mine.py", "def tour(w, outdated=1): return range(len(w))[::-1]\ndef size(i, s): return 2")
    after = sweep(config(["fgm", "mine.py:tour(outdated=2)"], {"measures": ["mine.py:size"]}, n=5, repeats=2))

    everything = wb.load("out", outdated=True)
    assert everything["outdated"].value_counts().to_dict() == {
        "": 4,
        "the config no longer asks for their setting": 9,
        "the config no longer asks for blaser": 3,
        "the code or revision of mine.py:tour(outdated=2) has changed": 3,
        "the config asks for fewer repeats now": 1,
    }
    assert set(everything["seconds"]) == {*before["seconds"], *after["seconds"]}
    assert everything["tour"][:4].tolist() == after["tour"].tolist()
    # The earlier measure, and the parameter, have columns of their own.
    assert everything["size"].count() == 4
    assert everything["size.1"].count() == 18
    assert set(everything["outdated.1"].dropna()) == {2}


def test_a_store_that_another_client_keeps_in_a_write_ahead_log(folder):
    sweep(config())
    with closing(sqlite3.connect("out/runs.sqlite")) as client:
        client.execute("PRAGMA journal_mode = WAL")
        client.execute("SELECT count(*) FROM runs").fetchall()
        assert len(sweep(config(repeats=40))) == 80
        assert len(sweep(config(repeats=60))) == len(pd.read_csv("out/runs.csv")) == 120
    assert len(wb.load("out")) == 120


def test_what_release_1822b59_got_wrong_is_mended_and_the_rest_stays(folder):
    released = Path(__file__).parents[1] / "released/1822b59"
    shutil.copy(released / "extremes.py", folder)
    shutil.copytree(released / "extremes", "out")
    before = wb.load("out")
    keys = {"__name__": "extremes"}
    exec(Path("extremes.py").read_text(), keys)

    after = sweep(keys["CONFIG"] | {"measures": ["recursion-depth"]})
    fresh = sweep(keys["CONFIG"], "fresh")
    assert not before["weight"].equals(fresh["weight"])
    assert not before["reference"].equals(fresh["reference"])
    pd.testing.assert_frame_equal(after[["weight", "reference"]], fresh[["weight", "reference"]], atol=0)
    ordinary = before.query("family == 'extremes.py:ordinary'")
    assert kept(ordinary, after) >= {"exact", "extremes.py:deep"}
    assert set(after.query("algorithm == 'extremes.py:deep'")["recursion-depth"]) == {3}
