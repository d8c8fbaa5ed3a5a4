"""Several folders, and frames of rows, in place of one store."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import workbench as wb
from tests.handmade import failing, stored, tabled
from tests.handmade import rows as handmade
from tests.support import brute_optimum, command, config, put, sweep

MINE = """
    import workbench as wb

    def shuffled(weights, rng, k=1):
        if rng.random() < 0.2:
            raise ValueError("bad luck")
        return rng.permutation(len(weights))

    def first(instance, solution):
        return solution.tour[1]
    """
SHUFFLED = "mine.py:shuffled"


@pytest.fixture
def files(folder):
    put("mine.py", MINE)
    for seed in range(3):
        wb.write(wb.generate("crane", 7, seed=seed), f"data/{seed}.atsp")


def mixed(algorithms, **top):
    keys = config(algorithms, top, family=["tilted", "ring"], n=6, gamma=[0.7, 0.9], repeats=6)
    keys["instances"].append({"files": "data/*.atsp", "repeats": 4})
    return keys


def assert_same_statistics(first, second):
    assert_frame_equal(wb.summarise(first), wb.summarise(second), check_dtype=False)
    for by in (None, "gamma"):
        assert_frame_equal(wb.compare(first, by), wb.compare(second, by), check_dtype=False)


@pytest.mark.slow
def test_a_frame_and_two_overlapping_folders_give_what_one_sweep_of_all_gives(files):
    whole = sweep(mixed(["shortcut", "blaser", SHUFFLED]), "whole")
    assert set(whole["status"]) == {"ok", "error"}
    parts = [sweep(mixed(["shortcut", "blaser"]), "a"), sweep(mixed(["blaser", SHUFFLED]), "b")]
    joined = wb.load(["a", Path("b/runs.sqlite"), "./a"])
    assert joined.groupby("algorithm")["source"].unique().map(list).to_dict() == {
        "shortcut": ["a"],
        "blaser": ["a"],
        SHUFFLED: ["b"],
    }
    assert len(joined) == len(whole)
    from_csv = pd.read_csv("whole/runs.csv")
    for rows in (["a", "b"], joined, whole, pd.concat(parts), from_csv):
        assert_same_statistics(rows, "whole")


@pytest.mark.slow
def test_files_are_paired_by_their_weights_whatever_their_names_and_seeds(files):
    ours = sweep(config(["fgm"], files="data/*.atsp", repeats=3), "a")
    for seed in range(3):
        shutil.copy(f"data/{seed}.atsp", f"copy{2 - seed}.atsp")
    theirs = sweep(config(["shortcut"], {"seed": 2}, files="copy*.atsp", repeats=2), "b")
    (pair,) = wb.compare(["a", "b"]).itertuples()
    assert pair.metrics == 3
    assert pair.difference == pytest.approx(ours["ratio"].mean() - theirs["ratio"].mean())
    summary = wb.summarise(["a", "b"])
    assert summary["family"].tolist() == [f"{seed}.atsp" for seed in range(3) for _ in range(2)]
    assert summary["count"].tolist() == [3, 2] * 3


@pytest.mark.slow
def test_a_drawn_instance_is_paired_with_its_file(folder):
    (row,) = sweep(config(["fgm"], repeats=1), "a").itertuples()
    wb.write(wb.generate(row.family, row.n, row.gamma, row.seed), "saved.atsp")
    sweep(config(["shortcut"], files="saved.atsp"), "b")
    assert wb.compare(["b", "a"])[["family", "metrics"]].to_numpy().tolist() == [["tilted", 1]]


def test_other_weights_under_one_name_are_not_paired(folder):
    stored(handmade(["fgm"], "0.atsp"), "a")
    stored(handmade(["shortcut"], "0.atsp", version=1), "b")
    with pytest.warns(wb.Notice, match="0.atsp names different weights"):
        assert wb.compare(["a", "b"]).empty
        assert wb.summarise(["a", "b"])["family"].tolist() == ["0.atsp", "0.atsp (2)"]


def test_other_seeds_add_instances(folder):
    parts = [wb.load(stored(handmade(seed=seed), f"seed{seed}")) for seed in (1, 2)]
    means = pd.concat(parts).groupby("algorithm", sort=False)["ratio"].mean()
    summary = wb.summarise(["seed1", "seed2"])
    assert summary["count"].tolist() == [6, 6]
    assert summary["mean"].tolist() == pytest.approx(means.tolist())
    assert wb.compare(["seed1", "seed2"])["metrics"].item() == 6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("what", "keys"),
    [
        ("algorithm mine.py:shuffled", lambda k: config([{"name": SHUFFLED, "parameters": {"k": k}}])),
        ("measure mine.py:first", lambda k: config(top={"measures": "mine.py:first"})),
        ("family mine.py:flat", lambda k: config(family="mine.py:flat")),
    ],
)
def test_two_codes_under_one_name_are_refused(folder, what, keys):
    for k in (1, 2):
        put(
            "mine.py",
            MINE.replace("0.2", f"0.{k}").replace("[1]", f"[{k}]") + f"flat = lambda n: [[{k}] * n] * n",
        )
        sweep(keys(k), f"out{k}")
    for read in (wb.load, wb.summarise, wb.compare, lambda folders: wb.plot(folders, "joint")):
        with pytest.raises(wb.InputError, match=f"the {what} is other code in out2 than in out1"):
            read(["out1", "out2"])


@pytest.mark.slow
def test_of_a_run_in_both_the_solved_row_counts_with_the_measures_of_both(folder):
    put("mine.py", "import os\ndef moody(w): return range(len(w)) if os.path.exists('good') else None")
    sweep(config(["mine.py:moody", "fgm"]), "a")
    put("good", "")
    sweep(config(["mine.py:moody", "fgm"], {"measures": "cover-cycles"}), "b")
    with pytest.warns(wb.Notice, match="3 runs of mine.py:moody are there twice and ended differently"):
        rows = wb.load(["a", "b"])
    assert rows["status"].tolist() == ["ok"] * 6
    assert rows["cover-cycles"].notna().all()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:A new best tour", "ignore:No ratio on")
def test_two_lists_of_known_values_give_one_reference_or_an_error(files):
    optimum = brute_optimum(wb.read("data/0.atsp").weights)
    for heading in ("best_known", "optimum"):
        for out, algorithm, factor in (("a", "fgm", 1.01), ("b", "shortcut", 1)):
            put("values.csv", f"file,{heading}\n0.atsp,{optimum * factor}")
            sweep(config([algorithm], files="data/0.atsp", best_known="values.csv"), heading + out)
    with pytest.warns(wb.Notice, match="different references of one kind"):
        rows = wb.load(["best_knowna", "best_knownb"])
    assert rows["gap"].tolist() == pytest.approx((100 * (rows["weight"] / optimum - 1)).tolist())
    with pytest.raises(wb.InputError, match=r"the optimum of 0\.atsp is .* in some rows"):
        wb.load(["optimuma", "optimumb"])


def test_ratios_to_different_kinds_of_reference_are_not_compared(folder):
    stored(handmade(["fgm"]), "a")
    stored(handmade(["shortcut"], kind="assignment-bound"), "b")
    with pytest.warns(wb.Notice, match=r"different kinds of reference \(optimum, assignment-bound\)"):
        assert wb.compare(["a", "b"]).empty


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.slow
def test_plot_makes_the_configs_tables_of_all_rows_and_changes_no_folder_that_it_reads(folder):
    table = {"name": "both", "rows": "n", "values": ["min(weight)", "mean(seconds)"]}
    parts = [sweep(config(["fgm"], {"tables": [table]}), "a"), sweep(config(["shortcut"]), "b")]
    before = contents("a") | contents("b")
    assert command("plot", "a", "b", "--out", "joint").returncode == 0
    assert contents("a") | contents("b") == before
    line = pd.read_csv("joint/both.csv").iloc[0]
    least = [line["fgm: min(weight)"], line["shortcut: min(weight)"]]
    assert least == pytest.approx([part["weight"].min() for part in parts])
    for name in ("both.tex", "time_vs_n.txt"):
        assert "different machines" in Path("joint", name).read_text()
    assert pd.read_csv("joint/runs.csv")["source"].tolist() == ["a", "b"] * 3
    assert_frame_equal(wb.summarise("joint"), wb.summarise(["a", "b"]), check_dtype=False)

    # A frame has no config, so the table of the earlier call must go.
    assert wb.plot(parts[1], out="joint")
    assert not Path("joint/both.tex").exists()
    for out, words in ((None, "need a folder to write to"), ("b", "holds an experiment's own results")):
        with pytest.raises(wb.InputError, match=words):
            wb.plot(["a", "b"], out)


def test_one_folder_is_plotted_elsewhere_also_without_its_store(folder):
    tabled(stored(handmade(), "a"))
    Path("a/runs.sqlite").unlink()
    assert wb.plot("a", out="copy") == [Path("copy/ratios_shift.png")]
    assert not Path("a/ratios_shift.png").exists()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda rows: rows.drop(columns=["seed", "ratio"]), "have no column seed, ratio"),
        (lambda rows: rows.iloc[:0], "there are no rows"),
        (lambda rows: rows.assign(ratio="good"), "'ratio' does not hold numbers"),
        (lambda rows: rows.assign(algorithm=None), "row 0 has no algorithm"),
        (lambda rows: [rows, rows], "pandas.concat joins frames"),
        (lambda rows: [], "the list of folders is empty"),
    ],
)
def test_what_are_no_rows_is_refused(folder, spoil, words):
    with pytest.raises(wb.InputError, match=words):
        wb.summarise(spoil(handmade(repeats=1)))


def test_a_frame_may_have_the_nullable_types_of_pandas():
    runs = failing(handmade(), "algorithm == 'fgm'")
    assert_frame_equal(wb.summarise(runs.convert_dtypes()), wb.summarise(runs), check_dtype=False)


def test_a_frame_needs_only_the_columns_that_name_a_run_and_its_ratio(folder):
    needed = ["family", "n", "gamma", "sharpening", "seed", "algorithm", "status", "reference_kind", "ratio"]
    rows = wb.load(stored(handmade()))[needed].astype({"algorithm": "category", "family": "category"})
    assert np.array_equal(wb.summarise(rows)["mean"], wb.summarise("out")["mean"])
    assert wb.plot(rows, "plain")
