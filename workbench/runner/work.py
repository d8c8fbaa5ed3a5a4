"""The units of a sweep: cells of the grid, and batches of work on them."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from workbench.instance import Instance
from workbench.isolation.timed import Limits
from workbench.store.rows import Measured, Result, Row, Yardstick


@dataclass(frozen=True)
class Cell:
    """One setting of the grid. `source` is a file's instance or a pickled family, and `content` its hash."""

    family: str
    n: int
    gamma: float | None
    sharpening: str
    repeats: int
    source: Instance | bytes
    content: str
    # The family's name without its parameters.
    base: str
    parameters: dict[str, Any] = field(default_factory=dict)
    watched_by: str = "code"

    @property
    def file(self) -> Instance | None:
        return self.source if isinstance(self.source, Instance) else None

    def seed(self, config_seed: int, repeat: int) -> int:
        """48 bits, which a spreadsheet keeps exactly. One draw serves every gamma and parameter."""
        text = f"{config_seed}|{self.base}|{self.n}|{repeat}"
        return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:6])


def weights_digest(instance: Instance) -> str:
    # A letter first, so that no spreadsheet takes it for a number.
    return "w" + hashlib.sha256(instance.weights.data).hexdigest()[:15]


class Job(NamedTuple):
    """What one row still needs: its result unless that is known, and then the measures `missing`."""

    algorithm: int
    missing: tuple[int, ...]
    result: Result | None = None
    measured: dict[int, Measured] = {}  # noqa: RUF012 (never changed in place)


class Task(NamedTuple):
    """The jobs on one instance. `fallback` stands for a reference that failed.

    `digest` is that of the weights on which the instance's stored rows were computed, and `stored` their
    number.
    """

    repeat: int
    seed: int
    jobs: tuple[Job, ...]
    yardstick: Yardstick | None = None
    fallback: Yardstick | None = None
    digest: str | None = None
    stored: int = 0


@dataclass(frozen=True)
class Batch:
    """All that a worker needs, on any machine. Plug-ins are pickles, by their numbers in the store."""

    number: int
    cell: Cell
    tasks: tuple[Task, ...]
    algorithms: dict[int, bytes]
    measures: dict[int, bytes]
    reference: str
    limits: Limits


class Finished(NamedTuple):
    """A row. A violation brings its instance, and `outdates` counts stored rows that had other weights."""

    row: Row
    evidence: Instance | None = None
    outdates: int = 0
