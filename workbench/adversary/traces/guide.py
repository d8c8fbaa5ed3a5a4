"""Answers that repeat an earlier trace but for one change. The LP then finds weights for them.

Questions and answers are kept in the LP's node numbers, so that they outlast a relabelling. The question of a
cover is its set of nodes, and the answer maps each to its successor. The question of a choice is a `Choice`,
and the answer is one of its options.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.optimize import linear_sum_assignment

from workbench.adversary.traces.conditions import Terms, terms_of
from workbench.adversary.traces.periods import arc_classes, is_periodic
from workbench.algorithms.decisions import Decisions, Option
from workbench.tours import Weights, cycles_of

# From each question of a run to its answer, in the order in which they were asked.
Memory = dict[Any, Any]
Successors = dict[int, int]

# How often a random change to a cover is tried before the cover is left as it is.
_TRIES = 10


class Choice(NamedTuple):
    """The question which of some options is the lightest, or by `sign` the heaviest."""

    sign: int
    options: frozenset[Terms]


def nodes_of(question: Choice | frozenset[int], n: int) -> frozenset[int]:
    """The nodes that a question is about."""
    if not isinstance(question, Choice):
        return question
    arcs = [arc for terms in question.options for arc, _ in terms]
    return frozenset(node for arc in arcs for node in divmod(arc, n))


@dataclass(frozen=True)
class Change:
    """How the next trace is to differ from the last.

    Attributes
    ----------
    at
        The number of the question that gets another answer; −1 for none.
    renaming
        Exchanges some nodes in pairs. A new question is answered as memory answered the renamed one.
    forget_after
        The questions after that one are answered from the weights, and not from memory.
    """

    at: int = -1
    renaming: list[int] | None = None
    forget_after: bool = False


class Guide(Decisions):
    """The algorithm's node k is the LP's node `names[k]`. New questions are answered from `weights`.

    After the run, `answers` is the memory for the next one.
    """

    def __init__(
        self, names: list[int], weights: Weights, memory: Memory, change: Change, rng: Generator, period: int
    ) -> None:
        super().__init__(len(names))
        self.answers: Memory = {}
        self._names = names
        self._weights = weights
        self._memory = memory
        self._change = change
        self._rng = rng
        self._period = period
        self._renamed = change.renaming or list(range(self.n))
        self._weight_of_arc = weights[:period].ravel().tolist()

    def _answer(self, question: Hashable, fresh: Callable[[], Any], other: Callable[[Any], Any]) -> Any:
        """From memory, or else `fresh()`. For the question that is to change, `other` of that."""
        if question in self.answers:
            return self.answers[question]
        number = len(self.answers)
        is_forgotten = self._change.forget_after and number > self._change.at
        is_remembered = question in self._memory and not is_forgotten
        answer = self._memory[question] if is_remembered else fresh()
        if number == self._change.at:
            answer = other(answer)
        self.answers[question] = answer
        return answer

    # Covers

    def _cover(self, nodes: list[int]) -> list[list[int]]:
        if len(nodes) == 2:
            return [nodes]
        named = [self._names[node] for node in nodes]
        successor = self._answer(frozenset(named), partial(self._fresh_cover, named), self._other_cover)
        place_of = {name: place for place, name in enumerate(named)}
        cycles = cycles_of([place_of[successor[name]] for name in named])
        return [[nodes[place] for place in cycle] for cycle in cycles]

    def _fresh_cover(self, nodes: list[int]) -> Successors:
        if self._change.renaming:
            renamed_question = frozenset(self._renamed[u] for u in nodes)
            if renamed_question in self._memory:
                return self._renamed_cover(self._memory[renamed_question])
        costs = self._weights[np.ix_(nodes, nodes)]
        np.fill_diagonal(costs, np.inf)
        _, places = linear_sum_assignment(costs)
        return {u: nodes[place] for u, place in zip(nodes, places, strict=True)}

    def _renamed_cover(self, successor: Successors) -> Successors:
        return {self._renamed[u]: self._renamed[v] for u, v in successor.items()}

    def _other_cover(self, successor: Successors) -> Successors:
        """Two nodes change places, or two or three pass their successors round."""
        nodes = sorted(successor)
        moved = [u for u in nodes if self._renamed[u] != u]
        if moved and all(self._renamed[u] in successor for u in moved):
            return self._renamed_cover(successor)
        if self._period < self.n and is_periodic(successor, self.n, self._period):
            return self._other_periodic_cover(successor)
        for _ in range(_TRIES):
            changed = {u: successor[giver] for u, giver in self._random_ring(nodes, fewest=2)}
            if _has_no_loop(changed):
                return successor | changed
        return successor

    def _other_periodic_cover(self, successor: Successors) -> Successors:
        """In every period alike, nodes pass their successors round, or take those of another period."""
        n = self.n
        first_period = [u for u in sorted(successor) if u < self._period]
        for _ in range(_TRIES):
            changed: Successors = {}
            for u, giver in self._random_ring(first_period, fewest=1):
                head = self._random_head(u, successor[giver] % self._period)
                for shift in range(0, n, self._period):
                    changed[(u + shift) % n] = (head + shift) % n
            is_new = any(successor.get(u) != v for u, v in changed.items())
            if is_new and _has_no_loop(changed):
                return successor | changed
        return successor

    def _random_ring(self, nodes: list[int], fewest: int) -> list[tuple[int, int]]:
        """Up to three of the nodes, each with the next of them."""
        shuffled = self._rng.permutation(nodes)
        ring = shuffled[: self._rng.integers(fewest, 4)].tolist()
        return list(zip(ring, ring[1:] + ring[:1], strict=True))

    def _random_head(self, tail: int, place_in_period: int) -> int:
        """A node at this place of some period, most likely a near one; or `tail` if there is no other."""
        heads = [v for v in range(place_in_period, self.n, self._period) if v != tail]
        if not heads:
            return tail
        heads.sort(key=lambda v: self._weights[tail, v])
        return heads[int(len(heads) * self._rng.random() ** 2)]

    # Choices

    def _choose(self, options: list[Option], sign: int) -> int:
        named = [terms_of(option, self._names, self._period) for option in options]
        distinct = list(dict.fromkeys(named))
        if len(distinct) == 1:
            return 0
        fresh = partial(self._fresh_choice, distinct, sign)
        other = partial(self._other_choice, distinct)
        return named.index(self._answer(Choice(sign, frozenset(distinct)), fresh, other))

    def _fresh_choice(self, options: list[Terms], sign: int) -> Terms:
        if self._change.renaming:
            renamed_question = Choice(sign, frozenset(map(self._renamed_terms, options)))
            remembered = self._memory.get(renamed_question)
            if remembered:
                return self._renamed_terms(remembered)
        return min(options, key=lambda terms: sign * self._weight_of(terms))

    def _other_choice(self, options: list[Terms], answer: Terms) -> Terms:
        others = [option for option in options if option != answer]
        return others[self._rng.integers(len(others))]

    def _weight_of(self, terms: Terms) -> float:
        return sum(self._weight_of_arc[arc] * factor for arc, factor in terms)

    def _renamed_terms(self, terms: Terms) -> Terms:
        number_of = arc_classes(self.n, self._period)
        renamed = []
        for arc, factor in terms:
            u, v = divmod(arc, self.n)
            renamed.append((number_of.item(self._renamed[u], self._renamed[v]), factor))
        return tuple(sorted(renamed))


def _has_no_loop(successor: Successors) -> bool:
    return all(u != v for u, v in successor.items())
