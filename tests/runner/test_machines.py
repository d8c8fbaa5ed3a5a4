"""Limits of memory, spawned processes and installations that cannot be written to."""

import os
import resource
import subprocess
import sys
from pathlib import Path

import highspy
import joblib
import pytest

import workbench as wb
from tests.support import config, put, sweep
from workbench.support import cgroups, checks, memory

POOLS = """
import multiprocessing, joblib
def place(v): return v
def spawned(w):
    with multiprocessing.get_context("spawn").Pool(1) as pool: return pool.map(place, range(len(w)))
def parallel(w): return joblib.Parallel(2)(map(joblib.delayed(place), range(len(w))))
"""


def python(code, **options):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, **options
    ).stdout


@pytest.mark.slow
def test_an_algorithm_may_use_a_pool_of_its_own(folder):
    put("mine.py", POOLS)
    runs = sweep(config(["mine.py:spawned", "mine.py:parallel"], {"time_limit": 60}, repeats=1))
    assert runs["status"].tolist() == ["ok", "ok"], runs["message"].tolist()


@pytest.mark.slow
def test_passing_the_memory_limit_costs_only_that_row(folder):
    put("mine.py", "def greedy(w): return range(len(w) + len(bytearray(300_000_000)) * 0)")
    keys = config(["mine.py:greedy", "shortcut+polish", "exact"], {"memory_limit": "100 MB"}, repeats=1)
    runs = sweep(keys)
    assert runs["status"].tolist() == ["error", "ok", "ok"]
    assert "memory limit of 100 MB" in runs["message"][0]
    assert set(sweep(keys | {"memory_limit": "1 GB"})["status"]) == {"ok"}


@pytest.mark.slow
def test_the_guard_sees_ulimit():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))

    assert (
        0
        < int(python("from workbench.support.memory import *; print(available_memory())", preexec_fn=limit))
        < 2**30
    )


def test_the_guard_sees_a_nested_cgroup(folder, monkeypatch):
    put("own", "0::/slurm/job_7/step_0\n")
    put("groups/slurm/job_7/step_0/memory.max", "max\n")
    put("groups/slurm/job_7/memory.max", "12345678\n")
    monkeypatch.setattr(cgroups, "_OWN_CGROUPS", folder / "own")
    monkeypatch.setattr(cgroups, "_CGROUPS", folder / "groups")
    assert memory.available_memory() == 12345678


def test_only_the_group_in_the_memory_hierarchy_counts(folder, monkeypatch):
    put("own", "5:cpu,cpuacct:/other\n4:blkio,memory:/ours\n0::/other\n")
    put("groups/memory/ours/memory.limit_in_bytes", "12345678\n")
    put("groups/memory/other/memory.limit_in_bytes", "1000\n")
    monkeypatch.setattr(cgroups, "_OWN_CGROUPS", folder / "own")
    monkeypatch.setattr(cgroups, "_CGROUPS", folder / "groups")
    assert memory.available_memory() == 12345678


@pytest.mark.parametrize(
    ("limit", "usage", "cache"),
    [
        ("memory.max", "memory.current", "inactive_file"),
        ("memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes", "total_inactive_file"),
    ],
)
def test_what_a_container_uses_is_not_free(folder, monkeypatch, limit, usage, cache):
    put(limit, "9000\n")
    put(usage, "5000\n")
    put(Path(usage).with_name("memory.stat"), f"anon 4000\n{cache} 1000\n")
    monkeypatch.setattr(cgroups, "_OWN_CGROUPS", folder / "absent")
    monkeypatch.setattr(cgroups, "_CGROUPS", folder)
    assert memory.total_memory() == 9000
    assert memory.available_memory() == 5000


@pytest.mark.slow
def test_a_matrix_product_needs_no_memory_for_blas_itself(folder):
    put(
        "mine.py",
        """
        import numpy as np, scipy.linalg
        def tour(w):
            matrix = np.eye(300)
            return range(len(w) * int((matrix @ scipy.linalg.inv(matrix + 1e-9))[0, 0].round()))
        """,
    )
    runs = sweep(config(["mine.py:tour"], {"memory_limit": "20 MB", "time_limit": 20}, repeats=1))
    assert runs["status"].tolist() == ["ok"], runs["message"].tolist()


@pytest.mark.slow
def test_more_memory_redoes_a_timeout_and_a_failed_measure(folder):
    put(
        "mine.py",
        """
        def size(instance, solution): return len(bytearray(300_000_000))
        def stubborn(w):
            while True:
                try: return range(len(w) + size(0, 0) * 0)
                except MemoryError: pass
        """,
    )
    top = {"memory_limit": "100 MB", "time_limit": 2, "measures": ["mine.py:size"]}
    keys = config(["mine.py:stubborn", "fgm"], top, repeats=1)
    assert sweep(keys)["status"].tolist() == ["timeout", "ok"]
    assert sweep(keys | {"memory_limit": "1 GB"})["size"].tolist() == [300_000_000] * 2


@pytest.mark.parametrize("algorithm", ["half-arcs", "exact"])
def test_highs_without_memory_is_a_memory_error(monkeypatch, algorithm):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kMemoryLimit)
    with pytest.raises(MemoryError, match="HiGHS ran out of memory"):
        wb.solve(wb.generate("euclidean", 20, 0.9), algorithm)


OWN_HIGHS = """
import highspy, psutil, workbench as wb
def solves(threads):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", threads)
    solver.addVar(0, 1)
    return solver.run() == highspy.HighsStatus.kOk
def threads(instance, solution):
    return {"solved": solves(0) and solves(1), "threads": psutil.Process().num_threads()}
"""


@pytest.mark.slow
def test_a_users_highs_works_before_and_after_ours():
    steps = """
instance = wb.generate("tilted", 9, 0.8)
before = psutil.Process().num_threads()
weight = wb.solve(instance, "half-arcs").weight
print(psutil.Process().num_threads() == before, solves(1))
highspy.Highs.resetGlobalScheduler(True)
print(solves(3), wb.solve(instance, "half-arcs").weight == weight, solves(3))
"""
    assert python(OWN_HIGHS + steps).split() == ["True"] * 5


@pytest.mark.slow
def test_highs_has_one_thread_in_a_worker(folder):
    put("mine.py", OWN_HIGHS)
    runs = sweep(config(["fgm", "half-arcs"], {"measures": ["mine.py:threads"]}, repeats=1))
    assert runs[["solved", "threads"]].to_numpy().tolist() == [[1, 1], [1, 1]]


def test_negative_jobs_count_back_from_the_cores():
    assert [checks.check_jobs(jobs) for jobs in (-1, -2, -999)] == [
        joblib.cpu_count(),
        max(1, joblib.cpu_count() - 1),
        1,
    ]


@pytest.mark.slow
def test_it_works_where_numba_can_cache_nothing():
    nowhere = "import numba.core.caching as c; c.CacheImpl._locator_classes = []"
    assert (
        python(
            f"{nowhere}; import workbench as wb; print(wb.Instance([[0, 2, 3], [2, 0, 2], [2, 2, 0]]).gamma)"
        )
        == "0.75\n"
    )


@pytest.mark.slow
def test_after_the_warm_up_no_run_compiles():
    code = """
import gc, numba, workbench as wb
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.running import warm_up
def compiled():
    kernels = [k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher)]
    return {(k.py_func.__name__, s) for k in kernels for s in k.signatures}
instances = [wb.generate(family, 70, 0.9, 1) for family in ("euclidean", "crane", "flow-shop")]
instances.append(wb.generate("dimacs-stilt", 70, seed=1))  # `exact` has to branch on it.
for name in ("shortcut", "karp-steele", "shortcut+polish", "exact"):
    warm_up(Algorithm.resolve(name))
    before = compiled()
    [wb.solve(wb.Instance(instance.weights), name) for instance in instances]
    print(*sorted(name for name, _ in compiled() - before), end="")
"""
    assert python(code, env=os.environ) == ""
