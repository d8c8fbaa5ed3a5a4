"""Stated limits, and checks of single arguments against them."""

import math
import re
import resource
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from numbers import Integral, Real
from pathlib import Path

import psutil

from workbench.errors import Declined, InputError

MAX_NODES = 10_000
MAX_WEIGHT = 1e290  # leaves room to shift and to sum a tour without overflow
MAX_TEXT_BYTES = 512 * 2**20
MAX_SWEEP_ROWS = 10_000_000
MAX_SWEEP_CELLS = 200_000

FRACTION = re.compile(r"[0-9]{1,40}(/0*[1-9][0-9]{0,39}|\.[0-9]{1,40})?")

_ALWAYS_FITS = 2**26
_AMOUNT = re.compile(r"\s*([0-9]+\.?[0-9]*)\s*([kmgt])(i?)b?\s*", re.I)
_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def check_whole(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def check_size(n: object) -> int:
    size = check_whole("n", n, 1)
    if size > MAX_NODES:
        raise InputError(f"{size:,} nodes are past the limit of {MAX_NODES:,}")
    return size


def check_number(name: str, value: object, least: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) < math.inf:
        raise InputError(f"{name} must be a finite number of at least {least:g}, not {value!r}")
    return float(value)


def check_gamma(gamma: object) -> float:
    return check_number("gamma", gamma, 0.5)


def exact_gamma(gamma: object) -> Fraction:
    """Gamma as a fraction below 1: "3/4" and 0.75 alike, and 2/3 for the float nearest to it."""
    value = None
    if isinstance(gamma, Fraction) or (isinstance(gamma, str) and FRACTION.fullmatch(gamma)):
        value = Fraction(gamma)
    elif isinstance(gamma, Real) and 0.5 <= float(gamma) < 1:
        value = Fraction(float(gamma)).limit_denominator(10**6)
        value = value if float(value) == gamma else Fraction(repr(float(gamma)))
    if value is None or not 0.5 <= value < 1:
        raise InputError(f"gamma must be a number or fraction of at least 1/2 and below 1, not {gamma!r}")
    return value


def check_bytes(amount: object) -> int | None:
    """Bytes, from a text such as "2 GB" or "512 MiB", or from their number."""
    if amount is None:
        return None
    count = amount if isinstance(amount, Integral) else 0
    if isinstance(amount, str) and (match := _AMOUNT.fullmatch(amount)):
        count = float(match[1]) * (1024 if match[3] else 1000) ** ("kmgt".index(match[2].lower()) + 1)
    if not 1e6 <= float(count) < 2**62:
        raise InputError(f'expected an amount of at least 1 MB with its unit, such as "2 GB", not {amount!r}')
    return int(count)


def check_seconds(name: str, seconds: object) -> float | None:
    if seconds is None:
        return None
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < float(seconds) < math.inf:
        raise InputError(f"{name} must be a positive number of seconds, not {seconds!r}")
    return float(seconds)


def check_jobs(jobs: object) -> int:
    """A number of processes. As in joblib, None and −1 mean one for each core, −2 all but one, and so on."""
    from joblib import cpu_count

    jobs = -1 if jobs is None else jobs
    if isinstance(jobs, Integral) and int(jobs) < 0:
        return max(1, int(cpu_count()) + 1 + int(jobs))
    return check_whole("jobs", jobs, 1)


def total_memory() -> int:
    return min([int(psutil.virtual_memory().total), *_cgroup_limits()])


def shared_memory() -> int:
    """Bytes that processes here can take together, within the limits of a container or batch job."""
    return min([int(psutil.virtual_memory().available), *_cgroup_limits()])


def available_memory() -> int:
    """Bytes that this process can take, also under `ulimit -v`."""
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return shared_memory()
    return max(0, min(shared_memory(), limit - psutil.Process().memory_info().vms))


def check_memory(name: str, n: int, needed: int, available: int | None = None) -> None:
    if needed > _ALWAYS_FITS and needed > (free := available_memory() if available is None else available):
        amount = (
            f"{needed / 1e9:,.1f} GB" if needed < 2**56 else f"over 2^{int(needed).bit_length() - 1} bytes"
        )
        raise Declined(f"{name} needs {amount} of memory for n = {n}, and {free / 1e9:.1f} GB are available")


def _cgroup_limits() -> Iterator[int]:
    """Of this process's group and each above it: Slurm sets a job's limit some levels up."""
    lines = _OWN_CGROUPS.read_text().splitlines() if _OWN_CGROUPS.exists() else []
    for group in {Path(), *(Path(line.split(":", 2)[-1].lstrip("/")) for line in lines)}:
        for level in (group, *group.parents):
            for file in (
                _CGROUPS / level / "memory.max",
                _CGROUPS / "memory" / level / "memory.limit_in_bytes",
            ):
                with suppress(OSError, ValueError):
                    yield int(file.read_text())
