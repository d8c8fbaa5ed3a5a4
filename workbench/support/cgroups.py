"""The memory limits that a container or a batch job sets through Linux's control groups, in bytes."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


class Allowance(NamedTuple):
    """A group's limit, and how much of it the group's processes have taken."""

    limit: int
    used: int

    @property
    def free(self) -> int:
        """What they can still take."""
        return max(0, self.limit - self.used)


class _Names(NamedTuple):
    """Where one version of control groups keeps its numbers.

    `controller` is also the name of its folder, and is empty in version 2. `file_cache` are keys in
    memory.stat.
    """

    controller: str
    limit: str
    usage: str
    file_cache: tuple[str, ...]


_VERSIONS = (
    _Names("", "memory.max", "memory.current", ("active_file", "inactive_file")),
    _Names(
        "memory",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
)


def allowances() -> Iterator[Allowance]:
    """Of this process's control groups and each above them: Slurm sets a job's limit some levels up."""
    for names in _VERSIONS:
        group = _own_group(names.controller)
        for level in (group, *group.parents):
            folder = _CGROUPS / names.controller / level
            limit = _number_in(folder / names.limit)
            if limit is not None:
                yield Allowance(limit, _used(folder, names))


def _own_group(controller: str) -> Path:
    """In version 1 each controller has a hierarchy of its own, in which the process has another group."""
    with suppress(OSError):
        # A line reads "number:controllers:/path".
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", maxsplit=2)
            if controller in controllers.split(","):
                return Path(path.lstrip("/"))
    return Path()


def _used(folder: Path, names: _Names) -> int:
    """The usage includes files in the cache, which the system gives up when memory is asked for."""
    used = _number_in(folder / names.usage) or 0
    with suppress(OSError, ValueError):
        for line in (folder / "memory.stat").read_text().splitlines():
            key, amount = line.split()
            if key in names.file_cache:
                used -= int(amount)
    return max(0, used)


def _number_in(file: Path) -> int | None:
    """None if the file is absent, or says "max"."""
    try:
        return int(file.read_text())
    except (OSError, ValueError):
        return None
