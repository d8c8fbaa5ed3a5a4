"""Programs, stores and certificates of each release. That commit wrote the files in its folder."""

import json
import os
import shutil
import subprocess
import sys
import warnings
from dataclasses import replace
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest

import workbench as wb
from tests.support import ROOT, assert_same_rows, config, sweep
from workbench.cli import replays
from workbench.store.store import Store

pytestmark = pytest.mark.slow


@pytest.fixture(params=["e496c90", "1822b59", "2b066b2"])
def release(request, folder, one_core):
    shutil.copytree(Path(__file__).with_name(request.param), folder, dirs_exist_ok=True)


def only(name):
    return pytest.mark.parametrize("release", [name], indirect=True)


def leaves(value, place=""):
    if not isinstance(value, list | dict):
        return {place: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: v for key, item in items for k, v in leaves(item, f"{place}/{key}").items()}


def test_its_program_gives_the_same_answers(release):
    expected = leaves(json.loads(Path("program.json").read_text()))
    Path("program.json").unlink()
    line = [sys.executable, "-m", "tests.run_with_kept_workers", "program.py"]
    subprocess.run(line, env=os.environ | {"PYTHONPATH": str(ROOT)}, check=True, timeout=300)
    assert leaves(json.loads(Path("program.json").read_text())) == pytest.approx(expected, abs=1e-9)


def test_its_store_opens_whole_and_unchanged(release):
    before = Path("folder/runs.sqlite").read_bytes()
    runs = wb.load("folder")
    runs["tour"] = [tour and " ".join(map(str, tour)) for tour in runs["tour"]]
    for table, file in ((runs, "runs"), (wb.summarise("folder"), "summary")):
        expected = pd.read_csv(f"folder/{file}.csv")
        pd.testing.assert_frame_equal(
            *(each[list(expected)].astype(object).fillna("") for each in (table, expected)), check_dtype=False
        )
    assert wb.plot("folder")
    assert Path("folder/runs.sqlite").read_bytes() == before


def test_its_tables_open_without_the_store(release, unrendered):
    Path("folder/runs.sqlite").unlink()
    assert len(wb.compare("folder")) == len(pd.read_csv("folder/pairs.csv"))
    assert {"gap.png", "ratio_vs_gamma_closure.png"} <= {path.name for path in wb.plot("folder")}


@only("e496c90")
def test_a_sweep_migrates_its_store_and_says_what_is_computed_again(release):
    before = wb.load("folder")
    with pytest.warns(wb.Notice, match="91 stored rows are out of date: an earlier release"):
        after = sweep("study.toml", "folder")
    columns = ["family", "seed", "algorithm", "status", "weight", "reference"]
    pd.testing.assert_frame_equal(after[columns], before[columns])


def versions_of(folder):
    with Store(Path(folder)) as store:
        return store.provenance().versions[0]


@only("1822b59")
def test_its_folder_resumes_with_only_the_revised_algorithms_computed_again(release):
    if versions_of("folder")["networkx"] != version("networkx"):
        pytest.skip("another networkx rightly outdates the rows of the algorithms that use it")
    before = wb.load("folder")
    searches = json.loads(Path("folder/progress.json").read_text())
    is_revised = before["algorithm"].str.contains("best-guarantee|polish")
    with pytest.warns(wb.Notice) as notices:
        warnings.filterwarnings("error", ".*another config")
        after = sweep("study.toml", "folder")
    said = "\n".join(str(notice.message) for notice in notices)
    for name in ("best-guarantee", "karp-steele+polish"):
        assert f"the revision of {name} has changed" in said
    # A row that was computed again would have other seconds, and today's refined guarantee.
    pd.testing.assert_frame_equal(after[~is_revised], before[~is_revised], check_exact=True)
    of_fgm = after.query("algorithm == 'fgm' and gamma == 0.6")
    assert of_fgm["refined_guarantee"].item() > wb.guarantee("fgm", 0.6, refined=True)
    # Of the searches, only the exhaustion of the user's algorithm runs again. It proves the same bound.
    searches_after = json.loads(Path("folder/progress.json").read_text())
    assert searches.items() <= searches_after.items()
    (repeated,) = searches_after.keys() - searches.keys()
    assert searches_after[repeated] is not None
    assert searches_after[repeated] in searches.values()


@only("2b066b2")
def test_no_row_of_a_file_or_an_outside_program_is_computed_again(release, capsys):
    if not versions_of("folder")["python"].startswith("{}.{}.".format(*sys.version_info)):
        pytest.skip("a program's guarantee is known by its bytecode, which differs in this Python")
    before = wb.load("folder")
    searches = Path("folder/progress.json").read_text()
    shutil.copytree("folder", "untouched")
    with pytest.warns(wb.Notice) as notices:
        after = sweep("study.toml", "folder")
    # The others say that tables which have changed were kept.
    outdated = sorted(str(notice.message) for notice in notices if ".kept.csv" not in str(notice.message))
    revised = ["best-guarantee", "karp-steele+polish"]
    assert outdated == [
        f"10 stored rows are out of date: the revision of {name} has changed" for name in revised
    ]
    is_kept = ~before["algorithm"].isin(revised)
    pd.testing.assert_frame_equal(after[is_kept], before[is_kept], check_exact=True)
    assert Path("folder/progress.json").read_text() == searches

    # The store has the present format now, and with it the copies that a replay needs.
    with Store(Path("folder")) as store:
        assert store.copies()["replay/study/mine.py"].decode() == Path("mine.py").read_text()
    assert replays.run(Path("folder"), sample=None, seed=0, jobs=1, file_folders=[]) == 0
    assert "no copy" not in capsys.readouterr().out

    # Its rows of the other algorithms can be joined with today's.
    with pytest.raises(wb.InputError, match="polish is other code"):
        wb.load(["untouched", "folder"])
    study, _, _ = Path("study.toml").read_text().partition("[[figures]]")
    Path("study.toml").write_text(study.replace('"karp-steele+polish", "best-guarantee",', ""))
    sweep("study.toml", "fresh")
    assert len(wb.load(["untouched", "fresh"])) == len(before)


def test_its_built_ins_are_replayed_and_its_last_tours_are_its_improvements(release, capsys):
    before = Path("folder/runs.sqlite").read_bytes()
    assert replays.run(Path("folder"), sample=20, seed=0, jobs=1, file_folders=[Path()]) == 0
    assert "the folder has no copy of the algorithm's code" in capsys.readouterr().out
    with pytest.warns(wb.Notice, match="kept only their last tours"):
        lines = wb.improvements("folder")
    assert lines["weight"].tolist() == wb.load("folder")["weight"].dropna().tolist()
    assert Path("folder/runs.sqlite").read_bytes() == before


@only("2b066b2")
def test_its_rows_of_a_command_do_not_pass_for_those_of_another_script(release):
    shutil.copytree("v1", "v2")
    study, _, _ = Path("study.toml").read_text().partition("[[worst_cases]]")
    Path("study.toml").write_text(study.replace("v1/main.py", "v2/main.py"))
    with pytest.warns(wb.Notice, match="10 stored rows are out of date: .*the code of inline"):
        sweep("study.toml", "folder")


@pytest.mark.parametrize("release", ["1822b59", "2b066b2"], indirect=True)
def test_the_rows_of_its_notebook_are_computed_again_once_with_a_notice(release):
    def run_notebook():
        result = subprocess.run([sys.executable, "notebook.py"], capture_output=True, text=True, timeout=300)
        assert result.returncode == 0, result.stderr
        return result.stderr

    before = wb.load("notebook")
    assert "out of date: an earlier release could not tell whether the code of" in run_notebook()
    after = wb.load("notebook")
    assert_same_rows(after, before)
    assert "out of date" not in run_notebook()
    assert wb.load("notebook").equals(after)


def test_its_certificates_verify(release):
    for path in [*Path("folder/certificates").iterdir(), *Path().glob("*-gamma*.json")]:
        assert wb.verify(path).ratio == Fraction(json.loads(path.read_text())["ratio"])


def test_all_its_rows_are_still_there_after_a_sweep_of_another_config(release, unrendered):
    before = wb.load("folder")
    # As `cp -r folder/*` copies it.
    shutil.copytree("folder", "copy", ignore=shutil.ignore_patterns(".*"))
    assert wb.plot("copy")
    sweep(config(), "copy")
    earlier = wb.load("copy", outdated=True).query("outdated != ''")
    tables = [
        each[list(before)].sort_values(["seed", "gamma", "sharpening", "family", "algorithm"])
        for each in (earlier, before)
    ]
    first, second = (each.to_csv(index=False) for each in tables)
    assert first == second


@only("2b066b2")
def test_a_proved_optimum_stays_current_and_a_search_that_ran_out_of_time_does_not(release, unrendered):
    before = wb.load("limited").set_index("n")
    with pytest.warns(wb.Notice, match="1 stored row.* out of date: an earlier release did not prove"):
        after = sweep("limited.toml", "limited").set_index("n")
    assert after.loc[8, "seconds"] == before.loc[8, "seconds"]
    assert after.loc[600, "seconds"] != before.loc[600, "seconds"]


@only("2b066b2")
def test_a_certificate_of_the_polish_may_state_another_tour_of_the_same_weight_only(release):
    certificate = wb.verify("descent-gamma0.9.json")
    with pytest.raises(wb.WrongCertificate, match="that had another polish"):
        wb.verify(replace(certificate, tour=certificate.optimal_tour, ratio=Fraction(1)))
    ties = ((0, 1, 1), (1, 0, 1), (1, 1, 0))
    for tour in ((0, 1, 2), (0, 2, 1)):
        assert (
            wb.verify(replace(certificate, weights=ties, tour=tour, optimal_tour=tour, ratio=1)).tour == tour
        )
