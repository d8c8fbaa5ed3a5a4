"""runs.sqlite: every row ever computed in a folder, and which of them belong to the latest config.

A row is filed under its cell's key and its algorithm's fingerprint. A change to either makes a new place, so
outdated rows stay in the file and never show. The journal is SQLite's default and not a write-ahead log, so
that the one file is complete, also on a network disk or after a copy.
"""

import json
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from workbench.errors import InputError, RunFailed
from workbench.runner.rows import Cell, Result, Row, Run, Yardstick

FILE = "runs.sqlite"
FORMAT = 1

_SCHEMA = f"""
BEGIN;
CREATE TABLE sweeps (id INTEGER PRIMARY KEY, config TEXT NOT NULL, versions TEXT NOT NULL);
CREATE TABLE cells (
    id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE,
    family TEXT NOT NULL, n INTEGER NOT NULL, gamma REAL, sharpening TEXT NOT NULL, is_file INTEGER NOT NULL,
    repeats INTEGER, position INTEGER
);
CREATE TABLE algorithms (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, fingerprint TEXT NOT NULL, position INTEGER,
    UNIQUE (name, fingerprint)
);
CREATE TABLE results (
    cell INTEGER NOT NULL, repeat INTEGER NOT NULL, algorithm INTEGER NOT NULL, seed INTEGER NOT NULL,
    gamma_measured REAL, reference REAL, reference_kind TEXT, reference_note TEXT NOT NULL, cut_at REAL,
    status TEXT NOT NULL, message TEXT NOT NULL, weight REAL, ratio REAL, guarantee REAL, seconds REAL,
    tour TEXT, limited_at REAL,
    PRIMARY KEY (cell, repeat, algorithm)
) WITHOUT ROWID;
CREATE VIEW runs AS
    SELECT family, n, gamma, sharpening, repeat, seed, gamma_measured, name AS algorithm, status, weight,
        reference, reference_kind, ratio, guarantee, seconds, tour,
        message || CASE WHEN message != '' AND reference_note != '' THEN '; ' ELSE '' END || reference_note
            AS message,
        cell, algorithms.position AS algorithm_position
    FROM cells CROSS JOIN results ON cell = cells.id
        CROSS JOIN algorithms ON results.algorithm = algorithms.id
    WHERE cells.position IS NOT NULL AND algorithms.position IS NOT NULL AND repeat < repeats;
PRAGMA user_version = {FORMAT};
COMMIT;
"""
# Reads are short, so that a running sweep never waits long to write.
REPEATS_A_READ = 500


class StoredCell(NamedTuple):
    id: int
    family: str
    n: int
    gamma: float | None
    sharpening: str
    is_file: bool
    repeats: int


class Store:
    """Use it in a `with` block. Any thread may call it."""

    def __init__(self, folder: Path, create: bool = False) -> None:
        self.path = folder / FILE
        if not create and not self.path.is_file():
            raise InputError(f"{folder}: there is no {FILE} here; `workbench run` makes it")
        self._lock = threading.Lock()
        with self._translated():
            self._db = sqlite3.connect(self.path, timeout=60, check_same_thread=False)
        try:
            self._check_format(create)
        except BaseException:
            self._db.close()
            raise

    def _check_format(self, create: bool) -> None:
        ((version, tables),) = self._query(
            "SELECT user_version, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version"
        )
        if version > FORMAT:
            raise InputError(
                f"{self.path}: its format {version} is newer than this release's, {FORMAT}; please upgrade"
            )
        if version < 1 and tables:
            raise InputError(f"{self.path}: this database is not a store of the workbench")
        if version < 1:
            with self._translated():
                if not create:
                    # A sweep was stopped, or is just starting, before its first write.
                    self._db.close()
                    self._db = sqlite3.connect(":memory:", check_same_thread=False)
                self._db.executescript(_SCHEMA)

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise RunFailed(
                    f"{self.path}: {error}. The stored rows are safe; free some disk space, "
                    "and the same command resumes"
                ) from None
            raise InputError(f"{self.path}: {error}") from None

    def _query(self, sql: str, *parameters: object) -> list[Any]:
        with self._translated():
            return self._db.execute(sql, parameters).fetchall()

    def begin(
        self,
        config: str,
        versions: dict[str, str],
        cells: dict[str, Cell],
        algorithms: Sequence[tuple[str, str]],
    ) -> tuple[list[int], list[int]]:
        """Make these cells, by key, and (name, fingerprint) pairs the current ones; return their numbers."""
        with self._translated(), self._db as db:
            db.execute("INSERT INTO sweeps (config, versions) VALUES (?, ?)", (config, json.dumps(versions)))
            db.execute("UPDATE cells SET position = NULL")
            db.execute("UPDATE algorithms SET position = NULL")
            db.executemany(
                "INSERT INTO cells VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?) "
                "ON CONFLICT (key) DO UPDATE SET repeats = excluded.repeats, position = excluded.position",
                (
                    (key, c.family, c.n, c.gamma, c.sharpening, c.file is not None, c.repeats, position)
                    for position, (key, c) in enumerate(cells.items())
                ),
            )
            db.executemany(
                "INSERT INTO algorithms VALUES (NULL, ?, ?, ?) "
                "ON CONFLICT (name, fingerprint) DO UPDATE SET position = excluded.position",
                ((*algorithm, position) for position, algorithm in enumerate(algorithms)),
            )
        numbers = self._query("SELECT id FROM algorithms WHERE position IS NOT NULL ORDER BY position")
        return [cell.id for cell in self.cells()], [number for (number,) in numbers]

    def add(self, rows: Iterable[Row]) -> None:
        with self._translated(), self._db as db:
            db.executemany(
                f"INSERT OR REPLACE INTO results VALUES ({', '.join('?' * 17)})",
                ((*row[:4], *row.yardstick, *row.result) for row in rows),
            )

    def stored(self, cell: int, first: int) -> list[Row]:
        """The rows of `REPEATS_A_READ` repeats of a cell, outdated algorithms included."""
        found = self._query(
            "SELECT * FROM results WHERE cell = ? AND repeat >= ? AND repeat < ?",
            cell,
            first,
            first + REPEATS_A_READ,
        )
        return [Row(r[0], r[1], r[2], r[3], Yardstick(*r[4:9]), Result(*r[9:])) for r in found]

    def cells(self) -> list[StoredCell]:
        columns = ", ".join(StoredCell._fields)
        found = self._query(f"SELECT {columns} FROM cells WHERE position IS NOT NULL ORDER BY position")
        return [StoredCell(*cell) for cell in found]

    def algorithms(self) -> list[str]:
        return [
            name
            for (name,) in self._query(
                "SELECT name FROM algorithms WHERE position IS NOT NULL ORDER BY position"
            )
        ]

    def runs_from(self, cell: StoredCell, first: int) -> list[Run]:
        """The current rows of `REPEATS_A_READ` repeats of a cell, by repeat and then algorithm."""
        found = self._query(
            f"SELECT {', '.join(Run._fields)} FROM runs WHERE cell = ? AND repeat >= ? AND repeat < ? "
            "ORDER BY repeat, algorithm_position",
            *(cell.id, first, first + REPEATS_A_READ),
        )
        return list(map(Run._make, found))

    def runs(self, cells: Iterable[StoredCell] | None = None) -> Iterator[Run]:
        """The current rows, in the config's order."""
        for cell in self.cells() if cells is None else cells:
            for first in range(0, cell.repeats, REPEATS_A_READ):
                yield from self.runs_from(cell, first)

    def provenance(self) -> tuple[str, list[dict[str, str]]]:
        """The latest config's text, and each set of versions that a sweep here has run with."""
        configs = self._query("SELECT config FROM sweeps ORDER BY id DESC LIMIT 1")
        versions = self._query("SELECT versions FROM sweeps GROUP BY versions ORDER BY max(id) DESC")
        return configs[0][0] if configs else "", [json.loads(text) for (text,) in versions]

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._db.close()
