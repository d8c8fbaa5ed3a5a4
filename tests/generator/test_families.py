import numpy as np
import pytest

import workbench as wb
from tests.support import RANDOM_FAMILIES, brute_gamma, weigh
from workbench.generator.families.flow_shop import flow_shop


@pytest.mark.parametrize("family", RANDOM_FAMILIES)
def test_random_families_are_seeded_metrics(family):
    weights = wb.generate(family, 12, seed=3).weights
    assert brute_gamma(weights) <= 1 + 1e-12
    assert np.array_equal(weights, weights.T) == (family == "euclidean")
    assert np.array_equal(weights, wb.generate(family, 12, seed=3).weights)
    assert not np.array_equal(weights, wb.generate(family, 12, seed=4).weights)


def test_a_flow_shop_delay_is_the_least_that_keeps_two_jobs_apart():
    ends = np.random.default_rng(0).random((2, 20)).cumsum(axis=1)
    delay = flow_shop(2, np.random.default_rng(0))[0, 1]
    idle = delay + np.append(0, ends[1, :-1]) - ends[0]
    assert idle.min() == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("gamma", [0.5, 0.6, 0.9])
def test_pairs_have_the_largest_possible_gap(gamma):
    instance = wb.generate("pairs", 10, gamma)
    assert wb.solve(instance, "held-karp").weight / wb.assignment_bound(instance) == pytest.approx(
        0.5 / (1 - gamma)
    )
    assert brute_gamma(wb.generate("pairs", 7, gamma).weights) == pytest.approx(gamma)


@pytest.mark.parametrize("gamma", [0.55, 0.75, 0.95])
def test_the_ring_carries_the_worst_case_of_six_nodes_to_larger_sizes(gamma):
    def ratio(n):
        instance = wb.generate("ring", n, gamma)
        assert instance.gamma == pytest.approx(gamma)
        return wb.solve(instance, "shortcut").weight / wb.solve(instance, "exact").weight

    assert [ratio(n) for n in (6, 8, 10, 14, 50)] == pytest.approx([0.5 + gamma / 2 + gamma**2] * 5, abs=1e-5)
    assert min(ratio(n) for n in (12, 16, 24)) > ratio(6)


@pytest.mark.parametrize(
    ("gamma", "sizes"), [(0.55, range(6, 130, 2)), (0.6, [160, 192, 256, 512]), (0.95, [96, 192, 254])]
)
def test_the_ring_keeps_its_ratio_at_large_sizes(gamma, sizes):
    for n in sizes:
        instance = wb.generate("ring", n, gamma)
        ratio = wb.solve(instance, "shortcut").weight / weigh(instance.weights, range(n))
        assert ratio > 0.5 + gamma / 2 + gamma**2 - 1e-5, n


@pytest.mark.parametrize("exponent", [1, 2, 3])
def test_a_power_of_the_distance_is_relaxed_by_a_power_of_two(exponent):
    instance = wb.generate("euclidean-power", 14, parameters={"exponent": exponent})
    assert instance.symmetric
    assert 0.9 < brute_gamma(instance.weights) / 2 ** (exponent - 1) <= 1 + 1e-12


@pytest.mark.parametrize("sharpening", ["shift", "closure"])
@pytest.mark.parametrize("symmetric", [False, True])
def test_uniform_weights_are_brought_down_to_a_gamma_above_one(symmetric, sharpening):
    instance = wb.generate("uniform", 14, 1.5, sharpening=sharpening, parameters={"symmetric": symmetric})
    assert instance.symmetric == symmetric
    assert brute_gamma(instance.weights) == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("tilded", 5), "Did you mean 'tilted'"),
        (("tilted", 0), "at least 1"),
        (("tilted", 10**6), "limit"),
        (("tilted", 5, 0.4), "at least 0.5"),
        (("pairs", 4, 1.0), "below 1"),
        (("tilted", 5, 0.7, -1), "seed"),
        (("tilted", 5, 0.7, 1, "shifts"), "Did you mean 'shift'"),
        (("pairs", 4), "needs one"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        wb.generate(*arguments)
