import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linear_sum_assignment

import workbench as wb
from tests.support import RANDOM_FAMILIES, brute_covers, matrices
from workbench.numerics.covers import minimum_cover, reduced_costs


@given(matrices(least=2))
def test_of_several_minimum_covers_the_lowest_is_taken(weights):
    least, successors = brute_covers(weights)[0]
    assert tuple(minimum_cover(weights).successor) == successors
    assert wb.assignment_bound(weights) == pytest.approx(least)


@pytest.mark.parametrize("family", RANDOM_FAMILIES)
def test_large_covers_match_plain_scipy_and_their_duals_prove_them(family):
    weights = wb.generate(family, 150, 0.6).weights
    costs = reduced_costs(weights)
    bound = wb.assignment_bound(weights)
    assert bound == pytest.approx(
        weights[linear_sum_assignment(weights + np.diag([np.inf] * 150))].sum(), rel=1e-13
    )
    tour = np.random.default_rng(0).permutation(150)
    assert bound + costs[tour, np.roll(tour, 1)].sum() == pytest.approx(
        weights[tour, np.roll(tour, 1)].sum(), rel=1e-12
    )
