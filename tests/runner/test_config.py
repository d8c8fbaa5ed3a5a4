from pathlib import Path

import pandas as pd
import pytest

import workbench as wb
from tests.support import ROOT, config, published, put, sweep
from workbench.runner.config import Config, checked
from workbench.runner.config_file import read_config
from workbench.runner.plan import make_plan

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
        (
            {"worst_cases": [{"algorithm": "exact", "n": 5, "gamma": 0.7, "exhaustive": True}]},
            "decision object",
        ),
    ],
)
def test_a_bad_config_is_explained_before_any_work(folder, keys, message):
    with pytest.raises(ValueError, match=message):
        sweep(keys)
    assert not Path("out").exists()


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_config_saved_on_windows(folder, encoding):
    Path("x.toml").write_bytes(("# Bläser" + TOML).replace("\n", "\r\n").encode(encoding))
    assert read_config(Path("x.toml"))[0] == read_config(put("clean.toml", TOML))[0]


def test_a_config_in_a_code_page_is_never_misread_unseen(folder):
    def saved(name, encoding):
        Path("x.toml").write_bytes(f'{TOML}[[figures]]\nname = "{name}"\nx = "n"\n'.encode(encoding))
        return Path("x.toml")

    for name, encoding in (("Отношение", "cp1251"), ("по n", "cp1251"), ("λόγος", "cp1253")):
        with pytest.raises(
            wb.InputError, match=r"x\.toml: line 8 is not UTF-8.*save it with the encoding UTF-8"
        ):
            sweep(saved(name, encoding))
    with pytest.warns(wb.Notice, match="line 8 is not UTF-8"):
        assert read_config(saved("Größe à n", "cp1252"))[0]["figures"][0]["name"] == "Größe à n"


def test_a_users_file_may_declare_its_code_page(folder):
    code = "# coding: cp1251\ndef tour(w):\n    assert ord('Я') == 0x42F\n    return [0, 1]\n"
    Path("mine.py").write_bytes(code.encode("cp1251"))
    assert wb.solve([[0, 1], [2, 0]], "mine.py:tour").weight == 3


@pytest.mark.slow
def test_a_folder_stands_for_the_instances_in_it(folder):
    for name in ("a.atsp", "b.csv", "c.json", "older/d.csv"):
        wb.write(wb.generate("crane", 5), f"data/{name}")
    put("data/README.md", "| 0 | 1 |\n| 2 | 0 |")
    put("data/values.csv", "file,n,optimum\na.atsp,5,2.5\nb.csv,5,2.5\n")
    put("data/~$open.xlsx", "a lock")
    wb.write_tour(range(5), "data/best.txt")
    with pytest.warns(wb.Notice, match="data: .*left out: README.md, best.txt, older, values.csv$"):
        assert set(sweep(config(files="data"))["family"]) == {"a.atsp", "b.csv", "c.json"}

    put("data/cut-short.csv", "0,1,2,3\n4,0,5,6\n7,8,0,9\n")
    with pytest.raises(wb.InputError, match=r"cut-short\.csv: the matrix is not square"):
        sweep(config(files="data"))
    put("empty/notes.txt", "nothing yet")
    with pytest.raises(wb.InputError, match="the folder 'empty' holds no instance"):
        sweep(config(files="empty"))


def test_the_published_folders_give_their_instances(tsplib, dimacs):
    for data in (tsplib, dimacs):
        plan = make_plan(config(["fgm"], {"reference": "assignment-bound"}, files=data))
        assert {planned.setting.family for planned in plan.settings} == {
            line["file"] for line in published(data)
        }


@pytest.mark.slow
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
        keys = checked(Config, read_config(path)[0])
        results = ROOT / "results" / path.stem
        if keys.instances:
            names = [entry if isinstance(entry, str) else entry["label"] for entry in keys.algorithms]
            assert list(wb.summarise(results)["algorithm"].unique()) == names
        if keys.worst_cases:
            searched = {name for table in keys.worst_cases for name in table.algorithm}
            assert set(pd.read_csv(results / "atlas.csv")["algorithm"]) == searched
