from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import workbench as wb
from tests.support import brute_gamma, matrices

GAMMAS = st.sampled_from([0.5, 0.501, 0.6, 0.75, 0.95])


def off_diagonal(weights):
    return weights[~np.eye(len(weights), dtype=bool)]


@given(matrices(least=3), GAMMAS, st.sampled_from(["shift", "closure"]))
def test_the_result_has_the_wanted_gamma_or_is_unchanged(weights, gamma, sharpening):
    instance = wb.Instance(weights + 0.1 * (sharpening == "closure"))
    sharp = wb.sharpen(instance, gamma, sharpening)
    if instance.gamma <= gamma:
        assert np.array_equal(sharp.weights, instance.weights)
    else:
        assert brute_gamma(sharp.weights) == pytest.approx(gamma, rel=1e-11)


@given(matrices(least=3, most=6), GAMMAS)
def test_closure_is_the_greatest_solution_of_the_lp_or_is_refused_where_that_is_zero(weights, gamma):
    n = len(weights)
    rows = np.zeros((n**3, n, n))
    for row, (u, x, v) in zip(rows, permutations(range(n), 3), strict=False):
        row[u, v], row[u, x], row[x, v] = 1, -gamma, -gamma
    bounds = [(0, weight) for weight in weights.ravel()]
    greatest = linprog(-np.ones(n * n), rows.reshape(n**3, -1), np.zeros(n**3), bounds=bounds).x.reshape(n, n)
    if weights.any() and greatest.max() < 1e-9:
        with pytest.raises(ValueError, match="shift"):
            wb.sharpen(wb.Instance(weights), gamma, "closure")
    else:
        assert wb.sharpen(wb.Instance(weights), gamma, "closure").weights == pytest.approx(greatest, abs=1e-7)


def test_one_zero_arc_collapses_the_closure_for_small_gamma_only():
    instance = wb.Instance([[0, 0, 1], [1, 0, 1], [1, 1, 0]])
    with pytest.raises(ValueError, match="collapses"):
        wb.sharpen(instance, 0.57, "closure")
    assert wb.sharpen(instance, 0.58, "closure").weights.max() == 1


@pytest.mark.parametrize(
    ("file", "gamma", "constant"), [("ft70", 0.8, 700.6667), ("br17", 0.75, 91), ("ftv33", 0.6, 664)]
)
def test_shift_adds_the_known_constant(tsplib, file, gamma, constant):
    instance = wb.read(tsplib / f"{file}.atsp")
    assert off_diagonal(wb.sharpen(instance, gamma).weights - instance.weights) == pytest.approx(
        constant, abs=1e-4
    )
