"""Arcs, points and places; workbooks and gzip; and the files of tests/formats/inputs."""

import csv
import gzip
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.formats.samples import INPUTS, MILL
from tests.support import brute_optimum, published, put
from workbench.support import text

EXPECTED = list(csv.DictReader((INPUTS / "expected.csv").read_text().splitlines()))
SECOND = list(csv.DictReader((INPUTS / "second/expected.csv").read_text().splitlines()))
SAID = {
    "arcs-each-pair-once.csv": "symmetric",
    "arcs-two-weights.csv": "'km' or 'minutes'; say which with weight",
    "arcs-one-missing.csv": "no arc from Yard to Dock",
    "points.csv": "Euclidean distances",
    "places.csv": "great-circle kilometres",
    "two-label-columns.csv": "column 1 gave the labels",
    "remarks-column.csv": "the column Remarks was left out",
    "units.csv": "every cell is in km",
    "numeric-ids.csv": "labelled = true",
    "other-destinations.csv": "name different places",
    "no-arc-marker.csv": "2147483647",
    "both.json": "durations were taken; weight",
    "ampl.dat": "AMPL data, which is not read; save",
    "edge-list.tsp": "EDGE_DATA_SECTION makes the graph incomplete",
    "unit-square.tsp": "distinct points",
}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("line", EXPECTED, ids=lambda line: line["file"])
def test_each_input_has_its_expected_outcome(tmp_path, line, packed):
    path = INPUTS / line["file"]
    if packed:
        (path := tmp_path / f"{path.name}.gz").write_bytes(
            gzip.compress((INPUTS / line["file"]).read_bytes())
        )
    if line["outcome"] == "refuse":
        with pytest.raises(wb.InputError, match=SAID[line["file"]]) as caught:
            wb.read(path)
        assert "--labelled" not in str(caught.value)
        return
    instance = wb.read(path)
    assert instance.n == int(line["n"])
    assert brute_optimum(instance.weights) == pytest.approx(float(line["optimum"]), abs=1e-4)
    assert bool(instance.notes) == (line["outcome"] == "note")
    assert SAID.get(line["file"], "") in " ".join(instance.notes)


SAID_OF_SECOND = {
    "one-cell-typed-as-text.xlsx": "'2,5' in cell C2 was read as a number",
    "formulas-never-calculated.xlsx": r"never calculated: '=6\*1' in cell B3",
    "error-cells.xlsx": "an error: '#N/A' in cell B3",
    "durations.xlsx": "read as seconds",
    "clock-times.csv": "'duration' or 'lanes'",
    "places-last-one-blank.csv": "line 6: lon is ''.*'Quarry'",
    "valhalla.json": "durations were taken",
    "two-instances.atsp": "line 12: a second instance",
    "three-vehicles.atsp": r"VEHICLES: 3 \(line 2\)",
}


@pytest.mark.slow
@pytest.mark.parametrize("line", SECOND, ids=lambda line: line["file"])
def test_each_input_as_people_save_it_has_its_expected_outcome(line):
    said = SAID_OF_SECOND.get(line["file"], "^$")
    try:
        instance = wb.read(INPUTS / "second" / line["file"])
    except wb.InputError as error:
        assert line["outcome"] in ("refuse", "either")
        assert re.search(said, str(error))
        return
    assert line["outcome"] != "refuse"
    assert instance.n == int(line["n"])
    assert brute_optimum(instance.weights) == float(line["optimum"])
    assert re.search(said, " ".join(instance.notes))


@pytest.mark.parametrize("name", ["arcs", "arcs-each-pair-once", "points", "places"])
def test_a_dataframe_and_a_workbook_read_as_the_file_does(folder, name):
    file, frame = wb.read(INPUTS / f"{name}.csv"), pd.read_csv(INPUTS / f"{name}.csv")
    frame.iloc[:, ::-1].to_excel("x.xlsx", index=False, startrow=2)
    for other in (wb.read(frame), wb.Instance(frame), wb.solve(frame).instance, wb.read("x.xlsx")):
        assert other.weights.tolist() == file.weights.tolist()
        assert other.labels == file.labels
        assert other.notes == file.notes
        assert np.array_equal(other.coordinates, file.coordinates)


def test_the_options_settle_what_the_messages_say(folder):
    two, frame = INPUTS / "arcs-two-weights.csv", pd.read_csv(INPUTS / "arcs-two-weights.csv")
    assert wb.read(two, weight="km").weights.tolist() == wb.read(frame, weight="km").weights.tolist() == MILL
    assert wb.solve(frame, weight="minutes").weight == 40
    assert wb.read(INPUTS / "both.json", weight="distances").weights[0, 1] == 40
    assert wb.read(INPUTS / "numeric-ids.csv", labelled=True).weights.tolist() == MILL
    with pd.ExcelWriter("x.xlsx") as book:
        for sheet, factor in (("km", 1), ("minutes", 1.125)):
            (factor * pd.DataFrame(MILL, list("abc"), list("abc"))).to_excel(book, sheet_name=sheet)
    with pytest.raises(wb.InputError, match=r"'km', 'minutes'.*say which with sheet"):
        wb.read("x.xlsx")
    assert [wb.read("x.xlsx", sheet=sheet).weights[1, 2] for sheet in ("km", "minutes", 1)] == [
        7,
        7.875,
        7.875,
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,km\na,b,1\nb,a,far", "line 3: 'far' is not a number"),
        ("from,to,km\na,b,1\nb,a,-2", "line 3: the weight '-2'"),
        ("from,to,km\na,b,1\nb,a,2\na,b,3", "line 4.*earlier line"),
        ("from,to,km\na,b,1\n,a,2", "line 3: an end"),
        ("from,to,d\na,b,1 km\nb,a,2 km\na,c,3 mi", "'3 mi' is not in km"),
        (",a,b,c\na,0 km,1 km,2 km\nb,3 km,0 km,4 m\nc,5 km,6 km,0 km", "line 3: '4 m' is not in km"),
        ("name,lat,lon\na,91,0\nb,0,0", "line 2: lat is '91'"),
        ("name,x,y\na,1,2\nb,3,5\nTotal,4,7", "line 4: 'Total' is the sum"),
        ("x,y\n1,2\n3,\n5,6", "line 3: y is ''"),
        ("1,10,20\n2,35,5\n3,7,40\n4,8,9", "A list needs a header"),
        ("7,0,4,5\n3,6,0,7\n9,8,9,0", "say labelled = true"),
    ],
)
def test_a_refusal_quotes_the_cell_and_gives_advice_that_helps(folder, content, message):
    with pytest.raises(wb.InputError, match=message):
        wb.read(put("x.csv", content))


def test_nodes_may_be_named_x_and_y(folder):
    frame = pd.DataFrame(MILL, list("xyz"), list("xyz"))
    for source in (
        frame,
        frame.reset_index(drop=True),
        put("a.csv", frame.to_csv()),
        put("b.csv", frame.to_csv(index=False)),
    ):
        assert wb.read(source).weights.tolist() == MILL


def test_the_size_limit_counts_unpacked_bytes(folder, monkeypatch):
    monkeypatch.setattr(text, "MAX_TEXT_BYTES", 2**20)
    Path("x.csv.gz").write_bytes(gzip.compress(b"0,1\n1,0" + b"\n" * 2**21))
    with pytest.raises(wb.InputError, match="past the limit"):
        wb.read("x.csv.gz")


def test_the_dimacs_files(dimacs):
    for line in published(dimacs):
        instance = wb.read(dimacs / line["file"])
        assert instance.labels == tuple(range(int(line["n"])))
        assert wb.assignment_bound(instance) == int(line["assignment_bound"])
        assert instance.gamma == pytest.approx(float(line["gamma"]), abs=1e-6)
