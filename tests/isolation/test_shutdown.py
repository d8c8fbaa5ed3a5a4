"""A call ends the workers that it started, while the process that made it goes on, as a notebook's does."""

import json
import threading
from pathlib import Path

import psutil
import pytest

import workbench as wb
from tests.support import config, is_gone, put, sweep, wait_until

pytestmark = [pytest.mark.slow, pytest.mark.fresh_workers]

# The worker starts a process of its own, and tells us of both and of its scratch folder.
MINE = """
import json, os, subprocess, time
def tour(w):
    if not os.path.exists("started.json"):
        child = subprocess.Popen(["sleep", "600"])
        started = {"processes": [os.getpid(), child.pid], "scratch": os.environ["WORKBENCH_SCRATCH"]}
        with open("starting.json", "w") as file:
            json.dump(started, file)
        os.rename("starting.json", "started.json")
    return range(len(w))
def hangs(w):
    tour(w)
    time.sleep(600)
"""
CALLS = {
    "solve": lambda: wb.solve(wb.generate("tilted", 5), "mine.py:tour", time_limit=60),
    "run": lambda: sweep(config(["mine.py:tour"])),
    "worst_case": lambda: wb.worst_case("mine.py:tour", n=4, gamma=0.75, iterations=4, jobs=1),
}


@pytest.fixture
def assert_nothing_is_left(folder):
    put("mine.py", MINE)
    # Other tests keep workers.
    children = set(psutil.Process().children())
    threads = set(threading.enumerate())

    def check():
        started = json.loads(Path("started.json").read_text())
        assert set(psutil.Process().children()) <= children
        assert not Path(started["scratch"]).exists()
        # The worker's child is not ours to wait for, and may take a moment to die.
        left = [process for process in psutil.process_iter() if process.pid in started["processes"]]
        wait_until(lambda: all(map(is_gone, left)), seconds=20)
        wait_until(lambda: set(threading.enumerate()) <= threads, seconds=20)

    return check


@pytest.mark.parametrize("call", CALLS)
def test_a_call_that_returns_leaves_no_process_thread_or_scratch_folder(assert_nothing_is_left, call):
    CALLS[call]()
    assert_nothing_is_left()


def test_an_interrupted_sweep_ends_a_worker_that_hangs(assert_nothing_is_left):
    def interrupt(done, total, remark):
        if Path("started.json").exists():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(config(["mine.py:hangs"]), progress=interrupt)
    assert_nothing_is_left()
