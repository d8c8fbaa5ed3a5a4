"""Every row ever computed in a folder, and which cells, algorithms and measures are the current ones.

A row is filed under its cell's key and its algorithm's fingerprint. A change to either makes a new place, so
outdated rows stay in the file and never show. What is current has a `position`, which is the config's order.

A row that is computed again in the same place, as under another time limit, is a further *attempt*. At most
one attempt shows, and the others say in `outdated` why they do not. No row is ever deleted.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from workbench.store.database import FILE, Database
from workbench.store.rows import (
    OTHER_WEIGHTS,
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
    cell, repeat, algorithm, attempt, seed,
    gamma_measured, digest, family_loaded,
    reference, reference_kind, reference_note, cut_at,
    status, message, weight, ratio, guarantee, seconds, tour, limited_at,
        refined_guarantee, optimal, proved_bound, depth, memory_limit, loaded,
    measured, outdated, is_retried
"""
_HIDE_DISPLACED = """
    UPDATE results SET outdated = ?
    WHERE cell = ? AND repeat = ? AND attempt < ? AND outdated IS NULL AND (algorithm = ? OR digest != ?)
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

        return list(map(compared, self._entries(table))) == list(map(compared, entries))

    def _entries(self, table: _Table, current: bool = True) -> list[Any]:
        names = table.record._fields
        which = "position IS NOT NULL ORDER BY position" if current else "position IS NULL ORDER BY id DESC"
        found = self.query(f"SELECT {', '.join(names)} FROM {table.name} WHERE {which}")
        try:
            return [table.record(*map(_decoded, names, values)) for values in found]
        except (ValueError, TypeError):
            raise self.damaged(f"the table {table.name} cannot be read") from None

    def cells(self, current: bool = True) -> list[StoredCell]:
        """The current cells, in the config's order; or the others, the newest first."""
        return self._entries(_CELLS, current)

    def algorithms(self, current: bool = True) -> list[StoredPlugin]:
        """The algorithms, as for `cells`."""
        return self._entries(_ALGORITHMS, current)

    def measures(self, current: bool = True) -> list[StoredPlugin]:
        """The measures, as for `cells`."""
        return self._entries(_MEASURES, current)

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

        A row that is stored already gets its further measures. A new attempt hides the earlier ones that
        still show, which happens only where the instance has turned out to have other weights.
        """
        if not rows:
            return
        records = [_as_record(row) for row in rows]
        displacing = [
            (OTHER_WEIGHTS, row.cell, row.repeat, row.attempt, row.algorithm, row.instance.digest)
            for row in rows
        ]
        with self.transaction() as db:
            db.executemany(_HIDE_DISPLACED, displacing)
            db.executemany(
                f"INSERT OR REPLACE INTO results ({_ROW_COLUMNS}) VALUES ({_slots(len(records[0]))})", records
            )
            _note_returned_names(db, rows)

    def mark(self, rows: Iterable[Row]) -> None:
        """Write down the `outdated` and `is_retried` of stored rows."""
        with self.transaction() as db:
            db.executemany(
                "UPDATE results SET outdated = ?, is_retried = ? "
                "WHERE cell = ? AND repeat = ? AND algorithm = ? AND attempt = ?",
                (
                    (row.outdated, row.is_retried, row.cell, row.repeat, row.algorithm, row.attempt)
                    for row in rows
                ),
            )

    def stored(self, cell: int, repeats: range) -> list[Row]:
        """The rows of some repeats of a cell, the outdated ones included."""
        found = self.query(
            f"SELECT {_ROW_COLUMNS} FROM results WHERE cell = ? AND repeat >= ? AND repeat < ?",
            cell,
            repeats.start,
            repeats.stop,
        )
        return [self._as_row(record) for record in found]

    def _as_row(self, record: tuple[Any, ...]) -> Row:
        (
            cell, repeat, algorithm, attempt, seed, gamma, digest, files, value, kind, note, cut_at,
            *result, measured, outdated, is_retried,
        ) = record  # fmt: skip
        instance = InstanceFacts(gamma, digest, files)
        reference = Reference(value, kind, note, cut_at)
        return Row(
            cell, repeat, algorithm, attempt, seed, instance, reference,
            Result(*result), self.measured(measured), outdated, bool(is_retried),
        )  # fmt: skip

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
        row.attempt,
        row.seed,
        *row.instance,
        *row.reference,
        *row.result,
        measured,
        row.outdated,
        row.is_retried,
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
