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


@pytest.mark.slow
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


@pytest.mark.slow
def test_an_empty_store_leaves_tables_and_figures(folder):
    wb.run(config(), "out", jobs=1)
    Path("out/runs.sqlite").write_bytes(b"")
    before = contents("out")
    wb.plot("out")
    assert contents("out") == before
    assert len(wb.summarise("out")) == 2


@pytest.mark.slow
def test_a_fresh_clones_folder_is_ours_and_another_config_is_announced(folder):
    shutil.copytree(ROOT / "results/quick", "out", ignore=shutil.ignore_patterns("runs.*"))
    with pytest.warns(wb.Notice, match=r"another config, quick\.toml"):
        assert len(sweep(config())) == 6


@pytest.mark.slow
def test_a_file_named_na(folder):
    put("NA", "0,1,2\n2,0,1\n1,2,0")
    wb.run(config(files="NA"), "out", jobs=1)
    Path("out/runs.sqlite").unlink()
    assert set(wb.summarise("out")["family"]) == {"NA"}


@pytest.mark.slow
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


OWN_OUTPUTS = {"figures": [{"name": "mine", "x": "n"}], "tables": [{"name": "mine", "rows": "n"}]}


def copy_without_hidden_files(source, target):
    shutil.copytree(source, target, ignore=shutil.ignore_patterns(".*"))


def kept_files(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in Path(folder).rglob("*.kept*")}


@pytest.mark.slow
def test_an_edited_file_is_kept_beside_the_new_one(folder):
    keys = config(top=OWN_OUTPUTS)
    wb.run(keys, "out", jobs=1)
    written = contents("out")
    edited = [
        "summary.csv",
        "runs.csv",
        "mine.tex",
        "tables/shift.tex",
        "mine.txt",
        "mine.pdf",
        "report.html",
    ]
    for name in edited:
        put(f"out/{name}", "first edit")
    with pytest.warns(wb.Notice, match="summary.csv was edited; that version is kept as summary.kept.csv"):
        wb.run(keys, "out", jobs=1)
    assert kept_files("out") == {name.replace(".", ".kept."): "first edit" for name in edited}
    assert written.items() <= contents("out").items()

    # So too where it is edited again, and where the config no longer asks for it.
    put("out/summary.csv", "second edit")
    put("out/mine.tex", "second edit")
    with pytest.warns(wb.Notice, match="was edited"):
        sweep(config(repeats=4))
    kept = kept_files("out")
    assert len(kept) == 9
    assert kept["summary.kept2.csv"] == "second edit"
    assert kept["mine.kept2.tex"] == "second edit"
    assert not Path("out/mine.tex").exists()


def test_an_edited_atlas_is_kept(folder):
    keys = {"worst_cases": [{"algorithm": "fgm", "n": 2, "gamma": 0.75}]}
    sweep(keys)
    put("out/atlas.csv", "mine")
    with pytest.warns(wb.Notice, match="atlas.csv was edited"):
        assert len(sweep(keys)) == 1
    assert kept_files("out") == {"atlas.kept.csv": "mine"}
    copy_without_hidden_files("out", "copy")
    assert len(sweep(keys, "copy")) == 1


@pytest.mark.slow
@pytest.mark.filterwarnings("error::workbench.Notice")
def test_a_copy_without_hidden_files_plots_and_resumes(folder):
    styled = wb.algorithm(style={"color": "red"})(lambda weights: range(len(weights)))
    before = wb.run(config(["fgm", styled], OWN_OUTPUTS), "out", jobs=1)
    copy_without_hidden_files("out", "plotted")
    for path in wb.plot("plotted"):
        assert path.read_bytes() == Path("out", path.name).read_bytes()
    copy_without_hidden_files("out", "resumed")
    after = sweep(config(["fgm", styled], OWN_OUTPUTS, repeats=4), "resumed")
    assert after["seconds"][:6].tolist() == before["seconds"].tolist()


@pytest.mark.slow
def test_without_checksums_a_table_that_differs_is_kept(folder):
    wb.run(config(top=OWN_OUTPUTS), "out", jobs=1)
    shutil.copytree("out", "copy", ignore=shutil.ignore_patterns(".*", "*.sha256"))
    put("copy/mine.tex", "mine")
    with pytest.warns(wb.Notice, match="mine.tex has no checksum, and may have been edited"):
        assert len(wb.plot("copy")) == 3
    assert kept_files("copy") == {"mine.kept.tex": "mine"}
