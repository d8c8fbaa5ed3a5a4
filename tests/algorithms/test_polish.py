import time

import numpy as np
import pytest
from hypothesis import given

import workbench as wb
from tests.support import brute_optimum, matrices, published, weigh
from workbench.algorithms.polish.polisher import polish
from workbench.algorithms.polish.population import next_generation, population_of
from workbench.algorithms.polish.ports import candidate_mates, tour_of
from workbench.algorithms.steps.dives import all_dives


@given(matrices(most=30))
def test_it_never_lengthens_a_tour(weights):
    assert (
        wb.solve(weights, "nearest-neighbour+polish").weight <= wb.solve(weights, "nearest-neighbour").weight
    )


@pytest.mark.parametrize("scale", ["wide", "offset", "tiny"])
def test_it_ends_on_awkward_floats(scale):
    draws = np.random.default_rng(0).random((40, 40))
    weights = {"wide": 10 ** (400 * draws - 200), "offset": 1e15 + draws, "tiny": 1e-320 * draws}[scale]
    assert wb.solve(weights, "fgm+polish").weight <= wb.solve(weights, "fgm").weight


def test_it_finds_small_optima():
    for seed in range(10):
        weights = wb.generate("crane", 8, seed=seed).weights
        assert wb.solve(weights, "shortcut+polish", seed=seed).weight == pytest.approx(brute_optimum(weights))


def test_it_comes_within_a_percent_of_the_published_optima(tsplib):
    files = [line for line in published(tsplib) if line["file"].endswith(".atsp")]
    ratios = [
        wb.solve(wb.read(tsplib / f["file"]), "shortcut+polish").weight / float(f["optimum"]) for f in files
    ]
    assert 1 <= np.mean(ratios) <= 1.01


def weight_after(weights, effort, seed=0):
    return wb.solve(weights, wb.with_polish("shortcut", effort), seed=seed).weight


@pytest.mark.parametrize("family", ["dimacs-amat", "dimacs-smat", "dimacs-rtilt", "dimacs-stilt"])
def test_it_comes_close_to_proved_optima_whether_or_not_tours_may_be_reversed(family):
    for seed in range(3):
        weights = wb.generate(family, 60, seed=seed).weights
        assert 1 <= weight_after(weights, 1) / wb.solve(weights, "exact").weight <= 1.005


def test_more_effort_never_gives_a_heavier_tour_than_the_usual():
    for seed in range(5):
        weights = wb.generate("dimacs-stilt", 80, seed=seed).weights
        descent, usual, more = (weight_after(weights, effort, seed) for effort in (0, 1, 2.5))
        assert descent > usual >= more


def test_a_huge_effort_ends_at_its_deadline():
    weights = wb.generate("crane", 30, seed=0).weights
    tour = polish(weights, list(range(30)), effort=1e12, deadline=time.monotonic() + 0.2)
    assert sorted(tour) == list(range(30))


@pytest.mark.parametrize("is_symmetric", [False, True])
def test_each_generation_keeps_tours_and_their_costs_and_the_frequency_of_each_arc(is_symmetric):
    rng = np.random.default_rng(0)
    n = 40
    costs = rng.integers(0, 50, (n, n)) + np.diag(n * [np.inf])
    costs = costs + costs.T if is_symmetric else costs
    tours = [rng.permutation(n) for _ in range(12)]
    population = population_of(tours, costs, is_symmetric, candidate_mates(costs, is_symmetric, 2, rng))
    first_costs = population.tour_costs.copy()
    for _ in range(15):
        next_generation(population, rng)
        frequency = np.zeros((n, n))
        for mates, cost in zip(population.mates, population.tour_costs, strict=True):
            tour = tour_of(mates)
            assert sorted(tour) == list(range(n))
            assert weigh(costs, tour) == cost
            frequency[tour, np.roll(tour, -1)] += 1
        assert np.array_equal(population.frequency, frequency + is_symmetric * frequency.T)
    assert (population.tour_costs < first_costs).all()


def test_dives_that_are_not_cut_off_end_at_the_optimum():
    for seed in range(20):
        weights = wb.Instance(np.random.default_rng(seed).integers(0, 99, (12, 12))).weights
        *_, search = all_dives(weights)
        assert weigh(weights, search.best) == wb.solve(weights, "held-karp").weight
