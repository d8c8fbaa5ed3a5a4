"""What a run on the decision object leaves behind."""

from dataclasses import dataclass, field
from typing import Any

from workbench.algorithms.decisions import Decision
from workbench.instance import Instance


@dataclass(frozen=True)
class Recording:
    """A run of an algorithm with all its steps, as `record` returns it.

    Attributes
    ----------
    tour
        The algorithm's answer, from node 0.
    trace
        Each question with its answer, in order. A cover has `cycles`. A choice has `options`, the index
        `chosen`, and a `sign` of 1 for the lightest or −1 for the heaviest.
    notes
        The keywords of each call of `Decisions.note`, in order.
    instance
        The instance that was solved.
    label
        The algorithm's name in figures.

    Examples
    --------
    >>> import workbench as wb
    >>> recording = wb.record(wb.generate("pairs", n=4, gamma=0.75), "fgm")
    >>> recording.tour, recording.notes[-1]["C"]
    ((0, 1, 2, 3), [[0, 1], [2, 3]])
    """

    tour: tuple[int, ...]
    trace: list[Decision]
    notes: list[dict[str, Any]]
    instance: Instance = field(compare=False)
    label: str
