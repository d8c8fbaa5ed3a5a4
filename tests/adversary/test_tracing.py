"""Traces and breakpoints of plain functions, in this process and so without the cost of starting workers."""

import copy
import math

import numpy as np
import pytest
import scipy.optimize

import workbench as wb
from benchmarks import heuristics
from tests.adversary.searches import annealed, caller_of, greedy
from tests.support import brute_gamma, brute_optimum, weigh
from workbench.adversary.cone import Cone
from workbench.adversary.functions.breakpoints import Segment, narrowed
from workbench.adversary.functions.climbing import Climber
from workbench.adversary.functions.probing import Prober
from workbench.adversary.functions.random_walk import RandomWalk
from workbench.adversary.functions.tracing import Tracer, Untraceable
from workbench.adversary.search.starts import fresh
from workbench.adversary.traces.conditions import output_condition, reference_condition
from workbench.adversary.traces.trace_lp import TraceLp

ALL_WAYS = [way for ways in heuristics.WAYS.values() for way in ways]
OBSTACLES = {
    heuristics.nearest_by_roots: r"plain numbers, at line \d+ of heuristics.py",
    heuristics.insertion_compiled: "compiled code",
}
LINEAR_WAYS = [way for way in ALL_WAYS if way not in OBSTACLES]


def by_mean_and_threshold(w):
    from numpy import zeros

    keys = zeros(len(w))
    keys += w.mean(axis=1) - np.sum(w, axis=0) / 20 + abs(w[0] - w[1])
    return sorted(range(len(w)), key=lambda v: (w[2, v] > 1.1, copy.deepcopy(keys[v])))


def by_masked_minimum(w):
    masked = np.ma.masked_invalid(np.where(np.eye(len(w)), np.inf, w))
    return sorted(range(len(w)), key=lambda v: masked[v].min())


def by_built_ins(w):
    solutions = [wb.solve(w, name) for name in ("shortcut", "karp-steele", "nearest-neighbour")]
    return max(solutions, key=lambda solution: solution.weight).tour


@pytest.mark.parametrize("ways", heuristics.WAYS.values(), ids=heuristics.WAYS)
def test_the_ways_to_write_one_heuristic_agree(ways):
    instance = wb.generate("uniform", n=9, seed=1)
    assert len({wb.solve(instance, way).tour for way in ways}) == 1


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize(
    "way",
    [*LINEAR_WAYS, by_mean_and_threshold, by_masked_minimum, by_built_ins, "nearest-neighbour(start=2)"],
)
def test_the_worst_weights_of_a_trace_give_its_tour_again(way, symmetric):
    cone = Cone(7, 0.75, symmetric=symmetric)
    rng = np.random.default_rng(5)
    weights = cone.inner_point(rng)
    caller = caller_of(way)
    answer = caller.answer(weights)
    tour = answer.tour
    reference = list(wb.solve(weights, "held-karp").tour)
    trace = Tracer(caller, weights).trace(weights, answer).conditions
    optimum = TraceLp(cone).solve([*trace, output_condition(tour), reference_condition(reference)])
    assert optimum.ratio > weigh(weights, tour) / weigh(weights, reference) - 1e-5
    assert brute_gamma(optimum.weights) < 0.75 + 1e-7
    again = caller.answer(optimum.weights + 1e-9 * cone.inner_point(rng)).tour
    assert weigh(optimum.weights, again) / weigh(optimum.weights, reference) == pytest.approx(optimum.ratio)


@pytest.mark.parametrize("heuristic", ["insertion in index order", "cheapest insertion"])
def test_the_likely_conditions_do_not_depend_on_how_the_least_is_picked(heuristic):
    cone = Cone(7, 0.75)
    weights = cone.inner_point(np.random.default_rng(2))
    found = set()
    for way in set(heuristics.WAYS[heuristic]) - set(OBSTACLES):
        caller = caller_of(way)
        found.add(Tracer(caller, weights).trace(weights, caller.answer(weights)).likely_conditions)
    (conditions,) = found
    assert len(conditions) >= 1 + 2 + 3 + 4 + 5


@pytest.mark.parametrize(
    ("function", "minima", "obstacle"),
    [
        (lambda w: [*wb.solve(w[:4, :4], "held-karp").tour, 4, 5], 1, None),
        (
            lambda w: [0, 1, *sorted(range(2, 6), key=lambda k: wb.assignment_bound(w[k - 2 :, k - 2 :]))],
            4,
            None,
        ),
        (lambda w: wb.solve(w, "fgm+polish").tour, 0, "it runs fgm+polish, which cannot be traced"),
    ],
)
def test_a_minimum_inside_a_function_is_noted_and_a_compiled_built_in_is_named(function, minima, obstacle):
    weights = Cone(6, 0.75).inner_point(np.random.default_rng(0))
    caller = caller_of(function)
    trace = Tracer(caller, weights).trace(weights, caller.answer(weights))
    assert len(trace.minima) == minima
    assert trace.obstacle == obstacle


def test_a_blind_annealer_is_no_worse_than_chance_where_most_instances_are_alike():
    def mostly_optimal(w):
        tour = wb.solve(w, "held-karp").tour
        return tour[::-1] if np.log(w[0, 1] / w[1, 0]) > 1 else tour

    cone = Cone(5, 0.75)
    instances = [wb.generate("tilted", 5, 0.75, seed, "closure").weights for seed in range(100)]
    by_chance = max(weigh(w, mostly_optimal(w)) / brute_optimum(w) for w in instances)
    rng = np.random.default_rng(0)
    annealer = Climber(caller_of(mostly_optimal), cone, rng, None)
    annealer.start(fresh(5, rng))
    assert annealer.best.ratio >= by_chance > 1


@pytest.mark.parametrize("way", OBSTACLES)
def test_an_obstacle_is_named_and_leaves_the_libraries_as_they_were(way):
    libraries = [vars(module) for module in (np, math, scipy.optimize, heuristics)]
    cone = Cone(6, 0.75)
    weights = cone.inner_point(np.random.default_rng(0))
    caller = caller_of(way)
    answer = caller.answer(weights)
    before = [dict(namespace) for namespace in libraries]
    with pytest.raises(Untraceable, match=OBSTACLES[way]):
        Tracer(caller, weights).trace(weights, answer)
    for namespace, earlier in zip(libraries, before, strict=True):
        assert namespace.keys() == earlier.keys()
        assert all(namespace[name] is value for name, value in earlier.items())


@pytest.mark.parametrize(
    ("factors", "constant"),
    [
        ({1: 1, 7: -1}, 0),
        ({1: 1, 2: 1, 7: -1, 8: -1}, 1e-9),
        ({1: 1, 7: -2, 13: 1}, 0),
        ({1: 1, 7: 0.37}, -1.6),
    ],
)
def test_a_breakpoint_is_measured_from_yes_and_no_alone(factors, constant):
    cone = Cone(5, 0.75)
    rng = np.random.default_rng(0)

    def stays(weights):
        return sum(factor * weights.item(arc) for arc, factor in factors.items()) + constant < 0

    points = {stays(point): point for point in (cone.inner_point(rng) for _ in range(20))}
    condition = Prober(narrowed(Segment(points[True], points[False]), stays), stays, cone, rng).condition()
    assert dict(condition.terms) == pytest.approx(factors, rel=3e-3)
    assert condition.constant == pytest.approx(constant, rel=3e-2, abs=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize(("gamma", "symmetric"), [("3/4", False), (1, True), (2, False)])
def test_each_way_to_write_nearest_neighbour_reaches_the_proved_worst_case(gamma, symmetric):
    settled = wb.worst_case(greedy, 5, gamma, exhaustive=True, symmetric=symmetric, jobs=1)
    assert settled.ratio <= settled.upper_bound < settled.ratio * (1 + 1e-4)
    cone = Cone(5, float(settled.certificate.gamma), symmetric=symmetric)
    for number, way in enumerate(heuristics.WAYS["nearest neighbour"]):
        rng = np.random.default_rng(number)
        caller = caller_of(way)
        tracer = None if way in OBSTACLES else Tracer(caller, cone.inner_point(rng))
        climbers = (Climber(caller, cone, rng, tracer) for _ in range(10))
        # One annealer may end in a local optimum, as one chain of a search does.
        for best in (annealed(climber, cone, rng, steps=40) for climber in climbers):
            if best.ratio > settled.ratio * (1 - 1e-4):
                break
        assert best.ratio == pytest.approx(float(settled.upper_bound), rel=1e-4), way.__name__
        assert weigh(best.weights, way(best.weights)) / brute_optimum(best.weights) >= best.ratio - 1e-9


@pytest.mark.parametrize(
    "cone", [Cone(6, 0.501), Cone(6, 1, symmetric=True), Cone(6, 50), Cone(6, 0.8, period=2, symmetric=True)]
)
def test_a_function_is_only_ever_run_on_weights_of_the_cone(cone):
    seen = []

    def watched(weights):
        seen.append(weights.copy())
        return np.argsort(np.sin(40 * weights).sum(axis=1), kind="stable")

    rng = np.random.default_rng(0)
    for annealer in (
        RandomWalk(caller_of(watched), cone, rng),
        Climber(caller_of(watched), cone, rng, None),
    ):
        assert annealed(annealer, cone, rng, steps=6).ratio > 1
    for weights in seen[:: len(seen) // 150]:
        assert wb.Instance(weights).gamma < cone.gamma * (1 + 1e-6)
        assert not cone.symmetric or (weights == weights.T).all()
        assert not cone.period or (weights == np.roll(weights, cone.period, axis=(0, 1))).all()
