"""A config's tables of several statistics, its trade-offs, and columns of which more is better."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.stats import wilcoxon

import workbench as wb
from tests.handmade import body_of, failing, ranked_in, stored, tabled, together, weighing
from tests.handmade import rows as handmade
from tests.support import compiled_log, config, sweep

STATISTICS = ["min", "max", "mean", "median", "std", "count"]


def test_each_statistic_of_each_file_and_the_line_of_means(folder):
    values = [f"{statistic}(weight)" for statistic in STATISTICS]
    tables = [
        {"name": "all", "rows": ["family", "n"], "values": values, "digits": 1},
        {"name": "summary", "rows": "family", "values": ["min(weight)", "mean(gap)"], "digits": [0, 2]},
    ]
    tables[1]["width"] = "page"
    algorithms = ["held-karp", "mine.py:sampled", "mine.py:moody"]
    rows = together(*(handmade(algorithms, f"a&{n}.atsp", n, None, repeats=6) for n in (7, 8, 9)))
    whole = (1000 * rows["ratio"]).round().where(rows["algorithm"] != "held-karp", 1024)
    rows = weighing(rows.assign(reference=1024.0), whole.clip(1024) / 1024)
    rows = failing(rows, "algorithm == 'mine.py:moody' and (n == 9 or repeat % 3 == 0)")
    tabled(stored(rows, tables=tables))

    table = pd.read_csv("out/all.csv").set_index("family")
    for algorithm in algorithms:
        expected = rows[rows["algorithm"] == algorithm].groupby("family")["weight"].agg(STATISTICS)
        for statistic in STATISTICS:
            *lines, mean = table[f"{algorithm}: {statistic}(weight)"]
            assert lines == pytest.approx(expected[statistic].tolist(), nan_ok=True)
            # One algorithm has no tour of the last file, which so counts in nobody's mean.
            assert mean == pytest.approx(np.mean(lines if statistic == "count" else lines[:2]))

    first, _, last, means = body_of("out/summary.tex")
    own = rows.query("n == 7 and algorithm == 'mine.py:sampled'")
    assert first[:1] + first[3:5] == [r"a\&7.atsp", f"{own['weight'].min():.0f}", f"{own['gap'].mean():.2f}"]
    assert first[2] == "0.00"
    assert last[-1] == "--"
    assert means[0] == "mean"
    assert r"but for 1 line where an entry is missing: a\&9.atsp" in Path("out/summary.tex").read_text()
    assert "ci_low" in pd.read_csv("out/summary.csv")
    assert "held-karp: mean(gap)" in pd.read_csv("out/summary.table.csv")


@pytest.mark.slow
def test_a_table_of_many_values_fits_its_width(folder):
    values = [f"{statistic}(weight)" for statistic in STATISTICS]
    tables = [
        {"name": width, "rows": ["family", "n"], "values": values, "width": width}
        for width in ("column", "page")
    ]
    tabled(stored(handmade(["held-karp", "fgm", "mine.py:sampled"], ["a&7.atsp", "b.atsp"]), tables=tables))
    assert "Overfull" not in compiled_log(["out/column.tex", "out/page.tex"])


def test_a_count_is_whole_and_only_zero_prints_as_zero(folder):
    values = ["count(gap)", "mean(seconds)", "std(reference)", "max(gap)"]
    tables = [{"name": "x", "rows": "family", "values": values, "digits": 2}]
    tables.append({"name": "y", "rows": "family", "y": "seconds", "digits": 2})
    runs = handmade(["fgm"], "a.atsp").assign(seconds=0.0001, reference=0.1)
    tabled(stored(weighing(runs, 1 + 2**-52), tables=tables))
    assert [line[1:] for line in body_of("out/x.tex")] == [["3", "0.0001", "0.00", "0.00"]] * 2
    assert body_of("out/y.tex") == [["a.atsp", "0.0001"]]


def test_gaps_to_different_kinds_of_reference_get_lines_of_means_of_their_own(folder):
    rows = together(
        handmade(["fgm"], "a.atsp", repeats=1, kind="best-known"), handmade(["fgm"], "b.atsp", repeats=1)
    )
    tabled(stored(rows, tables=[{"name": "gaps", "rows": "family", "values": "mean(gap)"}]))
    lines = pd.read_csv("out/gaps.csv")
    assert lines["reference_kind"].tolist() == ["best-known", "optimum"] * 2
    assert lines["fgm: mean(gap)"].tolist() == pytest.approx(rows["gap"].tolist() * 2)
    assert "may understate" in Path("out/gaps.tex").read_text()


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scored")
    runs = handmade(["held-karp", *(f"mine.py:sampled(k={k})" for k in (30, 1, 5))], repeats=12)
    runs = weighing(runs, runs["ratio"].where(runs["k"].notna(), 1))
    tables = [
        {"name": better, "rows": "n", "y": "score", "better": better, "where": {"k": 1}}
        for better in ("higher", "lower")
    ]
    tabled(stored(runs.assign(score=1 / runs["weight"]), folder / "out", ["score"], tables=tables))
    return folder / "out"


def test_higher_is_better_in_bold_cells_and_in_the_ranking(scored):
    for better, bold in (("higher", [True, False]), ("lower", [False, True])):
        ((_, *cells),) = body_of(scored / f"{better}.tex")
        assert ["textbf" in cell for cell in cells] == bold
    assert "a highest that is significantly above" in (scored / "higher.tex").read_text()
    ranking = (scored / "report.html").read_text().split("score, where higher is better</h3>")[1]
    assert ranked_in(ranking)[0] == "Held–Karp"


def test_compare_takes_any_column(scored):
    scores = wb.load(scored).pivot(index="seed", columns="algorithm", values="score")
    pair = wb.compare(scored, y="score", better="higher").iloc[1]
    differences = scores[pair["first"]] - scores[pair["second"]]
    assert pair["wins"] == (differences > 0).sum()
    assert pair["losses"] == 0
    assert pair["difference"] == pytest.approx(differences.mean())
    assert pair["p_value"] == pytest.approx(wilcoxon(differences).pvalue)


def test_a_profile_of_inverse_weights_is_that_of_the_weights(scored):
    runs = wb.load(scored)
    of_scores, of_weights = Figure().subplots(2)
    wb.plotting.draw_profile(of_scores, runs, "score", better="higher")
    wb.plotting.draw_profile(of_weights, runs, "weight")
    for first, second in zip(of_scores.lines, of_weights.lines, strict=True):
        assert first.get_xydata() == pytest.approx(second.get_xydata())


def test_a_trade_off_joins_the_values_of_a_parameter_in_order(scored):
    runs = wb.load(scored)
    figure = wb.plotting.rows_figure(runs, y="gap", kind="trade-off")
    point, line = figure.axes[0].lines
    assert point.get_ydata().tolist() == [0]
    assert line.get_xydata() == pytest.approx(runs.groupby("k")[["seconds", "gap"]].mean().to_numpy())
    assert [text.get_text() for text in figure.axes[0].texts] == ["1", "5", "30"]
    assert figure.axes[0].get_ylabel() == "gap to the optimum (%)"
    assert "joins the values of k" in wb.plotting.caption_of(figure)


@pytest.mark.parametrize("kind", ["mean", "distribution", "profile", "trade-off"])
def test_axes_are_set_and_the_caption_says_what_they_hide(scored, kind):
    axes = {"xscale": "log", "xlim": [1, 1.001], "ylim": [0.5, 1.001], "ylabel": "quality"}
    figure = wb.plotting.rows_figure(wb.load(scored), "k" if kind == "mean" else None, kind=kind, axes=axes)
    (ax,) = figure.axes
    assert ax.get_xscale() == "log"
    assert ax.get_ylim() == (0.5, 1.001)
    assert ax.get_ylabel() == "quality"
    assert "The axes leave out some values of" in wb.plotting.caption_of(figure)


def test_panels_with_different_names_along_x_each_show_their_own(scored):
    runs = wb.load(scored).query("algorithm == 'held-karp'")
    parts = [runs.assign(family=family, n=n) for family, n in (("a", 5), ("b", 5), ("c", 6))]
    axes = wb.plotting.rows_figure(pd.concat(parts), "family", panels="n").axes
    assert [[label.get_text() for label in ax.get_xticklabels()] for ax in axes] == [["a", "b"], ["c"]]


def test_no_two_curves_of_a_distribution_share_a_marker(scored):
    runs = wb.load(scored).query("algorithm == 'held-karp'")
    many = pd.concat([runs.assign(algorithm=name) for name in wb.algorithm_names()])
    lines = wb.plotting.rows_figure(many, kind="distribution").axes[0].lines
    markers = {(line.get_marker(), line.get_markerfacecolor() == "white") for line in lines}
    assert len(markers) == len(lines)
    assert not {"h", "H", "8", "p"} & {marker for marker, _ in markers}


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        ("tables", {"values": "gap"}, 'values: write a statistic and a column, as in "mean(gap)"'),
        ("tables", {"values": "meen(gap)"}, "values: unknown statistic 'meen'. Did you mean 'mean'?"),
        ("tables", {"values": "mean(gaps)"}, "unknown column 'gaps'"),
        ("tables", {"values": "max(tour)"}, "values: 'tour' holds text"),
        ("tables", {"values": "min(gap)", "y": "gap"}, "give either y or values"),
        ("tables", {"values": "min(gap)", "digits": [1, 2]}, "digits takes one entry, or one for each"),
        ("tables", {"digits": -1}, "digits: it must be"),
        ("figures", {"better": "more"}, "better: input should be 'lower' or 'higher'"),
        ("figures", {"axes": {"xscael": "log"}}, "unknown setting of axes 'xscael'. Did you mean 'xscale'?"),
        ("figures", {"axes": {"yscale": "huge"}}, "axes: matplotlib cannot use"),
        ("figures", {"axes": {"xlabel": r"$\nothing$"}}, "axes: matplotlib cannot use"),
    ],
)
def test_bad_keys_are_refused_before_any_work(folder, kind, keys, words):
    usual = {"rows": "n"} if kind == "tables" else {"kind": "trade-off"}
    with pytest.raises(wb.InputError, match=re.escape(f"[[{kind}]] table 1: {words}")):
        sweep(config(top={kind: [{"name": "x", **usual, **keys}]}))
    assert not Path("out").exists()
