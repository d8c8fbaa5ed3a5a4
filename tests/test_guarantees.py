import networkx as nx
import numpy as np
import pytest

import workbench as wb
from tests.support import brute_optimum, weigh


def test_crossovers_match_the_closed_form_and_the_published_digits():
    x = (17 + 3 * 33**0.5) ** (1 / 3)
    assert wb.crossover("shortcut", "chandran-ram") == pytest.approx(x / 3 - 2 / (3 * x) - 1 / 3, abs=1e-12)
    assert wb.crossover("blaser", "chandran-ram") == pytest.approx(0.650629, abs=1e-6)


@pytest.mark.parametrize("gamma", np.linspace(0.5, 0.99, 8))
def test_ratios_solve_the_recurrences_of_their_proofs(gamma):
    shortcut, blaser, fgm = (wb.guarantee(name, gamma) for name in ("shortcut", "blaser", "fgm"))
    assert shortcut == pytest.approx((1 + gamma) / 2 + (gamma + gamma**3) / 2 * shortcut)
    assert blaser == pytest.approx(1 + gamma * (1 + gamma**2) * blaser / 2)
    assert fgm == pytest.approx(1 + gamma * fgm)
    assert wb.guarantee("kowalik-mucha", gamma) < shortcut < blaser


def test_a_metric_has_only_the_logarithmic_guarantee_however_it_rounds():
    for gamma in (1 - 2e-16, 1.0, 1 + 2e-16):
        assert wb.guarantee("shortcut", gamma) is None
        assert wb.guarantee("fgm", gamma, n=17) == 4
    assert wb.guarantee("fgm", 1.01, n=17) is None


def test_polish_keeps_the_guarantee():
    assert wb.guarantee("shortcut+polish", 0.8) == wb.guarantee("shortcut", 0.8)


@pytest.mark.filterwarnings("ignore:.*where sums lose their last digits")
@pytest.mark.parametrize("algorithm", [*wb.algorithm_names(), "fgm+polish"])
def test_a_guarantee_holds_in_any_unit(algorithm):
    points = np.random.default_rng(155).random((8, 2))
    metric = wb.Instance(np.linalg.norm(points[:, None] - points, axis=2))
    checked = 0
    for instance in (metric, wb.sharpen(metric, 0.8), wb.generate("crane", 7, 0.7, seed=2)):
        optimum = brute_optimum(instance.weights)
        for unit in (1e-300, 1e-17, 1e-8, 1e17, 1e280):
            try:
                solution = wb.solve(instance.weights * unit, algorithm)
            except wb.Declined:
                continue
            if solution.refined_guarantee:
                assert weigh(instance.weights, solution.tour) <= solution.refined_guarantee * optimum + 1e-9
                checked += 1
    assert checked >= 5


def test_christofides_breaks_ties_on_ordinary_weights_as_networkx_does():
    for seed in range(10):
        weights = wb.generate("euclidean", 20, 0.9, seed, "closure").weights / 64
        *tour, _ = nx.approximation.christofides(nx.from_numpy_array(weights))
        assert list(wb.solve(weights, "christofides").tour) == tour
