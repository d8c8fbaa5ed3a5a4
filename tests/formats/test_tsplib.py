import numpy as np
import pytest

import workbench as wb
from tests.support import published, put

SYMMETRIC = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
LAYOUTS = {
    "FULL_MATRIX": "9 1 2 3 1 9 4 5 2 4 9 6 3 5 6 9",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "9 1 2 3 9 4 5 9 6 9",
    "LOWER_DIAG_ROW": "9 1 9 2 4 9 3 5 6 9",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "9 1 9 2 4 9 3 5 6 9",
    "LOWER_DIAG_COL": "9 1 2 3 9 4 5 9 6 9",
}


def explicit(numbers, layout="FULL_MATRIX", n=2):
    head = f"TYPE: TSP (a remark)\nDIMENSION : {n}\nEDGE_WEIGHT_TYPE:EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{numbers}\n"


def test_every_published_file(tsplib):
    for line in published(tsplib):
        instance = wb.read(tsplib / line["file"])
        assert instance.n == int(line["n"])
        assert wb.assignment_bound(instance) == float(line["assignment_bound"])
        assert instance.gamma == pytest.approx(float(line["gamma"]), abs=1e-6)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_explicit_layouts(folder, layout):
    assert wb.read(put("x.tsp", explicit(LAYOUTS[layout], layout, 4))).weights.tolist() == SYMMETRIC


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "1.2 -1.3", 3),
        ("MAX_2D", "2.5 1", 3),
        ("ATT", "10 0", 4),
    ],
)
def test_distances_round_as_the_format_says(folder, kind, point, distance):
    put("x.tsp", f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n2 {point}\n1 0 0\n  EOF ")
    assert wb.read("x.tsp").weights[0, 1] == distance


def test_a_row_is_where_an_arc_starts(folder):
    assert wb.read(put("x.atsp", explicit("1e+007\t5\n7 0"))).weights.tolist() == [[0, 5], [7, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (explicit("0 1 2"), "holds 3 numbers.*needs 4"),
        (explicit("0 1 2 0 7"), "holds 5 numbers"),
        (explicit("0 1\nx1 0"), "line 7"),
        (explicit("0 -1 2 0"), "row 0, column 1.*negative"),
        (explicit("0", n=1000000), "line 2.*limit"),
        (explicit("0", layout="UPPER_RAW"), "Did you mean 'UPPER_ROW'"),
        ("TYPE: CVRP\nDIMENSION: 2", "CVRP"),
    ],
)
def test_errors_name_file_place_and_cause(folder, text, message):
    with pytest.raises(ValueError, match=rf"x\.atsp.*{message}"):
        wb.read(put("x.atsp", text))


@pytest.mark.parametrize("suffix", ["atsp", "csv", "tsv", "txt", "json", "npy"])
@pytest.mark.parametrize(
    "labels", [None, ["=1+1", "Zürich,\nHB", '"q"', "7"], [3, 1, 4, 2], ["x", "-", "NA", "b"]]
)
def test_written_files_read_back_exactly(folder, suffix, labels):
    instance = wb.Instance(wb.generate("crane", 4, 0.7).weights, "a\nname", labels)
    wb.write(instance, f"x.{suffix}")
    again = wb.read(f"x.{suffix}")
    assert np.array_equal(again.weights, instance.weights)
    if labels and suffix != "npy":
        assert list(map(str, again.labels)) == list(map(str, labels))


def test_a_tour_file_counts_from_one(folder):
    wb.write_tour([0, 2, 1], "x.tour")
    assert (folder / "x.tour").read_text().endswith("TOUR_SECTION\n1\n3\n2\n-1\nEOF\n")
