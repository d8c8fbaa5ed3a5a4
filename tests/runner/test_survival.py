"""Real processes that fail, hang, die or are killed."""

import resource
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

import workbench as wb
from tests.support import (
    COMMAND,
    assert_same_rows,
    command,
    config,
    is_gone,
    put,
    stored_rows,
    sweep,
    wait_until,
)

pytestmark = pytest.mark.slow

UNRULY = """
import ctypes, os, sys
def raises(w): return 1 / 0
def no_tour(w): return [0] * len(w)
def exits(w): sys.exit(3)
def dies(w): os._exit(7)
def crashes(w): ctypes.string_at(0)
def hangs_in_c(w): ctypes.PyDLL(None).sleep(600)
def chatters(w):
    print("noise")
    return range(len(w))
def needs_a_file(w): return range(len(w) + len(open("ready").read()))
"""
# It finishes 40 rows, and then blocks inside C code for as long as the file "block" exists.
BLOCKING = """
import ctypes, os
def tour(w):
    if len(w) > 7 and os.path.exists("block"):
        open("blocked", "w").close()
        ctypes.PyDLL(None).sleep(600)
    return range(len(w))
"""
TOML = """
algorithms = ["mine.py:tour", "shortcut"]
reference = "held-karp"
[[instances]]
family = "tilted"
n = [7, 8]
gamma = 0.8
repeats = {}
"""


def test_each_kind_of_failure_costs_only_its_own_row(folder):
    put("mine.py", UNRULY)
    expected = {
        "raises": ("error", "ZeroDivisionError: division by zero (mine.py, line 3)"),
        "no_tour": ("error", "node 1 is never visited"),
        "exits": ("error", "SystemExit: 3"),
        "dies": ("error", "exit code 7"),
        "crashes": ("error", "signal 11"),
        "hangs_in_c": ("timeout", "time limit of 1 s"),
        "chatters": ("ok", ""),
    }
    names = ["shortcut", *(f"mine.py:{name}" for name in expected), "fgm"]
    runs = sweep(config(names, {"time_limit": 1}, repeats=2), jobs=2)
    for name, (status, message) in expected.items():
        rows = runs[runs["algorithm"] == f"mine.py:{name}"]
        assert rows["status"].tolist() == [status] * 2
        assert rows["message"].str.contains(message, regex=False).all()
    unharmed = runs[runs["algorithm"].isin(["shortcut", "fgm"])].reset_index(drop=True)
    assert_same_rows(unharmed, sweep(config(repeats=2), "calm"))


def test_failed_rows_stay_until_they_are_retried(folder):
    put("mine.py", UNRULY)
    keys = config(["mine.py:needs_a_file"])
    assert set(sweep(keys)["status"]) == {"error"}
    Path("ready").touch()
    assert set(sweep(keys)["status"]) == {"error"}
    assert set(sweep(keys, retry_failed=True)["status"]) == {"ok"}


@contextmanager
def blocked_sweep():
    put("mine.py", BLOCKING)
    put("x.toml", TOML.format(20))
    Path("block").touch()
    with subprocess.Popen(
        [*COMMAND, "run", "x.toml", "--out", "out", "--jobs", "2"], stderr=subprocess.PIPE
    ) as run:
        try:
            wait_until(lambda: Path("blocked").exists() and stored_rows("out") == 40)
            yield run
        finally:
            run.kill()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_sweep_leaves_no_worker_and_resumes(folder, stop):
    with blocked_sweep() as run:
        children, before = psutil.Process(run.pid).children(recursive=True), wb.load("out")
        assert children
        run.send_signal(stop)
        assert b"Traceback" not in run.communicate(timeout=60)[1]
        wait_until(lambda: all(map(is_gone, children)), 20)
    assert run.returncode == (-stop if stop == signal.SIGKILL else 130)
    Path("block").unlink()
    resumed = sweep("x.toml")
    assert resumed.head(40).equals(before)
    assert_same_rows(resumed, sweep("x.toml", "calm"))


def test_a_running_sweep_can_be_plotted_but_not_joined(folder):
    with blocked_sweep():
        assert all(path.exists() for path in wb.plot("out"))
        assert "not finished: 40 of 80 rows" in Path("out/report.html").read_text()
        with pytest.raises(ValueError, match="another sweep"):
            sweep("x.toml")
        assert stored_rows("out") == 40


def test_a_full_disk_loses_nothing_that_was_stored(folder):
    put("mine.py", BLOCKING)
    put("x.toml", TOML.format(500))
    calm = sweep("x.toml", "calm")

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    result = command("run", "x.toml", "--out", "out", preexec_fn=limit_file_size)
    assert result.returncode == 1
    assert "Traceback" not in result.stderr
    assert "the same command resumes" in result.stderr
    assert stored_rows("out") < len(calm)
    assert_same_rows(sweep("x.toml"), calm)
