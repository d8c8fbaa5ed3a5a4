"""Worker processes, their limits and the lock of a results folder need a POSIX system. Nothing else does.

So `fcntl` and `resource`, which Windows lacks, are imported only inside the functions that use them.
"""

from workbench.errors import InputError


def is_posix() -> bool:
    """Whether this Python has the modules of Linux and macOS."""
    try:
        import fcntl  # noqa: F401
        import resource  # noqa: F401
    except ImportError:
        return False
    return True


def check_posix() -> None:
    """Raise `InputError` unless worker processes can run here."""
    if not is_posix():
        raise InputError(
            "sweeps, worst-case searches and time limits run in worker processes, which need Linux or macOS; "
            "on Windows, use WSL"
        )
