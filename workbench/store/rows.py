"""What a store holds."""

from typing import Any, NamedTuple

OK, SKIPPED, TIMEOUT, ERROR, VIOLATION = "ok", "skipped", "timeout", "error", "violation"
SOLVED = (OK, VIOLATION)
FAILED = (TIMEOUT, ERROR, VIOLATION)
OPTIMUM = "optimum"
UNFINISHED_REFERENCE = "the reference is only a lower bound"
FAILED_MEASURE = "failed measure"


class Yardstick(NamedTuple):
    """What all rows of one instance share.

    `cut_at` is the time limit that made the reference a bound, `digest` a hash of the weights, and
    `family_loaded` the local modules that the family loaded.
    """

    gamma_measured: float | None = None
    reference: float | None = None
    reference_kind: str | None = None
    reference_note: str = ""
    cut_at: float | None = None
    digest: str | None = None
    family_loaded: str | None = None


class Result(NamedTuple):
    """One algorithm's part of a row.

    `limited_at` is the time limit that it ran into, `memory_limit` the one that it ran under, and `loaded`
    the local modules that it loaded.
    """

    status: str
    message: str = ""
    weight: float | None = None
    ratio: float | None = None
    guarantee: float | None = None
    seconds: float | None = None
    tour: str | None = None
    limited_at: float | None = None
    refined_guarantee: float | None = None
    optimal: bool | None = None
    proved_bound: float | None = None
    depth: int | None = None
    memory_limit: int | None = None
    loaded: str | None = None


class Measured(NamedTuple):
    """One measure's part of a row: its numbers by name, or why it has none."""

    values: dict[str, float | None]
    error: str = ""
    limited_at: float | None = None
    loaded: str | None = None


class Row(NamedTuple):
    """`cell`, `algorithm` and the keys of `measured` are numbers in the store."""

    cell: int
    repeat: int
    algorithm: int
    seed: int
    yardstick: Yardstick
    result: Result
    measured: dict[int, Measured]


class Run(NamedTuple):
    """A row as users see it. `extras` holds its parameters and measures, in the order of `Store.columns`."""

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
    refined_guarantee: float | None
    digest: str | None
    extras: tuple[Any, ...]

    @property
    def cells(self) -> tuple[Any, ...]:
        return self[:-1] + self.extras


RUN_COLUMNS = Run._fields[:-1]


class StoredCell(NamedTuple):
    """One setting of the grid. `sources` is what its rows depend on, by the words for a change in it."""

    key: str
    family: str
    n: int
    gamma: float | None
    sharpening: str
    is_file: bool
    repeats: int
    parameters: dict[str, Any]
    sources: dict[str, Any]
    id: int = 0


class StoredPlugin(NamedTuple):
    """An algorithm or a measure. A measure's `label` is its column, and `keys` the names it returned."""

    name: str
    fingerprint: str
    label: str
    parameters: dict[str, Any]
    keys: list[str]
    id: int = 0
