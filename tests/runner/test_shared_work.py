"""No work is done twice, and a row is charged only for its own."""

import os
import re
import time
from collections import Counter
from pathlib import Path

import pytest

import workbench as wb
from tests.support import command, config, put, sweep
from workbench.algorithms import running
from workbench.isolation.messages import Message
from workbench.isolation.sandbox import Pool, Sandbox
from workbench.plugins import plugin
from workbench.reporting.runs_file import runs_written_meanwhile

pytestmark = pytest.mark.slow

GAMMAS = [0.6, 0.75, 0.9]


@pytest.fixture
def in_this_process(monkeypatch):
    """Sandboxes do their work here, where it can be watched."""

    def stream(sandbox, function, *arguments, stop=None):
        return (item for item in function(*arguments) if not isinstance(item, Message))

    monkeypatch.setattr(Sandbox, "stream", stream)


@pytest.fixture
def runs_of(in_this_process, monkeypatch):
    """How often each algorithm has run, by its name and n."""
    counts = Counter()
    run = running.run

    def counted(algorithm, weights, *others):
        counts[algorithm.name, len(weights)] += 1
        return run(algorithm, weights, *others)

    monkeypatch.setattr(running, "run", counted)
    return counts


def assert_references_are_optima(rows):
    for row in rows.itertuples():
        instance = wb.generate(row.family, row.n, row.gamma, row.seed, sharpening=row.sharpening)
        assert row.reference_kind == "optimum"
        assert row.reference == pytest.approx(wb.solve(instance, "held-karp").weight, rel=1e-12)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_draw_is_made_once_for_all_gammas(folder, jobs):
    put(
        "mine.py",
        f"""
        def logged(n, rng):
            with open({str(folder / "log")!r}, "a") as log:
                print("drawn", file=log)
            return 1 + rng.random((n, n))
        """,
    )
    rows = sweep(config(family="mine.py:logged", gamma=GAMMAS, repeats=4), jobs=jobs)
    assert rows["digest"].nunique() == 4 * len(GAMMAS)
    assert Path("log").read_text().count("drawn") == 4


@pytest.mark.parametrize(("sharpening", "solutions_a_draw"), [("shift", 1), ("closure", len(GAMMAS))])
def test_one_optimum_serves_all_gammas_of_a_shift_alone(folder, runs_of, sharpening, solutions_a_draw):
    keys = config(["fgm"], {"reference": "exact"}, n=13, gamma=GAMMAS, sharpening=sharpening, repeats=2)
    rows = sweep(keys)
    assert runs_of["exact", 13] == 2 * solutions_a_draw
    assert_references_are_optima(rows)


def test_the_reference_algorithm_has_a_ratio_of_exactly_one_under_a_shift(folder):
    rows = sweep(config(["held-karp"], family="euclidean", n=13, gamma=[0.5, *GAMMAS]))
    assert set(rows["ratio"]) == {1}


def test_a_file_is_solved_once_for_all_repeats(folder, runs_of):
    instance = wb.generate("crane", n=13, seed=1)
    wb.write(instance, "crane.json")
    rows = sweep(config(["fgm"], {"reference": "exact"}, files="crane.json", repeats=40), jobs=2)
    assert runs_of["exact", 13] == 1
    assert rows["reference"].tolist() == [pytest.approx(wb.solve(instance, "held-karp").weight)] * 40


def times_of_writing():
    written = [path for path in Path("out").rglob("*.*") if not path.name.startswith(("runs.sqlite", "."))]
    return {path: path.stat().st_mtime_ns for path in written}


def test_a_run_with_nothing_to_do_writes_only_if_a_file_was_lost_or_changed(folder):
    keys = config(["fgm"])
    wb.run(keys, "out", 1)
    written = times_of_writing()
    figure = min(Path("out").glob("*.png"))
    contents = {path: path.read_bytes() for path in (figure, Path("out/summary.csv"))}

    assert len(wb.run(keys, "out", 1)) == 3
    assert times_of_writing() == written

    figure.unlink()
    wb.run(keys, "out", 1)
    put("out/summary.csv", "scribbled")
    wb.run(keys, "out", 1)
    assert {path: path.read_bytes() for path in contents} == contents


def test_a_run_with_nothing_to_do_reads_no_row_and_says_the_same(folder):
    put("mine.py", "def never(w): raise ValueError('no')")
    put(
        "x.toml",
        'algorithms = ["fgm", "mine.py:never"]\ninstances = [{ family = "tilted", n = 6, repeats = 2 }]',
    )
    first = command("run", "x.toml", "--jobs", 1)
    again = command("run", "x.toml", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert again.returncode == first.returncode == 1
    assert again.stdout == first.stdout
    assert "error: mine.py:never on tilted" in again.stderr
    assert not re.search(r"\| +(pandas|matplotlib)$", again.stderr, re.M)


def test_a_reference_that_crashed_is_tried_again_by_the_next_run(folder, in_this_process, monkeypatch):
    def crash(weights):
        raise wb.RunFailed("the process died")

    keys = config(["fgm"], {"reference": "subtour-bound"}, repeats=1)
    with monkeypatch.context() as patch:
        patch.setattr("workbench.runner.references.subtour_bound", crash)
        assert sweep(keys)["reference_kind"].item() == "assignment-bound"
    assert sweep(keys)["reference_kind"].item() == "subtour-bound"


def test_a_run_of_worst_cases_alone_leaves_an_unfinished_sweep_unfinished(folder):
    def interrupt(done, total, remark):
        raise KeyboardInterrupt

    searches = {"worst_cases": [{"algorithm": "fgm", "n": 4, "gamma": 0.75, "iterations": 1}]}
    with pytest.raises(KeyboardInterrupt):
        sweep(config() | searches, progress=interrupt)
    sweep(searches)
    assert len(sweep(config() | searches)) == 6


@pytest.mark.parametrize("stamp", ["", "[]", '{"made_from": 1}', "\0"])
def test_a_damaged_stamp_is_none(folder, in_this_process, stamp):
    before = sweep(config())
    put("out/.published.json", stamp)
    assert sweep(config()).equals(before)


def test_other_processes_write_the_same_files_of_a_large_store(folder, monkeypatch):
    monkeypatch.setattr("workbench.reporting.folder._SHARED_FROM_BYTES", 0)
    monkeypatch.setattr("workbench.reporting.figures._DRAWN_ALONE", 0)
    wb.run(config(), "out", 2)
    shared = {path: path.read_bytes() for path in times_of_writing()}
    assert Path("out/runs.csv") in shared
    wb.plot("out")
    assert {path: path.read_bytes() for path in times_of_writing()} == shared


def test_an_interruption_leaves_no_part_of_runs_csv(folder):
    sweep(config())
    before = {path: path.read_bytes() for path in Path("out").glob("*.*")}
    with Pool() as pool, pytest.raises(KeyboardInterrupt), runs_written_meanwhile(Path("out"), pool):
        raise KeyboardInterrupt
    assert {path: path.read_bytes() for path in Path("out").glob("*.*")} == before


@pytest.fixture
def hours_pass(in_this_process, monkeypatch):
    """A function that moves the clock of `seconds` on. Real time is lost in the rounding to hours."""
    hours = []
    clock = time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: clock() + 3600 * sum(hours))
    return hours.append


def after_hours(hours_pass, function):
    def slowed(*arguments):
        hours_pass(100)
        return function(*arguments)

    return slowed


def test_seconds_are_the_functions_own(folder, hours_pass, monkeypatch):
    monkeypatch.setattr(time, "work_for_hours", hours_pass, raising=False)
    put(
        "mine.py",
        """
        import time

        def plain(weights, rng):
            time.work_for_hours(2)
            return range(len(weights))

        def lazy(weights):
            time.work_for_hours(3)
            yield from range(len(weights))
        """,
    )
    for module, step in ((plugin, "seeded_globals"), (plugin, "generator"), (running, "check_applies")):
        monkeypatch.setattr(module, step, after_hours(hours_pass, getattr(module, step)))
    rows = sweep(config(["mine.py:plain", "mine.py:lazy"], repeats=1))
    assert (rows["seconds"] / 3600).round().tolist() == [2, 3]
