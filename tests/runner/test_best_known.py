"""References from a list of known values."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.support import ROOT, brute_optimum, config, published, put, sweep, weigh
from workbench.formats.known_values import read_known_values

pytestmark = pytest.mark.filterwarnings("ignore:values.csv", "ignore:.*so the values there are")


@pytest.fixture
def optima(folder):
    """Of two files of whole numbers, which are no metrics."""
    found = {}
    for seed, name in enumerate(["a.atsp", "b.atsp"]):
        weights = np.random.default_rng(seed).integers(1, 100, (7, 7))
        wb.write(weights, name)
        found[name] = brute_optimum(weights)
    return found


def listed(heading, values, algorithms=("fgm", "held-karp"), **table):
    put("values.csv", f"file,{heading}\n" + "".join(f"{name},{value}\n" for name, value in values.items()))
    return config(algorithms, files="*.atsp", best_known="values.csv", **table)


@pytest.mark.slow
@pytest.mark.parametrize(("heading", "kind"), [("optimum", "optimum"), ("best_known", "best-known")])
def test_a_listed_value_is_the_reference_and_carries_over_under_a_shift(optima, heading, kind):
    keys = listed(heading, optima, gamma=[0.501, 0.8, 500])
    rows = sweep(keys)
    assert set(rows["reference_kind"]) == {kind}
    assert set(rows["message"]) == {""}
    for row in rows.itertuples():
        shifted = wb.sharpen(wb.read(row.family), row.gamma)
        assert row.reference == pytest.approx(brute_optimum(shifted.weights), rel=1e-13)
        assert row.gap == pytest.approx(100 * (row.weight / row.reference - 1))
    assert rows["gap"].tolist() == pytest.approx(pd.read_csv("out/runs.csv")["gap"].tolist())


@pytest.mark.slow
def test_at_a_half_every_tour_is_optimal(optima):
    rows = sweep(listed("best_known", optima, gamma=0.5))
    assert set(zip(rows["reference_kind"], rows["gap"], strict=True)) == {("optimum", 0)}


@pytest.mark.slow
def test_nothing_is_solved_for_a_listed_file(folder, tsplib):
    # Held–Karp could never take this file.
    keys = config(["karp-steele"], files=str(tsplib / "ftv170.atsp"), best_known=str(tsplib / "values.csv"))
    with pytest.warns(wb.Notice, match="left out"):
        (row,) = sweep(keys).itertuples()
    assert row.reference == next(int(line["optimum"]) for line in published(tsplib) if line["n"] == "171")


@pytest.mark.slow
def test_a_file_without_a_value_falls_back_and_says_so(optima):
    with pytest.warns(wb.Notice, match="no value for b.atsp"):
        rows = sweep(listed("best_known", optima | {"b.atsp": ""}, repeats=2))
    of_b = rows.query("family == 'b.atsp'")
    assert set(zip(of_b["reference_kind"], of_b["reference"], strict=True)) == {("optimum", optima["b.atsp"])}
    assert set(of_b["message"]) == {"best_known has no value for this file, so the reference is held-karp"}
    assert set(rows.query("family == 'a.atsp'")["message"]) == {""}


@pytest.mark.slow
@pytest.mark.parametrize("shift", [{}, {"gamma": 0.7}])
def test_a_tour_below_a_best_known_value_is_announced_and_saved(optima, shift):
    keys = listed("best_known", optima | {"a.atsp": optima["a.atsp"] + 1}, ["held-karp"], **shift)
    with pytest.warns(wb.Notice, match="A new best tour was found by held-karp on a.atsp"):
        row = sweep(keys).iloc[0]
    assert row["status"] == "ok"
    assert row["gap"] < 0
    (file,) = Path("out/tours").iterdir()
    assert f"tours/{file.name}" in row["message"]
    assert wb.read_tour(file, wb.read("a.atsp")).weight == optima["a.atsp"]
    assert f"weight {optima['a.atsp']}\n" in file.read_text()
    assert "A new best tour" in Path("out/report.html").read_text()


@pytest.mark.slow
def test_a_tour_below_a_claimed_optimum_is_an_error_that_the_tables_name(optima):
    keys = listed("optimum", optima | {"a.atsp": optima["a.atsp"] + 1})
    keys["tables"] = [{"name": "gaps", "rows": "family", "values": "mean(gap)"}]
    with pytest.warns(wb.Notice, match="No ratio on a.atsp can be trusted"):
        row = sweep(keys).iloc[1]
    assert row["status"] == "error"
    assert np.isnan(row["ratio"])
    assert "the list or the file is wrong" in row["message"]
    assert weigh(wb.read("a.atsp").weights, row["tour"]) == optima["a.atsp"]
    assert "lighter than the claimed optimum of a.atsp" in Path("out/gaps.tex").read_text()


@pytest.mark.slow
def test_a_value_that_no_tour_reaches_is_found_out(optima):
    with pytest.warns(wb.Notice, match="no tour can be as light as its value for b.atsp"):
        rows = sweep(listed("best_known", {"a.atsp": optima["a.atsp"] - 1, "b.atsp": 1}))
    assert rows["status"].tolist() == ["ok", "error", "ok", "error"]
    assert "proves that no tour is below" in rows["message"][1]


@pytest.mark.slow
def test_a_new_value_outdates_only_its_own_file(optima):
    before = sweep(listed("best_known", optima))
    with pytest.warns(wb.Notice, match="2 stored rows are out of date: the reference has changed"):
        after = sweep(listed("best_known", optima | {"b.atsp": ""}))
    assert after[:2].equals(before[:2])


@pytest.mark.slow
def test_the_list_may_lie_among_its_files(optima):
    keys = listed("optimum", optima)
    keys["instances"][0]["files"] = "*.*"
    assert set(sweep(keys)["family"]) == set(optima)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"gamma": 0.8, "sharpening": ["shift", "closure"]}, "best_known does not go with the closure"),
        ({"best_known": "absent.csv"}, r"table 1: best_known: absent.csv: No such file"),
        ({"files": None, "family": "tilted", "n": 5}, "best_known goes with files"),
    ],
)
def test_a_bad_config_is_refused_before_any_work(optima, table, words):
    keys = listed("optimum", optima)
    keys["instances"] = [{key: value for key, value in (keys["instances"][0] | table).items() if value}]
    with pytest.raises(wb.InputError, match=words):
        sweep(keys)
    assert not Path("out").exists()


def test_one_line_cannot_serve_two_different_files(optima):
    wb.write(wb.read("b.atsp"), "other/a.atsp")
    keys = listed("optimum", optima)
    keys["instances"][0]["files"] = "**/*.atsp"
    with pytest.raises(wb.InputError, match="line 2 fits both"):
        sweep(keys)


FILES = [Path("/data/br17.atsp"), Path("/data/2.txt.gz")]


@pytest.mark.parametrize(
    "text",
    [
        "file,optimum\nbr17.atsp,39\n2.txt.gz,1234.5\n",
        "\ufeffInstance;Best known\r\nBR17;39\r\n2.txt;1234,5\r\n",
        "Known values\n\n\tname\tn\toptimum\n2\tdata\\br17.atsp\t2\t39\n3\t2\t9\t1234.5\n",
        "optimum,which,best_known\n39,br17,39\n,2,1234.5\n,br17,\n-,other,NA\n",
        "Optimal solutions for symmetric TSPs\n\nbr17: 39\n2.txt : 1234.5 (EUC_2D)\n",
        "br17 39\n2 1234,5\n",
        "instance,z\nbr17,39,\n2,1234.5,\n",
        "Name;Best known solution\nbr17;39\n2;[1200,1234.5]\n",
    ],
)
def test_a_list_may_be_written_in_many_ways(folder, text):
    known = read_known_values(put("list.csv", text), FILES).of_file
    assert [known[file].value for file in FILES] == [39, 1234.5]


@pytest.mark.parametrize("start", ["file,optimum\n{}\nbr17,39", "{}\nbr17 : 39", "br17 39\n{}"])
@pytest.mark.parametrize(
    "line",
    [
        "x,-1",
        "x,[2,3]",
        "x,1,2,3",
        "x,1\nx,2",
        "x : 1 (A)\nx : 2 (B)",
        "x,1.234",
        ",7",
        "x 7 optimum",
        'x,"7',
        "x;1;2",
    ],
)
def test_a_line_for_another_file_never_matters(folder, start, line):
    known = read_known_values(put("list.csv", start.format(line)), FILES)
    assert [each.value for each in known.of_file.values()] == [39]
    assert "the lines of other files were left out" in known.notes[-1]


THIRD = ROOT / "tests/formats/inputs/third"


@pytest.mark.parametrize("name", ["colon.txt", "bare.txt", "heading.csv", "interval.tsv"])
def test_lists_as_they_are_published(name):
    (known,) = read_known_values(THIRD / f"values-{name}", [THIRD / "four.csv"]).of_file.values()
    assert known.value == brute_optimum(wb.read(THIRD / "four.csv").weights)
    assert known.is_optimum == (name == "heading.csv")


@pytest.mark.slow
@pytest.mark.parametrize("heading", ["optimum", "best_known"])
@pytest.mark.parametrize(
    ("value", "is_true"), [("3.34", True), ("3.3", True), ("3.30", False), ("3.35", False), ("3.337", False)]
)
def test_a_value_is_as_exact_as_its_last_digit(folder, heading, value, is_true):
    wb.write([[0, 1.112, 9], [9, 0, 1.112], [1.112, 9, 0]], "three.atsp")
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        rows = sweep(listed(heading, {"three": value}, ["held-karp"], gamma=[0.9, 500]))
        wb.summarise(rows)
    is_challenged = any(re.search("new best|values there|check the list", str(each.message)) for each in said)
    assert is_challenged != is_true
    assert (set(rows["message"]) == {""}) == is_true
    assert rows["reference"].iloc[-1] == float(value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("file,n,z\nbr17,17,39\n", "line 2: 'br17' is followed by '17,39', which is not one value"),
        ("file,cost,best\nbr17,39,39\n", "line 1: the values may be in cost or best"),
        ("nothing here\n", "no line has a value"),
        ("br17 : soon\nx : 4", "line 1: 'soon' is not a number"),
        ("file,optimum\nbr17,about 39\n", "column 2 of line 2: 'about 39' is not a number"),
        ("file,optimum\nbr17,-39\n", "line 2 cannot be the weight of a tour"),
        ("file,optimum\nbr17,39\n2,1,234\n", "line 3 has no heading"),
        ("file,optimum\nbr17,39\nbr17,40\n", "line 3: 'br17' has another value in line 2"),
        ("file,optimum\nbr17,39\nbr17.atsp,40\n", "has another value"),
        ("file,optimum,best_known\nbr17,39,38\n", "line 2: the best known value, 38, is below the optimum"),
        ("optimum\n39\n", "no column for the files' names"),
        ("file,optimum\n", "no line below the headings"),
    ],
)
def test_a_flaw_in_a_list_is_named_with_its_place(folder, text, words):
    with pytest.raises(wb.InputError, match=f"^list.csv: .*{words}"):
        read_known_values(put("list.csv", text), FILES)


@pytest.mark.slow
def test_a_users_own_gap_keeps_its_column_and_its_name(folder):
    def gap(instance, solution):
        return 7.0

    keys = config(top={"measures": [gap], "tables": [{"name": "own", "rows": "n", "y": "gap"}]})
    rows = sweep(keys)
    assert set(rows["gap"]) == {7}
    assert list(rows).count("gap") == 1
    assert "Mean gap over" in Path("out/own.tex").read_text()
