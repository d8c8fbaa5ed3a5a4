import csv
import io
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import workbench as wb

WEIGHTS = [[0, 1.5, 20, 3], [4, 0, 5.25, 6], [7, 80, 0, 9], [1, 0, 2.5, 0]]
SYMMETRIC = [[0, 7, 2, 5], [7, 0, 4, 8], [2, 4, 0, 6], [5, 8, 6, 0]]
NAMES = ["Zürich, HB", "Stop 2", 'The "Inn"', "Café\nNord"]


def table(
    weights, delimiter=",", corner=None, diagonal="0", comma=False, labels=NAMES, keep=lambda u, v: True
):
    def cell(u, v):
        text = diagonal if u == v else f"{weights[u][v]:g}" if keep(u, v) else ""
        return text.replace(".", ",") if comma else text

    rows = [[cell(u, v) for v in range(len(weights))] for u in range(len(weights))]
    if corner is not None:
        rows = [[corner, *labels], *([label, *row] for label, row in zip(labels, rows, strict=True))]
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return out.getvalue()


def read(text, **options):
    Path("x.csv").write_text(text, encoding="utf-8")
    return wb.read("x.csv", **options)


MARGINS = [
    ("", ""),
    ("Travel times, 2024\nminutes; by road\n\n", "\nSource: survey 12\n"),
    ("4\n", "n = 4\n"),
]


@pytest.mark.parametrize("delimiter", ",;\t| ")
def test_every_mix_of_habits_gives_the_clean_result(folder, delimiter):
    for corner, diagonal, comma, (title, footer) in product(
        [None, "", "from/to"], ["0", "", "-"], [0, 1], MARGINS
    ):
        if delimiter == " " and not diagonal:
            continue
        text = title + table(WEIGHTS, delimiter, corner, diagonal, comma) + footer
        instance = read(text)
        assert instance.weights.tolist() == WEIGHTS, text
        assert list(instance.labels) == ([0, 1, 2, 3] if corner is None else NAMES), text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_windows_encodings_and_line_ends(folder, encoding):
    Path("x.csv").write_bytes(table(WEIGHTS, ";", "", comma=True).replace("\n", "\r\n").encode(encoding))
    instance = wb.read("x.csv")
    assert instance.weights.tolist() == WEIGHTS
    assert list(instance.labels) == NAMES
    assert any("Windows-1252" in note for note in instance.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("keep", [int.__lt__, int.__gt__])
def test_one_triangle_is_symmetric_and_says_so(folder, keep):
    for delimiter, corner, diagonal in product(",\t", [None, "", "km"], ["0", "", "-"]):
        text = table(SYMMETRIC, delimiter, corner, diagonal, keep=keep)
        instance = read(text)
        assert instance.weights.tolist() == SYMMETRIC, text
        assert any("symmetric" in note for note in instance.notes)


@pytest.mark.parametrize(
    "text",
    [
        ",99,7,2,5\n,-,99,4,8\n,-,-,99,6\n,-,-,-,99",
        "0\n7 0\n2 4 0\n5 8 6 0",
        "0 7 2 5\n0 4 8\n0 6\n0",
        "7 2 5\n4 8\n6",
        "4\na\nb 7\nc 2 4\nd 5 8 6",
    ],
)
def test_ragged_triangles(folder, text):
    assert read(text).weights.tolist() == SYMMETRIC


def test_an_even_edge_after_a_diagonal_of_dashes_holds_arcs(folder):
    assert read("-,1,2,3\n-,-,1,2\n-,-,-,1\n").weights[3].tolist() == [3, 2, 1, 0]


@pytest.mark.parametrize(
    "labels", [[0, 1, 2, 3], [10115, 80331, 20095, 50667], list("abxy"), ["Depot", 1, 2, 3]]
)
def test_what_pandas_writes(folder, labels):
    frame = pd.DataFrame(WEIGHTS, labels, labels)
    texts = [
        frame.to_csv(),
        frame.to_string(),
        frame.rename_axis("from").to_csv(sep="\t"),
        frame.iloc[:, ::-1].to_csv(),
    ]
    if labels[0] != 10115:
        texts += [frame.to_csv(index=False), frame.to_csv(header=False)]
    for text in texts:
        instance = read(text)
        assert instance.weights.tolist() == WEIGHTS, text
        assert instance.labels == tuple(map(str, labels)), text


def test_what_numpy_writes(folder):
    np.savetxt("x.txt", WEIGHTS, header="seed 1 n 4", footer="end")
    assert wb.read("x.txt").weights.tolist() == WEIGHTS


def test_margins_of_a_spreadsheet(folder):
    text = ",Distances,,\n,,,\n,,a,b\n,a,0,1\n,,,\n,b,2,0\n,Total,2,1\n"
    assert read(text).weights.tolist() == [[0, 1], [2, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b,c\na,0,1,2\nb,3,0,\nc,5,6,0", "line 3.*'b' to 'c'.*missing"),
        ("0,1,2\n3,0,NA\n5,6,0", "line 2.*row 1, column 2.*missing"),
        ("0,1,2\n3,0,4\nfive,6,0", "line 3.*row 2, column 0.*'five'"),
        ("0,-1\n1,0", "negative"),
        ("0,inf\n1,0", "infinite"),
        ("0,1,2\n3,0,4", "not square"),
        ("0,1\n2,0\n3,4", "not square"),
        ("0,1,2,3\n1,0,1,2\n2,1,0,1", "not square"),
        ("0 1 2\n3 4\n5 6 0", "line 2 has 2 cells"),
        (",a,b\na,0,1\nc,2,0", "'c' is not among"),
        (",a,b,a\na,0,1,1\nb,2,0,1\na,1,1,0", "'a' names more than one"),
        (",a,b,Total\na,0,1,1\nb,2,0,2\nTotal,2,1,3", "totals"),
        ("0;1.5\n2,5;0", "decimal mark"),
        ("km\n0,1\n2,0\nminutes\n0,3\n4,0", "one table"),
        ("0;3;4\n15;0;2\n8;0", "line 3 is too short"),
        ("from,1,2,3\n2,9,0,5\n3,9,5,0", "not square"),
        ("0,\n4,0", "row 0, column 1.*missing"),
        ("only words", "no row of numbers"),
        (",".join(["1"] * 20000), "limit"),
    ],
)
def test_errors_name_place_and_cause(folder, text, message):
    with pytest.raises(ValueError, match=rf"x\.csv.*{message}"):
        read(text)


def test_an_ambiguous_table_asks_and_takes_the_answer(folder):
    grouped = "0\t1,250\n980\t0"
    with pytest.raises(ValueError, match="decimals or thousands"):
        read(grouped)
    assert [read(grouped, decimal=mark).weights[0, 1] for mark in ".,"] == [1250, 1.25]
    numbered = ",1,2,3\n1,,5,6\n2,5,,7\n3,6,7,"
    with pytest.raises(ValueError, match="labels or weights"):
        read(numbered)
    assert [read(numbered, labelled=answer).n for answer in (True, False)] == [3, 4]
