"""Every output of random rows, with failures, seeds and joins, against a plain calculation in pandas.

The hand-made rows say in their own columns which `instance` and `draw` they lie on.
"""

from itertools import combinations
from pathlib import Path
from random import Random

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.handmade import SETTING, failing, rows, stored, tabled, together
from workbench.algorithms.labels import label_of

ALGORITHMS = ["shortcut", "fgm", "blaser"]
TABLES = [
    {"name": "means", "rows": ["family"], "y": "gap"},
    {"name": "values", "rows": ["family", "n"], "values": ["max(ratio)", "count(gap)"], "means": False},
]

pytestmark = pytest.mark.filterwarnings("ignore:.*names different weights")


def random_rows(random, algorithms, failures, seed=0):
    gammas = random.choice([[0.6], [0.6, 0.9]])
    runs = together(
        rows(algorithms, ["tilted", "crane"], [6, 8], gammas, random.randint(1, 7), seed),
        rows(algorithms, "ring", 6, gammas, random.randint(2, 3), seed),
        rows(algorithms, ["f0.atsp", "f1.atsp", "f2.atsp"], 5, gammas, random.randint(1, 4), seed),
    )
    # A run fails in every folder or in none, and one algorithm fails on a whole size.
    luck = [Random(f"{run.instance}{run.seed}{run.algorithm}").random() for run in runs.itertuples()]
    is_too_large = (runs["algorithm"] == "fgm") & (runs["n"] == 8) & (runs["family"] == "crane")
    return failing(runs, (np.array(luck) < failures) | is_too_large)


class Study:
    """One or two folders, what is published of them, and all their distinct rows."""

    def __init__(self, seed, folder):
        random = Random(seed)
        failures = random.choice([0, 0.1, 0.3])
        is_joined = seed % 3 > 0
        has_namesakes = seed % 3 == 2
        self.runs = random_rows(random, ALGORITHMS[:2] if is_joined else ALGORITHMS, failures)
        self.folders = self.out = stored(self.runs, folder / "a", tables=TABLES)
        if is_joined:
            second = random_rows(random, ALGORITHMS[1:], failures, seed=random.randint(0, 1))
            if has_namesakes:
                namesakes = rows(ALGORITHMS[1:], ["f0.atsp", "f1.atsp"], 5, 0.9, 2, version=1)
                second = together(second[~second["family"].str.endswith(".atsp")], namesakes)
            self.folders = [self.out, stored(second, folder / "b")]
            self.out = folder / "both"
            if has_namesakes:
                second["family"] = second["family"].str.replace(".atsp", ".atsp (2)")
            self.runs = together(self.runs, second).drop_duplicates(["instance", "seed", "algorithm"])
        self.published = tabled(self.folders, self.out)
        self.solved = self.runs[self.runs["status"] == "ok"]

    def common(self, apart):
        """The solved rows on the instances that all algorithms solved which solved any in that part."""
        kept = []
        for _, part in self.solved.groupby(apart):
            instances_of = [set(own) for _, own in part.groupby("algorithm")["instance"]]
            kept.append(part[part["instance"].isin(set.intersection(*instances_of))])
        return pd.concat(kept)

    def draws(self, y, apart):
        """Each algorithm's mean on each draw, over the common instances."""
        keys = [*apart, "algorithm", "draw"]
        return self.common(apart).groupby([*keys, "instance"])[y].mean().groupby(keys).mean()

    def means(self, y, apart):
        return self.draws(y, apart).groupby([*apart, "algorithm"]).mean()


@pytest.fixture(scope="module", params=range(9))
def study(request, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        # A store is then read in many groups.
        patch.setattr("workbench.analysis.frames._ROWS_A_GROUP", 100)
        yield Study(request.param, tmp_path_factory.mktemp("study"))


def half_width(values):
    return stats.t.ppf(0.975, len(values) - 1) * values.sem() if len(values) > 1 else np.nan


def assert_close(found, expected, tolerance=1e-9):
    assert found.dropna().to_dict() == pytest.approx(expected.dropna().to_dict(), abs=tolerance)


def test_the_summary(study):
    keys = [*SETTING, "algorithm"]
    ratios = study.common(SETTING).groupby(keys)["ratio"]
    loaded = wb.load(study.folders)
    for summary in (
        pd.read_csv(study.out / "summary.csv"),
        wb.summarise(study.folders),
        wb.summarise(loaded),
    ):
        lines = summary.set_index(keys)
        assert_close(lines["mean"], ratios.mean())
        assert_close(lines["ci_high"], ratios.mean() + ratios.agg(half_width))
        assert_close(lines["count"].replace(0, np.nan), ratios.size())
        assert_close(lines["max"], study.solved.groupby(keys)["ratio"].max())
        assert_close(lines["runs"] - lines["failed"], study.runs.groupby(keys)["ratio"].count())


@pytest.mark.parametrize(("by", "file"), [(None, "pairs.csv"), ("gamma", "pairs_by_gamma.csv")])
def test_the_pairs(study, by, file):
    pool = ["family", "n", *([by] if by else [])]
    is_file = study.solved["family"].str.contains(".atsp")
    pooled = study.solved.assign(family=study.solved["family"].mask(is_file, "(files)"))
    ratios = pooled.pivot_table("ratio", [*pool, "draw", "instance"], "algorithm")
    of_pairs = {pair: ratios[pair[0]] - ratios[pair[1]] for pair in combinations(ALGORITHMS, 2)}
    differences = pd.concat(of_pairs, names=["first", "second"]).dropna()
    keys = ["first", "second", *pool]
    draws = differences.groupby([*keys, "draw"]).mean().groupby(keys)
    for pairs in (pd.read_csv(study.out / file), wb.compare(study.folders, by)):
        lines = pairs.fillna({"n": 5}).set_index(keys)
        assert_close(lines["metrics"], draws.size())
        assert_close(lines["difference"], draws.mean())
        assert_close(lines["ci_low"], draws.mean() - draws.agg(half_width))
        assert_close(lines["wins"], draws.agg(lambda own: (own < 0).sum()))
    assert_close(lines["p_value"], draws.agg(lambda own: stats.wilcoxon(own, method="exact").pvalue))


def column_of(table, heading):
    """A table's columns with this heading, by its keys and the algorithm."""
    names = {f"{name}: {heading}": name for name in ALGORITHMS}
    return pd.concat({name: table[column] for column, name in names.items()}).reorder_levels(
        [*range(1, table.index.nlevels + 1), 0]
    )


def test_a_configs_tables(study):
    table = pd.read_csv(study.out / "means.csv", index_col="family")
    draws = study.draws("gap", ["family"]).groupby(["family", "algorithm"])
    assert_close(column_of(table, "mean(gap)"), draws.mean())
    assert_close(column_of(table, "ci_high"), draws.mean() + draws.agg(half_width))

    table = pd.read_csv(study.out / "values.csv", index_col=["family", "n"])
    keys = ["family", "n", "algorithm"]
    assert_close(column_of(table, "max(ratio)"), study.common(keys[:2]).groupby(keys)["ratio"].max())
    assert_close(column_of(table, "count(gap)").replace(0, np.nan), study.solved.groupby(keys).size())


def test_what_a_run_prints_and_the_usual_tables_and_the_report(study):
    ((_, _, *algorithms), *lines) = study.published.overview[0].rows
    printed = {
        (line[0], name): text.split()[0]
        for line in lines
        for name, text in zip(algorithms, line[2:], strict=True)
    }
    means = study.means("ratio", ["family"]).rename(index={"blaser": "blaser†"})
    assert {key: text for key, text in printed.items() if text != "-"} == means.map("{:.3f}".format).to_dict()

    wide = "".join(path.read_text() for path in Path(study.out, "tables").iterdir())
    long = (study.out / "table.tex").read_text()
    page = (study.out / "report.html").read_text()
    for mean in study.common(SETTING).groupby([*SETTING, "algorithm"])["ratio"].mean():
        assert f"{mean:.3f}" in wide
        assert f"{mean:.3f}" in long
        assert f"{mean:.4f}" in page


def curves(ax):
    by_label = {line.get_label(): line for line in ax.lines}
    return {algorithm: by_label[label_of(algorithm)] for algorithm in ALGORITHMS}


def test_a_figure_of_means(study):
    runs = wb.load(study.folders)
    (ax,) = wb.plotting.rows_figure(runs, "n").axes
    means = study.means("ratio", ["n"])
    for algorithm, line in curves(ax).items():
        assert_close(pd.Series(line.get_ydata(), line.get_xdata()), means.xs(algorithm, level="algorithm"))


def test_a_distribution(study):
    runs = wb.load(study.folders)
    (ax,) = wb.plotting.rows_figure(runs, kind="distribution", where={"family": "tilted"}).axes
    of_family = study.runs[study.runs["family"] == "tilted"]
    for algorithm, line in curves(ax).items():
        ratios = of_family.loc[of_family["algorithm"] == algorithm, "ratio"].dropna()
        assert line.get_xdata()[1:-1] == pytest.approx(sorted(ratios))
        assert line.get_ydata()[-1] == pytest.approx(len(ratios) / of_family["instance"].nunique())


def test_the_figure_of_times(study, monkeypatch):
    drawings = {}
    monkeypatch.setattr(
        "workbench.reporting.folder.draw_all", lambda wanted, *others: drawings.update(wanted) or {}
    )
    wb.plot(study.folders, study.out)
    drawn = sorted(y for ax in drawings["time_vs_n"]().axes for line in ax.lines for y in line.get_ydata())
    assert drawn == pytest.approx(sorted(study.means("seconds", ["family", "n"])))
