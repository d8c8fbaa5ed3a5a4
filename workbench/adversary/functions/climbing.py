"""Annealing over a function's tours and T*, each valued by the trace LP.

A move proposes an instance, and the function returns some tour on it. To *climb* is to let the LP make that
tour as heavy as it can, under the conditions that are known. If the function returns another tour on the LP's
weights, a breakpoint lies between. It becomes one more condition, and the LP is solved again. The climb
sets out from a *base point*, and ends at an LP optimum.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.functions.breakpoints import Candidates, Segment, Stays, holds, narrowed
from workbench.adversary.functions.calls import Caller
from workbench.adversary.functions.changes import Trial
from workbench.adversary.functions.comparisons import Trace
from workbench.adversary.functions.probing import Prober
from workbench.adversary.functions.random_walk import FunctionAnnealer
from workbench.adversary.functions.tracing import Tracer, Untraceable
from workbench.adversary.search.case import Case
from workbench.adversary.traces.conditions import Condition, output_condition, reference_condition
from workbench.adversary.traces.trace_lp import MARGIN, TraceLp
from workbench.tours import Weights, tour_arcs

# The real ratio may be this much below the LP's, since ties are broken by noise.
_AGREEMENT = 1e-6
# A climb is cut short after this many breakpoints for each arc. Only curved ones lead that far.
_MOST_BREAKPOINTS_AN_ARC = 2
# How often a segment is traced again, nearer to its breakpoint, and how often it is halved before that.
_RETRACINGS = 3
_HALVINGS_BEFORE_RETRACING = 5
# The breakpoints that an annealer keeps as candidates. Each costs time whenever another is looked for.
_MOST_REMEMBERED = 2000
# One move takes the best of this many random changes.
_SCREENED_CHANGES = 12


@dataclass(frozen=True)
class _BasePoint:
    """Weights on which the function has returned a tour, and all that it assumed there, if it was traced."""

    weights: Weights
    tour: list[int]
    trace: Trace

    @cached_property
    def candidates(self) -> Candidates:
        return Candidates(self.trace.conditions, len(self.tour))


@dataclass(frozen=True)
class _State:
    """`conditions` hold at the base point, and keep the function to its tour."""

    base: _BasePoint
    conditions: frozenset[Condition]
    reference: list[int]


class Climber(FunctionAnnealer):
    """Without a `tracer` it is blind."""

    # The present state and its LP's weights. They exist once a start has succeeded.
    _state: _State
    _lp_optimum: Trial

    def __init__(self, caller: Caller, cone: Cone, rng: Generator, tracer: Tracer | None) -> None:
        super().__init__(caller, cone, rng)
        self._tracer = tracer
        self._lp = TraceLp(cone)
        # The conditions that hold the present state back, and how much.
        self._duals: dict[Condition, float] = {}
        self._breakpoints_of_tour: dict[tuple[int, ...], set[Condition]] = defaultdict(set)
        self._measured_breakpoints = Candidates([], cone.n)
        self._moves = self._weighted_moves()

    def _weighted_moves(self) -> list[Callable[[float], None]]:
        """Each move that is possible, as often as it is to be likely. A move takes the cutoff."""
        moves: list[Callable[[float], None]] = []
        if self._reference_moves:
            moves += 12 * [self._change_reference]
        moves += 2 * [self._change_weights]
        moves += 2 * [self._cross_breakpoint]
        moves += 1 * [self._ignore_breakpoints]
        moves += 1 * [self._shake]
        moves += 1 * [self._relabel]
        return moves

    def start(self, case: Case) -> None:
        """Climb from the case's weights."""
        self._climb_from(self._trial_from(case), cutoff=self.ratio)

    def step(self, temperature: float) -> None:
        """One move, and the climb from where it leads."""
        move = self._moves[self._random_below(len(self._moves))]
        move(self._cutoff(temperature))

    # Climbing

    def _climb_from(self, trial: Trial, cutoff: float) -> None:
        tour = self._caller.tour(trial.weights)
        if tour is None:
            return
        # The climb may lead nowhere, and the trial itself may be a record.
        self._ratio(trial, tour)
        base = _BasePoint(trial.weights, tour, self._trace(trial.weights, tour))
        known_breakpoints = {
            condition
            for condition in self._breakpoints_of_tour[self._key(tour)]
            if holds(condition, trial.weights)
        }
        self._climb(_State(base, base.trace.likely_conditions | known_breakpoints, trial.reference), cutoff)

    def _climb(self, state: _State, cutoff: float) -> None:
        """Go to the state's LP optimum, unless that is below the cutoff."""
        base = state.base
        key = self._key(base.tour)

        def stays(weights: Weights) -> bool:
            tour = self._caller.tour(weights)
            return tour is not None and self._key(tour) == key

        optimum = self._lp.solve(self._whole_lp(state), cutoff)
        for _ in range(_MOST_BREAKPOINTS_AN_ARC * self._cone.n**2):
            if optimum is None:
                return
            lp_optimum = Trial(self._changes.untied(optimum.weights), state.reference)
            ratio = self._tried(lp_optimum)
            if ratio > optimum.ratio * (1 - _AGREEMENT):
                self._accept(state, lp_optimum, ratio)
                return
            condition = self._breakpoint(Segment(base.weights, lp_optimum.weights), base, stays)
            if isinstance(condition, Segment):
                self._settle_before(condition, state, cutoff)
                return
            self._breakpoints_of_tour[key].add(condition)
            state = replace(state, conditions=state.conditions | {condition})
            optimum = self._lp.tighten([condition], cutoff)

    def _settle_before(self, at_breakpoint: Segment, state: _State, cutoff: float) -> None:
        """A breakpoint that cannot be measured ends the climb, but the way up to it is gained."""
        near = Segment(state.base.weights, at_breakpoint.inside).at(0.999)
        lp_optimum = Trial(near, state.reference)
        ratio = self._tried(lp_optimum)
        if ratio > max(cutoff, 0):
            self._accept(state, lp_optimum, ratio)

    def _accept(self, state: _State, lp_optimum: Trial, ratio: float) -> None:
        duals = self._lp.duals()
        self._duals = {each: duals[each] for each in sorted(state.conditions & duals.keys())}
        self._lp.keep()
        self._state = state
        self._lp_optimum = lp_optimum
        self.ratio = ratio

    def _whole_lp(self, state: _State) -> list[Condition]:
        period = self._cone.period
        output = output_condition(state.base.tour, period)
        return [*state.conditions, output, reference_condition(state.reference, period)]

    def _key(self, tour: list[int]) -> tuple[int, ...]:
        """It is the same for tours that must weigh the same, such as a symmetric one and its reverse."""
        return tuple(sorted(map(self._cone.classes.item, tour_arcs(tour))))

    # Breakpoints

    def _trace(self, weights: Weights, tour: list[int]) -> Trace:
        """An empty one where the function cannot be traced."""
        if self._tracer:
            with suppress(Untraceable):
                return self._tracer.trace(weights, tour)
        return Trace()

    def _breakpoint(self, segment: Segment, base: _BasePoint, stays: Stays) -> Condition | Segment:
        """A breakpoint on the segment; or where it is, if it cannot be measured."""
        found: Condition | Segment = segment
        if base.trace.comparisons:
            found = self._traced_breakpoint(segment, base, stays)
        if isinstance(found, Segment):
            found = self._measured_breakpoints.breakpoint_on(found, stays)
        if isinstance(found, Condition):
            return found
        at_breakpoint = narrowed(found, stays)
        condition = Prober(at_breakpoint, stays, self._cone, self._rng).condition()
        if condition is None or not holds(condition, segment.inside) or holds(condition, segment.outside):
            return at_breakpoint
        remembered = self._measured_breakpoints.conditions
        if len(remembered) < _MOST_REMEMBERED:
            self._measured_breakpoints = Candidates([*remembered, condition], self._cone.n)
        return condition

    def _traced_breakpoint(self, segment: Segment, base: _BasePoint, stays: Stays) -> Condition | Segment:
        """The trace changes along the segment, so the breakpoint may show only in a nearer one."""
        found = base.candidates.breakpoint_on(segment, stays)
        for _ in range(_RETRACINGS):
            if isinstance(found, Condition):
                break
            for _ in range(_HALVINGS_BEFORE_RETRACING):
                found = found.halved(stays)
            trace = self._trace(found.inside, base.tour)
            found = Candidates(trace.conditions, self._cone.n).breakpoint_on(found, stays)
        return found

    # Moves

    def _change_reference(self, cutoff: float) -> None:
        reference = self._other_reference(self._lp_optimum)
        if self._key(reference) != self._key(self._state.reference):
            self._climb(replace(self._state, reference=reference), cutoff)

    def _change_weights(self, cutoff: float) -> None:
        """The best of a few random changes that lead to another tour or T*."""
        present = (self._state.base.tour, self._lp_optimum.reference)
        best = None
        best_ratio = 0.0
        for _ in range(_SCREENED_CHANGES):
            trial = self._changes.any_change(self._lp_optimum)
            tour = self._caller.tour(trial.weights)
            ratio = self._ratio(trial, tour)
            if ratio > best_ratio and (tour, trial.reference) != present:
                best = trial
                best_ratio = ratio
        if best:
            self._climb_from(best, cutoff)

    def _relabel(self, cutoff: float) -> None:
        self._climb_from(self._changes.relabelled(self._lp_optimum), cutoff)

    def _shake(self, cutoff: float) -> None:
        """The LP optimum lies close to many breakpoints, so even a little noise takes it through some."""
        noise = 10 ** self._rng.uniform(-6, 0.3)
        self._climb_from_weights(self._changes.untied(self._lp_optimum.weights, noise), cutoff)

    def _cross_breakpoint(self, cutoff: float) -> None:
        """Step through one breakpoint that holds the LP optimum back."""
        if not self._duals:
            return
        condition = self._costly_condition()
        # The arcs of a cover get heavier, and so does the lighter side of a comparison.
        step = np.zeros(self._cone.n**2)
        for arc, factor in condition.terms:
            step[self._cone.classes.item(arc)] += np.sign(factor) * 3 * MARGIN * self._cone.scale
        # The shift makes room for that step in each triangle.
        shift = 30 * MARGIN * (1 - np.eye(self._cone.n))
        beyond = self._lp_optimum.weights + shift + self._cone.tied(step)
        self._climb_from_weights(self._changes.untied(beyond), cutoff)

    def _ignore_breakpoints(self, cutoff: float) -> None:
        """Go towards the LP optimum that there would be without some of the breakpoints."""
        if not self._duals:
            return
        rng = self._rng
        ignored = {self._costly_condition()}
        if rng.random() < 0.5:
            ignored.update(each for each in self._duals if rng.random() < 0.3)
        freer = replace(self._state, conditions=self._state.conditions - ignored)
        beyond = self._lp.solve(self._whole_lp(freer))
        if beyond:
            share = 1 if rng.random() < 0.5 else 10 ** rng.uniform(-3, 0)
            weights = Segment(self._lp_optimum.weights, beyond.weights).at(share)
            self._climb_from_weights(self._changes.untied(weights), cutoff)

    def _climb_from_weights(self, weights: Weights, cutoff: float) -> None:
        self._climb_from(Trial(weights, self._lp_optimum.reference), cutoff)

    def _costly_condition(self) -> Condition:
        """One of those that hold the LP optimum back, as likely as its dual value is high."""
        duals = np.array(list(self._duals.values()))
        return list(self._duals)[self._rng.choice(len(duals), p=duals / duals.sum())]
