"""runs.csv, written by another process. For a large store it takes as long as all else together."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from workbench.errors import InputError
from workbench.isolation.sandbox import Pool
from workbench.store.current import CurrentRows
from workbench.store.store import Store
from workbench.support.text import csv_writer, replacing

RUNS = "runs.csv"


@contextmanager
def runs_written_meanwhile(folder: Path, pool: Pool) -> Iterator[None]:
    """A sandbox writes the file while the block runs. An error in the block leaves the earlier file."""
    has_ended = threading.Event()
    with ThreadPoolExecutor(1) as executor:
        writing = executor.submit(_watch_sandbox, folder, pool, has_ended.is_set)
        try:
            yield
            writing.result()
        finally:
            has_ended.set()


def _watch_sandbox(folder: Path, pool: Pool, stop: Callable[[], bool]) -> None:
    # The draft is this process's, since a sandbox that is stopped cannot clean up.
    with replacing(folder / RUNS) as draft, pool.borrow() as sandbox:
        list(sandbox.stream(_write, folder, draft, stop=stop))


def _write(folder: Path, draft: Path) -> Iterator[None]:
    """It is a generator so that a sandbox can run it."""
    with Store(folder) as store:
        rows = CurrentRows(store)
        try:
            with csv_writer(draft, rows.columns) as write_line:
                for run in rows:
                    write_line(run.values)
        except OSError as error:
            # A sandbox would pass it on as a crash. The owner adds the file's name.
            raise InputError(error.strerror or str(error)) from None
    yield
