"""A figure or table stands alone: it names what it leaves out, and claims no more than it shows."""

import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import workbench as wb
from tests.handmade import failing, rows, stored
from tests.support import command, config, put, sweep

MINE = """
def small(w):
    if len(w) > 6: raise ValueError("too large")
    return range(len(w))
def broken(n): raise ValueError("no instance")
"""
ALGORITHMS = ["shortcut", "fgm", "mine.py:picky", "mine.py:never"]
OUTPUTS = {
    "figures": [
        {"name": "means", "x": "n"},
        {"name": "spread", "kind": "distribution"},
        {"name": "profile", "kind": "profile"},
        {"name": "timed", "x": "seconds"},
        {"name": "wild-means", "x": "n", "y": "wild"},
        {"name": "wild-spread", "kind": "distribution", "y": "wild"},
        {"name": "over-wild", "x": "wild"},
    ],
    "tables": [
        {"name": "means", "rows": "n"},
        {"name": "pooled", "rows": "family", "columns": "gamma"},
        {"name": "down", "rows": ["n", "algorithm"], "columns": "gamma"},
        {"name": "wild", "rows": "n", "y": "wild"},
    ],
}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("omissions")
    made = rows(ALGORITHMS, n=[6, 8], gamma=[0.6, 0.9], repeats=30)
    made = failing(made, "algorithm == 'mine.py:never' or algorithm == 'mine.py:picky' and seed % 3 == 0")
    wild = made["algorithm"].map({"shortcut": 1e-15, "fgm": np.inf})
    made["wild"] = wild.fillna((made["repeat"] % 2 - 0.5) * np.inf)
    wb.plot(stored(made, folder / "out", ["wild"], **OUTPUTS))
    return folder / "out"


@pytest.fixture(scope="module")
def runs(out):
    return wb.load(out)


def failures(runs):
    return (runs.query("algorithm == 'mine.py:picky'")["status"] == "error").sum()


def on_common_instances(runs):
    seeds = runs.query("algorithm == 'mine.py:picky' and status == 'ok'")["seed"]
    return runs[runs["seed"].isin(seeds)]


@pytest.mark.parametrize(
    "name",
    [
        "means.txt",
        "spread.txt",
        "profile.txt",
        "time_vs_n.txt",
        "means.tex",
        "table.tex",
        "tables/tilted_shift.tex",
    ],
)
def test_each_caption_counts_the_missing_rows_of_each_algorithm(out, runs, name):
    assert 0 < failures(runs) < 120
    assert f"mine.py:picky, {failures(runs)} of 120; mine.py:never, 120 of 120." in (out / name).read_text()


def test_a_usual_figure_counts_the_missing_rows_of_the_settings_that_it_shows(out, runs):
    expected = f"mine.py:picky, {failures(runs.query('n == 8'))} of 60; mine.py:never, 60 of 60."
    assert expected in (out / "ratio_vs_gamma_shift.txt").read_text()


def test_compared_means_rest_on_the_same_instances(out, runs):
    expected = on_common_instances(runs).pivot_table("ratio", "n", "algorithm")
    figure = wb.plotting.rows_figure(runs, "n")
    for line, algorithm in zip(figure.axes[0].lines, ALGORITHMS[:3], strict=True):
        assert line.get_ydata() == pytest.approx(expected[algorithm])
    table = (out / "means.tex").read_text()
    assert re.findall(r"(\d\.\d+)\$\\pm", table) == [
        f"{mean:.3f}" for mean in expected[ALGORITHMS[:3]].to_numpy().flat
    ]
    assert table.count(r"& -- \\") == 2
    assert f"leaves out {failures(runs)} instances" in table


def test_means_without_a_common_instance_are_drawn_with_a_warning(runs):
    apart = runs.query("algorithm == 'fgm' and repeat < 5 or algorithm == 'shortcut' and repeat >= 5")
    figure = wb.plotting.rows_figure(apart, "n")
    assert len(figure.axes[0].lines) == 2
    assert "no instance in common, so their means cannot be compared" in wb.plotting.caption_of(figure)


def test_a_drawing_on_an_ax_announces_what_a_caption_would_say(runs):
    means, times = Figure().subplots(1, 2)
    with pytest.warns(wb.Notice, match="mine.py:never, 120 of 120"):
        wb.plotting.draw_means(means, runs, "n", "seconds")
    with pytest.warns(wb.Notice, match="mine.py:never, 120 of 120"):
        wb.plotting.draw_times(times, runs)
    expected = on_common_instances(runs).query("algorithm == 'shortcut'").groupby("n")["seconds"].mean()
    for ax in (means, times):
        assert ax.lines[0].get_ydata() == pytest.approx(expected)


def test_a_distribution_ends_at_the_share_that_has_a_value(runs):
    lines = wb.plotting.rows_figure(runs, kind="distribution").axes[0].lines
    assert [line.get_ydata()[-1] for line in lines] == pytest.approx([1, 1, 1 - failures(runs) / 120])


def test_only_algorithms_compete_and_pooled_ones_are_named(out):
    pooled = (out / "pooled.tex").read_text()
    assert "Pooled algorithms: SHORTCUT, Frieze--Galbiati--Maffioli, mine.py:picky." in pooled
    assert r"\textbf" not in pooled
    # The lower gamma always has the lower ratio, and that is no victory.
    assert not re.search(r"picky.*\\textbf", (out / "down.tex").read_text())


def test_infinite_values_are_counted_and_shown(out, runs):
    solved = 120 - failures(runs)
    for name in ("wild-means.txt", "wild-spread.txt"):
        assert (
            f"Infinite values: Frieze–Galbiati–Maffioli, 120; mine.py:picky, {solved}."
            in (out / name).read_text()
        )
    assert r"6 & 1e-15$\pm$0 & {\ensuremath{\infty}} & undefined" in (out / "wild.tex").read_text()
    assert "Frieze–Galbiati–Maffioli, 120 of 120" in (out / "over-wild.txt").read_text()
    _, never_below, sometimes_below = (
        wb.plotting.rows_figure(runs, y="wild", kind="distribution").axes[0].lines
    )
    assert set(never_below.get_ydata()) == {0}
    assert set(sometimes_below.get_ydata()) == {np.isneginf(runs["wild"]).sum() / 120}


def test_over_seconds_each_algorithm_has_one_point(runs):
    figure = wb.plotting.rows_figure(runs, "seconds")
    expected = on_common_instances(runs).groupby("algorithm")[["seconds", "ratio"]].mean()
    points = np.vstack([line.get_xydata() for line in figure.axes[0].lines])
    assert points == pytest.approx(expected.loc[ALGORITHMS[:3]].to_numpy())


@pytest.mark.slow
def test_pooled_settings_are_the_same_for_all_and_a_lost_family_is_named(folder):
    put("mine.py", MINE)
    put(
        "study.toml",
        """
        algorithms = ["nearest-neighbour", "mine.py:small"]
        reference = "held-karp"
        tables = [{ name = "all", rows = "family" }]
        instances = [{ family = ["uniform", "mine.py:broken"], n = [6, 9], repeats = 4 }]
        """,
    )
    ran = command("run", "study.toml", "--out", "out", "--jobs", 1)
    mean = wb.load("out").query("n == 6 and algorithm == 'nearest-neighbour'")["ratio"].mean()
    assert f"uniform & {mean:.3f}" in Path("out/all.tex").read_text()
    assert f" {mean:.3f} (" in ran.stdout
    for name in ("ratio_vs_n_none.txt", "table.tex"):
        assert (
            "mine.py:small, 12 of 16. There is no ratio at all on mine.py:broken."
            in Path("out", name).read_text()
        )


@pytest.mark.slow
def test_an_unfinished_sweep_says_so_in_its_captions(folder):
    def interrupt(done, total, remark):
        raise KeyboardInterrupt

    top = {"tables": [{"name": "mine", "rows": "n"}]}
    sweep(config(["shortcut"], top))
    with pytest.raises(KeyboardInterrupt):
        sweep(config(["shortcut", "karp-steele"], top, repeats=5), progress=interrupt)
    wb.plot("out")
    captions = [Path("out", name).read_text() for name in ("ratios_shift.txt", "mine.tex", "table.tex")]
    captions.append(wb.plotting.caption_of(wb.plotting.rows_figure(wb.load("out"), "n")))
    for caption in captions:
        assert re.search(r"not finished\. Rows still to run: SHORTCUT, 2; Karp.*, 5\.", caption)


def test_one_draw_promises_no_interval(folder):
    top = {"figures": [{"name": "mine", "x": "n"}], "tables": [{"name": "mine", "rows": "n"}]}
    wb.plot(stored(rows(repeats=1), **top))
    for name in ("mine.txt", "mine.tex"):
        text = Path("out", name).read_text()
        assert "of one draw" in text
        assert not re.search("interval|draws|pm", text)


@pytest.mark.slow
def test_a_style_may_use_short_names_and_a_bad_one_is_refused_before_the_work(folder):
    def styled(**style):
        return wb.algorithm(style=style)(lambda weights: range(len(weights)))

    top = {"figures": [{"name": "spread", "kind": "distribution"}]}
    runs = wb.run(config([styled(ls=":", lw=3, c=np.array([1.0, 0, 0]), markevery=2)], top), "out", jobs=1)
    assert Path("out/spread.png").exists()
    runs.attrs["styles"] = {"<lambda>": {"ls": ":", "lw": 3}}
    (line,) = wb.plotting.rows_figure(runs, "n").axes[0].lines
    assert line.get_linestyle() == ":"
    assert line.get_linewidth() == 3
    with pytest.raises(wb.InputError, match=r"the style of <lambda> .*colour"):
        wb.run(config([styled(colour="red")]), "other", jobs=1)
    assert not Path("other").exists()
