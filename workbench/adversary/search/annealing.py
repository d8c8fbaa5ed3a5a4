"""Simulated annealing over traces and reference tours, each valued by its LP.

A *move* proposes a new state: it changes T*, or one answer of the trace, or the order of the nodes. With a
period, it does the same in each period.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from workbench.adversary.search.case import Case
from workbench.adversary.traces.conditions import Condition, conditions_of, reference_condition
from workbench.adversary.traces.guide import Change, Guide, Memory, nodes_of
from workbench.adversary.traces.periods import in_each_period, repeated
from workbench.adversary.traces.trace_lp import Optimum, TraceLp
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import RecordingDecisions
from workbench.algorithms.polish.polisher import polish
from workbench.algorithms.running import decide
from workbench.tours import Weights, rotated, tour_weight

# A step that loses less than this is always taken, to cross plateaus.
_LEVEL = 1e-5
# Noise of this share of the mean weight breaks the ties of a start.
_TIE_BREAK = 1e-10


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


class Annealer:
    """Call `start` until `ratio`, that of the present state, is positive; and then `step`."""

    # The present state, its LP and that LP's weights. They exist once a start has succeeded.
    _state: _State
    _lp: TraceLp
    _weights: Weights

    def __init__(
        self, algorithm: Algorithm, n: int, gamma: float, rng: Generator, period: int | None
    ) -> None:
        self.ratio = 0.0
        self._algorithm = algorithm
        self._n = n
        self._gamma = gamma
        self._rng = rng
        self._is_periodic = period is not None
        self._period = period or n
        self._moves = self._move_lottery()

    def _move_lottery(self) -> list[Callable[[], _State]]:
        """Each move that is possible, as often as it is to be likely."""
        moves: list[Callable[[], _State]] = []
        if self._period > 1:
            moves += 3 * [self._swap_in_reference]
        if self._period > 2:
            moves += 2 * [self._move_segment]
            moves += 1 * [self._reverse_segment]
        if self._period == self._n:
            moves += 3 * [self._lighter_reference]
        moves += 3 * [self._other_answer]
        moves += 4 * [self._other_answer_renamed]
        if self._period > 1:
            moves += 2 * [self._relabel]
        moves += 1 * [self._forget]
        return moves

    @property
    def case(self) -> Case:
        """The present state, in the algorithm's node numbers."""
        names = self._state.names
        weights = self._weights[np.ix_(names, names)]
        reference = [names.index(node) for node in self._state.reference]
        return Case(weights, reference, self.ratio, self._period if self._is_periodic else None)

    def start(self, case: Case) -> None:
        """Go to the trace of these weights, which may be any, if its LP is no worse than the present one."""
        untied = case.weights + _TIE_BREAK * case.weights.mean() * self._noise()
        state = self._traced(list(range(self._n)), untied, {}, Change(), case.reference)
        lp = TraceLp(self._n, self._gamma, period=self._period)
        if self._is_periodic:
            lp.expect(case.reference, case.weights if case.ratio else None)
        optimum = lp.solve(state.conditions, cutoff=self.ratio)
        if optimum:
            self._lp = lp
            self._accept(state, optimum)

    def step(self, temperature: float) -> None:
        """Try one move. `temperature` is the share of the excess ratio that a step typically may lose."""
        move = self._moves[self._rng.integers(len(self._moves))]
        state = move()
        if state.conditions == self._state.conditions:
            self._state = state
            return
        cutoff = self.ratio - temperature * (self.ratio - 1) * self._rng.exponential() - _LEVEL
        optimum = self._lp.solve(state.conditions, cutoff)
        if optimum:
            self._accept(state, optimum)

    def _accept(self, state: _State, optimum: Optimum) -> None:
        self._lp.keep()
        self._state = state
        self._weights = optimum.weights
        self.ratio = optimum.ratio

    def _traced(
        self, names: list[int], weights: Weights, memory: Memory, change: Change, reference: list[int]
    ) -> _State:
        """Run the algorithm on a guide's answers."""
        guide = Guide(names, weights, memory, change, self._rng, self._period)
        recorder = RecordingDecisions(guide)
        tour = decide(self._algorithm, recorder)
        conditions = conditions_of(self._algorithm, recorder.trace, tour, names, self._period)
        return _State(names, guide.answers, conditions, reference, self._period)

    # Chance

    def _noise(self) -> Weights:
        return repeated(self._rng.random((self._period, self._n)))

    def _noisy_weights(self, least_exponent: float) -> Weights:
        """The noise is between 10 to this power and 1, in units of the weights' spread, 2γ − 1."""
        size = 10 ** self._rng.uniform(least_exponent, 0) * (2 * self._gamma - 1)
        return self._weights + size * self._noise()

    def _short_length(self, most: int) -> int:
        """A length from 1 to `most`. Far changes rarely succeed, so it is mostly short."""
        return int((most + 1) ** (self._rng.random() ** 1.5))

    def _random_below(self, count: int) -> int:
        return int(self._rng.integers(count))

    def _reference_from_anywhere(self) -> list[int]:
        return rotated(self._state.reference, self._random_below(self._n))

    def _random_question(self) -> int:
        return self._random_below(max(1, len(self._state.memory)))

    # Moves that change T*

    def _with_reference(self, tour: list[int]) -> _State:
        return replace(self._state, reference=tour)

    def _reordered(self, tour: list[int], order: list[int]) -> list[int]:
        """`order` rearranges the places of one period."""
        return [tour[place] for place in in_each_period(order, self._n)]

    def _swap_in_reference(self) -> _State:
        tour = self._reference_from_anywhere()
        other = self._short_length(self._period // 2)
        order = list(range(self._period))
        order[0], order[other] = other, 0
        return self._with_reference(self._reordered(tour, order))

    def _move_segment(self) -> _State:
        """The lightest of a few tries."""
        tries = self._short_length(self._period)
        tours = [self._with_segment_moved() for _ in range(tries)]
        return self._with_reference(min(tours, key=lambda tour: tour_weight(self._weights, tour)))

    def _with_segment_moved(self) -> list[int]:
        tour = self._reference_from_anywhere()
        length = self._short_length(self._period // 2)
        end = length + int(self._rng.integers(1, self._period - length))
        return self._reordered(tour, [*range(length, end), *range(length), *range(end, self._period)])

    def _reverse_segment(self) -> _State:
        tour = self._reference_from_anywhere()
        end = 1 + self._short_length(self._period - 1)
        order = [*reversed(range(end)), *range(end, self._period)]
        return self._with_reference(self._reordered(tour, order))

    def _lighter_reference(self) -> _State:
        """Make one arc of T* heavy, and let the local search find a way round it."""
        weights = self._noisy_weights(least_exponent=-2)
        tour = self._reference_from_anywhere()
        weights[tour[0], tour[1]] += 2 * (2 * self._gamma - 1) * self._rng.exponential()
        return self._with_reference(polish(weights, tour, seed=self._random_below(2**31), kicks=self._n))

    # Moves that change the trace

    def _retraced(self, change: Change, names: list[int] | None = None) -> _State:
        state = self._state
        weights = self._noisy_weights(least_exponent=-4)
        return self._traced(names or state.names, weights, state.memory, change, state.reference)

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
        along_reference = [node for node in self._reference_from_anywhere() if node in concerned]
        in_one_period = max(2, len(along_reference) * self._period // self._n)
        apart = self._short_length(min(len(along_reference), in_one_period) - 1)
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
        names = self._state.names[: self._period]
        new_place = self._random_below(self._period)
        moved = names.pop(self._random_below(self._period))
        names.insert(new_place, moved)
        return self._retraced(Change(), in_each_period(names, self._n))
