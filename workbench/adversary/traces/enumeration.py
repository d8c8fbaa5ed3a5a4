"""Every trace of an algorithm, up to relabelling."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations

from workbench.adversary.functions.calls import unrepeatable
from workbench.adversary.search.guard import Guard
from workbench.adversary.traces.conditions import Condition, Kind, conditions_of
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import Decisions, Option, RecordingDecisions
from workbench.algorithms.running import decide
from workbench.errors import Declined
from workbench.plugins.randomness import seeded_globals, state_of_globals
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
    with algorithm.active():
        # Putting the user's modules in place for each run would take longer than most runs. So would seeding.
        bare = replace(algorithm, imports=None)
        if not algorithm.asks_for("rng"):
            with seeded_globals(seed, algorithm.KIND):
                is_complete = yield from _until_a_draw(_traces(guard, bare, n, seed=None))
            if is_complete:
                return
        yield DrewRandomNumbers()
        yield from _traces(guard, bare, n, seed)


def _until_a_draw(traces: Iterator[Trace]) -> Generator[Trace, None, bool]:
    """Those that come before the algorithm draws from a global generator. Returns whether it never did."""
    untouched = state_of_globals()
    try:
        for trace in traces:
            if state_of_globals() != untouched:
                return False
            yield trace
    except Exception:
        # Without a seed, such an algorithm does not repeat itself, and anything may go wrong.
        if state_of_globals() == untouched:
            raise
    return state_of_globals() == untouched


def _traces(guard: Guard, algorithm: Algorithm, n: int, seed: int | None) -> Iterator[Trace]:
    # For each relabelling, the new number of each arc.
    arc_maps = [[u * n + v for u in names for v in names] for names in permutations(range(n))]
    seen: set[Trace] = set()
    answers = EnumeratingDecisions(n)
    while True:
        conditions = _run_on(answers, guard, algorithm, seed)
        if conditions and conditions not in seen:
            if _run_on(answers, guard, algorithm, seed) != conditions:
                raise unrepeatable(algorithm)
            for arc_map in arc_maps:
                seen.add(frozenset(_relabelled(condition, arc_map) for condition in conditions))
            yield conditions
        # Several outputs mean that these conditions already cover every answer to the last question.
        outputs = [condition for condition in conditions if condition.kind == Kind.OUTPUT]
        if not answers.advance(skip_last=len(outputs) > 1):
            return


def _run_on(answers: EnumeratingDecisions, guard: Guard, algorithm: Algorithm, seed: int | None) -> Trace:
    """The conditions of the present answers. There are none if the algorithm declines such instances."""
    answers.rewind()
    recorder = RecordingDecisions(answers)
    with guard.made_up_call():
        try:
            tour = decide(algorithm, recorder, seed)
        except Declined:
            return frozenset()
        return conditions_of(algorithm, recorder.trace, tour, range(answers.n), seed=seed)


def _relabelled(condition: Condition, arc_map: list[int]) -> Condition:
    terms = sorted((arc_map[arc], factor) for arc, factor in condition.terms)
    return Condition(condition.kind, tuple(terms))
