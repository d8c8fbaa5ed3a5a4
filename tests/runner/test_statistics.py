import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.stats import PermutationMethod, wilcoxon

import workbench as wb
from tests.support import config, sweep
from workbench.analysis.statistics import paired_tests


def sometimes(weights):
    if weights[0, 1] > weights[1, 0]:
        raise RuntimeError("not this one")
    return range(len(weights))


def test_means_cover_the_instances_that_all_compared_algorithms_solved(folder):
    runs = sweep(config(["shortcut", sometimes, "christofides"], repeats=520))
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
    runs = sweep(config(gamma=[0.6, 0.7, 0.9], repeats=12))
    by_metric = runs.pivot_table("ratio", "repeat", "algorithm")
    interval = stats.ttest_rel(by_metric["shortcut"], by_metric["fgm"]).confidence_interval()
    (pair,) = wb.compare("out").itertuples()
    assert (pair.first, pair.second, pair.metrics) == ("shortcut", "fgm", 12)
    assert [pair.ci_low, pair.ci_high] == pytest.approx(list(interval), abs=1e-9)


def test_samples_tested_together_get_the_p_values_that_scipy_gives_each():
    rng = np.random.default_rng(0)
    samples = [
        rng.choice([-1, 1, 1], size) * (rng.integers(1, 5, size) if tied else rng.random(size))
        for size in (2, 5, 5, 9, 14, 14, 30, 60)
        for tied in (False, True)
    ]
    # Left to choose, an older scipy ignores the ties of a small sample.
    methods = [PermutationMethod() if len(sample) < 14 else "auto" for sample in samples]
    expected = [wilcoxon(sample, method=m).pvalue for sample, m in zip(samples, methods, strict=True)]
    assert [test.p_value for test in paired_tests(samples)] == pytest.approx(expected, rel=1e-9)
