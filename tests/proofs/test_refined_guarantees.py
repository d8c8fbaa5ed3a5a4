"""The bounds of docs/proofs.md as users get them."""

import math

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.support import ROOT
from workbench.algorithms.algorithm import Algorithm

GAMMAS = [0.5, 0.51, 0.55, 0.6, 0.62, 0.7, 0.75, 0.8, 0.9, 0.99, 0.999]


def theorem_10(gamma, name):
    """Written with sums of powers, where the source has closed forms."""
    K = gamma / (1 - gamma)
    sets = 2 ** np.arange(15)
    uneven = np.array([1 + (gamma ** np.arange(2, P + 1)).sum() for P in sets])
    even = uneven - (1 - gamma) * (1 - gamma ** (sets - 1))
    factors = (gamma / 2) ** np.arange(15)
    values = []
    for covers, prices in ((even, K), (uneven, K - gamma**2 / (1 + gamma))):
        above = np.cumsum(factors * covers) - factors * covers
        if name == "shortcut":
            values.append((1 + gamma) / 2 * above + factors * (covers + prices) / 2)
        else:
            values.append(above + factors * prices)
    return np.maximum(*values).min() if gamma > 0.6181 else math.inf


@pytest.mark.parametrize("gamma", GAMMAS)
def test_each_refined_guarantee_is_the_least_of_its_theorems(gamma):
    K = gamma / (1 - gamma)
    D = np.arange(30)
    expected = {
        "nearest-neighbour": K,
        "half-arcs": (2 + K) / 3,
        "shortcut": min(1 / 2 + (gamma + 2 * gamma**2) / 4 + K / 4, theorem_10(gamma, "shortcut")),
        "blaser": min(K, 1 + gamma * K / 2, theorem_10(gamma, "blaser")),
        "fgm": min(
            (1 - gamma**D) / (1 - gamma) + gamma**D * (gamma + (gamma / (1 + gamma)) ** D * gamma * K)
        ),
    }
    assert {name: wb.guarantee(name, gamma, refined=True) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("gamma", [*GAMMAS, 1 - 1e-8])
def test_three_of_them_grow_like_a_logarithm(gamma):
    depth = math.ceil(math.log2(1 / (1 - gamma)))
    bounds = [wb.guarantee(name, gamma, refined=True) for name in ("shortcut", "blaser", "fgm")]
    assert 1 <= bounds[0] <= bounds[1] <= depth + 1
    assert bounds[1] <= bounds[2] <= depth + 2


def test_shortcuts_is_called_exact_up_to_the_root_of_its_condition():
    gamma = Algorithm.resolve("shortcut").refined.exact_up_to
    assert 1 - 1e-6 < gamma + gamma**3 <= 1


@pytest.mark.parametrize(
    ("gamma", "n", "chosen"),
    [
        (0.53, 12, "half-arcs"),
        (0.72, 12, "half-arcs"),
        (0.75, 12, "three-way-half-arcs"),
        (0.6, 204, "shortcut"),
        (0.9, 204, "three-way"),
    ],
)
def test_the_best_guarantee_follows_them(gamma, n, chosen):
    assert wb.solve(wb.generate("tilted", n, gamma), "best-guarantee").algorithm == chosen


def test_no_certificate_or_exhaustive_bound_exceeds_a_refined_guarantee():
    atlas = pd.read_csv(ROOT / "results" / "atlas" / "atlas.csv")
    for line in atlas.query("ratio_to != 'point'").itertuples():
        bound = wb.guarantee(line.algorithm, line.gamma, line.n, refined=True)
        assert (
            np.fmax(line.certified, line.upper_bound)
            <= bound
            <= line.refined_guarantee + 1e-11
            < bound + 2e-7
        )


@pytest.mark.parametrize("gamma", [0.55, 0.75])
def test_every_tour_has_a_refined_guarantee_and_it_is_nearly_tight(gamma):
    n = 120
    ring = wb.sharpen(np.where(np.roll(np.eye(n), 1, axis=1), 1, n), gamma, "closure")
    solution = wb.solve(ring, lambda weights: range(n)[::-1])
    assert solution.guarantee is None
    assert wb.guarantee("nearest-neighbour", gamma) is None
    assert solution.refined_guarantee == pytest.approx(wb.guarantee("nearest-neighbour", gamma, refined=True))
    assert solution.weight / n == pytest.approx(solution.refined_guarantee, rel=1e-9)


def test_on_a_metric_the_refined_guarantee_needs_n():
    assert [wb.guarantee("shortcut", 1, n, refined=True) for n in (None, 3, 17)] == [None, 1, 4]
    assert wb.guarantee("shortcut", 1, 17) is None


@pytest.mark.slow
def test_sweeps_and_certificates_are_checked_against_the_refined_bound(folder):
    @wb.algorithm(refined=lambda gamma: 1.001, decisions=True)
    def boastful(decisions):
        return range(decisions.n)

    keys = {"algorithms": [boastful], "instances": [{"family": "tilted", "n": 8, "gamma": 0.9}]}
    assert "above the refined guarantee" in wb.run(keys, jobs=1, figures=False)["message"][0]
    case = wb.worst_case(boastful, 4, 0.9, iterations=8, jobs=1)
    assert case.violates_guarantee
    assert "VIOLATES the refined guarantee" in str(case)
