"""Simulated annealing for an algorithm on the decision object: over traces and T*, each valued by its LP.

A *move* proposes a new state: it changes T*, or one answer of the trace, or the order of the nodes. With a
period, it does the same in each period.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.search.case import Case, renumbered
from workbench.adversary.search.guard import Guard
from workbench.adversary.search.method import Annealer, Method
from workbench.adversary.search.references import ReferenceMove, ReferenceMoves, from_anywhere, short_length
from workbench.adversary.traces.conditions import Condition, conditions_of, reference_condition
from workbench.adversary.traces.guide import Change, Guide, Memory, nodes_of
from workbench.adversary.traces.periods import with_node_moved
from workbench.adversary.traces.trace_lp import Optimum, TraceLp
from workbench.adversary.traces.triangles import triangles_like
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import RecordingDecisions
from workbench.algorithms.running import decide
from workbench.tours import Weights

# Noise of this share of the mean weight breaks the ties of a start.
_TIE_BREAK = 1e-10


@dataclass(frozen=True)
class GuidedSearch(Method):
    """The search that makes up the decision object's answers. `seed` is the algorithm's, if it needs one."""

    algorithm: Algorithm
    seed: int | None

    @contextmanager
    def annealer(self, cone: Cone, rng: Generator, guard: Guard, deadline: float) -> Iterator[Annealer]:
        """Its steps are short, so it needs no deadline."""
        yield _GuidedAnnealer(self, cone, rng, guard)


@dataclass(frozen=True)
class _State:
    """A trace and a T*, in the LP's node numbers. The algorithm's node k is the LP's node `names[k]`."""

    names: list[int]
    memory: Memory
    trace_conditions: frozenset[Condition]
    reference: list[int]
    period: int

    @property
    def conditions(self) -> frozenset[Condition]:
        return self.trace_conditions | {reference_condition(self.reference, self.period)}


class _GuidedAnnealer(Annealer):
    # The present state, its LP and that LP's weights. They exist once a start has succeeded.
    _state: _State
    _lp: TraceLp
    _weights: Weights

    def __init__(self, search: GuidedSearch, cone: Cone, rng: Generator, guard: Guard) -> None:
        super().__init__(cone, rng)
        self._algorithm = search.algorithm
        self._seed = search.seed
        self._guard = guard
        self._n = cone.n
        self._period = cone.period or cone.n
        self._moves = self._weighted_moves()

    def _weighted_moves(self) -> list[Callable[[], _State]]:
        """Each move that is possible, as often as it is to be likely."""
        moves: list[Callable[[], _State]] = [
            partial(self._other_reference, move) for move in ReferenceMoves(self._cone, self._rng).weighted()
        ]
        moves += 3 * [self._other_answer]
        moves += 4 * [self._other_answer_renamed]
        if self._period > 1:
            moves += 2 * [self._relabel]
        moves += 1 * [self._forget]
        return moves

    def start(self, case: Case) -> None:
        """Only the trace of the case's weights counts, so they may be any."""
        untied = case.weights + _TIE_BREAK * case.weights.mean() * self._cone.noise(self._rng)
        state = self._traced(list(range(self._n)), untied, {}, Change(), case.reference)
        lp = TraceLp(self._cone)
        if self._cone.period:
            lp.expect(triangles_like(case.reference, case.weights if case.ratio else None, self._cone))
            lp.start_carefully()
        optimum = lp.solve(state.conditions, cutoff=self.ratio)
        if optimum:
            self._lp = lp
            self._accept(state, optimum)

    def step(self, temperature: float) -> None:
        move = self._moves[self._random_below(len(self._moves))]
        state = move()
        if state.conditions == self._state.conditions:
            self._state = state
            return
        optimum = self._lp.solve(state.conditions, self._cutoff(temperature))
        if optimum:
            self._accept(state, optimum)

    def _accept(self, state: _State, optimum: Optimum) -> None:
        self._lp.keep()
        self._state = state
        self._weights = optimum.weights
        self.ratio = optimum.ratio
        if self._is_record(self.ratio):
            self.best = self._present_case()

    def _present_case(self) -> Case:
        """In the algorithm's node numbers."""
        weights, reference = renumbered(self._weights, self._state.reference, self._state.names)
        return Case(weights, reference, self.ratio, self._cone.period)

    def _traced(
        self, names: list[int], weights: Weights, memory: Memory, change: Change, reference: list[int]
    ) -> _State:
        """Run the algorithm on a guide's answers."""
        guide = Guide(names, weights, memory, change, self._rng, self._period)
        recorder = RecordingDecisions(guide)
        with self._guard.made_up_call():
            tour = decide(self._algorithm, recorder, self._seed)
            conditions = conditions_of(self._algorithm, recorder.trace, tour, names, self._period, self._seed)
        return _State(names, guide.answers, conditions, reference, self._period)

    # Moves

    def _other_reference(self, move: ReferenceMove) -> _State:
        return replace(self._state, reference=move(self._state.reference, self._weights))

    def _retraced(self, change: Change, names: list[int] | None = None) -> _State:
        state = self._state
        weights = self._cone.shaken(self._weights, self._rng, least_exponent=-4)
        return self._traced(names or state.names, weights, state.memory, change, state.reference)

    def _random_question(self) -> int:
        return self._random_below(max(1, len(self._state.memory)))

    def _other_answer(self) -> _State:
        return self._retraced(Change(self._random_question()))

    def _forget(self) -> _State:
        """Another answer, after which the run goes on as the weights have it."""
        return self._retraced(Change(self._random_question(), forget_after=True))

    def _other_answer_renamed(self) -> _State:
        """Two nodes of one question change places in its answer, and in what follows from it."""
        if not self._state.memory:
            return self._state
        number = self._random_question()
        concerned = nodes_of(list(self._state.memory)[number], self._n)
        tour = from_anywhere(self._state.reference, self._rng)
        along_reference = [node for node in tour if node in concerned]
        in_one_period = max(2, len(along_reference) * self._period // self._n)
        apart = short_length(min(len(along_reference), in_one_period) - 1, self._rng)
        renaming = self._exchanging(along_reference[0], along_reference[apart])
        return self._retraced(Change(number, renaming))

    def _exchanging(self, a: int, b: int) -> list[int]:
        """The renaming that exchanges a and b in each period. Nodes that are periods apart cannot be."""
        n = self._n
        renaming = list(range(n))
        if (a - b) % self._period != 0:
            for shift in range(0, n, self._period):
                renaming[(a + shift) % n] = (b + shift) % n
                renaming[(b + shift) % n] = (a + shift) % n
        return renaming

    def _relabel(self) -> _State:
        """Free choices go to the lowest node, so the order of the nodes is part of an instance."""
        return self._retraced(Change(), with_node_moved(self._state.names, self._period, self._rng))
