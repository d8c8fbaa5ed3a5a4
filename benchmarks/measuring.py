"""Clocks and memory gauges."""

import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median

import psutil

import workbench as wb


def side_by_side(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """Median seconds of each, after one call to compile. They take turns, so that drift hits all alike."""
    times: list[list[float]] = [[] for _ in contenders]
    for _ in range(rounds + 1):
        for contender, own in zip(contenders, times, strict=True):
            start = time.perf_counter()
            contender()
            own.append(time.perf_counter() - start)
    return [median(own[1:]) for own in times]


def afresh(instance: wb.Instance, algorithm: str = "shortcut", **options: float) -> wb.Solution:
    """On a copy, since an instance keeps its solved assignment."""
    return wb.solve(instance.weights, algorithm, **options)


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a fresh Python that runs `code` with the workbench as `wb`. Linux only."""
    gauge = "print(next(line for line in open('/proc/self/status') if 'VmHWM' in line).split()[1])"
    script = f"import workbench as wb\n{code}\n{gauge}"
    return int(subprocess.check_output([sys.executable, "-c", script])) * 1024 / 1e6


def watched_command(*arguments: object, gauge: bool = True) -> tuple[float, float, float]:
    """Seconds of a `workbench` command, and the peak megabytes of its process and of its largest worker."""
    line = [sys.executable, "-m", "workbench", *map(str, arguments)]
    start, own, worker = time.perf_counter(), 0, 0
    with psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        # The gauge takes processor time, which two busy workers would miss.
        while gauge and process.poll() is None:
            try:
                own = max(own, process.memory_info().rss)
                worker = max([worker, *(child.memory_info().rss for child in process.children())])
            except psutil.Error:
                pass
            time.sleep(0.1)
    if process.returncode:
        raise RuntimeError(f"{line} ended with status {process.returncode}")
    return time.perf_counter() - start, own / 1e6, worker / 1e6


def row(*cells: object) -> str:
    return "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |"


def header(*titles: str) -> str:
    return f"{row(*titles)}\n{row(*['---'] * len(titles))}"
