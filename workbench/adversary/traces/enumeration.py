"""Every trace of an algorithm, up to relabelling."""

from collections.abc import Iterator
from functools import cache
from itertools import permutations

from workbench.adversary.traces.conditions import OUTPUT, Condition, conditions_of
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import Decisions, Option, RecordingDecisions
from workbench.tours import cycles_of


@cache
def _covers(size: int) -> list[list[list[int]]]:
    loopless = (order for order in permutations(range(size)) if all(u != v for u, v in enumerate(order)))
    return [cycles_of(order) for order in loopless]


class EnumeratingDecisions(Decisions):
    """Gives one sequence of answers, whatever the weights. `advance` moves on to the next."""

    def __init__(self, n: int) -> None:
        super().__init__(n)
        # For each question of the run: the answer to give, and how many there are.
        self._answers: list[list[int]] = []
        self._asked = 0

    def advance(self, skip_last: bool = False) -> bool:
        """False once every sequence has been given. `skip_last` skips the last question's other answers."""
        if skip_last:
            self._answers.pop()
        while self._answers and self._answers[-1][0] + 1 == self._answers[-1][1]:
            self._answers.pop()
        if self._answers:
            self._answers[-1][0] += 1
        self._asked = 0
        return bool(self._answers)

    def _pick(self, count: int) -> int:
        if self._asked == len(self._answers):
            self._answers.append([0, count])
        self._asked += 1
        return self._answers[self._asked - 1][0]

    def _cover(self, nodes: list[int]) -> list[list[int]]:
        covers = _covers(len(nodes))
        return [[nodes[at] for at in cycle] for cycle in covers[self._pick(len(covers))]]

    def _choose(self, options: list[Option], sign: int) -> int:
        return self._pick(len(options))


def distinct_traces(algorithm: Algorithm, n: int) -> Iterator[frozenset[Condition]]:
    """The conditions of one trace from each class under relabelling. Their LPs cover all instances."""
    arc_maps = [[u * n + v for u in names for v in names] for names in permutations(range(n))]
    seen: set[frozenset[Condition]] = set()
    answers = EnumeratingDecisions(n)
    while True:
        recorder = RecordingDecisions(answers)
        tour = algorithm.decide(recorder)
        conditions = conditions_of(algorithm, recorder.trace, tour, range(n))
        if conditions not in seen:
            seen.update(frozenset(_renamed(c, arc_map) for c in conditions) for arc_map in arc_maps)
            yield conditions
        # Several outputs mean that these conditions already cover every answer to the last question.
        if not answers.advance(skip_last=sum(condition.kind == OUTPUT for condition in conditions) > 1):
            return


def _renamed(condition: Condition, arc_map: list[int]) -> Condition:
    return Condition(condition.kind, tuple(sorted((arc_map[arc], factor) for arc, factor in condition.terms)))
