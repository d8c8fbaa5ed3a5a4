"""We replace and delete only what we wrote, or what was named as the output."""

import shutil
from pathlib import Path

import pytest

import workbench as wb
from tests.support import ROOT, command, config, put, sweep

SAMPLE = ROOT / "results/atlas/certificates/shortcut-n04-gamma0.75.json"


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["summary.csv", "report.html", "table.tex", "mine.pdf"])
def test_a_folder_with_a_strangers_file_of_our_name_is_refused_untouched(folder, name):
    put(f"out/{name}", "mine")
    with pytest.raises(wb.InputError, match=f"{name}: the workbench did not write"):
        sweep(config(top={"figures": [{"name": "mine", "x": "n"}]}))
    assert contents("out") == {Path("out", name): b"mine"}


def test_the_users_files_outlive_any_run(folder):
    theirs = [
        put(f"out/{name}", "mine")
        for name in ("time_vs_n.py", "time_vs_n.png", "ratio_vs_n_shift.png", "tables/x.tex")
    ]
    with pytest.warns(wb.Notice, match=r"time_vs_n\.png is not the workbench's"):
        wb.run(config(repeats=1), "out", jobs=1)
    sweep(config(repeats=1))
    assert [path.read_text() for path in theirs] == ["mine"] * 4
    assert not Path("out/ratios_shift.png").exists()


def test_an_empty_store_leaves_tables_and_figures(folder):
    wb.run(config(), "out", jobs=1)
    Path("out/runs.sqlite").write_bytes(b"")
    before = contents("out")
    wb.plot("out")
    assert contents("out") == before
    assert len(wb.summarise("out")) == 2


def test_a_fresh_clones_folder_is_ours_and_another_config_is_announced(folder):
    shutil.copytree(ROOT / "results/quick", "out", ignore=shutil.ignore_patterns("runs.*"))
    with pytest.warns(wb.Notice, match=r"another config, quick\.toml"):
        assert len(sweep(config())) == 6


def test_a_file_named_na(folder):
    put("NA", "0,1,2\n2,0,1\n1,2,0")
    wb.run(config(files="NA"), "out", jobs=1)
    Path("out/runs.sqlite").unlink()
    assert set(wb.summarise("out")["family"]) == {"NA"}


@pytest.mark.parametrize(
    "arguments",
    [
        "solve q.csv --tour-out ./q.csv",
        "solve q.csv -a mine.py:tour --tour-out mine.py",
        "solve q.csv --tour-out c.json",
        "generate crane -n 4 --out c.json",
        "worst-case -a shortcut -n 5 --gamma 0.75 --iterations 1 --out c.json",
        "init .",
    ],
)
def test_no_command_replaces_an_input_or_a_certificate(folder, arguments):
    put("q.csv", "0,1\n1,0")
    put("mine.py", "def tour(w): return range(len(w))")
    shutil.copy(SAMPLE, "c.json")
    before = contents(".")
    assert command(*arguments.split()).returncode == 2
    assert contents(".") == before
