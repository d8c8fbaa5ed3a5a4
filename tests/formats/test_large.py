"""Long files are read in bulk as short ones are read with care, and what is too large is refused early."""

import csv
import gzip
import io
import json
import tracemalloc
import zipfile
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from tests.support import config, put, sweep
from workbench.formats.tables.sources import splitting
from workbench.formats.tables.texts import Texts
from workbench.support import text


def cells_of(piece):
    texts = Texts(piece.packed)
    return [texts[index].strip() for index in range(len(texts))], piece.widths.tolist(), piece.lines.tolist()


@settings(max_examples=600)
@given(st.lists(st.sampled_from([*',; \t\n"a1é\u00a0', '"a"', '""']), max_size=12), st.sampled_from(",;\t "))
def test_cutting_in_bulk_agrees_with_the_csv_module(characters, delimiter):
    content = "".join(characters) + "\n"
    in_bulk = splitting.split_in_bulk(content, delimiter, 1)
    assert in_bulk is None or cells_of(in_bulk) == cells_of(splitting.split_with_care(content, delimiter, 1))


@given(
    st.lists(st.text("ab1é", max_size=3).map(lambda end: "long start " * (len(end) % 3) + end), max_size=30)
)
def test_texts_share_a_group_exactly_if_they_are_equal(strings):
    groups = Texts.of(strings).groups(np.arange(len(strings)))
    assert groups.first_member[groups.group_of].tolist() == [strings.index(each) for each in strings]


@pytest.mark.slow
@pytest.mark.parametrize(
    "dialect", [{}, {"sep": ";", "decimal": ","}, {"sep": " "}, {"quoting": csv.QUOTE_NONNUMERIC}], ids=str
)
def test_a_long_list_is_read_to_the_last_digit(folder, dialect):
    n = 380
    weights = np.random.default_rng(0).random((n, n)) * np.logspace(-9, 9, n)
    np.fill_diagonal(weights, 0)
    names = np.array([f"Stop {node}" if node else 'The "Inn",\nnorth; 1' for node in range(n)])
    tails, heads = np.nonzero(weights)
    frame = pd.DataFrame({"from": names[tails], "to": names[heads], "km": weights[tails, heads]})
    frame.to_csv("x.csv", index=False, **dialect)
    instance = wb.read("x.csv")
    assert instance.labels == tuple(names)
    assert np.array_equal(instance.weights, weights)

    content = Path("x.csv").read_text()
    Path("x.csv").write_text(content.rstrip() + "!?\n")
    with pytest.raises(wb.InputError, match=f"column 3 of line {content.count(chr(10))}: "):
        wb.read("x.csv")


@contextmanager
def refused_within(megabytes, message):
    # The package loads lazily, and that memory is not the input's.
    assert wb.read and wb.run and wb.verify
    tracemalloc.start()
    try:
        with pytest.raises(wb.InputError, match=message):
            yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


def test_a_list_with_most_arcs_missing(folder):
    lines = (f"{node},{(node + 1) % 10_000},1" for node in range(10_000))
    put("x.csv", "\n".join(["from,to,km", *lines]))
    with refused_within(30, "no arc from 0 to 2; 99,980,000 of 99,990,000 arcs"):
        wb.read("x.csv")


@pytest.mark.parametrize("start", [b"", b"[[", b"DIMENSION: 3\nEDGE_WEIGHT_SECTION\n"])
def test_one_long_line(folder, monkeypatch, start):
    monkeypatch.setattr(text, "MAX_LINE_BYTES", 2**20)
    Path("x.gz").write_bytes(gzip.compress(start + b"1," * 2**23, compresslevel=1))
    with refused_within(35, "past the limit of 1 MiB for one line"):
        wb.read("x.gz")


def test_json_in_one_line_counts_its_rows_as_lines(folder, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_BYTES", 1000)
    wb.write(np.ones((50, 50)), "x.json")
    assert wb.read("x.json").n == 50


def test_a_stray_cell_is_named(folder):
    book = openpyxl.Workbook()
    book.active.append([0, 1])
    book.active.append([2, 0])
    book.active["Z1048576"] = "stray"
    book.save("x.xlsx")
    with refused_within(30, "cell Z1048576"):
        wb.read("x.xlsx")


def test_an_array_past_the_limit_is_not_loaded(folder):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6,) * 2}
    )
    with zipfile.ZipFile("x.npz", "w") as archive:
        archive.writestr("km.npy", header.getvalue())
    with refused_within(30, "'km': 1,000,000 nodes are past the limit"):
        wb.read("x.npz")


@pytest.mark.parametrize("reader", [wb.read, wb.read_certificate, wb.verify])
def test_a_periodic_certificate_past_the_limit(folder, reader):
    tour = list(range(10_000))
    claims = {"format": 2, "algorithm": "fgm", "gamma": "3/4", "ratio": "1/1", "period": 1}
    put("x.json", json.dumps(claims | {"tour": tour, "witness_tour": tour, "weights": [[1] * len(tour)]}))
    with refused_within(30, "n = 10,000 with the period 1 is past the limit"):
        reader("x.json")


def test_a_certificate_past_the_periodic_limit_is_written_whole(folder):
    tour = tuple(range(300))
    weights = ((1,) * 300,) * 300
    wb.Certificate("fgm", Fraction(3, 4), weights, tour, None, Fraction(1), tour, period=150).write("x.json")
    assert wb.read_certificate("x.json").weights == weights


MANY = list(range(1, 3001))
STARTS = {"name": "nearest-neighbour", "parameters": {"start": list(range(150_000))}}


@pytest.mark.parametrize(
    "keys",
    [
        config(gamma=[1 + each / 8 for each in MANY], sharpening=["shift", "closure"] * 1500),
        config([STARTS], repeats=1000),
        config([STARTS, STARTS]),
        config(n=MANY, parameters={"slope": list(range(150_000))}),
        config(n=range(10**12)),
        {"worst_cases": [{"algorithm": "fgm", "n": MANY, "gamma": 0.75, "period": MANY}]},
        {"worst_cases": [{"algorithm": STARTS, "n": MANY, "gamma": 0.75}]},
    ],
)
def test_lists_that_multiply_past_the_limit(folder, keys):
    with refused_within(30, "past the limit"):
        sweep(keys)
