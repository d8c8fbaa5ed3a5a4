from itertools import product

import numpy as np
import pytest

import workbench as wb
from tests.support import RANDOM_FAMILIES, brute_gamma, config, sweep, weigh
from workbench.generator.families.flow_shop import flow_shop
from workbench.generator.jump_search import ratio_to_ring
from workbench.generator.jumps import step_weights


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
    ("gamma", "sizes"), [(0.55, range(6, 130, 2)), (0.6, [160, 192, 256]), (0.95, [96, 126])]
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
        (("circulant", 20, 1.0), "below 1"),
        (("tilted", 5, 0.7, -1), "seed"),
        (("tilted", 5, 0.7, 1, "shifts"), "Did you mean 'shift'"),
        (("pairs", 4), "needs one"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        wb.generate(*arguments)


@pytest.mark.parametrize("gamma", [0.5, 0.6, 0.8, 0.99])
def test_a_circulant_of_any_size_has_its_gamma_and_an_optimal_ring(gamma):
    for n, lifted in [*((n, False) for n in range(1, 17)), (32, True)]:
        instance = wb.generate("circulant", n, gamma, parameters={"lifted": lifted})
        assert brute_gamma(instance.weights) <= gamma + 1e-12
        assert weigh(instance.weights, range(n)) <= wb.assignment_bound(instance) * (1 + 1e-6)


@pytest.mark.parametrize(
    ("n", "gamma", "jumps", "ratio"),
    [
        (100, 0.6, None, 1.2049),
        (512, 0.7, [1, 502, 292, 376], 1.4998),
        (512, 0.75, (1, -18, 428, 264), 1.6945),
    ],
)
def test_shortcut_on_known_circulants(n, gamma, jumps, ratio):
    instance = wb.generate("circulant", n, gamma, parameters={"jumps": jumps})
    assert ratio <= wb.solve(instance, "shortcut").weight / weigh(instance.weights, range(n)) < ratio + 1e-4


@pytest.mark.parametrize("lifted", [False, True])
def test_the_search_over_jumps_predicts_the_real_ratio_and_is_near_the_best(lifted):
    def real_ratio(jumps):
        instance = wb.generate("circulant", 48, 0.9, parameters={"jumps": jumps, "lifted": lifted})
        return wb.solve(instance, "shortcut").weight / 48

    every_list = list(product([1], range(2, 48, 4), range(4, 48, 8), [8, 40]))
    predicted = [ratio_to_ring(step_weights(48, 0.9, jumps, lifted), jumps) for jumps in every_list]
    assert predicted == pytest.approx([real_ratio(jumps) for jumps in every_list], abs=1e-5)
    assert real_ratio(None) > 0.98 * max(predicted)


def test_lifted_jumps_give_heavier_weights_with_the_same_gamma():
    plain, lifted = (
        wb.generate("circulant", 256, 0.9, parameters={"jumps": [1, 6, 140, 8, 80], "lifted": lifted})
        for lifted in (False, True)
    )
    assert (lifted.weights >= plain.weights).all()
    assert lifted.weights[0, 80] > plain.weights[0, 80] + 1
    assert lifted.gamma == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"jumps": 1}, "put that list inside a list"),
        ({"jumps": "1 10 4"}, "must be a list"),
        ({"jumps": []}, "must be a list"),
        ({"jumps": [1, 10.5, 4]}, "each jump"),
        ({"jumps": [10, 4]}, "first jump must be 1"),
        ({"jumps": [1, 8, 4]}, "jump 2 must be an odd multiple of 2, not 8"),
        ({"jumps": [1, 10, 20]}, "divisor 4 with n = 20, and 20 has 20"),
        ({"jumps": [1, 10, 4, 8]}, "at most 3 jumps"),
        ({"effort": -1}, "effort"),
        ({"lifted": "yes"}, "true or false"),
    ],
)
def test_bad_parameters_of_a_circulant(parameters, message):
    with pytest.raises(wb.InputError, match=message):
        wb.generate("circulant", 20, 0.8, parameters=parameters)


@pytest.mark.slow
def test_a_sweep_takes_lists_of_jumps(folder):
    jumps = [[1, 10, 4], [1, 6, 8]]
    rows = sweep(config(["shortcut"], family="circulant", n=20, gamma=0.6, parameters={"jumps": jumps}))
    assert rows.groupby("family")["ratio"].max().to_dict() == {
        f"circulant(jumps={each})": pytest.approx(
            wb.solve(wb.generate("circulant", 20, 0.6, parameters={"jumps": each}), "shortcut").ratio
        )
        for each in jumps
    }
