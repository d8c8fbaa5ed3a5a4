import gzip
import json

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.formats.samples import INPUTS, MILL
from tests.support import command, put

NAMED = wb.Instance(MILL, labels=["Old Mill", "Dock, east", "Yard"])


@pytest.mark.parametrize(
    "content",
    [
        "NAME : x.19.tour\nCOMMENT : Length = 19\nTYPE : "
        "TOUR\nDIMENSION : 3\nTOUR_SECTION\n2\n3\n1\n-1\nEOF\n",
        "3\n0 1 2\n",
        "TOUR_SECTION\n2\n3\n1\n-1 EOF\n",
        "TOUR_SECTION\n2 3 1 -1 EOF",
        "['Yard' 'Old Mill' 'Dock, east']",
        "array(['Yard', 'Old Mill', 'Dock, east'], dtype='<U10')",
        '[1] "Yard"       "Old Mill"  \n[3] "Dock, east"\n',
        "Yard\nOld Mill\nDock, east\nYard\n",
        'Old Mill,"Dock, east",Yard',
        "Old Mill -> Dock, east -> Yard -> Old Mill",
        '["Dock, east", "Yard", "Old Mill"]',
    ],
)
def test_each_kind_of_tour_file(folder, content):
    solution = wb.read_tour(put("x.tour", content), NAMED)
    assert solution.tour == (0, 1, 2)
    assert solution.weight == 19
    assert solution.guarantee is None


ORDER = np.random.default_rng(0).permutation(40)
FROM_ONE = [str(node + 1) for node in ORDER]


@pytest.mark.filterwarnings("ignore:.*counted from 1")
@pytest.mark.parametrize(
    "content",
    [
        str(ORDER),
        repr(ORDER),
        repr(ORDER.astype(np.int32)),
        str(ORDER.astype(float)),
        str(ORDER[:, None]),
        str(list(ORDER)),
        str(tuple(ORDER.tolist())),
        pd.Series(ORDER).to_csv(),
        " ".join(FROM_ONE) + "\n-1 EOF\n",
        # R's print, dput, write.csv and write.table.
        f" [1] {' '.join(FROM_ONE[:25])}\n[26] {' '.join(FROM_ONE[25:])}\n",
        f"c({'L, '.join(FROM_ONE)}L\n)\n",
        '"","x"\n' + "".join(f'"{row}",{node}\n' for row, node in enumerate(FROM_ONE, 1)),
        '"x"\n' + "".join(f'"{row}" {node}\n' for row, node in enumerate(FROM_ONE, 1)),
    ],
    ids=lambda content: content[:12],
)
def test_tours_as_numpy_and_r_print_them(folder, content):
    (folder / "x.txt").write_text(content)
    assert wb.read_tour("x.txt", np.ones((40, 40))).tour == tuple(np.roll(ORDER, -ORDER.argmin()))


def test_tours_as_numpy_saves_them(folder):
    np.save("x.npy", ORDER)
    np.savetxt("column.txt", ORDER, header="best tour")
    np.savetxt("row.txt", [ORDER], delimiter=",")
    for path in ("x.npy", "column.txt", "row.txt"):
        assert wb.read_tour(path, np.ones((40, 40))).tour == tuple(np.roll(ORDER, -ORDER.argmin()))


def test_labels_come_before_positions(folder):
    assert wb.read_tour(put("x.txt", "1 2 3"), wb.Instance(MILL, labels=[1, 3, 2])).tour == (0, 2, 1)
    with pytest.warns(wb.Notice, match="counted from 1"):
        assert wb.read_tour("x.txt", NAMED).tour == (0, 1, 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Yard\nOld Mill", "'Dock, east' is never visited"),
        ("Yard\nYard\nOld Mill", "'Yard' is visited 2 times"),
        ("Yard\nOld Mill\nInn", "stop 3, 'Inn', is not a node"),
        ("[0 1 ... 2]", "tolist"),
        ("node,next\n0,2\n1,0\n2,1", "is not a node"),
        ("TOUR_SECTION\n1 2 3 -1 EOF\nTOUR_SECTION\n3 2 1 -1", "a second instance, or more data"),
        ("DIMENSION: 4\nTOUR_SECTION\n1 2 3 4 -1", "DIMENSION is 4"),
        ("TOUR_SECTION\n1 2 3 -1 3 2 1 -1", "more than one tour"),
    ],
)
def test_what_is_no_tour_of_the_instance(folder, content, message):
    with pytest.raises(wb.InputError, match=rf"x\.tour.*{message}"):
        wb.read_tour(put("x.tour", content), NAMED)


def test_linkerns_edges_are_a_tour_if_they_follow_each_other(folder):
    four = wb.read(INPUTS / "third/four.csv")
    assert wb.read_tour(INPUTS / "third/four-edges.tour", four).weight == 10
    with pytest.raises(wb.InvalidTour, match="edge 2 ends at '0', and the next starts at '2'"):
        wb.read_tour(put("x.tour", "4 4\n0 1 4\n1 0 5\n2 3 1\n3 2 5"), four)


@pytest.mark.parametrize("parts", ["[]x", "(),", "[ ]x", ["c(", "1:9999 ", ")"], ["[", "np.a('", "]"]])
def test_a_long_run_of_anything_is_refused(folder, parts):
    """In cubic time, or with each range spelt out, this would never end."""
    first, *middle, last = parts
    content = first * (1 if len(first) > 1 else 50_000) + "".join(part * 50_000 for part in middle) + last
    with pytest.raises(wb.InputError):
        wb.read_tour(put("x.tour", content), NAMED)


@pytest.mark.slow
def test_score_weighs_what_solve_wrote(folder):
    file = [INPUTS / "arcs-two-weights.csv", "--weight", "minutes"]
    assert command("solve", *file, "--tour-out", "x.tour").returncode == 0
    scored = json.loads(command("score", *file, "x.tour", "--json").stdout)
    assert [scored[key] for key in ("weight", "lower_bound", "ratio")] == [40, 40, 1]


def test_a_tour_under_a_gz_name_is_gzipped(folder):
    wb.write_tour([0, 2, 1], "best.tour.gz")
    with gzip.open("best.tour.gz", "rt") as file:
        assert file.read().split()[-5:] == ["1", "3", "2", "-1", "EOF"]
    assert wb.read_tour("best.tour.gz", NAMED).tour == (0, 2, 1)
