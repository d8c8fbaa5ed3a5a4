import json
import signal
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings

import workbench as wb
from tests.adversary.searches import greedy
from tests.support import COMMAND, COVER_ALGORITHMS, brute_gamma, brute_optimum, put, strengthened, weigh
from workbench.adversary.cone import Cone
from workbench.adversary.traces.conditions import conditions_of, reference_condition
from workbench.adversary.traces.trace_lp import TraceLp
from workbench.algorithms.algorithm import Algorithm


@settings(max_examples=25)
@given(strengthened(least=4, most=9))
def test_an_instance_is_feasible_for_the_lp_of_its_own_trace(instance):
    gamma, optimum = max(instance.gamma, 0.51), wb.solve(instance, "held-karp")
    for name in COVER_ALGORITHMS:
        recording = wb.record(instance, name)
        conditions = conditions_of(
            Algorithm.resolve(name), recording.trace, list(recording.tour), range(instance.n)
        )
        value = (
            TraceLp(Cone(instance.n, gamma), margin=0)
            .solve([*conditions, reference_condition(optimum.tour)])
            .ratio
        )
        assert (
            weigh(instance.weights, recording.tour) / optimum.weight - 1e-7
            <= value
            <= wb.guarantee(name, gamma) + 1e-7
        )


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [*COVER_ALGORITHMS, greedy])
def test_the_search_agrees_with_exhaustion_and_with_brute_force(algorithm):
    settled = wb.worst_case(algorithm, 5, 0.75, exhaustive=True, jobs=1)
    found = wb.worst_case(algorithm, 5, 0.75, iterations=640, jobs=1)
    assert settled.upper_bound - 1e-5 <= min(found.ratio, settled.ratio)
    assert max(found.ratio, settled.ratio) <= settled.upper_bound
    weights = found.instance.weights
    assert brute_gamma(weights) <= 0.75
    assert wb.solve(weights, algorithm).weight / brute_optimum(weights) == pytest.approx(
        found.ratio, rel=1e-14
    )


@pytest.mark.slow
@pytest.mark.parametrize("gamma", ["501/1000", "2/3", "99/100"])
def test_four_nodes_give_a_half_plus_gamma(gamma):
    case, expected = (
        wb.worst_case("shortcut", 4, gamma, exhaustive=True, jobs=1),
        Fraction(gamma) + Fraction(1, 2),
    )
    assert expected - 1e-6 < case.certificate.ratio <= expected <= case.upper_bound < expected + 1e-7


@pytest.mark.slow
def test_an_iteration_budget_is_repeatable_for_any_jobs_and_reaches_the_floor():
    one, two = (wb.worst_case("shortcut", 8, 0.75, seed=1, iterations=1600, jobs=jobs) for jobs in (1, 2))
    assert one.certificate == two.certificate
    assert one.ratio > 1.48


@pytest.mark.slow
def test_a_search_continues_from_a_certificate_of_another_size_and_gamma():
    six = wb.worst_case("shortcut", 6, 0.9, iterations=640, jobs=1)
    twelve = wb.worst_case("shortcut", 12, 0.75, iterations=16, jobs=1, starts=[six.certificate])
    assert twelve.ratio > 0.5 + 0.75 / 2 + 0.75**2


@pytest.mark.slow
@pytest.mark.parametrize(("n", "gamma"), [(1, 0.7), (2, 0.7), (3, 0.7), (6, 0.5)])
def test_where_nothing_can_go_wrong_the_ratio_is_one(n, gamma):
    assert wb.verify(wb.worst_case("shortcut", n, gamma, iterations=8, jobs=1).certificate).ratio == 1


@pytest.mark.slow
def test_an_interrupted_search_keeps_its_best_case(folder):
    arguments = "worst-case -a shortcut -n 8 --gamma 0.9 --seconds 600 --out c.json"
    with subprocess.Popen(
        [*COMMAND, *arguments.split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as search:
        shown = b""
        while b"ratio" not in shown and search.poll() is None:
            shown += search.stderr.read1()
        search.send_signal(signal.SIGINT)
        try:
            search.communicate(timeout=100)
        finally:
            search.kill()
    assert search.returncode == 130
    assert wb.verify("c.json").ratio >= float(shown.rpartition(b"ratio ")[2][:7]) - 1e-4


def atlas(iterations, algorithm="shortcut", seed=0, gamma=(0.6, "9/10")):
    table = {"algorithm": algorithm, "n": 7, "gamma": gamma, "iterations": iterations}
    return wb.run({"seed": seed, "worst_cases": [table]}, "out", jobs=1, figures=False)


@pytest.mark.slow
def test_an_atlas_resumes_and_never_weakens(folder):
    strong = atlas(200)
    written = {path: path.stat().st_mtime_ns for path in [*Path("out").rglob("[!.]*.json")]}
    assert atlas(200).equals(strong)
    assert written == {path: path.stat().st_mtime_ns for path in written}
    assert (atlas(1, seed=5)["certified"] >= strong["certified"]).all()


@pytest.mark.slow
def test_an_atlas_sets_aside_what_a_changed_algorithm_outdates_and_stops_at_a_violation(folder):
    source = "import workbench as wb\n@wb.algorithm(decisions=True, guarantee={})\n"
    source += "def tour(d): return range(d.n)[::{}]"
    put("mine.py", source.format(100, 1))
    atlas(8, "mine.py:tour", gamma=0.6)
    put("mine.py", source.format(100, -1))
    with pytest.warns(wb.Notice, match="does not reproduce"):
        table = atlas(8, "mine.py:tour", gamma=0.6)
    assert len(list(Path("out/outdated").iterdir())) == 1
    assert json.loads(Path("out", table["certificate"][0]).read_text())["tour"] == [0, 6, 5, 4, 3, 2, 1]
    put("mine.py", source.format(1.01, -1))
    with pytest.raises(wb.RunFailed, match="VIOLATION"):
        atlas(8, "mine.py:tour", gamma=0.6)
