"""Annealing over the pieces of an objective, each valued by the trace LP.

A move proposes an instance, the *base point*, and the function gives some answer on it. To *climb* is to let
the LP maximise the quotient of that answer's piece, under the conditions that are known. If the function
leaves the piece on the way to the LP optimum, a breakpoint lies between. It becomes one more condition, and
the LP is solved again.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.functions.annealer import RANDOM_AT_FIRST, FunctionAnnealer
from workbench.adversary.functions.breakpoints import Segment, holds
from workbench.adversary.functions.calls import Caller, on_grid
from workbench.adversary.functions.changes import Trial
from workbench.adversary.functions.comparisons import Trace
from workbench.adversary.functions.locating import BasePoint, Locator
from workbench.adversary.functions.pieces import Piece, piece_at
from workbench.adversary.functions.tracing import Tracer, Untraceable
from workbench.adversary.objectives import Answer
from workbench.adversary.search.case import Case
from workbench.adversary.traces.conditions import Condition
from workbench.adversary.traces.trace_lp import MARGIN, TraceLp
from workbench.tours import Weights

# The real ratio may be this much below the LP's, since ties are broken by noise.
_AGREEMENT = 1e-6
# A climb is cut short after this many breakpoints for each arc. Only curved ones lead that far.
_MOST_BREAKPOINTS_AN_ARC = 2
# One move takes the best of this many random changes.
_SCREENED_CHANGES = 12


@dataclass(frozen=True)
class _State:
    """`conditions` hold at the base point, and keep the function to the piece."""

    base: BasePoint
    piece: Piece
    conditions: frozenset[Condition]

    @property
    def lp(self) -> list[Condition]:
        return [*self.conditions, self.piece.output, self.piece.normalisation]


class Climber(FunctionAnnealer):
    """Without a `tracer` it is blind. At its LP optima, each condition holds by `margin`.

    Attributes
    ----------
    trial
        The LP optimum of the present state. It exists once a start has succeeded.
    """

    _state: _State
    trial: Trial

    def __init__(
        self, caller: Caller, cone: Cone, rng: Generator, tracer: Tracer | None, margin: float = MARGIN
    ) -> None:
        super().__init__(caller, cone, rng)
        self._tracer = tracer
        self._lp = TraceLp(cone, margin)
        self._locator = Locator(cone, rng)
        # The binding conditions of the present state, with their dual values.
        self._duals: dict[Condition, float] = {}
        # By the key of a piece.
        self._breakpoints: dict[Condition, set[Condition]] = defaultdict(set)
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
        if not case.ratio:
            self._try_random_instances(at_least=RANDOM_AT_FIRST)
        self.go_to(self._trial_from(case), cutoff=self.ratio)
        # The function may decline most instances.
        if not self.ratio:
            self._try_random_instances(at_least=RANDOM_AT_FIRST)

    def step(self, temperature: float) -> None:
        """One move, and the climb from where it leads."""
        self._try_random_instances()
        move = self._moves[self._random_below(len(self._moves))]
        move(self._cutoff(temperature))

    # Climbing

    def go_to(self, trial: Trial, cutoff: float) -> None:
        """Climb to the LP optimum of the trial's piece, unless that is below the cutoff."""
        if not self._caller.objective.is_against_optimum:
            trial = self._changes.with_light_reference(trial)
        answer = self._caller.answer(trial.weights)
        if answer is None:
            return
        # The climb may lead nowhere, and the trial itself may be a record.
        self._score(trial, answer)
        trace = self._trace(trial.weights, answer)
        piece = piece_at(trial, answer, trace.sides, self._cone)
        if piece:
            known = {each for each in self._breakpoints[piece.key] if holds(each, trial.weights)}
            base = BasePoint(trial.weights, answer, trace)
            self._climb(_State(base, piece, trace.likely_conditions | known), cutoff)

    def _climb(self, state: _State, cutoff: float) -> None:
        base = state.base
        piece = state.piece

        def stays(weights: Weights) -> bool:
            return piece.includes(self._caller.answer(weights), on_grid(weights))

        lp_cutoff = cutoff / piece.per_lp_ratio
        optimum = self._lp.solve(state.lp, lp_cutoff)
        for _ in range(_MOST_BREAKPOINTS_AN_ARC * self._cone.n**2):
            if optimum is None:
                return
            trial = Trial(self._changes.untied(optimum.weights), piece.reference)
            answer = self._caller.answer(trial.weights)
            ratio = self._score(trial, answer)
            if ratio > optimum.ratio * piece.per_lp_ratio * (1 - _AGREEMENT):
                self._accept(state, trial, ratio)
                return
            if piece.includes(answer, on_grid(trial.weights)):
                self._after_wrong_estimate(state, trial, ratio, cutoff)
                return
            found = self._locator.breakpoint(Segment(base.weights, trial.weights), base, stays, self._retrace)
            if isinstance(found, Segment):
                # A breakpoint that cannot be measured ends the climb, but the way up to it is gained.
                near = Trial(Segment(base.weights, found.inside).at(0.999), piece.reference)
                self._accept_above(cutoff, state, near, self._tried(near))
                return
            self._breakpoints[piece.key].add(found)
            state = replace(state, conditions=state.conditions | {found})
            optimum = self._lp.tighten([found], lp_cutoff)

    def _after_wrong_estimate(self, state: _State, trial: Trial, ratio: float, cutoff: float) -> None:
        """The LP has promised too much, although no breakpoint is in the way."""
        if state.piece.is_guess:
            self.go_to(trial, cutoff)
        else:
            # The noise that breaks ties can be large beside a denominator near 0.
            self._accept_above(cutoff, state, trial, ratio)

    def _accept_above(self, cutoff: float, state: _State, trial: Trial, ratio: float) -> None:
        if ratio > max(cutoff, 0):
            self._accept(state, trial, ratio)

    def _accept(self, state: _State, trial: Trial, ratio: float) -> None:
        duals = self._lp.duals()
        self._duals = {each: duals[each] for each in sorted(state.conditions & duals.keys())}
        self._lp.keep()
        self._state = state
        self.trial = trial
        self.ratio = ratio

    def _trace(self, weights: Weights, answer: Answer | None) -> Trace:
        """An empty one where the function cannot be traced."""
        if self._tracer and answer:
            with suppress(Untraceable):
                return self._tracer.trace(weights, answer)
        return Trace()

    def _retrace(self, weights: Weights) -> Trace:
        return self._trace(weights, self._caller.answer(weights))

    # Moves

    def _change_reference(self, cutoff: float) -> None:
        piece = self._state.piece.with_reference(self._other_reference(self.trial))
        if piece.normalisation != self._state.piece.normalisation:
            self._climb(replace(self._state, piece=piece), cutoff)

    def _change_weights(self, cutoff: float) -> None:
        """The best of a few random changes that lead to another piece or T*."""
        piece = self._state.piece
        best = None
        best_ratio = 0.0
        for _ in range(_SCREENED_CHANGES):
            trial = self._changes.any_change(self.trial)
            answer = self._caller.answer(trial.weights)
            ratio = self._score(trial, answer)
            is_new = trial.reference != piece.reference or not piece.includes(answer, on_grid(trial.weights))
            if ratio > best_ratio and is_new:
                best = trial
                best_ratio = ratio
        if best:
            self.go_to(best, cutoff)

    def _relabel(self, cutoff: float) -> None:
        self.go_to(self._changes.relabelled(self.trial), cutoff)

    def _shake(self, cutoff: float) -> None:
        """An LP optimum lies close to many breakpoints, so even a little noise takes it across some."""
        noise = 10 ** self._rng.uniform(-6, 0.3)
        self._go_to_weights(self._changes.untied(self.trial.weights, noise), cutoff)

    def _cross_breakpoint(self, cutoff: float) -> None:
        """Step across one binding condition."""
        if not self._duals:
            return
        condition = self._binding_condition()
        # The arcs of a cover get heavier, and so does the lighter side of a comparison.
        step = np.zeros(self._cone.n**2)
        for arc, factor in condition.terms:
            step[self._cone.classes.item(arc)] += np.sign(factor) * 3 * MARGIN * self._cone.scale
        # The shift makes room for that step in each triangle.
        shift = 30 * MARGIN * (1 - np.eye(self._cone.n))
        beyond = self.trial.weights + shift + self._cone.tied(step)
        self._go_to_weights(self._changes.untied(beyond), cutoff)

    def _ignore_breakpoints(self, cutoff: float) -> None:
        """Go towards the LP optimum that there would be without some of the binding conditions."""
        if not self._duals:
            return
        rng = self._rng
        ignored = {self._binding_condition()}
        if rng.random() < 0.5:
            ignored.update(each for each in self._duals if rng.random() < 0.3)
        relaxed = replace(self._state, conditions=self._state.conditions - ignored)
        beyond = self._lp.solve(relaxed.lp)
        if beyond:
            share = 1 if rng.random() < 0.5 else 10 ** rng.uniform(-3, 0)
            weights = Segment(self.trial.weights, beyond.weights).at(share)
            self._go_to_weights(self._changes.untied(weights), cutoff)

    def _go_to_weights(self, weights: Weights, cutoff: float) -> None:
        self.go_to(Trial(weights, self.trial.reference), cutoff)

    def _binding_condition(self) -> Condition:
        """One of them, as likely as its dual value is high."""
        duals = np.array(list(self._duals.values()))
        return list(self._duals)[self._rng.choice(len(duals), p=duals / duals.sum())]
