import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from tests.adversary.searches import greedy
from tests.support import COVER_ALGORITHMS, brute_gamma, command, put, weigh


@pytest.fixture(scope="module")
def case():
    return wb.worst_case("shortcut", 24, 0.9, iterations=8, jobs=1, period=4)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [*COVER_ALGORITHMS, greedy])
def test_a_periodic_case_is_a_true_lower_bound(algorithm):
    found = wb.worst_case(algorithm, 12, 0.8, iterations=80, jobs=1, period=4)
    w = found.instance.weights
    assert np.array_equal(w, np.roll(w, (4, 4), (0, 1)))
    assert brute_gamma(w) <= 0.8
    assert 1.2 < found.ratio <= wb.solve(w, algorithm).weight / wb.solve(w, "held-karp").weight * (1 + 1e-15)
    assert found.ratio <= found.refined_guarantee


@pytest.mark.slow
def test_its_file_holds_one_period_and_opens_whole(folder, case):
    case.write("c.json")
    data = json.loads(Path("c.json").read_text())
    assert data["format"] == 2
    assert data["period"] == 4
    assert len(data["weights"]) == 4
    assert "optimal_tour" not in data
    w = wb.read("c.json").weights
    assert np.array_equal(w, case.instance.weights)
    assert (
        Fraction(int(weigh(w, data["tour"])), int(weigh(w, data["witness_tour"])))
        == wb.verify("c.json").ratio
    )
    shown = command("verify", "c.json").stdout
    assert "ratio at least" in shown
    assert "exactly" not in shown


@pytest.mark.slow
def test_a_witness_needs_no_period(folder, case):
    replace(case.certificate, period=None).write("c.json")
    assert len(json.loads(Path("c.json").read_text())["weights"]) == wb.verify("c.json").n == 24


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "alter", "cause"),
    [
        ("weights", lambda rows: [[0, 50 * max(rows[0]), *rows[0][2:]], *rows[1:]], "triangle"),
        ("weights", lambda rows: [[w + 1 for w in row] for row in rows], "times as much"),
        ("weights", lambda rows: [[0, 0.5, *rows[0][2:]], *rows[1:]], "whole number"),
        ("weights", lambda rows: rows[:3], "period"),
        ("weights", lambda rows: [], "weights"),
        ("period", lambda period: 5, "period"),
        ("tour", lambda tour: [tour[0], *tour[:0:-1]], "returns the tour"),
        ("witness_tour", lambda tour: [tour[0], *tour[:0:-1]], "times as much"),
        ("witness_tour", lambda tour: tour[1:], "not a tour"),
        ("ratio", lambda ratio: str(Fraction(ratio) + Fraction(1, 10**20)), "times as much"),
    ],
)
def test_an_altered_one_is_rejected(folder, case, key, alter, cause):
    case.write("c.json")
    data = json.loads(Path("c.json").read_text())
    with pytest.raises(wb.InputError, match=cause):
        wb.verify(put("c.json", json.dumps(data | {key: alter(data[key])})))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"period": 5}, "does not divide"),
        ({"period": 0}, "at least 1"),
        ({"period": 2, "exhaustive": True}, "no period"),
    ],
)
def test_a_bad_period(options, cause):
    with pytest.raises(wb.InputError, match=cause):
        wb.worst_case("shortcut", 6, 0.9, **options)


@pytest.mark.slow
def test_an_atlas_searches_periods_and_sets_aside_what_a_smaller_case_beats(folder):
    common = {"algorithm": "shortcut", "gamma": 0.9, "iterations": 8, "keep_beaten": False}
    keys = {"worst_cases": [common | {"n": 10, "period": 2}, common | {"n": 11, "period": 1}]}
    table = wb.run(keys, "out", jobs=1, figures=False)
    assert table[["n", "period", "ratio_to"]].to_numpy().tolist() == [[10, 2, "witness"]]
    assert table["certified"][0] > 0.5 + 0.9 / 2 + 0.81 - 1e-4
    assert wb.verify(next(Path("out/beaten").iterdir())).n == 11
