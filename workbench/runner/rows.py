"""The units of a sweep: cells of the grid, batches of work, and the rows that come back."""

import hashlib
from dataclasses import dataclass
from typing import NamedTuple

from workbench.instance import Instance

OK, SKIPPED, TIMEOUT, ERROR, VIOLATION = "ok", "skipped", "timeout", "error", "violation"
SOLVED = (OK, VIOLATION)
FAILED = (TIMEOUT, ERROR, VIOLATION)
OPTIMUM = "optimum"
UNFINISHED_REFERENCE = "the reference is only a lower bound"


@dataclass(frozen=True)
class Cell:
    """One setting of the grid. For a file, `file` is its instance and `content` a hash of its weights."""

    family: str
    n: int
    gamma: float | None
    sharpening: str
    repeats: int
    file: Instance | None = None
    content: str = ""

    def seed(self, config_seed: int, repeat: int) -> int:
        """48 bits, which a spreadsheet keeps exactly. Gamma has no part in it, so one metric serves all."""
        text = f"{config_seed}|{self.family}|{self.n}|{repeat}"
        return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:6])


class Yardstick(NamedTuple):
    """What all rows of one instance share. `cut_at` is the time limit that made the reference a bound."""

    gamma_measured: float | None = None
    reference: float | None = None
    reference_kind: str | None = None
    reference_note: str = ""
    cut_at: float | None = None


class Result(NamedTuple):
    """One algorithm's part of a row. `limited_at` is the time limit that it ran into."""

    status: str
    message: str = ""
    weight: float | None = None
    ratio: float | None = None
    guarantee: float | None = None
    seconds: float | None = None
    tour: str | None = None
    limited_at: float | None = None


class Row(NamedTuple):
    """`cell` and `algorithm` are numbers in the store. A violation brings its instance as `evidence`."""

    cell: int
    repeat: int
    algorithm: int
    seed: int
    yardstick: Yardstick
    result: Result
    evidence: Instance | None = None


class Run(NamedTuple):
    """A row as users see it."""

    family: str
    n: int
    gamma: float | None
    sharpening: str
    repeat: int
    seed: int
    gamma_measured: float | None
    algorithm: str
    status: str
    weight: float | None
    reference: float | None
    reference_kind: str | None
    ratio: float | None
    guarantee: float | None
    seconds: float | None
    tour: str | None
    message: str


class Task(NamedTuple):
    """The algorithms still to run on one instance. `fallback` stands for a reference that failed."""

    repeat: int
    seed: int
    algorithms: tuple[int, ...]
    yardstick: Yardstick | None = None
    fallback: Yardstick | None = None


@dataclass(frozen=True)
class Batch:
    """All that a worker needs, on any machine. `algorithms` holds pickles, by their numbers in the store."""

    number: int
    cell: Cell
    tasks: tuple[Task, ...]
    algorithms: dict[int, bytes]
    reference: str
    time_limit: float | None
