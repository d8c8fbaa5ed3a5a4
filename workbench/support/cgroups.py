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
    """Where one version of control groups keeps its numbers. `file_cache` are keys in memory.stat."""

    folder: str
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
    for group in _own_groups():
        for level in (group, *group.parents):
            for names in _VERSIONS:
                folder = _CGROUPS / names.folder / level
                limit = _number_in(folder / names.limit)
                if limit is not None:
                    yield Allowance(limit, _used(folder, names))


def _own_groups() -> set[Path]:
    groups = {Path()}
    if _OWN_CGROUPS.exists():
        # A line reads "number:controllers:/path".
        for line in _OWN_CGROUPS.read_text().splitlines():
            path = line.split(":", maxsplit=2)[-1]
            groups.add(Path(path.lstrip("/")))
    return groups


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
