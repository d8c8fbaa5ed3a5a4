"""Every row ever computed in a folder, and which of them belong to the latest config.

A row is filed under its cell's key and its algorithm's fingerprint. A change to either makes a new place, so
outdated rows stay in the file and never show.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from workbench.store.database import FILE, Database
from workbench.store.rows import (
    FAILED,
    FAILED_MEASURE,
    RUN_COLUMNS,
    SKIPPED,
    SOLVED,
    Measured,
    Result,
    Row,
    Run,
    StoredCell,
    StoredPlugin,
    Yardstick,
)

# Reads are short, so that a running sweep never waits long to write.
REPEATS_A_READ = 500

_ROW_COLUMNS = (*Row._fields[:4], *Yardstick._fields, *Result._fields, "measured")
_RESULT_AT = 4 + len(Yardstick._fields)
_AS_JSON = ("parameters", "sources", "keys")


class Provenance(NamedTuple):
    """The latest config's text and its own figures and tables, and each set of versions that has run here."""

    config: str
    outputs: dict[str, list[dict[str, Any]]]
    versions: list[dict[str, str]]


class Store(Database):
    def begin(
        self,
        provenance: Provenance,
        cells: Sequence[StoredCell],
        algorithms: Sequence[StoredPlugin],
        measures: Sequence[StoredPlugin],
    ) -> None:
        """Make these the current cells, algorithms and measures."""
        with self.transaction() as db:
            db.execute(
                "INSERT INTO sweeps (config, outputs, versions) VALUES (?, ?, ?)",
                (provenance.config, json.dumps(provenance.outputs), json.dumps(provenance.versions[0])),
            )
            for table, entries, names, identity, renewed in (
                ("cells", cells, StoredCell._fields[:-1], "key", "repeats"),
                ("algorithms", algorithms, StoredPlugin._fields[:-1], "name, fingerprint", "label"),
                ("measures", measures, StoredPlugin._fields[:-1], "name, fingerprint", "label"),
            ):
                db.execute(f"UPDATE {table} SET position = NULL")
                db.executemany(
                    f"INSERT INTO {table} ({', '.join(names)}, position) VALUES ({'?, ' * len(names)} ?) "
                    f"ON CONFLICT ({identity}) DO UPDATE SET position = excluded.position, "
                    f"parameters = excluded.parameters, {renewed} = excluded.{renewed}",
                    (
                        [*(json.dumps(v) if isinstance(v, dict | list) else v for v in entry[:-1]), position]
                        for position, entry in enumerate(entries)
                    ),
                )

    def add(self, rows: Sequence[Row]) -> None:
        keys: dict[int, set[str]] = defaultdict(set)
        for row in rows:
            for number, measured in row.measured.items():
                keys[number].update(measured.values)
        with self.transaction() as db:
            db.executemany(
                f"INSERT OR REPLACE INTO results ({', '.join(_ROW_COLUMNS)}) "
                f"VALUES ({', '.join('?' * len(_ROW_COLUMNS))})",
                (
                    (*r[:4], *r.yardstick, *r.result, json.dumps(r.measured) if r.measured else None)
                    for r in rows
                ),
            )
            for number, names in keys.items():
                ((known,),) = db.execute("SELECT keys FROM measures WHERE id = ?", (number,))
                merged = json.dumps(sorted(names.union(json.loads(known))))
                db.execute("UPDATE measures SET keys = ? WHERE id = ?", (merged, number))

    def remove(self, rows: Iterable[Row]) -> None:
        with self.transaction() as db:
            db.executemany(
                "DELETE FROM results WHERE cell = ? AND repeat = ? AND algorithm = ?",
                (row[:3] for row in rows),
            )

    def stored(self, cell: int, first: int) -> list[Row]:
        """The rows of `REPEATS_A_READ` repeats of a cell, outdated algorithms included."""
        found = self.query(
            f"SELECT {', '.join(_ROW_COLUMNS)} FROM results WHERE cell = ? AND repeat >= ? AND repeat < ?",
            *(cell, first, first + REPEATS_A_READ),
        )
        return [
            Row(
                r[0],
                r[1],
                r[2],
                r[3],
                Yardstick(*r[4:_RESULT_AT]),
                Result(*r[_RESULT_AT:-1]),
                self._measured(r[-1]),
            )
            for r in found
        ]

    def _measured(self, text: str | None) -> dict[int, Measured]:
        try:
            return (
                {int(number): Measured(*parts) for number, parts in json.loads(text).items()} if text else {}
            )
        except (ValueError, TypeError, AttributeError):
            raise self.damaged("the measures of a row cannot be read") from None

    def _current(self, table: str, kind: Any) -> list[Any]:
        found = self.query(
            f"SELECT {', '.join(kind._fields)} FROM {table} WHERE position IS NOT NULL ORDER BY position"
        )
        try:
            return [
                kind(
                    *(
                        json.loads(v) if name in _AS_JSON else v
                        for name, v in zip(kind._fields, entry, strict=True)
                    )
                )
                for entry in found
            ]
        except (ValueError, TypeError):
            raise self.damaged(f"the table {table} cannot be read") from None

    def cells(self) -> list[StoredCell]:
        return self._current("cells", StoredCell)

    def algorithms(self) -> list[StoredPlugin]:
        return self._current("algorithms", StoredPlugin)

    def measures(self) -> list[StoredPlugin]:
        return self._current("measures", StoredPlugin)

    def counts(self) -> list[tuple[int, str, int]]:
        """How many current rows each cell has of each algorithm."""
        return self.query("SELECT cell, algorithm, count(*) FROM runs GROUP BY cell, algorithm")

    @cached_property
    def _layout(self) -> tuple[list[str], dict[str, dict[str, Any]], dict[str, tuple[StoredPlugin, str]]]:
        """The parameters, each algorithm's values of them, and the source of each measure's column."""
        settings = {algorithm.name: algorithm.parameters for algorithm in self.algorithms()}
        holders = [*(cell.parameters for cell in self.cells()), *settings.values()]
        parameters = list(dict.fromkeys(name for holder in holders for name in holder))
        measures, columns = self.measures(), dict[str, tuple[StoredPlugin, str]]()
        for measure in measures:
            others = {*RUN_COLUMNS, *parameters, *(other.label for other in measures if other is not measure)}
            for key in measure.keys or [measure.label]:
                # A dictionary's keys are known only after the work, too late to refuse them.
                columns[f"{measure.label}.{key}" if key in others or key in columns else key] = measure, key
        return parameters, settings, columns

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the current rows: the fixed ones, the parameters and the measures."""
        return (*RUN_COLUMNS, *self._layout[0], *self._layout[2])

    def runs(self, cells: Iterable[StoredCell] | None = None) -> Iterator[Run]:
        """The current rows, in the config's order."""
        parameters, settings, measures = self._layout
        for cell in self.cells() if cells is None else cells:
            extras = {
                name: tuple(map((cell.parameters | own).get, parameters)) for name, own in settings.items()
            }
            tour = sorted(" ".join(map(str, range(cell.n))))
            for first in range(0, cell.repeats, REPEATS_A_READ):
                for found in self.query(
                    f"SELECT {', '.join(RUN_COLUMNS)}, measured FROM runs "
                    "WHERE cell = ? AND repeat >= ? AND repeat < ? ORDER BY repeat, algorithm_position",
                    *(cell.id, first, first + REPEATS_A_READ),
                ):
                    run = Run._make((*found[:-1], extras.get(found[7], (None,) * len(parameters))))
                    if not _is_sound(run, tour):
                        raise self.damaged(f"a row of {run.algorithm} on {cell.family} contradicts itself")
                    yield self._with_measures(run, self._measured(found[-1])) if measures else run

    def _with_measures(self, run: Run, measured: dict[int, Measured]) -> Run:
        values, remarks = [], dict.fromkeys([run.message] * bool(run.message))
        for measure, key in self._layout[2].values():
            own = measured.get(measure.id)
            values.append(own.values.get(key) if own else None)
            if own and own.error:
                remarks[f"{FAILED_MEASURE} {measure.name}: {own.error}"] = None
        return run._replace(message="; ".join(remarks), extras=(*run.extras, *values))

    def provenance(self) -> Provenance:
        latest = self.query("SELECT config, outputs FROM sweeps ORDER BY id DESC LIMIT 1") or [("", "{}")]
        versions = self.query("SELECT versions FROM sweeps GROUP BY versions ORDER BY max(id) DESC")
        return Provenance(latest[0][0], json.loads(latest[0][1]), [json.loads(text) for (text,) in versions])


def _is_sound(run: Any, tour_characters: list[str]) -> bool:
    """SQLite has no checksums, but a row's values depend on each other."""
    try:
        if run.status not in SOLVED:
            return run.status in (*FAILED, SKIPPED) and run.ratio is None and isinstance(run.message, str)
        ratio = run.weight / run.reference if run.reference else None if run.weight else 1
        has_all = run.gamma_measured >= 0.5 and run.seconds >= 0 and run.message is not None
        return has_all and ratio == run.ratio and sorted(run.tour or "") == tour_characters
    except TypeError:
        return False


def has_rows(folder: Path) -> bool:
    """Whether a sweep ever began here. A file of zero bytes is what a failed copy leaves."""
    if not (folder / FILE).is_file():
        return False
    with Store(folder) as store:
        return bool(store.query("SELECT 1 FROM sweeps LIMIT 1"))
