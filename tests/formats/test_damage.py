"""A random instance in a random layout is read rightly, and one damaged cell never changes the others."""

import random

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


def check(seed, folder):
    """Returns what became of the damaged table."""
    rng = random.Random(seed)
    table = random_table(rng)
    cells = [(row, column) for row, values in enumerate(table.rows) for column in range(len(values))]
    first_arc = min(table.arcs)
    medium = random_medium(rng, table)
    intact = wb.read(medium.save(table, folder), **table.options)
    assert in_order_of(table, intact) == pytest.approx(table.weights, abs=1e-9)
    assert sorted(map(str, intact.labels)) == sorted(map(str, table.labels or range(intact.n)))

    if medium.name == "frame":
        cells = [(row, column) for row, column in cells if row > 0]
    down, right = np.subtract(min(table.arcs), first_arc)
    row, column = np.add(rng.choice(cells), (down, right)).tolist()
    table.rows[row][column] = rng.choice(DAMAGE)
    if table.is_matrix and table.has_headings and (row, column) == (down, right):
        # With a number in its corner, a matrix with numbers as labels is the very same file as a larger one.
        table.rows[row][column] = rng.choice([None, "-", "oops"])
    check.last = (table, medium, row, column)
    try:
        damaged = wb.read(medium.save(table, folder), **table.options)
    except wb.InputError as error:
        # Between spaces, an empty cell leaves no trace of its column.
        is_traceless = medium.delimiter == " " and table.rows[row][column] is None
        is_heading = table.has_headings and row == down and not table.is_matrix
        place = medium.row_name(row) if is_traceless or is_heading else medium.place(table, row, column)
        assert place.lower() in str(error).lower(), str(error)
        return "named"
    differences = np.argwhere(~np.isclose(in_order_of(table, damaged), table.weights, rtol=0, atol=1e-9))
    assert set(map(tuple, differences.tolist())) <= set(table.arcs.get((row, column), []))
    return "differs" if len(differences) else "same"
