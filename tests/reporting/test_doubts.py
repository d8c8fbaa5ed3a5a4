"""Once a run has disproved a listed optimum, every output of ratios to it says so."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import workbench as wb
from tests.handmade import rows, stored, tabled, together, weighing

WORDS = "lighter than the claimed optimum of bad.atsp, so"
OUTPUTS = {
    "figures": [{"name": kind, "kind": kind} for kind in ("distribution", "profile", "trade-off")],
    "tables": [
        {"name": "means", "rows": ["n"]},
        {"name": "of-one", "rows": ["n"], "values": ["max(gap)"], "where": {"algorithm": ["fgm"]}},
        {"name": "elsewhere", "rows": ["n"], "where": {"family": ["good.atsp"]}},
    ],
}


def disproving(family="bad.atsp"):
    return weighing(rows(["exact"], family), 0.99).assign(status="error", ratio=None, gap=None)


@pytest.fixture
def runs():
    return together(rows(family=["bad.atsp", "good.atsp"]), disproving())


def test_every_caption_and_table_of_a_folder(folder, runs):
    wb.plot(stored(runs, **OUTPUTS))
    texts = {
        path.name: path.read_text() for path in Path("out").rglob("*.*") if path.suffix in (".tex", ".txt")
    }
    assert len(texts) > 12
    silent = {name.split(".")[0] for name, text in texts.items() if WORDS not in text}
    assert silent == {"time_vs_n", "elsewhere"}
    assert WORDS in Path("out/report.html").read_text()
    assert WORDS in " ".join(tabled("out").overview[0].notes)


def test_the_functions_say_so_also_of_rows_that_were_filtered_or_joined(folder, runs):
    stored(runs)
    solved = wb.load("out").query("status == 'ok'")
    for results in ("out", ["out"], solved, together(runs, rows())):
        for read in (wb.summarise, wb.compare):
            with pytest.warns(wb.Notice, match=WORDS):
                read(results)
    with pytest.warns(wb.Notice, match=WORDS):
        wb.plotting.draw_means(Figure().subplots(), solved, "n", "gap")


def test_the_tables_say_so_without_the_store(folder, runs):
    tabled(stored(runs))
    Path("out/runs.sqlite").unlink()
    tabled("out", "copy")
    assert WORDS in Path("copy/table.tex").read_text()
    with pytest.warns(wb.Notice, match=WORDS):
        summary = wb.summarise("copy")
    assert WORDS in wb.plotting.caption_of(wb.plotting.ratio_figure(summary, "n"))


def test_the_proof_stands_when_the_config_drops_its_algorithm(folder, runs):
    with closing(sqlite3.connect(stored(runs) / "runs.sqlite")) as store, store:
        store.execute("UPDATE algorithms SET position = NULL WHERE name = 'exact'")
    assert "exact" not in set(wb.load("out")["algorithm"])
    tabled("out")
    assert WORDS in Path("out/table.tex").read_text()


@pytest.mark.filterwarnings("ignore:rows on the same instances")
def test_a_tour_in_another_folder_disproves_it_too(folder):
    stored(rows(["fgm"], "bad.atsp"), "a")
    stored(weighing(rows(["exact"], "bad.atsp", kind="best-known"), 0.99), "b")
    with pytest.warns(wb.Notice, match=WORDS):
        wb.summarise(["a", "b"])
