"""Every trace of an algorithm, up to relabelling."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import permutations

from workbench.adversary.traces.conditions import Condition, Kind, conditions_of
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import Decisions, Option, RecordingDecisions
from workbench.algorithms.running import decide
from workbench.tours import cycles_of


@cache
def _all_covers(size: int) -> list[list[list[int]]]:
    """The cycles of each permutation without a fixed point."""
    return [
        cycles_of(successor)
        for successor in permutations(range(size))
        if all(u != v for u, v in enumerate(successor))
    ]


@dataclass
class _Question:
    possible_answers: int
    answer: int = 0

    @property
    def is_exhausted(self) -> bool:
        return self.answer == self.possible_answers - 1


class EnumeratingDecisions(Decisions):
    """Gives one sequence of answers, whatever the weights.

    `advance` moves on to the next, like an odometer.
    """

    def __init__(self, n: int) -> None:
        super().__init__(n)
        self._questions: list[_Question] = []
        self._asked = 0

    def advance(self, skip_last: bool = False) -> bool:
        """False once every sequence has been given. `skip_last` skips the last question's other answers."""
        questions = self._questions
        if skip_last:
            questions.pop()
        while questions and questions[-1].is_exhausted:
            questions.pop()
        if not questions:
            return False
        questions[-1].answer += 1
        self._asked = 0
        return True

    def _next_answer(self, possible_answers: int) -> int:
        if self._asked == len(self._questions):
            self._questions.append(_Question(possible_answers))
        question = self._questions[self._asked]
        self._asked += 1
        return question.answer

    def _cover(self, nodes: list[int]) -> list[list[int]]:
        covers = _all_covers(len(nodes))
        cover = covers[self._next_answer(len(covers))]
        return [[nodes[place] for place in cycle] for cycle in cover]

    def _choose(self, options: list[Option], sign: int) -> int:
        return self._next_answer(len(options))


def distinct_traces(algorithm: Algorithm, n: int) -> Iterator[frozenset[Condition]]:
    """The conditions of one trace from each class under relabelling. Their LPs cover all instances."""
    # For each relabelling, the new number of each arc.
    arc_maps = [[u * n + v for u in names for v in names] for names in permutations(range(n))]
    seen: set[frozenset[Condition]] = set()
    answers = EnumeratingDecisions(n)
    while True:
        recorder = RecordingDecisions(answers)
        tour = decide(algorithm, recorder)
        conditions = conditions_of(algorithm, recorder.trace, tour, range(n))
        if conditions not in seen:
            for arc_map in arc_maps:
                seen.add(frozenset(_relabelled(condition, arc_map) for condition in conditions))
            yield conditions
        # Several outputs mean that these conditions already cover every answer to the last question.
        outputs = [condition for condition in conditions if condition.kind == Kind.OUTPUT]
        if not answers.advance(skip_last=len(outputs) > 1):
            return


def _relabelled(condition: Condition, arc_map: list[int]) -> Condition:
    terms = sorted((arc_map[arc], factor) for arc, factor in condition.terms)
    return Condition(condition.kind, tuple(terms))
