"""Simulated annealing over traces and reference tours, each valued by its LP."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from workbench.adversary.traces.conditions import Condition, conditions_of, reference_condition
from workbench.adversary.traces.guide import Change, Guide, Memory
from workbench.adversary.traces.periods import in_each_period, repeated
from workbench.adversary.traces.trace_lp import TraceLp
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import RecordingDecisions
from workbench.algorithms.polish.polisher import polish
from workbench.tours import Weights, rotated, tour_weight

# A step that loses less than this is always taken, to cross plateaus.
_LEVEL = 1e-5


@dataclass(frozen=True)
class Case:
    """Weights on which the output weighs `ratio` times as much as the tour `reference`."""

    weights: Weights
    reference: list[int]
    ratio: float = 0.0
    period: int | None = None


@dataclass(frozen=True)
class _State:
    names: list[int]
    memory: Memory
    conditions: frozenset[Condition]
    reference: list[int]
    period: int

    @property
    def lp_conditions(self) -> frozenset[Condition]:
        return self.conditions | {reference_condition(self.reference, self.period)}


class Annealer:
    """Call `start` until `ratio` is positive, and then `step`."""

    def __init__(
        self, algorithm: Algorithm, n: int, gamma: float, rng: Generator, period: int | None
    ) -> None:
        self.ratio = 0.0
        self._algorithm, self._n, self._gamma, self._rng = algorithm, n, gamma, rng
        self._is_periodic, self._period = period is not None, period or n
        has_room = self._period > 2
        odds = {
            self._swap_in_reference: 3 * (self._period > 1),
            self._move_segment: 2 * has_room,
            self._reverse_segment: 1 * has_room,
            self._lighter_reference: 3 * (self._period == n),
            self._other_answer: 3,
            self._other_answer_renamed: 4,
            self._relabel: 2 * (self._period > 1),
            self._forget: 1,
        }
        self._moves = [move for move, count in odds.items() for _ in range(count)]

    @property
    def case(self) -> Case:
        names = self._state.names
        reference, period = (
            list(map(names.index, self._state.reference)),
            self._period if self._is_periodic else None,
        )
        return Case(self._weights[np.ix_(names, names)], reference, self.ratio, period)

    def start(self, case: Case) -> None:
        """Go to the trace of these weights, which may be any, if its LP is no worse than the present one."""
        n = self._n
        untied = case.weights + 1e-10 * case.weights.mean() * self._noise()
        state = self._traced(list(range(n)), untied, {}, Change(), case.reference)
        lp = TraceLp(n, self._gamma, period=self._period)
        if self._is_periodic:
            lp.expect(case.reference, case.weights if case.ratio else None)
        if optimum := lp.solve(state.lp_conditions, self.ratio):
            lp.keep()
            self._lp, self._state, self.ratio, self._weights = lp, state, optimum.ratio, optimum.weights

    def step(self, temperature: float) -> None:
        """Try one change. `temperature` is the share of the excess ratio that a step typically may lose."""
        state = self._moves[self._rng.integers(len(self._moves))]()
        if state.lp_conditions == self._state.lp_conditions:
            self._state = state
            return
        cutoff = self.ratio - temperature * (self.ratio - 1) * self._rng.exponential() - _LEVEL
        if optimum := self._lp.solve(state.lp_conditions, cutoff):
            self._lp.keep()
            self._state, self.ratio, self._weights = state, optimum.ratio, optimum.weights

    def _traced(
        self, names: list[int], weights: Weights, memory: Memory, change: Change, reference: list[int]
    ) -> _State:
        guide = Guide(names, weights, memory, change, self._rng, self._period)
        recorder = RecordingDecisions(guide)
        tour = self._algorithm.decide(recorder)
        conditions = conditions_of(self._algorithm, recorder.trace, tour, names, self._period)
        return _State(names, guide.answers, conditions, reference, self._period)

    def _noise(self) -> Weights:
        return repeated(self._rng.random((self._period, self._n)))

    def _noisy(self, least_exponent: float) -> Weights:
        size = 10 ** self._rng.uniform(least_exponent, 0) * (2 * self._gamma - 1)
        return self._weights + size * self._noise()

    def _changed(self, change: Change, names: list[int] | None = None) -> _State:
        state = self._state
        return self._traced(names or state.names, self._noisy(-4), state.memory, change, state.reference)

    def _short(self, most: int) -> int:
        """A length from 1 to `most`. Far changes rarely succeed, so it is mostly short."""
        return int((most + 1) ** (self._rng.random() ** 1.5))

    def _rolled(self) -> list[int]:
        return rotated(self._state.reference, int(self._rng.integers(self._n)))

    def _reordered(self, tour: list[int], order: list[int]) -> list[int]:
        return [tour[at] for at in in_each_period(order, self._n)]

    def _swap_in_reference(self) -> _State:
        tour, order, at = self._rolled(), list(range(self._period)), self._short(self._period // 2)
        order[0], order[at] = at, 0
        return replace(self._state, reference=self._reordered(tour, order))

    def _move_segment(self) -> _State:
        def moved() -> list[int]:
            tour, first = self._rolled(), self._short(size // 2)
            end = first + int(self._rng.integers(1, size - first))
            return self._reordered(tour, [*range(first, end), *range(first), *range(end, size)])

        size = self._period
        tours = [moved() for _ in range(self._short(size))]
        return replace(self._state, reference=min(tours, key=lambda tour: tour_weight(self._weights, tour)))

    def _reverse_segment(self) -> _State:
        tour, end = self._rolled(), 1 + self._short(self._period - 1)
        return replace(
            self._state, reference=self._reordered(tour, [*range(end)[::-1], *range(end, self._period)])
        )

    def _lighter_reference(self) -> _State:
        weights, tour = self._noisy(-2), self._rolled()
        weights[tour[0], tour[1]] += 2 * (2 * self._gamma - 1) * self._rng.exponential()
        return replace(self._state, reference=polish(weights, tour, int(self._rng.integers(2**31)), self._n))

    def _question(self) -> int:
        return int(self._rng.integers(max(1, len(self._state.memory))))

    def _other_answer(self) -> _State:
        return self._changed(Change(self._question()))

    def _other_answer_renamed(self) -> _State:
        """Two nodes of one question change places in its answer, and in what follows from it."""
        if not self._state.memory:
            return self._state
        at = self._question()
        question = list(self._state.memory)[at]
        if not isinstance(question, frozenset):
            question = {node for terms in question[1] for arc, _ in terms for node in divmod(arc, self._n)}
        nodes = [node for node in self._rolled() if node in question]
        n, period, renaming = self._n, self._period, list(range(self._n))
        a, b = nodes[0], nodes[self._short(min(len(nodes), max(2, len(nodes) * period // n)) - 1)]
        for shift in range(0, n, period) if (a - b) % period else ():
            renaming[(a + shift) % n], renaming[(b + shift) % n] = (b + shift) % n, (a + shift) % n
        return self._changed(Change(at, renaming))

    def _relabel(self) -> _State:
        """Free choices go to the lowest node, so the order of the nodes is part of an instance."""
        names = self._state.names[: self._period]
        names.insert(int(self._rng.integers(self._period)), names.pop(int(self._rng.integers(self._period))))
        return self._changed(Change(), in_each_period(names, self._n))

    def _forget(self) -> _State:
        return self._changed(Change(self._question(), forget_after=True))
