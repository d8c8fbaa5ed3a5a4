"""Every row ever computed in a folder, and which cells, algorithms and measures are the current ones.

A row is filed under its cell's key and its algorithm's fingerprint. A change to either makes a new place, so
outdated rows stay in the file and never show. What is current has a `position`, which is the config's order.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from workbench.store.database import FILE, Database
from workbench.store.rows import (
    InstanceFacts,
    Measured,
    Provenance,
    Reference,
    Result,
    Row,
    StoredCell,
    StoredPlugin,
)

# Reads are short, so that a running sweep never waits long to write.
REPEATS_A_READ = 500

# A line for each part of a `Row`, in the order of that part's fields.
_ROW_COLUMNS = """
    cell, repeat, algorithm, seed,
    gamma_measured, digest, family_loaded,
    reference, reference_kind, reference_note, cut_at,
    status, message, weight, ratio, guarantee, seconds, tour, limited_at,
        refined_guarantee, optimal, proved_bound, depth, memory_limit, loaded,
    measured
"""
_JSON_FIELDS = ("parameters", "sources", "keys")


class _Table(NamedTuple):
    """A table of cells or plug-ins.

    An entry with the same `identity` is reused, with new values of `renewed`.
    """

    name: str
    record: Any
    identity: tuple[str, ...]
    renewed: tuple[str, ...]


_CELLS = _Table("cells", StoredCell, ("key",), ("parameters", "repeats"))
_ALGORITHMS = _Table("algorithms", StoredPlugin, ("name", "fingerprint"), ("parameters", "label"))
_MEASURES = _Table("measures", StoredPlugin, ("name", "fingerprint"), ("parameters", "label"))


class RowCount(NamedTuple):
    """How many current rows a cell, by its number, has of an algorithm, by its name."""

    cell: int
    algorithm: str
    rows: int


class Store(Database):
    """The rows of a results folder. Use it in a `with` block."""

    # The current config

    def begin(
        self,
        provenance: Provenance,
        cells: Sequence[StoredCell],
        algorithms: Sequence[StoredPlugin],
        measures: Sequence[StoredPlugin],
    ) -> None:
        """Make these the current cells, algorithms and measures. If they are, the file stays as it is."""
        entries = {_CELLS: cells, _ALGORITHMS: algorithms, _MEASURES: measures}
        sweep = (provenance.config, json.dumps(provenance.outputs), json.dumps(provenance.versions[0]))
        latest = self.query("SELECT config, outputs, versions FROM sweeps ORDER BY id DESC LIMIT 1")
        if latest == [sweep] and all(self._are_current(table, entries[table]) for table in entries):
            return
        with self.transaction() as db:
            db.execute("INSERT INTO sweeps (config, outputs, versions) VALUES (?, ?, ?)", sweep)
            for table in entries:
                _make_current(db, table, entries[table])

    def _are_current(self, table: _Table, entries: Sequence[Any]) -> bool:
        def compared(entry: Any) -> list[Any]:
            return [getattr(entry, name) for name in (*table.identity, *table.renewed)]

        return list(map(compared, self._current(table))) == list(map(compared, entries))

    def _current(self, table: _Table) -> list[Any]:
        names = table.record._fields
        found = self.query(
            f"SELECT {', '.join(names)} FROM {table.name} WHERE position IS NOT NULL ORDER BY position"
        )
        try:
            return [table.record(*map(_decoded, names, values)) for values in found]
        except (ValueError, TypeError):
            raise self.damaged(f"the table {table.name} cannot be read") from None

    def cells(self) -> list[StoredCell]:
        """The current cells, in the config's order."""
        return self._current(_CELLS)

    def algorithms(self) -> list[StoredPlugin]:
        """The current algorithms, in the config's order."""
        return self._current(_ALGORITHMS)

    def measures(self) -> list[StoredPlugin]:
        """The current measures, in the config's order."""
        return self._current(_MEASURES)

    def counts(self) -> list[RowCount]:
        """How many current rows each cell has of each algorithm."""
        found = self.query("SELECT cell, algorithm, count(*) FROM runs GROUP BY cell, algorithm")
        return [RowCount(*values) for values in found]

    def provenance(self) -> Provenance:
        """The latest config, and the versions that have run here."""
        latest = self.query("SELECT config, outputs FROM sweeps ORDER BY id DESC LIMIT 1")
        config, outputs = latest[0] if latest else ("", "{}")
        versions = self.query("SELECT versions FROM sweeps GROUP BY versions ORDER BY max(id) DESC")
        return Provenance(config, json.loads(outputs), [json.loads(text) for (text,) in versions])

    # Rows

    def add(self, rows: Sequence[Row]) -> None:
        """Store rows, all or none.

        One takes the place of an earlier one of its cell, repeat and algorithm.
        """
        if not rows:
            return
        records = [_as_record(row) for row in rows]
        with self.transaction() as db:
            db.executemany(
                f"INSERT OR REPLACE INTO results ({_ROW_COLUMNS}) VALUES ({_slots(len(records[0]))})", records
            )
            _note_returned_names(db, rows)

    def remove(self, rows: Iterable[Row]) -> None:
        """Delete rows for good."""
        with self.transaction() as db:
            db.executemany(
                "DELETE FROM results WHERE cell = ? AND repeat = ? AND algorithm = ?",
                ((row.cell, row.repeat, row.algorithm) for row in rows),
            )

    def stored(self, cell: int, repeats: range) -> list[Row]:
        """The rows of some repeats of a cell, outdated algorithms included."""
        found = self.query(
            f"SELECT {_ROW_COLUMNS} FROM results WHERE cell = ? AND repeat >= ? AND repeat < ?",
            cell,
            repeats.start,
            repeats.stop,
        )
        return [self._as_row(record) for record in found]

    def _as_row(self, record: tuple[Any, ...]) -> Row:
        cell, repeat, algorithm, seed, gamma, digest, files, value, kind, note, cut_at, *result, measured = (
            record
        )
        instance = InstanceFacts(gamma, digest, files)
        reference = Reference(value, kind, note, cut_at)
        return Row(
            cell, repeat, algorithm, seed, instance, reference, Result(*result), self.measured(measured)
        )

    def measured(self, text: str | None) -> dict[int, Measured]:
        """The measures of a row, from its column `measured`."""
        if not text:
            return {}
        try:
            return {int(number): Measured(*fields) for number, fields in json.loads(text).items()}
        except (ValueError, TypeError, AttributeError):
            raise self.damaged("the measures of a row cannot be read") from None


def _as_record(row: Row) -> tuple[Any, ...]:
    measured = json.dumps(row.measured) if row.measured else None
    return (
        row.cell,
        row.repeat,
        row.algorithm,
        row.seed,
        *row.instance,
        *row.reference,
        *row.result,
        measured,
    )


def _slots(count: int) -> str:
    return ", ".join(["?"] * count)


def _encoded(name: str, value: Any) -> Any:
    return json.dumps(value) if name in _JSON_FIELDS else value


def _decoded(name: str, value: Any) -> Any:
    return json.loads(value) if name in _JSON_FIELDS else value


def _make_current(db: sqlite3.Connection, table: _Table, entries: Sequence[Any]) -> None:
    names = [name for name in table.record._fields if name != "id"]
    updates = ", ".join(f"{name} = excluded.{name}" for name in ("position", *table.renewed))
    statement = (
        f"INSERT INTO {table.name} (position, {', '.join(names)}) VALUES (?, {_slots(len(names))}) "
        f"ON CONFLICT ({', '.join(table.identity)}) DO UPDATE SET {updates}"
    )
    db.execute(f"UPDATE {table.name} SET position = NULL")
    for position, entry in enumerate(entries):
        db.execute(statement, [position, *(_encoded(name, getattr(entry, name)) for name in names)])


def _note_returned_names(db: sqlite3.Connection, rows: Sequence[Row]) -> None:
    """Each measure's entry lists the names that it has returned, since those become columns."""
    returned: dict[int, set[str]] = defaultdict(set)
    for row in rows:
        for measure, measured in row.measured.items():
            returned[measure].update(measured.values)
    for measure, names in returned.items():
        (known,) = db.execute("SELECT keys FROM measures WHERE id = ?", (measure,)).fetchone()
        merged = sorted(names.union(json.loads(known)))
        db.execute("UPDATE measures SET keys = ? WHERE id = ?", (json.dumps(merged), measure))


def has_rows(folder: Path) -> bool:
    """Whether a sweep ever began here. A file of zero bytes is what a failed copy leaves."""
    if not (folder / FILE).is_file():
        return False
    with Store(folder) as store:
        return bool(store.query("SELECT 1 FROM sweeps LIMIT 1"))
