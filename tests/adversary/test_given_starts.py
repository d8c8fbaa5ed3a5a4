"""Searches that start from an instance, and starts that are certified as they are."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from tests.support import brute_gamma, brute_optimum


def as_it_is(algorithm, start, gamma, **options):
    return wb.worst_case(algorithm, start.n, gamma, iterations=0, starts=[start], **options)


@pytest.fixture(scope="module")
def circulant():
    return wb.generate("circulant", 20, 0.6)


def test_a_periodic_instance_is_certified_with_its_ring_as_the_witness(circulant):
    case = as_it_is("shortcut", circulant, "3/5", period=4)
    assert wb.verify(case.certificate).witness_tour == tuple(range(20))
    assert case.ratio == pytest.approx(wb.solve(circulant, "shortcut").ratio, abs=1e-6)
    assert case.method is None


def test_any_other_instance_is_certified_against_its_optimum():
    instance = wb.generate("tilted", 8, 0.9, seed=2)
    case = as_it_is("nearest-neighbour", instance, 0.9)
    expected = wb.solve(instance, "nearest-neighbour").weight / brute_optimum(instance.weights)
    assert 1 < wb.verify(case.certificate).ratio == pytest.approx(expected, abs=1e-6)


def test_an_instance_of_a_larger_gamma_is_shifted():
    case = as_it_is("shortcut", wb.generate("ring", 8, 0.9), 0.7)
    assert brute_gamma(case.instance.weights) <= 0.7
    assert case.ratio > 1


def test_a_certificate_serves_another_algorithm_with_that_algorithms_ratio(circulant):
    certificate = as_it_is("shortcut", circulant, 0.6, period=4).certificate
    case = as_it_is("fgm", certificate, 0.6, period=4)
    assert case.ratio == pytest.approx(wb.solve(circulant, "fgm").ratio, abs=1e-6)


@pytest.mark.slow
def test_a_search_that_has_no_time_for_its_lp_returns_its_start():
    start = wb.generate("circulant", 100, 0.6)
    case = wb.worst_case("shortcut", 100, 0.6, seconds=0.01, period=4, starts=[start], jobs=1)
    assert case.ratio > 1.2049


@pytest.mark.slow
def test_a_search_improves_on_its_start():
    start = wb.generate("circulant", 12, 0.9)
    case = wb.worst_case("shortcut", 12, 0.9, iterations=8, period=4, starts=[start], jobs=1)
    assert case.ratio > wb.solve(start, "shortcut").ratio + 0.1


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"n": 24}, "circulant-n20.*it has 20 nodes, and n is 24"),
        ({"period": 2}, "have the period 4, and not 2"),
        ({"symmetric": True}, "not symmetric"),
        ({"algorithm": "subtour-bound", "period": None}, "from certificates only"),
        ({"starts": ["worst.json"]}, "a certificate or an instance"),
        ({"starts": [wb.Instance(np.zeros((20, 20)))]}, "weight 0"),
        ({"starts": []}, "iterations must be .*at least 1"),
    ],
)
def test_a_start_that_does_not_fit(circulant, changes, cause):
    fitting = {"algorithm": "shortcut", "n": 20, "gamma": 0.6, "period": 4, "starts": [circulant]}
    with pytest.raises(wb.InputError, match=cause):
        wb.worst_case(**fitting | changes, iterations=0)


def test_a_period_that_is_only_claimed_hides_no_triangle(circulant):
    certificate = as_it_is("shortcut", circulant, 0.6, period=4).certificate
    rows = [list(row) for row in certificate.weights]
    rows[17][3] *= 2
    with pytest.raises(wb.WrongCertificate, match=r"w\(17,3\)"):
        wb.verify(replace(certificate, weights=rows))


def test_an_atlas_certifies_a_family_and_again_when_its_parameters_change(folder):
    def certified(start):
        table = {"algorithm": "shortcut", "n": 20, "period": 4, "gamma": 0.6, "iterations": 0, "start": start}
        return wb.run({"worst_cases": [table]}, "out", jobs=1, figures=False)["certified"].item()

    weak = certified({"name": "circulant", "parameters": {"jumps": [[1, 2, 4]]}})
    assert weak < certified(["circulant(jumps=[1, 2, 4])", "circulant"])
    (file,) = Path("out/certificates").iterdir()
    assert wb.verify(file).ratio > 1.16


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "unless there is a start"),
        ({"start": "circulent"}, "table 1.*Did you mean 'circulant'"),
        ({"start": "circulant(jumps=[1, 3])"}, "the start circulant.*the last jump"),
    ],
)
def test_a_bad_start_in_a_config(folder, keys, cause):
    table = {"algorithm": "shortcut", "n": 8, "gamma": 0.6, "iterations": 0}
    with pytest.raises(wb.InputError, match=cause):
        wb.run({"worst_cases": [table | keys]}, "out", figures=False)
