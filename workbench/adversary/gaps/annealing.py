"""Simulated annealing over the points x of a lower bound, each valued by its LP (Benoit and Boyd 2008).

For a fixed x, the LP makes the lightest tour as heavy as it can while w·x stays n. That is the trace LP, with
x in the place of T* and with every tour as an output. Held–Karp adds the tours one at a time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from workbench.adversary.cone import Cone
from workbench.adversary.gaps.points import Point
from workbench.adversary.search.case import Case
from workbench.adversary.search.guard import Guard
from workbench.adversary.search.method import Annealer, Method, Stage
from workbench.adversary.targets import LowerBound
from workbench.adversary.traces.conditions import Condition, Kind, output_condition
from workbench.adversary.traces.trace_lp import TraceLp
from workbench.adversary.traces.triangles import triangles_along
from workbench.exact.held_karp import held_karp
from workbench.exact.highs import check_time
from workbench.tours import Weights, tour_weight

# The LP is solved when no tour is lighter than its value by more than this share.
_TOLERANCE = 1e-9
# A search on more nodes first searches on one node less.
_FIRST_STAGE = 6
_WAYS_TO_GROW = 12
# In the plain weights of a point, its arcs weigh 1 and no other more than this.
_HEAVIEST_PLAIN = 1e6


@dataclass(frozen=True)
class GapSearch(Method):
    """The search for the weights on which a bound is furthest below the optimum."""

    bound: LowerBound

    @contextmanager
    def annealer(self, cone: Cone, rng: Generator, guard: Guard, deadline: float) -> Iterator[Annealer]:
        """It runs no algorithm, and so needs no guard."""
        yield _PointAnnealer(self.bound, cone, rng, deadline)

    def fresh(self, cone: Cone, rng: Generator) -> Case:
        """A point that has grown at random. For the assignment bound it has the most cycles instead."""
        if self.bound.needs_cuts:
            return self._grown(Point.of_few_nodes(self.bound.covers), cone, rng)
        return _plain_case(Point.of_pairs(cone.n), cone)

    def resized(self, case: Case, cone: Cone, rng: Generator) -> Case:
        """The case's point, with nodes added or removed at random."""
        if not case.point_arcs:
            return self.fresh(cone, rng)
        if case.n == cone.n:
            return case
        return self._grown(Point(case.point_arcs, case.n), cone, rng)

    def _grown(self, point: Point, cone: Cone, rng: Generator) -> Case:
        while point.n != cone.n:
            other = point.with_node_added(rng) if point.n < cone.n else point.with_node_removed(rng)
            if other.is_feasible(self.bound.needs_cuts):
                point = other
        return _plain_case(point, cone)

    def first_starts(self, warm_starts: list[Case], cone: Cone, rng: Generator) -> list[Case]:
        """Also the warm starts with one node less, each grown in several ways."""
        smaller = [start for start in warm_starts if start.n == cone.n - 1]
        grown = [self.resized(start, cone, rng) for start in smaller for _ in range(_WAYS_TO_GROW)]
        return super().first_starts(warm_starts, cone, rng) + grown

    def earlier_stage(self, cone: Cone) -> Stage | None:
        """Each size gets time in proportion to about n⁴."""
        if cone.n <= _FIRST_STAGE or not self.bound.needs_cuts:
            return None
        return Stage(replace(cone, n=cone.n - 1), share=(1 - 1 / cone.n) ** 5)

    def chain_seconds(self, cone: Cone) -> float:
        """A point takes longer than a trace."""
        return 2 * super().chain_seconds(cone)

    def temperature(self, cone: Cone, rng: Generator) -> float:
        """It need not fall with n."""
        return 10 ** rng.uniform(-1.8, -1.1)

    def chance_of_fresh_start(self, cone: Cone) -> float:
        """Points that grew from good ones do far better."""
        return 0.1


def _plain_weights(point: Point, cone: Cone) -> Weights:
    """The point's arcs weigh 1, and all others as much as the cone allows."""
    is_used = np.isin(cone.classes, cone.classes[point.matrix > 0])
    return cone.closed(np.where(is_used, 1.0, _HEAVIEST_PLAIN))


def _plain_case(point: Point, cone: Cone) -> Case:
    """The point with its plain weights, as a start whose ratio is still unknown."""
    return Case(_plain_weights(point, cone), list(range(point.n)), point_arcs=point.arcs)


class _Value(NamedTuple):
    """The gap of a point; or, if its LP was given up, a number that the gap is below."""

    gap: float
    is_exact: bool


class _PointAnnealer(Annealer):
    _point: Point

    def __init__(self, bound: LowerBound, cone: Cone, rng: Generator, deadline: float) -> None:
        super().__init__(cone, rng)
        self._needs_cuts = bound.needs_cuts
        self._deadline = deadline
        # By signature. A walk meets the same points again and again.
        self._known: dict[bytes, _Value] = {}

    def start(self, case: Case) -> None:
        self._go_to(Point(case.point_arcs, case.n), cutoff=self.ratio)

    def step(self, temperature: float) -> None:
        point = self._neighbour()
        while not point.is_feasible(self._needs_cuts):
            point = self._neighbour()
        self._go_to(point, self._cutoff(temperature))

    def _neighbour(self) -> Point:
        rng = self._rng
        if rng.random() < 0.5:
            return self._point.with_heads_exchanged(rng)
        return self._point.with_node_removed(rng).with_node_added(rng)

    def _go_to(self, point: Point, cutoff: float) -> None:
        signature = point.signature
        value = self._known.get(signature)
        if value is None or (not value.is_exact and value.gap > cutoff):
            value = self._value(point, cutoff)
            self._known[signature] = value
        if value.is_exact and value.gap >= cutoff:
            self._point = point
            self.ratio = value.gap

    def _value(self, point: Point, cutoff: float) -> _Value:
        terms = tuple((u * point.n + v, float(value)) for (u, v), value in point.values.items())
        x = Condition(Kind.REFERENCE, terms)
        best = self._case(point, _plain_weights(point, self._cone))
        lp = TraceLp(self._cone)
        lp.expect(triangles_along(point.values, self._cone))
        optimum = lp.solve([x, output_condition(best.reference)], cutoff)
        while optimum:
            if best.ratio > optimum.ratio * (1 - _TOLERANCE):
                return _Value(best.ratio, is_exact=True)
            check_time(self._deadline)
            at_vertex = self._case(point, optimum.weights)
            if at_vertex.ratio > optimum.ratio * (1 - _TOLERANCE):
                return _Value(at_vertex.ratio, is_exact=True)
            # A vertex is far from the answer. The tour of weights between it and the best halves the rounds.
            between = held_karp((optimum.weights + best.weights) / 2)
            best = max(best, at_vertex, key=lambda case: case.ratio)
            optimum = lp.tighten([output_condition(at_vertex.reference), output_condition(between)], cutoff)
        return _Value(cutoff, is_exact=False)

    def _case(self, point: Point, weights: Weights) -> Case:
        """Any weights of the cone give one, and it may set a record."""
        tour = held_karp(weights)
        ratio = tour_weight(weights, tour) / float((weights * point.matrix).sum())
        case = Case(weights, tour, ratio, point_arcs=point.arcs)
        if self._is_record(ratio):
            self.best = case
        return case
