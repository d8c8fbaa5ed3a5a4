"""Each cell, key, section, array and sheet is used, or named in a note, or the reason for an error."""

import datetime
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import workbench as wb
from tests.formats.samples import INPUTS, MILL
from tests.support import put

ARCS = [(u, v, MILL["abc".index(u)]["abc".index(v)]) for u in "abc" for v in "abc" if u != v]
LABELLED = [[None, *"abc"], *([label, *row] for label, row in zip("abc", MILL, strict=True))]
MATRIX = ",a,b,c\na,0,4,5\nb,6,0,7\nc,8,9,0\n"
PLACES = "name,lat,lon\nMill,0,0\nDock,0,1\n"


def arcs(headings, line, only=ARCS):
    return "\n".join([headings, *(line.format(u=u, v=v, w=w, back=w + 10) for u, v, w in only)]) + "\n"


def each_pair_once(headings):
    return arcs(f"from,to,{headings}", "{u},{v},{w},{back}", [arc for arc in ARCS if arc[0] < arc[1]])


def read(content, **options):
    return wb.read(put("x.csv", content), **options)


def workbook(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.active = next(index for index, title in enumerate(sheets) if title not in hidden)
    book.save("x.xlsx")
    return "x.xlsx"


def rewrite_sheet(pattern, replacement):
    with zipfile.ZipFile("x.xlsx") as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet], count = re.subn(pattern, replacement, members[sheet])
    assert count
    with zipfile.ZipFile("x.xlsx", "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("Travel times\n" + MATRIX + "Total,14,13,12\n", r"line 1 \('Travel times'\), line 6 \('Total"),
        (MATRIX + "Sum,14,13,12\nMean,7,6.5,6\n", r"line 5 \('Sum 14 13 12'\), line 6"),
        ("# seed 1 n 3\nkm 7 8 9\n7 99 4 5\n8 6 99 7\n9 8 9 99\n", "line 1"),
        (arcs("edge_id,from,to,km,road", "{w}{w},{u},{v},{w},paved"), "column edge_id, the column road were"),
        (arcs(",from,to,km", "{back},{u},{v},{w}"), "column 1 .* was left out"),
        (arcs("from,to,km,departure", "{u},{v},{w},08:15"), "column departure was"),
        (arcs("from,to,km,measured", "{u},{v},{w},2024-05-01 08:15:00"), "column measured was"),
        (arcs("from,to,km\n,,(by road)", "{u},{v},{w}") + "Total,,39\n", r"line 2 .*, line 9 \('Total 39'\)"),
    ],
)
def test_what_is_left_out_is_named(folder, content, named):
    instance = read(content)
    assert instance.weights.tolist() == MILL
    assert re.search(named, " ".join(instance.notes))


def test_a_few_places_with_a_remark_are_no_matrix(folder):
    instance = read("name,lat,lon,state\nMill,0,0,checked\nDock,0,1,checked\nYard,0,3,checked\n")
    assert instance.labels == ("Mill", "Dock", "Yard")
    assert read("x,y,zone\n1,1,N\n0,2,N\n3,2,S\n").weights[1, 2] == 3


def test_two_points_that_look_like_a_matrix(folder):
    assert "if it is a list, add a column of names" in read("x,y\n0,3\n4,0\n").notes[0]
    assert read("name,x,y\na,0,3\nb,4,0\n").weights[0, 1] == 5


def test_points_name_the_columns_that_they_do_not_use(folder):
    instance = read("id,name,x,y,demand\n1,Mill,0,0,7\n2,Dock,3,4,8\n")
    assert instance.labels == ("Mill", "Dock")
    assert instance.weights[0, 1] == 5
    assert "the column id, the column demand were left out" in instance.notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MATRIX + "Demand,1,2,3\n", "not square"),
        (MATRIX + "\nDemand\n1,2,3,4\n", "line 7: more numbers"),
        (",a,b,c,d\na,0\nb,4,0\nc,5,7,0\n", "'d' in column 5 of line 1 has no row"),
        (",a,b,c\na,0,4,5\nb,#N/A,0,7\nc,#N/A,#N/A,0\n", "an error: '#N/A' in column 2 of line 3; 3 cells"),
        ("0 4 5 Mill\n6 0 7 Dock\n9 0 Yard\n", "line 3 has 3 cells where other rows have 4"),
        ("0\n7,0\n4,0\n5,8,6,0\n", "line 3 is too short"),
        ("name,x,y,a,b,c\na,1,2,0,4,5\nb,3,4,6,0,7\nc,5,9,8,9,0\n", "a, b, c look like a matrix"),
        ("home_lat,home_lon,work_lat,work_lon,km\n1,2,3,4,5\n3,4,1,2,6\n", "'home_lon' and 'work_lon'"),
        ("lat1,lon1,lat2,lon2\n1,2,3,4\n3,4,1,2\n", "no column of weights$"),
        (arcs("from,to,km,,from,to,min", "{u},{v},{w},,{v},{u},{w}"), "a second list starts"),
        (each_pair_once("km,return_time"), "'return_time' may be the way back"),
        (PLACES + "New York,,\n", "line 4: lon is ''"),
        (PLACES + "Frankfurt am Main,,\n", "line 4: lon is ''"),
        (PLACES + "Quarry\n", "line 4: lon is ''"),
        ("lat,lon,name\n,,Quarry\n0,0,Mill\n0,1,Dock\n", "line 2: lon is ''"),
        (
            arcs("from,to,cost,reverse_cost", "{u},{v},{w},", ARCS[:2] + ARCS[3:4]),
            "column 4 of line 2.*missing",
        ),
        ("lat,lon,name\n0,0,Mill\n0,1,Dock\n,,Quarry\n", "line 4: lon is ''"),
    ],
)
def test_what_looks_like_data_is_never_left_out(folder, content, message):
    with pytest.raises(wb.InputError, match=message):
        read(content)


@pytest.mark.parametrize("footer", ["Source: survey,,", ",,\nQuarry is closed,,", "# Quarry", "Made by hand"])
def test_the_footer_of_a_list_is_no_place(folder, footer):
    instance = read(PLACES + footer)
    assert instance.labels == ("Mill", "Dock")
    assert "title or footer" in instance.notes[0]


@pytest.mark.parametrize("duration", ["0:0{w}:00", "1 h {w} min", "about {w}", "", "#N/A", "=B{w}"])
def test_lanes_never_become_the_weights_unasked(folder, duration):
    with pytest.raises(wb.InputError, match="'duration' or 'lanes'"):
        read(arcs("from,to,duration,lanes", f"{{u}},{{v}},{duration},2"))


@pytest.mark.parametrize(
    ("content", "scale"),
    [
        (arcs("from,to,duration,lanes", "{u},{v},0:0{w}:00,2"), 60),
        (arcs("from,to,km,km", "{u},{v},{w},2"), 1),
        (arcs("from,to,km,", "{u},{v},{w},2"), 1),
        (arcs("from,to,edge_id", "{u},{v},{w}"), 1),
        ("7,0,4,5\n3,6,0,7\n9,8,9,0\n", 1),
        ("0;4.000;5.000\n6.000;0;7.000\n8.000;9000,0;0\n", 1000),
    ],
)
def test_each_option_that_an_error_offers_works(folder, content, scale):
    with pytest.raises(wb.InputError) as caught:
        read(content)
    option, values = re.search(r"(weight|labelled|decimal) = (.*?) \(--", str(caught.value)).groups()
    answers = [value == "true" if option == "labelled" else value[1:-1] for value in values.split(" or ")]
    if option == "decimal":
        # The message says that the other answer needs a cell corrected.
        answers.remove(".")
    readings = [read(content, **{option: answer}).weights.tolist() for answer in answers]
    assert readings[0] == (scale * np.array(MILL)).tolist()


@pytest.mark.parametrize("headings", ["cost,reverse_cost", "there,back", "km_ab,km_ba", "A to B,B to A"])
def test_a_column_for_the_way_back(folder, headings):
    for weight in (None, *headings.split(",")):
        instance = read(each_pair_once(headings), weight=weight)
        assert instance.weights.tolist() == [[0, 4, 5], [14, 0, 7], [15, 17, 0]]
        assert instance.notes == ()


def test_a_way_back_of_another_name_is_pointed_out(folder):
    notes = " ".join(read(each_pair_once("up,down"), weight="up").notes)
    assert "the column down was left out" in notes
    advised = re.search(r"the heading (\w+)", notes)[1]
    assert read(each_pair_once(f"up,{advised}")).weights[1, 0] == 14


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        ("1:02:03", 3723),
        ("26:00:00.5", 93_600.5),
        ("1 day, 2:00:00", 93_600),
        ("0 days 00:04:00", 240),
        ("PT1H30M", 5400),
        ("4:30", 16_200),
        ("4:30.5", 270.5),
    ],
)
def test_durations_are_seconds(folder, written, seconds):
    instance = read(f"0\t{written}\n{written}\t0\n")
    assert instance.weights[0, 1] == seconds
    assert "the durations were read as seconds" in instance.notes


def test_spaces_of_any_kind_around_a_number(folder):
    assert read(f'0,4\u00a0,"5{" " * 300}"\n\t6,0,7\n8,9,0\n').weights.tolist() == MILL


def test_short_clock_times(folder):
    assert read(arcs("from,to,time (mm:ss)", "{u},{v},{w}:30")).weights[0, 1] == 270
    with pytest.raises(wb.InputError, match="'59:30' may be hours and minutes, or minutes and seconds"):
        read("0,59:30\n1:02:03,0\n")


def test_durations_of_a_workbook_and_of_a_dataframe(folder):
    times = [[datetime.time(0, minutes) for minutes in row] for row in MILL]
    square = pd.DataFrame(MILL).apply(pd.to_timedelta, unit="min")
    listed = pd.DataFrame(ARCS, columns=["from", "to", "time"])
    listed["time"] = pd.to_timedelta(listed["time"], unit="min")
    for source in (workbook(times=times), square, listed):
        assert wb.read(source).weights.tolist() == (60 * np.array(MILL)).tolist()


def test_a_number_that_a_workbook_holds_is_never_parsed(folder):
    rows = [[0, 1.125, 2.125], [3.125, 0, "1.250"], [4.125, 5.125, 0]]
    assert wb.read(workbook(km=rows), decimal=",").weights.tolist() == [
        [0, 1.125, 2.125],
        [3.125, 0, 1250],
        [4.125, 5.125, 0],
    ]


def test_a_formula_counts_once_it_has_been_calculated(folder):
    workbook(km=[[0, 4, 5], ["=2*3", 0, 7], [8, 9, 0]])
    rewrite_sheet(r"</f><v ?/>|</f><v></v>", "</f><v>0</v>")
    # That is what XlsxWriter stores.
    with pytest.raises(wb.InputError, match=r"never calculated.*cell A2"):
        wb.read("x.xlsx")
    rewrite_sheet("</f><v>0</v>", "</f><v>6</v>")
    assert wb.read("x.xlsx").weights.tolist() == MILL


def test_cells_without_a_reference_keep_their_place(folder):
    workbook(km=[[0, 4, 5], [6, 0, "#DIV/0!"], [8, 9, 0]])
    rewrite_sheet(r' r="\w+"', "")
    with pytest.raises(wb.InputError, match="'#DIV/0!' in cell C2"):
        wb.read("x.xlsx")


def test_a_hidden_sheet_counts_only_if_it_is_asked_for(folder):
    workbook(hidden=["old"], old=[[0, 1], [2, 0]], km=LABELLED)
    assert wb.read("x.xlsx").weights.tolist() == MILL
    assert "'old': it is hidden" in wb.read("x.xlsx").notes[0]
    assert [wb.read("x.xlsx", sheet=sheet).n for sheet in ("old", 0, 1)] == [2, 2, 3]
    with pytest.raises(wb.InputError, match=r"'old': it is hidden; sheet \(--sheet\)"):
        wb.read(workbook(hidden=["old"], old=LABELLED, notes=[["See the other sheet"]]))


def test_a_flawed_sheet_does_not_give_way_to_another(folder):
    notes = [["Version", 2], ["Year", 2024]]
    assert wb.read(workbook(notes=notes, km=LABELLED, empty=[])).weights.tolist() == MILL
    flawed = [LABELLED[0], ["a", 0, "#REF!", 5], *LABELLED[2:]]
    with pytest.raises(wb.InputError, match=r"sheet 'km': .*cell C2.*sheet = 'minutes'"):
        wb.read(workbook(km=flawed, minutes=LABELLED))


def test_a_dataframe_keeps_its_labels_and_has_no_footer():
    large = [2**60, 2**60 + 1]
    listed = pd.DataFrame({"from": large, "to": large[::-1], "km": [4, 6]})
    for frame in (listed, listed.set_index(["from", "to"]), listed.iloc[::-1]):
        instance = wb.read(frame)
        assert list(instance.labels) == large
        assert instance.weights[0, 1] == 4
        assert instance.notes == ()
    with pytest.raises(wb.InputError, match=r"column 'x' of row 2 \(counted from 0\)"):
        wb.read(pd.DataFrame({"x": [0, 3, None], "y": [0, 4, None]}))


def test_json_keys(folder):
    def read_json(data, **options):
        return wb.read(put("x.json", json.dumps(data)), **options)

    instance = read_json({"distance_matrix": MILL, "num_vehicles": 3, "depot": 0})
    assert instance.weights.tolist() == MILL
    assert instance.notes == (
        "the weights were taken from the key 'distance_matrix'",
        "these keys were left out: 'num_vehicles', 'depot'",
    )
    two = {"km": MILL, "minutes": np.transpose(MILL).tolist()}
    with pytest.raises(wb.InputError, match="'km' or 'minutes'; say which with weight"):
        read_json(two)
    assert read_json(two, weight="minutes").weights[0, 1] == 6
    assert "weight = 'km'" in read_json({"weights": MILL, "km": MILL}).notes[0]


def test_tsplib_keywords(folder):
    plain = (INPUTS / "second/two-instances.atsp").read_text().partition("EOF")[0]
    assert wb.read(put("x.atsp", plain.rstrip() + " EOF\n")).notes == ()
    notes = wb.read(put("x.atsp", f"{plain}DEMAND_SECTION\n1 5\nEOF\nMade by hand\n")).notes
    assert "DEMAND_SECTION (line 11)" in notes[0]
    assert "line 14 on: 'Made by hand'" in notes[1]
    for content, message in (
        (plain + plain.replace("one", "two"), "line 11: NAME is given twice"),
        (plain + "EOF\n0 1 2 3\n", "line 12: a second instance, or more data"),
        (plain.replace("EXPLICIT", "EUC_2D"), "EDGE_WEIGHT_SECTION, or the distances EUC_2D"),
    ):
        with pytest.raises(wb.InputError, match=message):
            wb.read(put("x.atsp", content))


def test_parquet_is_named_with_the_way_to_read_it(folder):
    Path("x.parquet").write_bytes(b"PAR1\x15\x04\x15\x10\0\0PAR1")
    with pytest.raises(wb.InputError, match=r"Parquet.*pandas\.read_parquet"):
        wb.read("x.parquet")
