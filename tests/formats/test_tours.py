import json

import pytest

import workbench as wb
from tests.formats.test_listings import INPUTS, MILL
from tests.support import command, put

NAMED = wb.Instance(MILL, labels=["Old Mill", "Dock, east", "Yard"])


@pytest.mark.parametrize(
    "content",
    [
        "NAME : x.19.tour\nCOMMENT : Length = 19\nTYPE : "
        "TOUR\nDIMENSION : 3\nTOUR_SECTION\n2\n3\n1\n-1\nEOF\n",
        "3\n0 1 2\n",
        "Yard\nOld Mill\nDock, east\nYard\n",
        'Old Mill,"Dock, east",Yard',
        "Old Mill -> Dock, east -> Yard -> Old Mill",
        '["Dock, east", "Yard", "Old Mill"]',
    ],
)
def test_each_kind_of_tour_file(folder, content):
    solution = wb.read_tour(put("x.tour", content), NAMED)
    assert (solution.tour, solution.weight, solution.guarantee) == ((0, 1, 2), 19, None)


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
        ("DIMENSION: 4\nTOUR_SECTION\n1 2 3 4 -1", "DIMENSION is 4"),
        ("TOUR_SECTION\n1 2 3 -1 3 2 1 -1", "more than one tour"),
    ],
)
def test_what_is_no_tour_of_the_instance(folder, content, message):
    with pytest.raises(wb.InputError, match=rf"x\.tour.*{message}"):
        wb.read_tour(put("x.tour", content), NAMED)


def test_score_weighs_what_solve_wrote(folder):
    file = [INPUTS / "arcs-two-weights.csv", "--weight", "minutes"]
    assert command("solve", *file, "--tour-out", "x.tour").returncode == 0
    scored = json.loads(command("score", *file, "x.tour", "--json").stdout)
    assert [scored[key] for key in ("weight", "lower_bound", "ratio")] == [40, 40, 1]
