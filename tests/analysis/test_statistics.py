from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.stats import PermutationMethod, wilcoxon

import workbench as wb
from tests.handmade import failing, rows, stored, tabled, weighing, winners_in
from tests.support import sweep
from workbench.analysis.statistics import paired_tests


def test_means_cover_the_instances_that_all_compared_algorithms_solved(folder):
    runs = rows(["shortcut", "sometimes", "christofides"], repeats=520)
    runs = failing(runs, "algorithm == 'christofides' or algorithm == 'sometimes' and repeat % 3 == 0")
    tabled(stored(runs.assign(status=runs["status"].mask(runs["algorithm"] == "christofides", "skipped"))))
    ratios = runs.pivot(index="repeat", columns="algorithm", values="ratio")
    common = ratios[["shortcut", "sometimes"]].dropna()
    assert 0 < len(common) < len(ratios)
    summary = pd.read_csv("out/summary.csv", index_col="algorithm")
    for name in common:
        line, interval = summary.loc[name], stats.ttest_1samp(common[name], 1).confidence_interval()
        assert line["count"] == len(common)
        assert [line["mean"], line["ci_low"], line["ci_high"]] == pytest.approx(
            [common[name].mean(), *interval]
        )
        assert line["max"] == pytest.approx(ratios[name].max())
    assert summary.loc["sometimes", "failed"] == len(ratios) - len(common)
    assert summary.loc["christofides", ["count", "skipped"]].tolist() == [0, 520]


def test_a_paired_comparison_counts_each_metric_once(folder):
    runs = rows(gamma=[0.6, 0.7, 0.9], repeats=12)
    stored(runs)
    by_metric = runs.pivot_table("ratio", "repeat", "algorithm")
    interval = stats.ttest_rel(by_metric["shortcut"], by_metric["fgm"]).confidence_interval()
    (pair,) = wb.compare("out").itertuples()
    assert pair.first == "shortcut"
    assert pair.second == "fgm"
    assert pair.metrics == 12
    assert [pair.ci_low, pair.ci_high] == pytest.approx(list(interval), abs=1e-9)


def test_samples_tested_together_get_the_p_values_that_scipy_gives_each():
    rng = np.random.default_rng(0)
    samples = [
        rng.choice([-1, 1, 1], size) * (rng.integers(1, 5, size) if tied else rng.random(size))
        for size in (2, 5, 5, 9, 14, 14, 30, 60)
        for tied in (False, True)
    ]

    def method(sample):
        """Left to choose, an older scipy ignores ties."""
        if len(sample) < 14:
            return PermutationMethod()
        return "auto" if len(set(abs(sample))) == len(sample) else "approx"

    expected = [wilcoxon(sample, method=method(sample)).pvalue for sample in samples]
    assert [test.p_value for test in paired_tests(samples)] == pytest.approx(expected, rel=1e-9)


def test_rounding_does_not_break_tied_ranks(folder):
    runs = rows(["up", "down"], repeats=7)
    # Six wins and a loss, each by 1/40, but for rounding.
    totals = [41, 42, 43, 44, 46, 47, 48, 49, 51, 52, 53, 54, 43, 42]
    tabled(stored(weighing(runs, np.array(totals) / 40), tables=[{"name": "mine", "rows": "n"}]))
    # With equal ranks it is the sign test: 2·(1 + 7)/2⁷.
    assert wb.compare("out")["p_value"].tolist() == [0.125]
    assert winners_in("out") == ["undecided"]
    assert r"\textbf" not in Path("out/mine.tex").read_text()


def test_equal_ranks_are_found_in_a_large_sample_too():
    rng = np.random.default_rng(1)
    whole = rng.choice([-2, -1, 1, 1, 2, 3], 40)
    offsets = 1 + rng.random(40)
    (test,) = paired_tests([(offsets + whole / 40) - offsets])
    assert test.p_value == pytest.approx(wilcoxon(whole, method="approx").pvalue, rel=1e-9)


def test_too_few_draws_are_called_so_and_the_number_given_decides(folder):
    def report(repeats):
        runs = rows(["held-karp", "in_order"], gamma=[0.6, 0.7, 0.8, 0.9], repeats=repeats)
        out = stored(weighing(runs, runs["ratio"].where(runs["algorithm"] == "in_order", 1)), str(repeats))
        tabled(out)
        return (out / "report.html").read_text()

    page = report(7)
    assert "could not have decided: with 7 independent draws" in page
    assert "at least 8 draws" in page
    assert winners_in("7") == ["undecided"] * 4
    assert "could not have decided" not in report(8)
    assert winners_in("8") == ["Held–Karp"] * 4


@pytest.mark.slow
def test_the_starter_study_has_enough_draws(folder):
    sweep(wb.init("study"))
    page = Path("out/report.html").read_text()
    assert "could not have decided" not in page
    assert set(winners_in("out")) > {"undecided"}
