"""Every trace of an algorithm, up to relabelling."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations
from typing import NamedTuple

from workbench.adversary.functions.calls import seeded_answer, unrepeatable
from workbench.adversary.search.guard import Guard
from workbench.adversary.traces.conditions import Condition, Kind, conditions_of
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import Decision, Decisions, Option, RecordingDecisions
from workbench.algorithms.running import decide
from workbench.errors import Declined
from workbench.tours import cycles_of

Trace = frozenset[Condition]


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
        return True

    def rewind(self) -> None:
        """Give the present sequence from its start."""
        self._asked = 0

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


class DrewRandomNumbers:
    """Stands among the traces, once, if they hold for one seed alone."""


def distinct_traces(
    guard: Guard, algorithm: Algorithm, n: int, seed: int
) -> Iterator[Trace | DrewRandomNumbers]:
    """The conditions of one trace from each class under relabelling. Their LPs cover all instances.

    Runs in a sandbox. Raises `InputError` if the same answers and seed lead to two different runs.
    """
    # For each relabelling, the new number of each arc.
    arc_maps = [[u * n + v for u in names for v in names] for names in permutations(range(n))]
    seen: set[Trace] = set()
    has_drawn = False
    with algorithm.active():
        # Putting the user's modules in place for each run would take longer than most runs.
        for run in _all_runs(guard, replace(algorithm, imports=None), n, seed):
            if run.is_randomised and not has_drawn:
                has_drawn = True
                yield DrewRandomNumbers()
            if run.conditions is not None and run.conditions not in seen:
                for arc_map in arc_maps:
                    seen.add(frozenset(_relabelled(condition, arc_map) for condition in run.conditions))
                yield run.conditions


class _Run(NamedTuple):
    """`conditions` is None if the algorithm declines the instances with this trace."""

    trace: list[Decision]
    conditions: Trace | None
    is_randomised: bool


def _all_runs(guard: Guard, algorithm: Algorithm, n: int, seed: int) -> Iterator[_Run]:
    answers = EnumeratingDecisions(n)
    while True:
        run = _run_on(answers, guard, algorithm, seed)
        if not algorithm.is_built_in and _run_on(answers, guard, algorithm, seed) != run:
            raise unrepeatable(algorithm)
        yield run
        # Several outputs mean that these conditions already cover every answer to the last question. A user's
        # algorithm gets those answers anyway, since it may draw random numbers after one of them.
        outputs = [condition for condition in run.conditions or () if condition.kind == Kind.OUTPUT]
        if not answers.advance(skip_last=algorithm.is_built_in and len(outputs) > 1):
            return


def _run_on(answers: EnumeratingDecisions, guard: Guard, algorithm: Algorithm, seed: int) -> _Run:
    answers.rewind()
    recorder = RecordingDecisions(answers)

    def tour_or_nothing(seed: int | None) -> list[int]:
        try:
            return decide(algorithm, recorder, seed)
        except Declined:
            return []

    with guard.made_up_call():
        tour, is_randomised = seeded_answer(algorithm, seed, tour_or_nothing)
        if not tour:
            return _Run(recorder.trace, None, is_randomised)
        conditions = conditions_of(algorithm, recorder.trace, tour, range(answers.n), seed=seed)
        return _Run(recorder.trace, conditions, is_randomised)


def _relabelled(condition: Condition, arc_map: list[int]) -> Condition:
    terms = sorted((arc_map[arc], factor) for arc, factor in condition.terms)
    return Condition(condition.kind, tuple(terms))
