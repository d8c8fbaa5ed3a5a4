"""Compiling is announced, and counts against no time limit."""

import os
import subprocess
import sys

import pytest

import workbench as wb
from tests.support import command, config, put, sweep

pytestmark = pytest.mark.slow

ANNOUNCEMENT = "compiling kernels on first use"


def cold(folder):
    """The environment of a machine that has compiled nothing yet."""
    return os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}


def test_a_cold_exact_proves_a_small_instance_within_its_limit(folder):
    instance = wb.generate("crane", n=16, gamma=0.9, seed=1)
    wb.write(instance, "crane.json")
    ran = command("solve", "crane.json", "-a", "exact", "--time-limit", 10, "--json", env=cold(folder))
    assert ran.stderr.count(ANNOUNCEMENT) == 1
    assert '"optimal": true' in ran.stdout


def test_a_cold_sweep_says_once_that_its_workers_compile(folder):
    put(
        "cold.toml",
        """
        algorithms = ["nearest-neighbour"]
        reference = "assignment-bound"
        [[instances]]
        family = "uniform"
        n = 5
        repeats = 4
        """,
    )
    arguments = ["run", "cold.toml", "--jobs", 2, "--out"]
    first = command(*arguments, "first", env=cold(folder))
    second = command(*arguments, "second", env=cold(folder))
    assert first.returncode == 0
    assert first.stderr.count(ANNOUNCEMENT) == 1
    assert second.returncode == 0
    assert second.stderr.count(ANNOUNCEMENT) == 0


SLOW_TO_COMPILE = """
    import time

    from numba import njit
    from numba.extending import overload

    def count(weights):
        pass

    @overload(count)
    def compile_count(weights):
        time.sleep(3)
        return lambda weights: len(weights)

    @njit
    def nodes(weights):
        return list(range(count(weights)))

    def in_order(weights):
        return nodes(weights)

    def then_hangs(weights):
        nodes(weights.T)
        time.sleep(1000)
    """


def test_a_time_limit_stands_still_while_a_users_kernel_compiles(folder):
    put("mine.py", SLOW_TO_COMPILE)
    rows = sweep(config(["mine.py:in_order", "mine.py:then_hangs"], {"time_limit": 2}, repeats=1))
    assert rows["status"].tolist() == ["ok", "timeout"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_anew(folder, suffix):
    def measure_gamma():
        code = "import workbench as wb; print(wb.Instance([[0, 2, 3], [2, 0, 2], [2, 2, 0]]).gamma)"
        return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=cold(folder))

    measure_gamma()
    files = list(folder.rglob(f"*.{suffix}"))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:40])
    mending = measure_gamma()
    assert mending.stdout == "0.75\n", mending.stderr
    assert mending.stderr.count(ANNOUNCEMENT) == 1, mending.stderr
    assert measure_gamma().stderr == ""


@pytest.mark.parametrize("name", ["exact", "fgm+polish"])
def test_after_its_warm_up_an_algorithm_with_a_deadline_meets_no_new_kernel(name):
    script = f"""
from numba.core import event
import workbench as wb
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.running import run, warm_up

algorithm = Algorithm.resolve("{name}")
instances = [wb.generate(family, 70, seed=1) for family in ("dimacs-stilt", "dimacs-rect")]
warm_up(algorithm)
with event.install_recorder("numba:compiler_lock") as recorder:
    for instance in instances:
        run(algorithm, instance.weights)
assert not recorder.buffer
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=300)
