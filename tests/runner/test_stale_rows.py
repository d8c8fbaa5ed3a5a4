"""Stored rows that would mislead are found, and the user is told."""

import ast
import errno
import fcntl
import sqlite3
import sys
from contextlib import chdir, closing
from pathlib import Path

import pytest

import workbench as wb
from tests.handmade import rows, stored
from tests.runner.reruns import in_a_notebook, kept
from tests.support import CONFIG_OF_KIND, LOADING_A_HELPER, assert_same_rows, config, put, sweep
from workbench.plugins.syntax import behaviour
from workbench.support.digests import digest

WAYS = {
    "sys.path": (
        "import sys\nsys.path.insert(0, "
        "'lib')\nimport helper\ndef tour(w): return range(len(w))[::helper.STEP]"
    ),
    "importlib": (
        "import importlib\ndef tour(w): return range(len(w))[::importlib.import_module('lib.helper').STEP]"
    ),
    "inside": "def tour(w):\n    from lib import helper\n    return range(len(w))[::helper.STEP]",
}


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_a_helper_is_watched_however_it_is_loaded(folder, monkeypatch, way):
    monkeypatch.setattr(sys, "path", [*sys.path, str(folder)] if way == "inside" else sys.path[:])
    put("mine.py", WAYS[way])
    put("other.py", "def tour(w): return range(len(w))")
    keys = config([in_a_notebook(WAYS[way]) if way == "inside" else "mine.py:tour", "other.py:tour"])
    put("lib/helper.py", "STEP = +1")
    before = sweep(keys)
    put("lib/helper.py", "STEP = +1  # forwards")
    assert sweep(keys).equals(before)
    put("lib/helper.py", "STEP = -1")
    with pytest.warns(wb.Notice, match="3 stored rows are out of date: helper.py"):
        after = sweep(keys)
    assert kept(before, after) == {"other.py:tour"}
    assert after["tour"][0] == (0, 6, 5, 4, 3, 2, 1)


@pytest.mark.slow
def test_a_command_with_the_same_script_in_another_place_is_other_code(folder):
    for version, order in (("v1", "range(7)"), ("v2", "range(6, -1, -1)")):
        put(f"{version}/main.py", "import order")
        put(f"{version}/order.py", f"print(*{order})")
    keys = [
        config([{"command": ["{python}", f"v{k}/main.py", "{instance}"], "label": "mine"}]) for k in (1, 2)
    ]
    sweep(keys[0])
    with pytest.warns(wb.Notice, match="3 stored rows are out of date: the code of mine has changed"):
        assert set(sweep(keys[1])["tour"]) == {(0, 6, 5, 4, 3, 2, 1)}


@pytest.mark.slow
@pytest.mark.parametrize("kind", CONFIG_OF_KIND)
def test_folders_are_not_joined_whose_code_loaded_different_modules(folder, kind):
    for machine, step in (("a", 1), ("b", 1), ("c", -1)):
        put(f"{machine}/mine.py", LOADING_A_HELPER)
        put(f"{machine}/helper.py", f"STEP = {step}  # on {machine}")
        with chdir(machine):
            sweep(CONFIG_OF_KIND[kind])
    assert len(wb.load(["a/out", "b/out"])) == 3
    with pytest.raises(
        wb.InputError, match=f"the {kind} mine.py:{kind} is other code in c/out than in a/out"
    ):
        wb.load(["a/out", "b/out", "c/out"])


@pytest.mark.slow
def test_a_lowered_time_limit_outdates_the_rows_that_took_longer(folder):
    put("mine.py", "import time\ndef slow(w): return time.sleep(0.6) or range(len(w))")
    before = sweep(config(["fgm", "mine.py:slow"], repeats=1))
    with pytest.warns(wb.Notice, match="1 stored rows are out of date: they took longer"):
        after = sweep(config(["fgm", "mine.py:slow"], {"time_limit": 0.2}, repeats=1))
    assert after["status"].tolist() == ["ok", "timeout"]
    assert kept(before, after) == {"fgm"}


@pytest.mark.slow
def test_an_old_optimum_is_never_paired_with_new_weights(folder):
    put("mine.py", "def drifting(n, rng): return 1 + rng.random((n, n)) * float(open('scale').read())")
    put("scale", "1")
    sweep(config(["fgm"], family="mine.py:drifting"))
    put("scale", "2")
    with pytest.warns(
        wb.Notice, match="3 stored rows are out of date: the same seed now gives other weights"
    ):
        after = sweep(config(family="mine.py:drifting"))
    assert_same_rows(after, sweep(config(family="mine.py:drifting"), "fresh"))


def test_a_fingerprint_is_the_same_in_every_python():
    source = 'def f(w, k=(1,)):\n    return [f"{w[\'a\']!r:>{k}} {x:.2f}" for x, in w], lambda: -1, "é"'
    assert digest(behaviour(ast.parse(source))) == "2afc68eae138eb66"


def test_a_damaged_store_is_refused(folder):
    stored(rows(repeats=30))
    whole = Path("out/runs.sqlite").read_bytes()
    Path("out/runs.sqlite").write_bytes(whole[:-100])
    for use in (wb.load, wb.summarise, wb.plot, lambda out: sweep(config(), out)):
        with pytest.raises(wb.InputError, match="damaged"):
            use("out")
    for change in ("ratio = 0", "tour = '0 1 2 3 4 5 5'", "status = ''", "weight = NULL"):
        Path("out/runs.sqlite").write_bytes(whole)
        with closing(sqlite3.connect("out/runs.sqlite")) as store, store:
            store.execute(f"UPDATE results SET {change} WHERE repeat = 3")
        with pytest.raises(wb.InputError, match="contradicts itself"):
            wb.summarise("out")


def test_a_disk_without_locks_is_called_so(folder, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with pytest.raises(wb.InputError, match="does not support file locks"):
        sweep(config())
