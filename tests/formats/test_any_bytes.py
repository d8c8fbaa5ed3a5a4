"""Any bytes give an instance or an InputError, and whatever is written reads back."""

import gzip
import io
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.formats.samples import INPUTS, MILL
from tests.support import ROOT, put

PIECES = [
    *b',;\t\n "[]{}:-#0|.',
    b"EOF",
    b"1e999",
    b"nan",
    b"\xff",
    b"x,y",
    b"from,to",
    b" km",
    b"[" * 3000,
    b"\xc2\xb2",
    b"sep=",
    b"null",
    b"9" * 400,
]


def seeds():
    book, array = io.BytesIO(), io.BytesIO()
    pd.DataFrame(MILL).to_excel(book)
    np.save(array, MILL)
    tours = [
        b"TYPE: TOUR\nDIMENSION: 3\nTOUR_SECTION\n1\n3\n2\n-1\nEOF\n",
        b"3\n0 2 1\n",
        b"COMMENT: labels [1,2,3]\n" + (INPUTS / "space.tsp").read_bytes(),
    ]
    certificate = (ROOT / "results/atlas/certificates/shortcut-n04-gamma0.75.json").read_bytes()
    triangles = [
        b"4\na\nb 7\nc 2 4\nd 5 8 6",
        b"7 2 5\n4 8\n6",
        certificate.replace(b'"format": 1', b'"format": 2, "period": 4'),
    ]
    return [
        *(path.read_bytes() for path in sorted(INPUTS.rglob("*.*"))),
        *tours,
        *triangles,
        certificate,
        book.getvalue(),
        array.getvalue(),
    ]


def mutated(data, rng):
    for _ in range(rng.randint(1, 4)):
        at, piece = (
            rng.randint(0, len(data)),
            rng.choice([*PIECES, b"", b"", b"", data[: rng.randint(0, 20)]]),
        )
        data = (
            data[:at]
            + (bytes([piece]) if isinstance(piece, int) else piece)
            + data[at + rng.choice([0, 1, 2, 9, 40]) :]
        )
    return gzip.compress(data)[: rng.choice([None, -5])] if rng.random() < 0.05 else data


def fuzz(rounds, seed=0):
    rng, samples, instance, read = random.Random(seed), seeds(), wb.Instance(MILL), 0
    for _ in range(rounds):
        path = Path("x" + rng.choice([".csv", ".csv", ".csv", ".tsp", ".json"]))
        path.write_bytes(mutated(rng.choice(samples), rng))
        with suppress(wb.InputError):
            read += wb.read(path, labelled=rng.choice([None, None, True, False])).weights.min() == 0
        with suppress(wb.InputError):
            wb.read_tour(path, instance)
        with suppress(wb.InputError):
            wb.verify(path)
    return read


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::workbench.Notice")
def test_mutated_files(folder):
    assert fuzz(2000) > 66


def test_known_tracebacks(folder):
    assert (
        wb.read(put("x.tsp", f"COMMENT: labels {'[' * 100_000}\n" + (INPUTS / "space.tsp").read_text())).n
        == 3
    )
    empty = (
        '{"format": 1, "algorithm": "fgm", "gamma": "3/4", "ratio": "1", '
        '"weights": [], "tour": [], "optimal_tour": []}'
    )
    with pytest.raises(wb.InputError, match="not a square matrix"):
        wb.verify(put("c.json", empty))


AWKWARD = [
    "EOF",
    "Total",
    "x",
    "y",
    "from",
    "to",
    "",
    " a",
    "#",
    "---",
    "5 km",
    "0",
    "NA",
    "DIMENSION: 2",
    "=1",
    "'=1",
    "a\nEOF",
    '"',
    "from/to",
]


@given(
    st.lists(
        st.sampled_from(AWKWARD) | st.text(st.characters(categories=["L", "N", "P", "Zs"]), max_size=4),
        min_size=1,
        max_size=5,
        unique=True,
    ),
    st.sampled_from(["atsp", "csv", "tsv", "json"]),
    st.booleans(),
    st.integers(0, 99),
)
def test_whatever_is_written_reads_back(tmp_path_factory, labels, suffix, is_labelled, seed):
    n, path = len(labels), tmp_path_factory.getbasetemp() / f"written.{suffix}"
    weights = np.random.default_rng(seed).choice([0, 1, 2, 1.251, 980, 1e-300, 1e200], (n, n))
    instance = wb.Instance(
        weights, labels[0], labels if is_labelled else None, coordinates=np.ones((n, 2)) / 3
    )
    wb.write(instance, path)
    again = wb.read(path)
    assert np.array_equal(again.weights, instance.weights)
    assert not is_labelled or again.labels == instance.labels
    assert suffix.endswith("sv") or np.array_equal(again.coordinates, instance.coordinates)
