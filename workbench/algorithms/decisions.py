"""The two questions that the cycle-cover algorithms ask about weights.

An algorithm that asks only these can be solved plainly, recorded for pictures and for the worst-case LP, and
enumerated over all answers, from one implementation.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from workbench.errors import InputError
from workbench.numerics.covers import minimum_cover
from workbench.tours import Weights, cycles_of

# Raise it when `MatrixDecisions` gives other answers. That outdates the rows of every algorithm that asks it.
DECISIONS_REVISION = 1

# A signed sum of arcs. The term (u, v) adds w(u,v), and (u, v, k) adds k·w(u,v) for a whole number k.
Option = Sequence[tuple[int, ...]]


@dataclass(frozen=True)
class CoverDecision:
    """`cycles` was a minimum cycle cover of its nodes."""

    cycles: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class ChoiceDecision:
    """`options[chosen]` was the lightest of `options`, or the heaviest if `sign` is −1."""

    options: tuple[tuple[tuple[int, ...], ...], ...]
    chosen: int
    sign: int


Decision = CoverDecision | ChoiceDecision


class Decisions(ABC):
    """What an algorithm may ask about an instance on the nodes 0 to `n` − 1."""

    def __init__(self, n: int) -> None:
        self.n = n

    def cycle_cover(self, nodes: Iterable[int]) -> list[list[int]]:
        """A minimum cycle cover of `nodes`: each cycle from its lowest node, in the order of those nodes.

        A single node is its own cycle.
        """
        ordered = sorted(nodes)
        if len(ordered) < 2:
            return [ordered] if ordered else []
        if len(set(ordered)) < len(ordered) or ordered[0] < 0 or ordered[-1] >= self.n:
            raise InputError(f"cycle_cover needs distinct nodes from 0 to {self.n - 1}, not {ordered}")
        return self._cover(ordered)

    def lightest(self, options: Iterable[Option]) -> int:
        """The index of the lightest option; the first of several. An option is a list of arcs.

        An arc is (u, v), or (u, v, −1) to subtract it.
        """
        return self._choose(_some(options), 1)

    def heaviest(self, options: Iterable[Option]) -> int:
        """As `lightest`, for the heaviest option."""
        return self._choose(_some(options), -1)

    def note(self, **facts: Any) -> None:  # noqa: B027 (only a recorder listens)
        """Name intermediate results, for a recorder to keep. They have no effect on the run."""

    @abstractmethod
    def _cover(self, nodes: list[int]) -> list[list[int]]: ...

    @abstractmethod
    def _choose(self, options: list[Option], sign: int) -> int: ...


def _some(options: Iterable[Option]) -> list[Option]:
    listed = list(options)
    if not listed:
        raise InputError("there is no option to choose from")
    return listed


class MatrixDecisions(Decisions):
    """Answers from a weight matrix. `covered` counts the covers that each node took part in."""

    def __init__(self, weights: Weights) -> None:
        super().__init__(len(weights))
        self._weights = weights
        self.covered = [0] * self.n

    def _cover(self, nodes: list[int]) -> list[list[int]]:
        for node in nodes:
            self.covered[node] += 1
        if len(nodes) == 2:
            return [nodes]
        successor = minimum_cover(self._weights, nodes).successor.tolist()
        return [[nodes[place] for place in cycle] for cycle in cycles_of(successor)]

    def _choose(self, options: list[Option], sign: int) -> int:
        weight = self._weights.item
        totals = [
            sign * math.fsum([weight(arc) if len(arc) == 2 else arc[2] * weight(arc[:2]) for arc in option])
            for option in (map(tuple, option) for option in options)
        ]
        return totals.index(min(totals))


class RecordingDecisions(Decisions):
    """Passes each question on to `source`, and keeps the answers in `trace` and the notes in `notes`."""

    def __init__(self, source: Decisions) -> None:
        super().__init__(source.n)
        self._source = source
        self.trace: list[Decision] = []
        self.notes: list[dict[str, Any]] = []

    def note(self, **facts: Any) -> None:
        self.notes.append(facts)

    def _cover(self, nodes: list[int]) -> list[list[int]]:
        cycles = self._source._cover(nodes)
        self.trace.append(CoverDecision(tuple(map(tuple, cycles))))
        return cycles

    def _choose(self, options: list[Option], sign: int) -> int:
        chosen = self._source._choose(options, sign)
        self.trace.append(
            ChoiceDecision(tuple(tuple(map(tuple, option)) for option in options), chosen, sign)
        )
        return chosen
