"""The runs.csv of a store. It may take as long as all else together, so another process can write it."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from operator import itemgetter
from pathlib import Path

from workbench.errors import InputError
from workbench.isolation.sandbox import Pool
from workbench.store.files import RUNS
from workbench.store.reader import Reader
from workbench.store.store import Store
from workbench.support.text import csv_writer, replacing, write_csv


def write_runs_of_store(reader: Reader, folder: Path) -> None:
    """Write a store's current rows."""
    write_csv(folder / RUNS, reader.columns, map(itemgetter(*reader.columns), reader))


@contextmanager
def runs_written_meanwhile(folder: Path, pool: Pool) -> Iterator[None]:
    """Let a sandbox write the file while the block runs. An error in the block leaves the earlier file."""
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
    """Write the draft. It is a generator so that a sandbox can run it."""
    with Store(folder) as store:
        reader = Reader(store)
        try:
            with csv_writer(draft, reader.columns) as write_line:
                for line in map(itemgetter(*reader.columns), reader):
                    write_line(line)
        except OSError as error:
            # A sandbox would pass it on as a crash. The owner adds the file's name.
            raise InputError(error.strerror or str(error)) from None
    yield
