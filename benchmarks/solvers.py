"""One timed run of a solver: of ours, or of a peer."""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import workbench as wb
from benchmarks.measuring import afresh
from workbench.tours import tour_weight

# LKH overflows on weights near 10⁹.
_LKH_CAP = 10**7


class Run(NamedTuple):
    weight: float
    seconds: float


def lkh(instance: wb.Instance) -> Run:
    """One run with LKH's defaults, on whole weights."""
    import elkai

    capped = elkai.DistanceMatrix(np.minimum(instance.weights, _LKH_CAP).astype(int).tolist())
    start = time.perf_counter()
    tour = capped.solve_tsp(runs=1)[:-1]
    return Run(tour_weight(instance.weights, tour), time.perf_counter() - start)


def cp_sat(instance: wb.Instance) -> dict:
    # OR-Tools holds a HiGHS of its own, which clashes with highspy in one process.
    line = [sys.executable, "-P", str(Path(__file__).with_name("cp_sat.py"))]
    return json.loads(subprocess.check_output(line, input=json.dumps(instance.weights.tolist()), text=True))


def timed_polish(instance: wb.Instance, effort: float = 1) -> Run:
    start = time.perf_counter()
    solution = afresh(instance, f"shortcut+polish(effort={effort})")
    return Run(solution.weight, time.perf_counter() - start)


def timed_exact(instance: wb.Instance, limit: float) -> tuple[wb.Solution, float]:
    start = time.perf_counter()
    return afresh(instance, "exact", time_limit=limit), time.perf_counter() - start
