"""A tour that was found on coarse weights, or after the time limit, is named wherever it counts."""

from pathlib import Path

import pytest

import workbench as wb
from tests.handmade import rows, stored, tabled, together

COARSE = "Rounding the weights may have cost Karp–Steele more than 0.1% of a tour on coarse.atsp."
LATE = "Karp–Steele overran the time limit on late.atsp, and those tours count."
TABLES = [
    {"name": "all", "rows": ["n"], "values": ["mean(weight)"]},
    {"name": "other-algorithm", "rows": ["n"], "where": {"algorithm": ["shortcut"]}},
    {"name": "other-file", "rows": ["n"], "where": {"family": ["fine.atsp"]}},
]


@pytest.fixture
def results(folder):
    runs = together(
        rows(["shortcut"], ["coarse.atsp", "late.atsp", "fine.atsp"]),
        rows(["karp-steele"], "coarse.atsp").assign(rounding_loss=lambda runs: 0.002 * runs["weight"]),
        rows(["karp-steele"], "late.atsp").assign(seconds=1.4, limited_at=0.5),
        rows(["karp-steele"], "fine.atsp").assign(rounding_loss=1e-9, seconds=0.51, limited_at=0.5),
    )
    return stored(runs, tables=TABLES)


def test_the_tables_that_rest_on_them_say_so(results):
    published = tabled(results)
    assert f"{COARSE} {LATE}" in published.failures
    texts = {path.stem: path.read_text() for path in Path("out").rglob("*.tex")}
    assert {name for name, text in texts.items() if "overran" not in text} >= {
        "other-algorithm",
        "other-file",
    }
    assert "overran the time limit on late.atsp" in texts["all"]
    assert r"more than 0.1\% of a tour on coarse.atsp" in texts["all"]
    assert not any("on fine.atsp" in text for text in texts.values())


def test_captions_say_so_also_without_the_store(results):
    tabled(results)
    Path("out/runs.sqlite").unlink()
    ratios = [path for path in wb.plot(results) if "ratio" in path.name]
    assert ratios
    for path in ratios:
        assert COARSE in path.with_suffix(".txt").read_text()


def test_the_functions_say_so_also_of_frames_and_joined_folders(results):
    for source in (results, [results], wb.load(results).query("n > 0")):
        with pytest.warns(wb.Notice, match=LATE):
            wb.summarise(source)
