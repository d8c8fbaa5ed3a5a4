"""Labels that are spelt in two ways, digits that no float holds, and names that only look different."""

import csv
import json
import unicodedata
from pathlib import Path
from zipfile import ZipFile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import workbench as wb
from tests.support import brute_optimum, config, put
from workbench.cli.app import app
from workbench.runner.plan import make_plan

THIRD = Path(__file__).with_name("inputs") / "third"
EXPECTED = list(csv.DictReader((THIRD / "expected.csv").read_text().splitlines()))
WEIGHTS = [[0, 4, 7], [5, 0, 3], [6, 2, 0]]


@pytest.mark.parametrize("labelled", [None, True])
@pytest.mark.parametrize("line", EXPECTED, ids=lambda line: line["file"])
def test_each_input_has_its_expected_outcome(line, labelled):
    if line["outcome"] == "refuse":
        with pytest.raises(wb.InputError, match="different places" if labelled else "labelled = true"):
            wb.read(THIRD / line["file"], labelled=labelled)
        return
    instance = wb.read(THIRD / line["file"], labelled=labelled)
    assert instance.weights.tolist() == WEIGHTS
    assert brute_optimum(instance.weights) == float(line["optimum"])
    assert "were taken as one label" in " ".join(instance.notes)


@pytest.mark.parametrize("options", [{}, {"index_col": 0}, {"header": None}])
@pytest.mark.parametrize("name", ["postcodes.csv", "float-ids.csv"])
def test_so_it_is_in_a_dataframe(name, options):
    frame = pd.read_csv(THIRD / name, **options)
    assert wb.read(frame, labelled=True).weights.tolist() == WEIGHTS


def arcs(tails, heads):
    return "".join(f"{u},{v},{WEIGHTS[i][j]}\n" for i, u in enumerate(tails) for j, v in enumerate(heads))


@pytest.mark.parametrize(
    "text",
    [
        ",10115.0,01067,4109\n1067,7,0,4\n04109,3,5,0\n10115,0,6,2\n",
        "id,1.1,1.10,2\n1.1,0,4,7\n1.10,5,0,3\n2,6,2,0\n",
        "from,to,km\n" + arcs(["1.1", "1.10", "2"], ["1.1", "1.10", "2"]),
        "from,to,km\n" + arcs(["01", "02", "03"], ["1", "2", "3"]),
        "from,to,km\n1,2,4\n1.0,3,7\n2,1,5\n2,3.0,3\n3,1,6\n3,2,2\n",
        arcs(["1", "2", "3"], ["1.0", "2.0", "3.0"]),
        "from,to,km\n" + arcs(["\u00e9", "b", "c"], ["e\u0301", "b", "c"]),
    ],
)
def test_equal_numbers_are_one_label_unless_the_table_keeps_them_apart(folder, text):
    assert wb.read(put("x.csv", text)).weights.tolist() == WEIGHTS


def test_an_arc_between_equal_numbers_is_not_lost_as_a_loop(folder):
    assert wb.read(put("x.csv", "from,to,km\n1.1,2,4\n1.1,1.10,7\n2,1.10,3")).weights.sum() == 28


def test_two_sets_of_numbers_around_a_matrix_are_never_silently_a_node(folder):
    put("far.csv", ",201,202,203\n101,0,4,7\n102,5,0,3\n103,6,2,0\n")
    with pytest.raises(wb.InputError, match="labelled = true or false"):
        wb.read("far.csv")
    assert wb.read("far.csv", labelled=True).weights.tolist() == WEIGHTS
    assert wb.read("far.csv", labelled=False).n == 4
    near = wb.read(put("near.csv", ",9,2,5\n4,0,4,7\n8,5,0,3\n1,6,2,0\n"))
    assert "if they are labels, say labelled = true" in near.notes[0]


@pytest.mark.parametrize("text", ["0,9,2,5\n4,0,4,7\n8,5,0,3\n1,6,2,0\n", "0,1,1\n2,0,1\n2,1,0\n", "0\n"])
def test_labelled_is_obeyed_or_the_table_is_refused(folder, text):
    n = wb.read(put("x.csv", text)).n
    try:
        assert wb.read("x.csv", labelled=True).n == n - 1
    except wb.InputError as error:
        assert "label" in str(error)


def large(first):
    return [[0, first, 1], [1, 0, 1], [1, 1, 0]]


def lines(matrix, delimiter):
    return "\n".join(delimiter.join(map(str, row)) for row in matrix)


def saved(matrix):
    np.save("x.npy", np.array(matrix))
    return "x.npy"


TSPLIB = """TYPE: ATSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
"""
SOURCES = {
    "lists": wb.Instance,
    "array": lambda matrix: wb.Instance(np.array(matrix)),
    "frame": lambda matrix: wb.Instance(pd.DataFrame(matrix).astype({0: float})),
    "graph": lambda matrix: wb.from_networkx(nx.DiGraph(np.array(matrix))),
    "csv": lambda matrix: wb.read(put("x.csv", lines(matrix, ","))),
    "grouped": lambda matrix: wb.read(
        put("x.csv", lines([[f"{w:,} m" for w in row] for row in matrix], ";"))
    ),
    "tsplib": lambda matrix: wb.read(put("x.atsp", TSPLIB + lines(matrix, " "))),
    "json": lambda matrix: wb.read(put("x.json", json.dumps(matrix))),
    "npy": lambda matrix: wb.read(saved(matrix)),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(("number", "is_lost"), [(2**53 + 1, True), (2**53 + 2, False), (10**18, False)])
def test_a_lost_digit_is_noted(folder, source, number, is_lost):
    notes = " ".join(SOURCES[source](large(number)).notes)
    assert (f"{number} became {2**53}" in notes) == is_lost
    assert ("lose their last digits" in notes) == is_lost


def test_a_tour_whose_weight_lacks_digits_is_not_just_called_optimal():
    with pytest.warns(wb.Notice, match="held-karp: .* optimal only as far as 16 digits show"):
        wb.solve(np.array(WEIGHTS) + 2**52, "held-karp")


def test_gamma_may_be_a_fraction_everywhere(folder):
    for line in ("generate tilted -n 5 --out x.csv", "generate tilted -n 5 --gamma 2/3 --out y.csv"):
        assert CliRunner().invoke(app, line).exit_code == 0
    assert "to gamma 0.666667" in CliRunner().invoke(app, "solve x.csv --gamma 2/3").output
    assert wb.read("y.csv").gamma == pytest.approx(2 / 3)
    assert np.array_equal(wb.sharpen(wb.read("x.csv"), "2/3").weights, wb.read("y.csv").weights)
    assert make_plan(config(gamma="2/3")).settings[0].setting.gamma == 2 / 3
    assert wb.guarantee("shortcut", "2/3") == wb.guarantee("shortcut", 2 / 3)
    with pytest.raises(wb.InputError, match="at least 1/2"):
        wb.generate("tilted", 5, "1/3")


@pytest.mark.parametrize(
    "member", ["xl/workbook.xml", "sheet1.xml", "workbook.xml.rels", "sharedStrings.xml"]
)
def test_a_workbooks_member_may_differ_in_case(folder, member):
    pd.DataFrame(WEIGHTS, list("abc"), list("abc")).to_excel("plain.xlsx", sheet_name="Zu\u0308rich")
    with ZipFile("plain.xlsx") as plain, ZipFile("x.xlsx", "w") as other:
        for name in plain.namelist():
            other.writestr(name.replace(member, member.upper()), plain.read(name))
    assert wb.read("x.xlsx", sheet="Z\u00fcrich").weights.tolist() == WEIGHTS


def test_a_tables_name_may_have_decomposed_accents():
    names = [unicodedata.normalize(form, "résumé") for form in ("NFD", "NFC")]
    tables = [{"name": name, "rows": "n"} for name in names]
    assert make_plan(config(top={"tables": tables[:1]})).config.tables[0].name == names[0]
    with pytest.raises(wb.InputError, match="the same name"):
        make_plan(config(top={"tables": tables}))
