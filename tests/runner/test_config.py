from pathlib import Path

import pytest

import workbench as wb
from tests.support import ROOT, config, put, sweep
from workbench.runner.config import Config, checked, read_config

TOML = """
algorithms = "shortcut"
[[instances]]
family = "tilted"
n = 5
gamma = 0.8
"""


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (config(top={"algoritms": []}), "Did you mean 'algorithms'"),
        (config(repeat=3), "table 1.*Did you mean 'repeats'"),
        (config(time_limit=3), "belongs above"),
        (config(["shortcat"]), "Did you mean 'shortcut'"),
        (config(["fgm", "fgm"]), "two of them"),
        (config(["absent.py:tour"]), r"absent\.py"),
        (config(family="tited"), "family.*Did you mean 'tilted'"),
        (config(sharpening=["shift", "closur"]), "Did you mean 'closure'"),
        (config(top={"reference": "heldkarp"}), "Did you mean 'held-karp'"),
        (config(gamma=[0.6, 0.4]), "gamma.*0.4"),
        (config(gamma="0.6"), "gamma"),
        (config(n=[]), "n: the list is empty"),
        (config(n=7.5), "whole number"),
        (config(n=60), "memory"),
        (config(n=10**6), "limit"),
        (config(repeats=10**12), "limit"),
        (config(repeats=True), "repeats"),
        (config(top={"time_limit": 0}), "time_limit"),
        (config(files="nothing/*.atsp"), "no file matches"),
        (config(files="x", family="tilted"), "either family or files"),
        ({"algorithms": "fgm"}, r"no \[\[instances\]\]"),
        ({"worst_cases": [{"algorithm": "exact", "n": 5, "gamma": 0.7}]}, "cannot be traced"),
    ],
)
def test_a_bad_config_is_explained_before_any_work(folder, keys, message):
    with pytest.raises(ValueError, match=message):
        sweep(keys)
    assert not Path("out").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_config_saved_on_windows(folder, encoding):
    Path("x.toml").write_bytes(("# Bläser" + TOML).replace("\n", "\r\n").encode(encoding))
    assert read_config(Path("x.toml"))[0] == read_config(put("clean.toml", TOML))[0]


def test_paths_are_relative_to_the_config_and_may_use_backslashes(folder):
    wb.write(wb.generate("crane", 5), "lab/data/a.csv")
    put("lab/mine.py", "def tour(w): return range(len(w))")
    put("lab/x.toml", "algorithms = 'mine.py:tour'\n[[instances]]\nfiles = 'data\\*.csv'")
    assert sweep("lab/x.toml")[["family", "n", "status"]].to_numpy().tolist() == [["a.csv", 5, "ok"]]


def test_a_syntax_error_names_file_and_line(folder):
    with pytest.raises(ValueError, match=r"x\.toml.*line 2"):
        sweep(put("x.toml", "seed = 1\nalgorithms = [fgm]"))


def test_each_shipped_config_is_valid_and_has_its_results():
    paths = sorted((ROOT / "experiments").glob("*.toml"))
    assert len(paths) >= 6
    for path in paths:
        names = checked(Config, read_config(path)[0]).algorithms
        assert list(wb.summarise(ROOT / "results" / path.stem)["algorithm"].unique()) == names
