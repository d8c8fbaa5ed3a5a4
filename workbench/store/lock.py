"""One sweep at a time in a results folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.errors import InputError, located
from workbench.store.database import NO_LOCKS


@contextmanager
def only_sweep_in(folder: Path) -> Iterator[None]:
    """Make the folder and lock it, or raise `InputError`. The system frees the lock if this process dies."""
    # Imported here, since Windows lacks it.
    import fcntl

    with located(folder):
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / "sweep.lock").open("a")
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            cause = NO_LOCKS
            if error.errno in (errno.EAGAIN, errno.EACCES):
                cause = "another sweep is running in this folder; wait for it, or choose another"
            raise InputError(f"{folder}: {cause}") from None
        yield
