import numpy as np
import pytest
from hypothesis import given

import workbench as wb
from tests.support import brute_optimum, matrices, published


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
