"""Claims: what refutes one, what a search reaches on them, and their certificates."""

import json
import math
import pickle
import re
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import workbench as wb
from benchmarks.questions import lemma_2_1_with_twice_gamma
from experiments import lemmas
from tests.adversary.searches import annealed, caller_of
from tests.support import ROOT, brute_gamma, brute_optimum, command, put, weigh
from workbench.adversary.claims import Sides
from workbench.adversary.cone import Cone
from workbench.adversary.functions.calls import reply_of
from workbench.adversary.functions.climbing import Climber
from workbench.adversary.functions.random_walk import RandomWalk
from workbench.adversary.functions.tracing import Tracer
from workbench.adversary.question import Question
from workbench.adversary.search.case import Case
from workbench.adversary.search.rounding import certify
from workbench.adversary.targets import resolve_target

RESULTS = ROOT / "results/lemmas"
TABLE = pd.read_csv(RESULTS / "atlas.csv")
CLAIMS = """
    import workbench as wb

    @wb.claim
    def three_steps(weights, gamma, power=2):
        return weights[0, 3], gamma**power * (weights[0, 1] + weights[1, 2] + weights[2, 3])

    @wb.claim
    def no_way_back(weights):
        return weights[0, 1] - weights[1, 0], 0
    """


def climbed(claim, cone, steps=10, seed=0):
    rng = np.random.default_rng(seed)
    caller = caller_of(claim, cone.gamma)
    best = annealed(Climber(caller, cone, rng, Tracer(caller, cone.inner_point(rng))), cone, rng, steps)
    return caller.answer(best.weights)


@pytest.mark.parametrize(
    ("left", "right", "ratio"),
    [
        (25, 24, Fraction(25, 24)),
        (0.1 + 0.2, 0.3, 1),
        (-1, 2, Fraction(-1, 2)),
        (0, 0, 0),
        (0.1 + 0.2 - 0.3, 0, 0),
        (-2, -1, 0),
        (1e-3, 0, math.inf),
        (-1, -2, math.inf),
    ],
)
def test_the_ratio_is_above_1_just_where_the_claim_fails_by_more_than_rounding(left, right, ratio):
    sides = Sides.on(1 - np.eye(3), left, right)
    assert sides.ratio == ratio
    assert sides.refute == (ratio > 1)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (True, "two numbers"),
        ((1, 2, 3), "two numbers"),
        ((1, math.nan), "right side"),
        (("1", 2), "left side"),
    ],
)
def test_a_claim_must_return_two_finite_numbers(answer, cause):
    with pytest.raises(wb.InputError, match=cause):
        caller_of(wb.claim(lambda weights: answer)).answer(1 - np.eye(3))


def test_what_does_not_go_with_a_claim_is_refused():
    with pytest.raises(wb.InputError, match="is a claim and no algorithm"):
        wb.solve(1 - np.eye(4), lemmas.lemma_2_2)
    with pytest.raises(wb.InputError, match="only an algorithm can be measured against"):
        wb.worst_case(lemmas.lemma_2_2, 4, 0.75, against="fgm")
    with pytest.raises(wb.InputError, match="exhaustive"):
        wb.worst_case(lemmas.lemma_2_2, 4, 0.75, exhaustive=True)


def triangles(w, gamma):
    """The rows of an LP, in which w[u, v] is the unit vector of an arc's variable."""
    return [w[u, v] - gamma * (w[u, x] + w[x, v]) for u, x, v in permutations(range(len(w)), 3)]


def greatest_ratio_of_lemma_2_1(gamma):
    """By one LP for each place that node 1 can have on the optimal tour."""
    *of_arcs, left = np.eye(37)
    w = np.reshape(of_arcs, (6, 6, 37))
    rows = [left - weigh(w, [0, 1]) - weigh(w, [2, *order]) for order in permutations([3, 4, 5])]
    rows += triangles(w, gamma)
    tours = ([0, 1, 2, 3, 4, 5], [0, 2, 1, 3, 4, 5], [0, 2, 3, 1, 4, 5])
    values = [-linprog(-left, rows, np.zeros(len(rows)), [weigh(w, tour)], [1]).fun for tour in tours]
    return max(values) / (1 + gamma**2)


def greatest_ratio_of_lemma_2_2(gamma):
    """Reversing all arcs exchanges the first and the last, so the first may be the heavier."""
    w = np.eye(16).reshape(4, 4, 16)
    rows = [w[1, 2] - w[0, 1], *triangles(w, gamma)]
    right = gamma * w[0, 1] + (2 * gamma - 1) * w[1, 2] + gamma * w[2, 3]
    return -linprog(-w[0, 3], rows, np.zeros(len(rows)), [right], [1]).fun


@pytest.mark.parametrize(
    ("name", "greatest_ratio"),
    [("lemma_2_1", greatest_ratio_of_lemma_2_1), ("lemma_2_2", greatest_ratio_of_lemma_2_2)],
)
def test_the_tracked_searches_reach_what_an_lp_proves(name, greatest_ratio):
    lines = TABLE[TABLE["algorithm"] == f"lemmas.py:{name}"]
    assert len(lines) == 3
    for line in lines.itertuples():
        assert line.certified == pytest.approx(greatest_ratio(line.gamma), abs=1e-5)


def test_the_manuals_counterexample_is_one():
    page = (ROOT / "docs/claims.md").read_text()
    rows = re.findall(r"^\| [0-3] \|(.*)\|$", page, re.M)
    w = [[int(cell.strip() or 0) for cell in row.split("|")] for row in rows]
    assert brute_gamma(w) == 0.75
    assert w[0][3] == 9
    assert 0.75 * w[0][1] + 0.5 * w[1][2] + 0.75 * w[2][3] == 8


@pytest.mark.parametrize("line", list(TABLE.itertuples()), ids=list(TABLE["certificate"]))
def test_each_tracked_certificate_is_what_its_lemma_returns(line):
    certificate = wb.read_certificate(RESULTS / line.certificate)
    weights = certificate.instance.weights
    left, right = getattr(lemmas, line.algorithm.removeprefix("lemmas.py:"))(weights, line.gamma)
    assert brute_gamma(weights) <= line.gamma * (1 + 1e-15)
    assert left == pytest.approx(certificate.left, rel=1e-12)
    assert right == pytest.approx(certificate.right, rel=1e-12)
    assert line.certified == pytest.approx(left / right, abs=1.1e-7)
    assert line.certified <= 1


@pytest.mark.parametrize("name", TABLE["algorithm"].unique())
def test_each_tracked_lemma_is_traced_whole(name):
    file = TABLE.query("algorithm == @name and gamma == 0.75")["certificate"].item()
    weights = wb.read_certificate(RESULTS / file).instance.weights / 2**27
    caller = caller_of(getattr(lemmas, name.removeprefix("lemmas.py:")))
    trace = Tracer(caller, weights).trace(weights, caller.answer(weights))
    assert trace.obstacle is None
    assert all(side.factors for side in trace.sides)


def test_a_climb_on_optimal_tours_of_parts_reaches_the_tight_instance():
    sides = max(
        (climbed(lemmas.lemma_2_1, Cone(6, 0.75), steps=25, seed=seed) for seed in range(2)),
        key=lambda sides: sides.ratio,
    )
    assert sides.ratio == pytest.approx(1, abs=1e-5)
    assert not sides.refute


@pytest.mark.parametrize(("factor", "is_false"), [(0.75, False), (0.749, True)])
@pytest.mark.parametrize("cone", [Cone(4, 0.75), Cone(6, 0.75, period=3, symmetric=True)])
def test_a_claim_against_0_is_refuted_just_if_it_is_false(factor, is_false, cone):
    claim = wb.claim(lambda w: (w[0, 1] - factor * (w[0, 2] + w[2, 1]), 0))
    assert climbed(claim, cone).refute == is_false


def test_a_claim_that_cannot_be_traced_is_refuted_by_a_random_walk():
    cone = Cone(4, 0.75)
    rng = np.random.default_rng(0)
    claim = wb.claim(lambda w: (w[0, 1] ** 2, 2 * w[0, 2] * w[2, 1] + w[1, 0] ** 2))
    weights = annealed(RandomWalk(caller_of(claim), cone, rng), cone, rng, steps=3).weights
    left, right = claim(weights)
    assert left > right
    assert brute_gamma(weights) < 0.75 + 1e-9


def test_a_claim_on_a_quotient_stays_refuted_in_its_certificate():
    claim = resolve_target(wb.claim(lambda w: (w[0, 1] / (w[0, 2] + w[2, 1]), 0.74)))
    question = Question(claim, 3, Fraction(3, 4))
    weights = 1 - np.eye(3)
    weights[0, 1] = 1.5
    case = Case(weights, [0, 2, 1], ratio=0.75 / 0.74)
    certificate = certify(question, case, lambda weights: reply_of(question.objective, weights, seed=0))
    assert float(certificate.ratio) == pytest.approx(0.75 / 0.74)


@pytest.fixture(scope="module")
def refuted():
    (line,) = TABLE.query("algorithm == 'lemmas.py:lemma_2_1' and gamma == 0.75").itertuples()
    start = wb.read_certificate(RESULTS / line.certificate)
    claim = lemma_2_1_with_twice_gamma
    return claim, wb.worst_case(claim, 6, 0.75, iterations=8, starts=[start], jobs=1)


@pytest.mark.slow
def test_a_counterexample_holds_by_brute_force_and_after_a_trip_through_a_file(folder, refuted):
    claim, case = refuted
    weights = case.instance.weights
    left = brute_optimum(weights, [0, 1]) + brute_optimum(weights, [2, 3, 4, 5])
    assert left / (1.5 * brute_optimum(weights)) == pytest.approx(case.ratio, rel=1e-12)
    assert case.ratio == pytest.approx(25 / 24, abs=1e-5)
    assert case.refuted
    assert "REFUTED" in str(case)
    assert case.method == "traced"
    assert pickle.loads(pickle.dumps(case)) == case
    case.write("c.json")
    assert wb.verify("c.json", claim) == case.certificate
    with pytest.raises(wb.InputError, match="give the function yourself"):
        wb.verify("c.json")


@pytest.mark.slow
def test_an_altered_certificate_of_a_claim_is_wrong(refuted):
    claim, case = refuted
    true = case.certificate
    with pytest.raises(wb.WrongCertificate, match="returns"):
        wb.verify(replace(true, left=2 * true.left, ratio=2 * true.ratio), claim)
    with pytest.raises(wb.WrongCertificate, match="ratio of left to right"):
        wb.verify(replace(true, ratio=Fraction(2)), claim)
    with pytest.raises(wb.WrongCertificate, match="returns"):
        wb.verify(true, lemmas.lemma_2_1)
    with pytest.raises(wb.InputError, match="cannot be checked for shortcut"):
        wb.verify(true, "shortcut")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"left": "1"}, '"left" is missing, or is not a number'),
        ({"right": 10**400}, '"right" is missing, or is not a number'),
        ({"tour": [0, 1]}, "does not go with"),
        ({"ratio": "infinity"}, "must be a fraction"),
    ],
)
def test_a_malformed_certificate_of_a_claim_is_bad_input(folder, change, cause):
    put("c.json", json.dumps(json.loads((RESULTS / TABLE["certificate"][0]).read_text()) | change))
    with pytest.raises(wb.InputError, match=cause):
        wb.read_certificate("c.json")


@pytest.mark.slow
def test_the_commands_end_with_status_1_on_a_counterexample(folder):
    put("claims.py", CLAIMS)
    options = ["-n", 4, "--gamma", "3/4", "--iterations", 8, "-j", 1, "--simplify", "--out", "c.json"]
    searched = command("worst-case", "-a", "claims.py:three_steps", *options)
    assert searched.returncode == 1
    assert "the claim is false" in searched.stderr
    certificate = wb.read_certificate("c.json")
    # Half of the path may lie on its first arc, and half on its last.
    assert certificate.ratio == Fraction(7, 6)
    assert certificate.instance.weights.max() < 100
    verified = command("verify", "c.json")
    assert verified.returncode == 1
    assert "valid: claims.py:three_steps, n = 4, gamma = 3/4: REFUTED" in verified.stdout


@pytest.mark.slow
def test_a_config_finishes_its_searches_and_names_each_refuted_claim(folder):
    put("claims.py", CLAIMS)
    entries = ["claims.py:no_way_back", {"name": "claims.py:three_steps", "parameters": {"power": 1}}]
    config = {"worst_cases": [{"algorithm": entries, "n": 4, "gamma": 0.75, "iterations": 8}]}
    with pytest.warns(wb.Notice) as notices:
        atlas = wb.run(config, "out", jobs=1)
    (refutation,) = [str(notice.message) for notice in notices if "REFUTED" in str(notice.message)]
    assert "no_way_back" in refutation
    assert atlas["certified"].tolist() == pytest.approx([math.inf, 0.875], abs=1e-5)
    assert not Path("out/gap.png").exists()
