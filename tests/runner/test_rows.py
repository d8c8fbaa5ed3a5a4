import random

import numpy as np
import pytest

import workbench as wb
from tests.support import assert_same_rows, brute_optimum, config, sweep, weigh, with_cycles
from workbench.runner.execution import bytes_a_worker
from workbench.runner.plan import make_plan


def shuffled(weights):
    return np.random.permutation(random.sample(range(len(weights)), len(weights)))


@pytest.mark.slow
def test_each_row_can_be_rebuilt_and_is_right(folder):
    keys = config(family=["crane", "pairs"], gamma=[0.6, 0.9], sharpening=["shift", "closure"], repeats=2)
    keys["instances"].append({"family": "tilted", "n": [1, 2, 3]})
    runs = sweep(keys)
    assert len(runs) == 2 * (8 + 4 + 3)
    assert set(runs.query("family != 'crane'")["sharpening"]) == {"none"}
    for row in runs.itertuples():
        instance = wb.generate(row.family, row.n, row.gamma, seed=row.seed, sharpening=row.sharpening)
        assert row.status == "ok"
        assert row.reference_kind == "optimum"
        assert row.gamma_measured == instance.gamma
        assert row.tour == wb.solve(instance, row.algorithm).tour
        assert row.weight == pytest.approx(weigh(instance.weights, row.tour))
        assert row.reference == pytest.approx(brute_optimum(instance.weights))
        assert row.ratio * row.reference == pytest.approx(row.weight)
    assert runs.query("family == 'crane'").groupby("repeat")["seed"].nunique().tolist() == [1, 1]


@pytest.mark.slow
def test_rows_are_the_same_for_any_number_of_jobs(folder):
    keys = config(["shortcut+polish", shuffled], gamma=[0.6, 0.9], repeats=20)
    assert_same_rows(sweep(keys, "one", jobs=1), sweep(keys, "three", jobs=3))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reference", "kind", "value"),
    [
        ("assignment-bound", "assignment-bound", wb.assignment_bound),
        ("subtour-bound", "subtour-bound", wb.subtour_bound),
        ("exact", "optimum", lambda instance: brute_optimum(instance.weights)),
    ],
)
def test_a_reference_says_what_it_is(folder, reference, kind, value):
    for row in sweep(config(top={"reference": reference})).itertuples():
        assert row.reference_kind == kind
        assert row.reference == pytest.approx(value(wb.generate("tilted", 7, 0.8, row.seed)))


@pytest.mark.slow
def test_an_unfinished_reference_is_a_labelled_bound_until_it_gets_more_time(folder):
    keys = config(["exact"], {"reference": "exact", "time_limit": 1e-6}, family="euclidean", n=30, repeats=1)
    (cut,) = sweep(keys).itertuples()
    assert cut.status == "ok"
    assert cut.reference_kind == "branch-and-cut-bound"
    assert np.isnan(cut.guarantee)
    assert "not proved optimal" in cut.message
    (whole,) = sweep(keys | {"time_limit": 100}).itertuples()
    assert whole.reference_kind == "optimum"
    assert whole.ratio == 1
    assert whole.message == ""
    assert cut.reference < whole.reference


@pytest.mark.slow
def test_held_karp_out_of_time_falls_back_to_a_labelled_bound(folder):
    runs = sweep(config(top={"time_limit": 1e-7}, repeats=1))
    assert set(runs["reference_kind"]) == {"assignment-bound"}
    assert runs["message"].str.contains("held-karp failed").all()


@pytest.mark.slow
def test_a_violation_needs_an_optimum_and_saves_its_instance(folder):
    @wb.algorithm(guarantee=lambda gamma: 1.01)
    def boastful(weights):
        return range(len(weights))

    for row in sweep(config([boastful])).itertuples():
        assert row.status == "violation"
        saved = wb.read("out/" + row.message.rpartition(" ")[2])
        assert np.array_equal(saved.weights, wb.generate("tilted", 7, 0.8, row.seed).weights)
    assert set(sweep(config([boastful], {"reference": "assignment-bound"}))["status"]) == {"ok"}


@pytest.mark.slow
def test_what_does_not_apply_is_skipped_and_a_zero_reference_gives_no_ratio(folder):
    wb.write(wb.Instance(with_cycles(4, [[0, 1], [2, 3]], light=0) + np.eye(4, k=2)), "zero.csv")
    keys = config(["christofides", "fgm"], {"reference": "assignment-bound"}, files="zero.csv")
    keys["instances"].append({"files": "zero.csv", "gamma": 0.8, "sharpening": "closure"})
    runs = sweep(keys)
    assert runs["status"].tolist() == ["skipped", "ok", "skipped", "skipped"]
    assert runs["ratio"].isna().all()
    assert "shift" in runs["message"].iloc[-1]


def test_workers_are_counted_with_the_largest_table_that_fits():
    plan = make_plan(config(["held-karp"], {"reference": "exact"}, n=[10, 25, 40]))
    table = 18 * 2**23 * 8
    assert table < bytes_a_worker(plan, memory=4 * 10**9) < 1.5 * table
