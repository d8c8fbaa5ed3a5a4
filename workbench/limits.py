"""Stated limits, and checks of single arguments against them."""

import math
from numbers import Integral, Real
from pathlib import Path

import psutil

from workbench.errors import InputError

MAX_NODES = 10_000
MAX_WEIGHT = 1e290  # leaves room to shift and to sum a tour without overflow
MAX_TEXT_BYTES = 512 * 2**20
MAX_SWEEP_ROWS = 10_000_000
MAX_SWEEP_CELLS = 200_000

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_whole(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def check_size(n: object) -> int:
    size = check_whole("n", n, 1)
    if size > MAX_NODES:
        raise InputError(f"{size:,} nodes are past the limit of {MAX_NODES:,}")
    return size


def check_gamma(gamma: object) -> float:
    if not isinstance(gamma, Real) or not 0.5 <= float(gamma) < 1:
        raise InputError(f"gamma must be at least 0.5 and below 1, not {gamma!r}")
    return float(gamma)


def check_seconds(name: str, seconds: object) -> float | None:
    if seconds is None:
        return None
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < float(seconds) < math.inf:
        raise InputError(f"{name} must be a positive number of seconds, not {seconds!r}")
    return float(seconds)


def check_jobs(jobs: object) -> int:
    """A number of processes. None and −1 mean one for each core that this process may use."""
    from joblib import cpu_count

    return int(cpu_count()) if jobs is None or jobs == -1 else check_whole("jobs", jobs, 1)


def available_memory() -> int:
    """Bytes that can be taken without swapping, within a container's limit if there is one."""
    available = int(psutil.virtual_memory().available)
    for limit in map(Path, _CGROUP_LIMITS):
        if limit.exists() and (text := limit.read_text().strip()).isdigit():
            available = min(available, int(text))
    return available
