"""Without the modules that Windows lacks, all works that needs no worker process."""

import subprocess
import sys

import pytest

from tests.support import ROOT, config, put, sweep

pytestmark = pytest.mark.slow

# psutil needs some of them on Linux alone.
WITHOUT_POSIX = """
import os, select, signal, sys
import psutil
sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios", "pty", "tty", "grp"]))
del os.killpg, select.poll, signal.SIGKILL
"""

LIBRARY = """
import workbench as wb
for name in wb.__all__:
    getattr(wb, name)
wb.write(wb.generate("crane", 21, 0.8), "crane.atsp")
instance = wb.read("crane.atsp")
assert wb.solve(instance, "held-karp").weight == wb.solve(instance, "exact", time_limit=60).weight
assert wb.solve(instance, lambda w: range(len(w)), seed=1).ratio > 1
wb.inspect(instance)
wb.verify(sys.argv[1])
assert len(wb.load("out")) == 6 and len(wb.summarise("out")) == 2 and wb.plot("out")

for needs_worker in (
    lambda: wb.solve(instance, "fgm", time_limit=5),
    lambda: wb.worst_case("fgm", 5, 0.75, iterations=1),
    lambda: wb.run({"algorithms": ["fgm"], "instances": [{"family": "crane", "n": 5}]}, "new"),
):
    try:
        needs_worker()
    except wb.InputError as error:
        print(error)
"""


def without_posix(code, *arguments):
    line = [sys.executable, "-c", WITHOUT_POSIX + code, *arguments]
    return subprocess.run(line, capture_output=True, text=True, timeout=200)


def test_the_library_works_and_the_rest_names_wsl(folder):
    sweep(config())
    ran = without_posix(LIBRARY, ROOT / "results/atlas/certificates/shortcut-n04-gamma0.75.json")
    assert ran.returncode == 0, ran.stderr
    assert ran.stdout.count("use WSL") == 3
    assert not (folder / "new").exists()


def test_the_command_solves_with_a_users_algorithm(folder):
    put("three.csv", "0,2,3\n2,0,2\n2,2,0")
    put("mine.py", "def tour(w): return print('chatter') or range(len(w))")
    main = "from workbench.cli.app import main; main()"
    ran = without_posix(main, "solve", "three.csv", "-a", "mine.py:tour", "--json")
    assert ran.returncode == 0
    assert '"weight": 6.0' in ran.stdout
    assert "chatter" not in ran.stdout
