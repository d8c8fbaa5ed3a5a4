"""One algorithm against another."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import workbench as wb
from benchmarks.heuristics import nearest_by_loops
from tests.adversary.searches import ATLAS, TABLE
from tests.support import command, put, weigh

PAIRS = TABLE[TABLE["against"].notna()].set_index(["algorithm", "against"])
SAMPLE = ATLAS / PAIRS["certificate"]["shortcut", "karp-steele"]


def quotient(certificate, first, second):
    weights = certificate.weights
    tours = [wb.solve(certificate.instance, algorithm).tour for algorithm in (first, second)]
    return weigh(weights, tours[0]) / weigh(weights, tours[1])


def test_each_pair_of_the_atlas_has_its_ratio():
    for (first, second), line in PAIRS.iterrows():
        certificate = wb.read_certificate(ATLAS / line["certificate"])
        assert quotient(certificate, first, second) == pytest.approx(line["certified"], abs=1.1e-7)
    assert PAIRS["certified"]["shortcut", "karp-steele"] >= 1.503
    assert PAIRS["certified"]["karp-steele", "shortcut"] >= 1.465


def test_an_altered_certificate_of_a_pair_is_wrong(folder):
    true = wb.verify(SAMPLE)
    with pytest.raises(wb.WrongCertificate, match="karp-steele returns the tour"):
        wb.verify(replace(true, against_tour=true.tour))
    with pytest.raises(wb.WrongCertificate, match="times as much as against_tour"):
        wb.verify(replace(true, ratio=true.ratio + 1))
    with pytest.raises(wb.WrongCertificate, match="shortcut returns the tour"):
        wb.verify(true, against="shortcut")
    data = json.loads(SAMPLE.read_text())
    del data["against_tour"]
    with pytest.raises(wb.InputError, match='"against_tour" is missing'):
        wb.verify(put("c.json", json.dumps(data)))


@pytest.mark.parametrize(
    ("against", "cause"), [("subtour-bound", "write a claim"), ("karp-steel", "against: .*karp-steele")]
)
def test_against_takes_an_algorithm(against, cause):
    with pytest.raises(wb.InputError, match=cause):
        wb.worst_case("shortcut", 6, 0.75, against=against)


def test_a_pair_is_no_point_of_the_gap_figure():
    def certified(atlas):
        ax = Figure().subplots()
        wb.plotting.draw_gap(ax, "fgm", atlas)
        return [line.get_ydata().tolist() for line in ax.lines if "certified" in line.get_label()]

    inflated = TABLE.assign(certified=TABLE["certified"].where(TABLE["against"].isna(), 99))
    assert certified(inflated) == certified(TABLE[TABLE["against"].isna()])


@pytest.mark.slow
def test_against_an_exact_method_a_function_reaches_its_ratio_to_the_optimum():
    case = wb.worst_case(nearest_by_loops, 4, 1, iterations=80, jobs=1, against="held-karp")
    assert case.ratio == pytest.approx(3, abs=1e-4)
    assert case.ratio == pytest.approx(quotient(case.certificate, nearest_by_loops, "held-karp"))
    assert str(case).startswith("nearest_by_loops against held-karp, n = 4")


@pytest.mark.slow
def test_the_command_and_the_config_take_a_pair(folder):
    options = ["-n", 8, "--gamma", 0.75, "--iterations", 0, "--start", SAMPLE, "--out", "c.json"]
    assert command("worst-case", "-a", "shortcut", "--against", "karp-steele", *options).returncode == 0
    assert wb.verify("c.json").ratio > 1.503
    searches = {"algorithm": "fgm", "against": ["optimum", "shortcut"], "start": "ring", "iterations": 0}
    atlas = wb.run({"worst_cases": [searches | {"n": 6, "gamma": 0.75}]}, "out", jobs=1, figures=False)
    assert atlas["ratio_to"].tolist() == ["optimum", "against"]
    certificate = wb.verify(Path("out", atlas["certificate"][1]))
    assert quotient(certificate, "fgm", "shortcut") == pytest.approx(atlas["certified"][1], abs=1.1e-7)
