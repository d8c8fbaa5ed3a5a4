"""What a run on the decision object leaves behind."""

from dataclasses import dataclass, field
from typing import Any

from workbench.algorithms.decisions import Decision
from workbench.instance import Instance


@dataclass(frozen=True)
class Recording:
    """A run's tour, its decisions in order, and the intermediate results that it noted."""

    tour: tuple[int, ...]
    trace: list[Decision]
    notes: list[dict[str, Any]]
    instance: Instance = field(compare=False)
    label: str
