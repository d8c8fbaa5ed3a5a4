"""A real scheduler and two workers on loopback, which see none of the client's files."""

import json
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

import psutil
import pytest

import workbench as wb
from tests.support import COMMAND, assert_same_rows, config, is_gone, put, stored_rows, sweep, wait_until
from workbench.runner import cluster

distributed = pytest.importorskip("distributed", reason='the extra "cluster" is not installed')

MINE = """
import os, time
from helper import STEP
def slow(w):
    time.sleep(0.05)
    return range(len(w))[::STEP]
def dies_on_five(w):
    return os._exit(9) if len(w) == 5 else range(len(w))
def family(n, rng, top=2):
    return rng.uniform(1, top, (n, n))
def first_arc(instance, solution):
    return instance.weights[solution.tour[0], solution.tour[1]]
"""


@pytest.fixture
def dask(folder):
    """The scheduler's address, and the workers' processes."""
    Path("elsewhere").mkdir()
    processes = []

    def start(role, *arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        line = [sys.executable, "-m", f"distributed.cli.dask_{role}", *loopback, *arguments]
        processes.append(subprocess.Popen(line, cwd="elsewhere", stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        file = Path("elsewhere/address.json")
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=100)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_the_same_rows_though_a_worker_is_killed_midway(dask):
    address, (victim, survivor) = dask
    put("lab/mine.py", MINE)
    put("lab/helper.py", "STEP = -1")
    wb.write(wb.generate("crane", 5), "lab/five.csv")
    keys = config(["shortcut", "lab/mine.py:slow", "lab/mine.py:dies_on_five"], repeats=100)
    keys["instances"].append({"files": "lab/five.csv", "gamma": 0.7})
    keys["instances"].append({"family": "lab/mine.py:family", "n": 6, "parameters": {"top": [1.5, 2]}})
    keys["measures"] = ["lab/mine.py:first_arc"]
    killed = {}

    def kill_midway():
        wait_until(lambda: stored_rows("out") >= 20 and psutil.Process(victim.pid).children())
        killed.update(rows=stored_rows("out"), children=psutil.Process(victim.pid).children())
        victim.kill()

    killer = threading.Thread(target=kill_midway)
    killer.start()
    remote = sweep(keys, scheduler=address)
    killer.join()
    assert killed["rows"] < len(remote)
    assert remote["status"].value_counts().to_dict() == {"ok": 308, "error": 1}
    assert remote["first_arc"].count() == 308
    assert_same_rows(remote, sweep(keys, "local", jobs=2))
    wait_until(lambda: all(map(is_gone, killed["children"] + psutil.Process(survivor.pid).children())), 20)


@pytest.mark.slow
def test_rows_that_the_scheduler_gives_up_on_are_submitted_again(dask):
    address, workers = dask
    with distributed.Client(address, set_as_default=False) as client:
        client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0))
    put("mine.py", "import time\ndef slow(w):\n    time.sleep(0.1)\n    return range(len(w))")

    def kill_midway():
        wait_until(lambda: stored_rows("out") >= 4 and psutil.Process(workers[0].pid).children())
        workers[0].kill()

    killer = threading.Thread(target=kill_midway)
    killer.start()
    rows = sweep(config(["mine.py:slow"], repeats=60), scheduler=address)
    killer.join()
    assert rows["status"].tolist() == ["ok"] * 60


def test_a_scheduler_that_is_not_there(folder, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(ValueError, match="cannot connect"):
            sweep(config(), scheduler=f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_client_keeps_its_rows_and_frees_the_workers(dask, stop):
    address, workers = dask
    put("mine.py", "import time\ndef hangs(w): time.sleep(600)")
    put("x.toml", 'algorithms = ["fgm", "mine.py:hangs"]\n[[instances]]\nfamily = "crane"\nn = 6')
    with subprocess.Popen([*COMMAND, "run", "x.toml", "--out", "out", "--scheduler", address]) as run:
        try:
            wait_until(lambda: stored_rows("out") == 1)
            run.send_signal(stop)
            run.wait(60)
        finally:
            run.kill()
    wait_until(lambda: not any(psutil.Process(worker.pid).children() for worker in workers), 60)
    assert wb.load("out")["status"].tolist() == ["ok"]
