"""What is computed again, and what is kept. A kept row has the very same `seconds`."""

import re
import sqlite3
import sys
import warnings
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import workbench as wb
from tests.runner.reruns import KEY, in_a_notebook, kept
from tests.support import ROOT, assert_same_rows, config, put, sweep, weigh
from workbench.algorithms.algorithm import Algorithm
from workbench.generator.sharpening import SHARPENINGS
from workbench.plugins.declaration import facts_of


@pytest.mark.slow
def test_a_grown_grid_keeps_its_rows_and_equals_a_fresh_run(folder):
    small, grown = (
        sweep(config()),
        config(["blaser", "fgm", "shortcut"], n=[5, 7], gamma=[0.6, 0.8], repeats=5),
    )
    assert len(small.merge(sweep(grown), on=[*KEY, "seconds"])) == len(small)
    assert_same_rows(wb.load("out"), sweep(grown, "fresh"))
    assert sweep(config()).equals(small)


@pytest.mark.slow
def test_only_a_change_in_behaviour_outdates_a_files_rows(folder):
    source = "from helper import STEP\ndef first(w): return range(len(w))[::STEP]\ndef second(w): return {}\n"
    put("helper.py", "STEP = 1")
    put("mine.py", source.format("range(len(w))"))
    keys = config(["fgm", "mine.py:first", "mine.py:second"])
    before = sweep(keys)
    put("mine.py", '"""A note."""\n' + source.format("range(len(w))[::-1]  # backwards"))
    after = sweep(keys)
    assert kept(before, after) == {"fgm", "mine.py:first"}
    assert len(after) == 9
    assert after["tour"].iloc[-1] == (0, 6, 5, 4, 3, 2, 1)
    assert set(wb.summarise("out")["runs"]) == {3}
    put("helper.py", "STEP = -1")
    assert kept(after, sweep(keys)) == {"fgm"}


@pytest.mark.slow
def test_a_notebooks_function_is_outdated_by_what_it_uses(folder):
    cell = "STEP = {}\ndef helper(n): return range(n)[::STEP]\ndef tour(w): return helper(len(w))"
    before = sweep(config(["fgm", in_a_notebook(cell.format(1))]))
    assert kept(before, sweep(config(["fgm", in_a_notebook("\n\n" + cell.format(1))]))) == {"fgm", "tour"}
    assert kept(before, sweep(config(["fgm", in_a_notebook(cell.format(-1))]))) == {"fgm"}


@pytest.mark.slow
def test_a_changed_input_file_outdates_its_own_rows(folder):
    for name in "ab":
        wb.write(wb.generate("crane", 6, seed=1), f"{name}.csv")
    before = sweep(config(files="?.csv", gamma=0.8))
    wb.write(wb.generate("crane", 6, seed=2), "b.csv")
    after = sweep(config(files="?.csv", gamma=0.8))
    assert kept(before, after, "family") == {"a.csv"}
    assert len(after) == 4


@pytest.mark.slow
def test_a_built_ins_new_revision_outdates_its_own_rows(folder, monkeypatch):
    before = sweep(config())
    # A copy has not cached its facts and its fingerprint yet.
    revised = replace(Algorithm.resolve("fgm"))
    monkeypatch.setattr(revised.function, "workbench_facts", replace(facts_of(revised.function), revision=99))
    with pytest.warns(wb.Notice, match="3 stored rows are out of date: the revision of fgm has changed"):
        assert kept(before, sweep(config(["shortcut", revised]))) == {"shortcut"}


@pytest.mark.slow
def test_a_sharpenings_new_revision_outdates_its_own_rows(folder, monkeypatch):
    before = sweep(config(gamma=0.6, sharpening=["shift", "closure"]))
    monkeypatch.setitem(SHARPENINGS, "closure", SHARPENINGS["closure"]._replace(revision=99))
    with pytest.warns(wb.Notice, match="6 stored rows are out of date: the revision of the sharpening"):
        after = sweep(config(gamma=0.6, sharpening=["shift", "closure"]))
    assert kept(before, after, "sharpening") == {"shift"}


REVISED = """
import importlib, sys
import workbench as wb
sys.path.insert(0, ".")
@wb.algorithm(revision={revision})
def tour(w): return range(len(w))[::{step} * importlib.import_module("helper").ONE]
@wb.family(revision={revision})
def noisy(n, rng): return 2 + {step} * rng.random((n, n))
@wb.measure(revision={revision})
def step(instance, solution): return {step}
"""


@pytest.mark.slow
@pytest.mark.parametrize("where", ["file", "notebook"])
def test_with_a_declared_revision_only_that_outdates_rows(folder, monkeypatch, where):
    monkeypatch.setattr(sys, "path", sys.path[:])

    def run(revision, step):
        source = REVISED.format(revision=revision, step=step)
        put("mine.py", source)
        own = {name: f"mine.py:{name}" for name in ("tour", "noisy", "step")}
        if where == "notebook":
            own = {"__name__": "__main__"}
            exec(source, own)
        return sweep(config([own["tour"]], {"measures": [own["step"]]}, family=["tilted", own["noisy"]]))

    put("helper.py", "ONE = 1")
    before = run(revision=1, step=1)
    put("helper.py", "ONE = 3 - 2")
    with pytest.warns(
        wb.Notice, match="helper.py, which .*tour loads, has changed, but its revision is still 1"
    ):
        assert run(revision=1, step=1).equals(before)
    with pytest.warns(wb.Notice, match="the code of .* has changed, but its revision is still 1") as caught:
        assert run(revision=1, step=-1).equals(before)
    assert len(caught) == 3
    with pytest.warns(wb.Notice) as caught:
        after = run(revision=2, step=-1)
    notices = " ".join(str(each.message) for each in caught)
    for change in (
        "revision of .*tour has changed",
        "revision of .*noisy has changed",
        "its revision has changed",
    ):
        assert re.search(change, notices)
    assert set(after["step"]) == {-1}
    assert set(after["tour"]) == {(0, 6, 5, 4, 3, 2, 1)}
    assert after["digest"].isin(before["digest"]).tolist() == [True] * 3 + [False] * 3


@pytest.mark.slow
def test_an_edited_copy_of_a_built_in_is_announced_while_rows_of_other_code_show(folder):
    original = (ROOT / "workbench/algorithms/builtin/shortcut.py").read_text()

    def notices(source, repeats=3):
        put("variant.py", source)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            sweep(config(["variant.py:shortcut"], repeats=repeats))
        return [str(each.message) for each in caught if "revision is still" in str(each.message)]

    edited = original + "\nUNUSED = 1\n"
    assert notices(original) == notices(original + "# A comment.") == []
    for _ in range(2):
        (notice,) = notices(edited)
        assert notice.startswith("the code of variant.py:shortcut has changed")
    assert notices(original) == []
    assert notices(edited, repeats=4)
    assert notices(original, repeats=4)


@pytest.mark.parametrize("decorator", [wb.algorithm, wb.family, wb.measure])
@pytest.mark.parametrize("revision", ["2", 1.5, True, -1])
def test_a_revision_is_a_whole_number(decorator, revision):
    with pytest.raises(wb.InputError, match="revision must be a whole number"):
        decorator(revision=revision)


@pytest.mark.slow
def test_a_newer_store_is_refused_untouched(folder):
    sweep(config())
    with closing(sqlite3.connect("out/runs.sqlite")) as store:
        store.execute("PRAGMA user_version = 99")
    before = {path: path.read_bytes() for path in Path("out").rglob("*.*")}
    for use in (lambda: sweep(config()), lambda: wb.load("out"), lambda: wb.plot("out")):
        with pytest.raises(ValueError, match="newer"):
            use()
    assert before == {path: path.read_bytes() for path in Path("out").rglob("*.*")}


def test_a_file_that_is_no_store_is_refused_untouched(folder):
    put("out/runs.sqlite", "my notes, which are long enough to fill a header")
    with pytest.raises(ValueError, match=r"runs\.sqlite"):
        sweep(config())
    assert Path("out/runs.sqlite").read_text().startswith("my notes")


def test_a_store_of_format_1_opens_whole_and_its_seeds_give_the_same_instances(folder):
    with closing(sqlite3.connect("runs.sqlite")) as store:
        store.executescript(Path(__file__).with_name("format1.sql").read_text())
    runs = wb.load(".")
    assert runs["status"].value_counts().to_dict() == {"ok": 6, "skipped": 4}
    for row in runs.query("status == 'ok'").itertuples():
        instance = wb.generate(row.family, row.n, row.gamma, row.seed, row.sharpening)
        assert weigh(instance.weights, row.tour) == pytest.approx(row.weight)
