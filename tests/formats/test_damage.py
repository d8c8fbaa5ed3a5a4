"""A random instance in a random layout is read rightly, and one damaged cell never changes the others."""

import random
from collections import Counter

import numpy as np
import pytest

import workbench as wb
from tests.formats.layouts import random_medium, random_table

DAMAGE = [
    None,
    "-",
    "oops",
    "#REF!",
    "=B2*2",
    "2,5",
    "2.5",
    "1,250",
    "12 mi",
    "0:04:00",
    "4:30",
    -3,
    0,
    777,
    1e9,
]


def in_order_of(table, instance):
    """The weights that were read, with the nodes in the table's order. One label may have changed."""
    assert instance.n == len(table.weights)
    order = list(range(instance.n))
    if table.labels and instance.labels != tuple(order):
        read = [str(label) for label in instance.labels]
        written = [str(label) for label in table.labels]
        assert len(set(read) - set(written)) <= 1
        if set(read) == set(written):
            order = [read.index(label) for label in written]
    return instance.weights[np.ix_(order, order)]


def assert_is_read_rightly(table, source):
    instance = wb.read(source, **table.options)
    assert in_order_of(table, instance) == pytest.approx(table.weights, abs=1e-9)
    assert sorted(map(str, instance.labels)) == sorted(map(str, table.labels or range(instance.n)))


def damage_one_cell(table, medium, rng):
    """Returns its row and column, and what an error has to call it."""
    row, column = rng.choice([cell for cell in table.cells if cell[0] > 0 or medium.name != "frame"])
    top, left = table.cells[0]
    is_heading = table.has_headings and row == top
    if is_heading and table.is_matrix and column == left:
        # With a number in its corner, a matrix with numbers as labels is the very same file as a larger one.
        value = rng.choice([None, "-", "oops"])
    elif is_heading and table.rows[row][column] == "reverse_cost":
        # Under any other name, that column is just one more that the user may choose or leave.
        value = table.rows[row][column]
    else:
        value = rng.choice(DAMAGE)
    table.rows[row][column] = value
    # A list's headings are named together, and between spaces an empty cell leaves no trace of its column.
    if (is_heading and not table.is_matrix) or (medium.delimiter == " " and value is None):
        return (row, column), medium.row_name(row)
    return (row, column), medium.place(table, row, column)


def outcome_of_damage(seed, folder):
    rng = random.Random(seed)
    table = random_table(rng)
    medium = random_medium(rng, table)
    assert_is_read_rightly(table, medium.save(table, folder))

    cell, place = damage_one_cell(table, medium, rng)
    try:
        damaged = wb.read(medium.save(table, folder), **table.options)
    except wb.InputError as error:
        assert place.lower() in str(error).lower()
        return "an error that names the cell"
    differences = np.argwhere(~np.isclose(in_order_of(table, damaged), table.weights, rtol=0, atol=1e-9))
    assert set(map(tuple, differences.tolist())) <= set(table.arcs.get(cell, []))
    return "differs in that cell" if len(differences) else "the same"


@pytest.mark.slow
@pytest.mark.parametrize("first_seed", range(0, 600, 150))
def test_one_damaged_cell(tmp_path, first_seed):
    outcomes = Counter()
    for seed in range(first_seed, first_seed + 150):
        try:
            outcomes[outcome_of_damage(seed, tmp_path)] += 1
        except Exception as failure:
            failure.add_note(f"seed {seed}")
            raise
    assert len(outcomes) == 3
    assert min(outcomes.values()) > 10
