import numpy as np
import pytest
from hypothesis import given

import workbench as wb
from tests.support import brute_optimum, matrices


@given(matrices(most=9))
def test_it_matches_brute_force(weights):
    solution = wb.solve(weights, "held-karp")
    assert solution.optimal
    assert solution.weight == solution.lower_bound == pytest.approx(brute_optimum(weights))


def test_it_finds_a_planted_tour_at_twenty_nodes():
    rng = np.random.default_rng(0)
    weights, tour = 2 + rng.random((20, 20)), [0, *(1 + rng.permutation(19))]
    weights[tour, np.roll(tour, -1)] = 1
    assert list(wb.solve(weights, "held-karp").tour) == tour


@pytest.mark.parametrize(("file", "optimum"), [("br17.atsp", 39), ("gr17.tsp", 2085), ("burma14.tsp", 3323)])
def test_published_optima(tsplib, file, optimum):
    assert wb.solve(wb.read(tsplib / file), "held-karp").weight == optimum


@pytest.mark.parametrize("n", [40, 2000])
def test_what_cannot_fit_is_refused(n):
    with pytest.raises(wb.Declined, match=r"memory.*exact"):
        wb.solve(np.ones((n, n)), "held-karp")
