"""What a kind of table answers when it is shown a grid: the layouts that fit, or why none does."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from typing import NamedTuple

from workbench.formats.tables.grid import Cells, Grid
from workbench.tours import Weights

# A table of something else, such as results, may by chance be a square of numbers up to this size.
LARGEST_BY_CHANCE = 10


class Options(NamedTuple):
    """The keywords of `wb.read` that bear on a table."""

    labelled: bool | None = None
    decimal: str | None = None
    weight: str | None = None


@dataclass(frozen=True)
class Reading:
    """What a table holds, and in `notes` what was assumed or left out."""

    weights: Weights
    labels: Sequence[Hashable] | None
    notes: list[str] = field(default_factory=list)
    coordinates: Weights | None = None


class Role(Enum):
    """What a cell is for. A cell that a layout gives none of these roles is left out."""

    # Also a coordinate, from which weights are computed.
    WEIGHT = "weight"
    LABEL = "label"
    HEADING = "heading"


class Evidence(IntEnum):
    """What speaks for a layout, from least to most. A layout with less evidence than another is no rival."""

    # It would take an option to make it the right one.
    NONE = 0
    # The option `labelled` allows it.
    ALLOWED = 1
    # Its numbers form a square or a triangle.
    SHAPE = 2
    # Two columns pair up the same nodes.
    PAIRS = 3
    # Headings name its columns.
    HEADINGS = 4
    # Its diagonal holds one value throughout.
    DIAGONAL = 5
    # The same labels run along the top and down the side.
    LABELS = 6
    # An option asks for it.
    REQUEST = 7


class Choice(NamedTuple):
    """The option that picks a layout from among its rivals.

    Attributes
    ----------
    question
        What is in doubt, with {} for the answers. Rivals share it.
    answer
        What this layout takes it to be.
    option, value, flag
        How to say so: as an argument or a key of a config, and on the command line.
    seen
        The cell that speaks for or against it.
    """

    question: str
    answer: str
    option: str
    value: str
    flag: str
    seen: str


@dataclass(frozen=True, kw_only=True)
class Layout(ABC):
    """One way to read a grid.

    Attributes
    ----------
    grid, options
        What is read, and what the user has said about it.
    evidence
        See `Evidence`.
    heading_row
        The row that names the columns, if there is one.
    rows
        Those with its weights.
    choice
        See `Choice`. A layout that can have no rival has none.
    """

    grid: Grid
    options: Options
    evidence: Evidence
    heading_row: int | None
    rows: range
    choice: Choice | None = None

    @abstractmethod
    def roles(self) -> dict[Role, list[Cells]]:
        """The cells that it uses."""

    @abstractmethod
    def read(self) -> Reading:
        """Its weights; or an `InputError` that names the cell which keeps it from having any."""


class Verdict(NamedTuple):
    """A kind's answer.

    Attributes
    ----------
    layouts
        Those that fit, or that would fit if an option asked for them.
    reason
        Why none fits, where that is worth saying.
    is_close
        Whether the grid looks like such a table with a flaw.
    """

    layouts: Sequence[Layout] = ()
    reason: str = ""
    is_close: bool = False
