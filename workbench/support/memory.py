"""How much memory the machine, a container or a batch job leaves us. All amounts are in bytes."""

import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from workbench.errors import Declined

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
# Asking the system takes longer than a small run, so less than this is taken to be free.
_ALWAYS_FITS = 2**26
# From here on, a number of gigabytes would say nothing to a reader.
_ASTRONOMICAL = 2**56


def total_memory() -> int:
    """What processes here could take together, if nothing else ran."""
    return min([int(psutil.virtual_memory().total), *_cgroup_limits()])


def shared_memory() -> int:
    """What processes here can take together now."""
    return min([int(psutil.virtual_memory().available), *_cgroup_limits()])


def available_memory() -> int:
    """What this process can take now, also under `ulimit -v`."""
    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    if limit == resource.RLIM_INFINITY:
        return shared_memory()
    left = limit - psutil.Process().memory_info().vms
    return max(0, min(shared_memory(), left))


def check_memory(name: str, n: int, needed: int, available: int | None = None) -> None:
    """Raise `Declined` if the algorithm `name` needs more than is available, by default to this process."""
    if needed <= _ALWAYS_FITS:
        return
    if available is None:
        available = available_memory()
    if needed <= available:
        return
    if needed < _ASTRONOMICAL:
        amount = f"{needed / 1e9:,.1f} GB"
    else:
        amount = f"over 2^{int(needed).bit_length() - 1} bytes"
    raise Declined(f"{name} needs {amount} of memory for n = {n}, and {available / 1e9:.1f} GB are available")


@contextmanager
def allocating_at_most(memory: int) -> Iterator[None]:
    """Inside, allocations fail once they pass `memory` bytes beyond what the process holds now."""
    soft_limit, hard_limit = resource.getrlimit(resource.RLIMIT_AS)
    wanted = psutil.Process().memory_info().vms + memory
    if soft_limit == resource.RLIM_INFINITY or wanted < soft_limit:
        # macOS has no such limit.
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (wanted, hard_limit))
    try:
        yield
    except MemoryError as error:
        raise MemoryError(f"exceeded the memory limit of {memory / 1e6:,.0f} MB") from error
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (soft_limit, hard_limit))


def _cgroup_limits() -> Iterator[int]:
    """Of this process's control groups and each above them: Slurm sets a job's limit some levels up."""
    for group in _own_cgroups():
        for level in (group, *group.parents):
            in_version_2 = _CGROUPS / level / "memory.max"
            in_version_1 = _CGROUPS / "memory" / level / "memory.limit_in_bytes"
            for file in (in_version_2, in_version_1):
                # The file may be absent, or say "max".
                with suppress(OSError, ValueError):
                    yield int(file.read_text())


def _own_cgroups() -> set[Path]:
    groups = {Path()}
    if _OWN_CGROUPS.exists():
        # A line reads "number:controllers:/path".
        for line in _OWN_CGROUPS.read_text().splitlines():
            path = line.split(":", maxsplit=2)[-1]
            groups.add(Path(path.lstrip("/")))
    return groups
