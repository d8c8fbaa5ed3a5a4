"""`worst_case` takes whatever `solve` takes, and says what goes wrong."""

import json
import os
import random
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from benchmarks.heuristics import nearest_by_large_number, nearest_by_loops, nearest_by_roots
from tests.support import brute_gamma, brute_optimum, command, put, weigh
from workbench.adversary.functions.calls import reply_of
from workbench.adversary.question import Question
from workbench.adversary.search.rounding import certify
from workbench.adversary.search.starts import fresh
from workbench.algorithms.algorithm import Algorithm
from workbench.support.checks import exact_gamma


def searched(algorithm, n=5, gamma=0.75, iterations=40, **options):
    return wb.worst_case(algorithm, n, gamma, iterations=iterations, jobs=1, **options)


def assert_holds(certificate, algorithm):
    """By `verify` after a trip through a file, and by brute force."""
    certificate.write("c.json")
    assert wb.verify("c.json", algorithm) == certificate
    instance = wb.read("c.json")
    assert not instance.notes
    assert brute_gamma(instance.weights) <= certificate.gamma * (1 + 1e-15)
    weight = wb.solve(instance, algorithm, seed=certificate.seed).weight
    assert weight / brute_optimum(instance.weights) == pytest.approx(float(certificate.ratio), rel=1e-14)


@pytest.mark.parametrize("name", [*wb.algorithm_names(), "fgm+polish(effort=0)"])
@pytest.mark.parametrize("gamma", [0.75, 1, 3])
def test_each_built_in_gets_a_certificate_at_any_gamma(folder, name, gamma):
    algorithm = Algorithm.resolve(name)
    question = Question(algorithm, 5, exact_gamma(gamma), wants_symmetric=gamma == 3)
    start = fresh(5, np.random.default_rng(0))
    certificate = certify(question, start, lambda weights: reply_of(question.objective, weights, seed=0))
    assert_holds(certificate, name)
    assert certificate.symmetric == (gamma == 3 or algorithm.facts.symmetric)
    assert not wb.WorstCase.of(certificate, algorithm).violates_guarantee


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "gamma", "options", "method", "least"),
    [
        (nearest_by_loops, 1, {}, "traced", 2.49),
        (nearest_by_roots, 0.75, {"symmetric": True}, "blind", 1.2),
        ("christofides", 1, {"iterations": 16}, "traced", 1.1),
        ("fgm", 2, {"iterations": 200}, "decisions", 3),
        ("shortcut", 0.9, {"symmetric": True, "n": 6}, "traced", 1.2),
        ("nearest-neighbour+polish(effort=0)", 0.9, {"iterations": 8, "n": 4}, "blind", 1),
    ],
)
def test_a_search_says_how_it_went_and_its_certificate_holds(
    folder, algorithm, gamma, options, method, least
):
    case = searched(algorithm, gamma=gamma, **options)
    assert case.method == method
    assert (case.why_blind is not None) == (method == "blind")
    assert ("searched blind, since" in str(case)) == (method == "blind")
    assert case.ratio >= least
    assert not case.violates_guarantee
    assert_holds(case.certificate, algorithm)
    assert json.loads(Path("c.json").read_text())["format"] == 3


@pytest.mark.slow
def test_a_search_on_a_function_is_repeatable_for_any_jobs_and_continues_from_a_certificate():
    one, two = (wb.worst_case("nearest-neighbour", 7, 0.75, iterations=80, jobs=jobs) for jobs in (1, 2))
    assert one.certificate == two.certificate
    assert searched("nearest-neighbour", 7, iterations=1, starts=[one.certificate]).ratio > one.ratio - 1e-6


@pytest.mark.slow
def test_a_periodic_search_on_a_function_gives_a_witness():
    certificate = searched("nearest-neighbour", 12, period=2, iterations=16).certificate
    assert wb.verify(certificate).has_witness
    assert certificate.ratio > 1.2


def with_rng(weights, rng, turns=0):
    return np.roll(rng.permutation(len(weights)), turns)


def with_global_generator(weights):
    return random.sample(range(len(weights)), len(weights))


@pytest.mark.slow
@pytest.mark.parametrize(("function", "parameters"), [(with_rng, {"turns": 1}), (with_global_generator, {})])
def test_a_certificate_of_a_randomised_function_names_its_seed_and_claims_it_alone(
    folder, function, parameters
):
    case = searched(function, 6, iterations=8, algorithm_seed=7, parameters=parameters)
    assert "seed 7 alone" in str(case)
    assert case.ratio > 2
    assert_holds(case.certificate, function)
    with pytest.raises(wb.WrongCertificate, match="returns the tour"):
        wb.verify(replace(case.certificate, seed=8), function)


@pytest.mark.slow
def test_a_function_that_cannot_repeat_itself_is_refused():
    with pytest.raises(wb.InputError, match=r"different tours.*`rng`"):
        searched(lambda weights: np.random.default_rng().permutation(len(weights)), 9)


@pytest.mark.slow
def test_a_function_that_takes_a_large_number_for_infinity_gets_weights_of_the_size_it_expects(folder):
    with pytest.warns(wb.Notice, match="not a tour.*weights near 1"):
        case = searched(nearest_by_large_number, gamma=1)
    assert case.ratio > 2.49
    assert case.instance.weights.max() < 10 < case.certificate.divisor
    assert_holds(case.certificate, nearest_by_large_number)


@pytest.mark.slow
def test_a_false_guarantee_is_found_out(folder):
    put(
        "mine.py",
        """
        import workbench as wb

        @wb.algorithm(guarantee=lambda gamma: wb.guarantee("shortcut", gamma))
        def nearest(weights):
            return wb.solve(weights, "nearest-neighbour").tour
        """,
    )
    arguments = (
        "worst-case -a mine.py:nearest -n 8 --gamma 0.75 --iterations 80 --jobs 1 --out c.json --draw c.png"
    )
    result = command(*arguments.split())
    assert result.returncode == 1
    assert "VIOLATES the guarantee" in result.stdout
    assert "the instance is in c.json" in result.stderr
    weights = wb.read("c.json").weights
    assert weigh(weights, nearest_by_loops(weights)) / brute_optimum(weights) > wb.guarantee("shortcut", 0.75)
    assert Path("c.png").exists()


def test_a_guarantee_against_the_assignment_bound_is_checked_against_that():
    @wb.algorithm(guarantee=1.5, against="assignment-bound")
    def optimal(weights):
        return wb.solve(weights, "held-karp").tour

    rows = tuple(map(tuple, wb.generate("pairs", n=4, gamma=0.75).weights.astype(int).tolist()))
    tour = wb.solve(rows, "held-karp").tour
    certificate = wb.Certificate("optimal", exact_gamma(0.75), rows, tour, tour, exact_gamma(1))
    case = wb.WorstCase.of(certificate, Algorithm.resolve(optimal))
    assert case.violates_guarantee
    assert "against the assignment bound" in str(case)


def is_rare(weights):
    """True of no first sample, but of some instance that the search comes to."""
    return weights.max() > 1.5 * weights[weights > 0].min()


FAULTS = {
    "ZeroDivisionError": (lambda: 1 / 0, wb.RunFailed),
    "not a tour": (lambda: [0, 0], wb.InvalidTour),
    "within the time limit of 0.5 s": (lambda: time.sleep(600), wb.TimedOut),
    "exit code 3": (lambda: os._exit(3), wb.RunFailed),
}


@pytest.mark.slow
@pytest.mark.parametrize("cause", FAULTS)
def test_a_failure_ends_the_search_with_its_cause_and_its_instance(cause):
    fault, kind = FAULTS[cause]
    with pytest.raises(wb.AlgorithmFailed, match=f"5 nodes: .*{cause}") as caught:
        searched(lambda weights: fault() if is_rare(weights) else range(len(weights)), time_limit=0.5)
    assert isinstance(caught.value, kind)
    assert is_rare(caught.value.instance.weights)
    assert caught.value.instance.gamma < 0.75 + 1e-7


@pytest.mark.slow
def test_the_command_writes_the_instance_of_a_failure(folder):
    put("mine.py", "def tour(weights):\n    return [weights[0, 1]]")
    result = command("worst-case", "-a", "mine.py:tour", "-n", "5", "--gamma", "1", "--out", "c.json")
    assert result.returncode == 1
    assert "Traceback" not in result.stderr
    (written,) = Path().glob("*.json")
    assert f"the instance is in {written}" in result.stderr
    with pytest.raises(wb.InvalidTour):
        wb.solve(wb.read(written), "mine.py:tour")


@pytest.mark.slow
def test_a_function_that_dies_only_when_it_is_traced_is_searched_blind():
    def touchy(weights):
        return os._exit(1) if weights.dtype == object else range(len(weights))

    case = searched(touchy, iterations=8)
    assert "fails when it is traced" in case.why_blind
    assert case.ratio > 2


@pytest.mark.slow
def test_an_algorithm_on_decisions_that_fails_gets_a_real_instance_too():
    @wb.algorithm(decisions=True)
    def fragile(decisions):
        sums = [[(0, 1)] * 3, [(1, 0)] * 2]
        return range(decisions.n) if decisions.lightest(sums) else 1 / 0

    with pytest.warns(wb.Notice, match="made up"), pytest.raises(wb.AlgorithmFailed, match="Zero") as caught:
        searched(fragile, iterations=400)
    with pytest.raises(ZeroDivisionError):
        wb.solve(caught.value.instance, fragile)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("karp-steele", 5, 0.75), {"exhaustive": True}, "every answer of the decision object"),
        (("nearest-neighbour(start=9)", 5, 0.75), {}, "declines.*start is 9"),
        (("bender-chekuri", 60, 2), {"period": 2}, "at most 40 nodes"),
        (("fgm", 5, 0.49), {}, "at least 1/2"),
        (("fgm", 5, 0.75), {"time_limit": 0}, "time_limit"),
        (("subtour", 5, 0.75), {}, "Did you mean 'subtour-bound'"),
        (("subtour-bound", 6, 1), {"period": 2}, "takes no period"),
        (("subtour-bound", 6, 1), {"parameters": {"k": 1}}, "no parameters"),
        (("assignment-bound", 6, 1), {}, "no worst case"),
    ],
)
def test_what_cannot_be_searched_is_refused_with_the_reason(arguments, options, cause):
    with pytest.raises(wb.InputError, match=cause):
        wb.worst_case(*arguments, jobs=1, **options)


@pytest.mark.slow
def test_an_atlas_takes_functions_bounds_and_symmetric_weights(folder):
    tables = [
        {"algorithm": [nearest_by_loops, "subtour-bound"], "n": 4, "gamma": 1, "iterations": 8},
        {"algorithm": nearest_by_loops, "n": 4, "gamma": 1.5, "iterations": 8, "symmetric": True},
    ]
    with pytest.warns(wb.Notice, match="nearest_by_loops is searched by tracing"):
        table = wb.run({"worst_cases": tables}, "out", jobs=1)
    assert table[["weights", "ratio_to"]].to_numpy().tolist() == [
        ["any", "optimum"],
        ["symmetric", "optimum"],
        ["any", "point"],
    ]
    assert {path.name for path in Path("out").glob("*.png")} == {"gap.png", "subtour_gap.png"}
    assert "logarithmic" not in Path("out/gap.txt").read_text()
    assert wb.run({"worst_cases": tables}, "out", jobs=1).equals(table)
