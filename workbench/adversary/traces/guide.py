"""Answers that repeat an earlier trace but for one change. The LP then finds weights for them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.optimize import linear_sum_assignment

from workbench.adversary.traces.conditions import Terms, terms_of
from workbench.adversary.traces.periods import arc_classes, is_periodic
from workbench.algorithms.decisions import Decisions, Option
from workbench.tours import Weights, cycles_of

# From a question to its answer, both in the LP's node numbers. A cover's question is its set of nodes and its
# answer their successors; a choice's question is its sign and set of options, and its answer one of them.
Memory = dict[Any, Any]


@dataclass(frozen=True)
class Change:
    """Give another answer to question number `at`; ask memory about new questions under `renaming`."""

    at: int = -1
    renaming: list[int] | None = None
    forget_after: bool = False


class Guide(Decisions):
    """The algorithm's node k is the LP's node `names[k]`. New questions are answered from `weights`."""

    def __init__(
        self, names: list[int], weights: Weights, memory: Memory, change: Change, rng: Generator, period: int
    ) -> None:
        super().__init__(len(names))
        self.answers: Memory = {}
        self._names, self._weights, self._memory = names, weights, memory
        self._change, self._rng, self._period = change, rng, period
        self._swap = change.renaming or list(range(self.n))
        self._weight = weights[:period].ravel().tolist()

    def _answer(self, question: Hashable, other: Callable[[Any], Any], fresh: Callable[[], Any]) -> Any:
        if question not in self.answers:
            place = len(self.answers)
            forgotten = self._change.forget_after and place > self._change.at
            answer = None if forgotten else self._memory.get(question)
            answer = fresh() if answer is None else answer
            self.answers[question] = other(answer) if place == self._change.at else answer
        return self.answers[question]

    def _cover(self, nodes: list[int]) -> list[list[int]]:
        if len(nodes) == 2:
            return [nodes]
        named = [self._names[node] for node in nodes]
        successor = self._answer(frozenset(named), self._other_cover, lambda: self._fresh_cover(named))
        place = {name: at for at, name in enumerate(named)}
        return [
            [nodes[at] for at in cycle] for cycle in cycles_of([place[successor[name]] for name in named])
        ]

    def _fresh_cover(self, named: list[int]) -> dict[int, int]:
        swap = self._swap
        if renamed := self._change.renaming and self._memory.get(frozenset(swap[u] for u in named)):
            return {swap[u]: swap[v] for u, v in renamed.items()}
        costs = self._weights[np.ix_(named, named)]
        np.fill_diagonal(costs, np.inf)
        return {u: named[at] for u, at in zip(named, linear_sum_assignment(costs)[1], strict=True)}

    def _other_cover(self, successor: dict[int, int]) -> dict[int, int]:
        """Two nodes change places, or two or three pass their successors round."""
        nodes = sorted(successor)
        moved = [u for u in nodes if self._swap[u] != u]
        if moved and all(self._swap[u] in successor for u in moved):
            return {self._swap[u]: self._swap[v] for u, v in successor.items()}
        if self._period < self.n and is_periodic(successor, self.n, self._period):
            return self._other_periodic_cover(successor)
        for _ in range(10):
            ring = self._rng.permutation(nodes)[: self._rng.integers(2, 4)].tolist()
            changed = {u: successor[before] for u, before in zip(ring, ring[1:] + ring[:1], strict=True)}
            if all(u != v for u, v in changed.items()):
                return successor | changed
        return successor

    def _other_periodic_cover(self, successor: dict[int, int]) -> dict[int, int]:
        """In every period alike, nodes pass their successors round, or take those of another period."""
        n, period = self.n, self._period
        first = [u for u in sorted(successor) if u < period]
        for _ in range(10):
            ring = self._rng.permutation(first)[: self._rng.integers(1, 4)].tolist()
            changed: dict[int, int] = {}
            for u, before in zip(ring, ring[1:] + ring[:1], strict=True):
                heads = [v for v in range(successor[before] % period, n, period) if v != u]
                heads.sort(key=lambda v: self._weights[u, v])
                head = heads[int(len(heads) * self._rng.random() ** 2)] if heads else u
                changed |= {(u + shift) % n: (head + shift) % n for shift in range(0, n, period)}
            if all(u != v for u, v in changed.items()) and not changed.items() <= successor.items():
                return successor | changed
        return successor

    def _choose(self, options: list[Option], sign: int) -> int:
        named = [terms_of(option, self._names, self._period) for option in options]
        distinct = list(dict.fromkeys(named))
        if len(distinct) == 1:
            return 0

        def other(answer: Terms) -> Terms:
            rest = [option for option in distinct if option != answer]
            return rest[self._rng.integers(len(rest))]

        return named.index(
            self._answer((sign, frozenset(named)), other, lambda: self._fresh_choice(distinct, sign))
        )

    def _fresh_choice(self, options: list[Terms], sign: int) -> Terms:
        if renamed := self._change.renaming and self._memory.get(
            (sign, frozenset(map(self._renamed, options)))
        ):
            return self._renamed(renamed)
        return min(options, key=lambda terms: sign * sum(self._weight[arc] * factor for arc, factor in terms))

    def _renamed(self, terms: Terms) -> Terms:
        n, swap, number = self.n, self._swap, arc_classes(self.n, self._period).item
        return tuple(sorted((number(swap[arc // n], swap[arc % n]), factor) for arc, factor in terms))
