"""What a referee would check in a figure or a table."""

import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy import stats

import workbench as wb
from tests.handmade import rows, stored, together, weighing, winners_in
from tests.support import COVER_ALGORITHMS, ROOT, compiled_log, config, sweep
from workbench.plotting.style import house_style


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    algorithms = [
        "shortcut",
        "blaser",
        "held-karp",
        *(f"nearest-neighbour(start={start})" for start in (0, 1)),
    ]
    shifted = rows(algorithms, ["flow-shop", "crane"], 9, [0.6, 0.8, 0.99], repeats=24).assign(guarantee=3.0)
    # The closure leaves an instance as it is where that is sharp enough.
    closed = shifted.assign(sharpening="closure", digest=shifted["digest"] + "c")
    closed["gamma_measured"] = closed["gamma"].clip(upper=0.9 + closed["repeat"] / 1000)
    runs = together(shifted, closed)
    outputs = {
        "figures": [
            {
                "name": "starts",
                "x": "start",
                "panels": "sharpening",
                "where": {"gamma": 0.6},
                "width": "page",
            },
            {"name": "spread", "kind": "distribution"},
            {"name": "profile", "kind": "profile", "y": "weight"},
        ],
        "tables": [{"name": "mine", "rows": ["family", "gamma"], "where": {"sharpening": "shift"}}],
    }
    folder = tmp_path_factory.mktemp("printing")
    wb.plot(
        stored(weighing(runs, runs["ratio"].where(runs["algorithm"] != "held-karp", 1)), folder, **outputs)
    )
    return folder


def test_figures_have_a_printed_width_embedded_fonts_and_a_caption_beside_them(out):
    assert {"starts", "spread", "profile", "ratio_vs_gamma_shift"} <= {
        path.stem for path in out.glob("*.pdf")
    }
    for path in out.glob("*.pdf"):
        content = path.read_bytes()
        assert float(re.search(rb"/MediaBox \[ 0 0 ([0-9.]+)", content)[1]) / 72 in (pytest.approx(3.4), 7)
        assert b"/FontFile2" in content
        assert b"/Type3" not in content
        assert "† A reconstruction" in path.with_suffix(".txt").read_text()
    assert "1 + (w − OPT)/(OPT + n·c)" in (out / "ratio_vs_gamma_shift.txt").read_text()


def test_text_has_eight_points_and_compared_panels_share_their_scale(out):
    with house_style():
        figure = wb.plotting.ratio_figure(wb.summarise(out).query("sharpening == 'shift'"), "gamma")
        figure.draw_without_rendering()
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 8
    assert [ax.get_ylim() for ax in figure.axes[:2]] == [ax.get_ylim() for ax in figure.axes[2:4]]
    looks = [(line.get_marker(), line._unscaled_dash_pattern) for line in figure.axes[0].lines]
    assert len(set(map(str, looks))) == len(looks) == 5


def test_an_instance_that_is_already_sharper_is_drawn_at_its_measured_gamma(out):
    runs = wb.load(out).query("family == 'flow-shop' and sharpening == 'closure'")
    ours, theirs = Figure().subplots(1, 2)
    wb.plotting.draw_ratios(
        ours, wb.summarise(out).query("family == 'flow-shop' and sharpening == 'closure'")
    )
    wb.plotting.draw_means(theirs, runs, "gamma")
    expected = (
        runs.query("algorithm == 'shortcut'").groupby("gamma")[["gamma_measured", "ratio"]].mean().to_numpy()
    )
    assert expected[-1, 0] < 0.95
    assert ours.lines[0].get_xydata() == pytest.approx(expected)
    assert theirs.lines[0].get_xydata() == pytest.approx(expected)


@pytest.mark.slow
def test_only_bounds_against_the_assignment_bound_share_its_axis(folder):
    sweep(config(COVER_ALGORITHMS, {"reference": "assignment-bound"}, n=[6, 12]))
    bounds = wb.plotting.ratio_figure(wb.summarise("out"), "n").axes[-1]
    assert [line.get_ydata()[0] for line in bounds.lines] == pytest.approx([4, 2.5])


def test_the_gap_ends_at_the_bound_for_the_certified_sizes():
    atlas, ax = (
        pd.DataFrame({"algorithm": "fgm", "n": 24, "gamma": [0.6, 0.95], "certified": [1.2, 3]}),
        Figure().subplots(),
    )
    wb.plotting.draw_gap(ax, "fgm", atlas)
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == 4


def test_the_profile_and_the_distribution_count_instances(out):
    runs, (profile, spread) = wb.load(out), Figure().subplots(1, 2)
    wb.plotting.draw_profile(profile, runs)
    wb.plotting.draw_distribution(spread, runs)
    ratios = runs.query("algorithm == 'shortcut'")["ratio"]
    for ax in (profile, spread):
        x, y = ax.lines[0].get_xydata().T
        assert y[x <= 1.01].max() == pytest.approx((ratios <= 1.01).mean())


@pytest.mark.parametrize("by", [None, "gamma"])
def test_comparisons_agree_with_scipy(out, by):
    pairs, runs = wb.compare(out, by=by), wb.load(out)
    means = runs.pivot_table("ratio", ["family", "sharpening", *["gamma"] * bool(by), "repeat"], "algorithm")
    for pair in pairs.itertuples():
        own = means.loc[(pair.family, pair.sharpening, pair.gamma) if by else (pair.family, pair.sharpening)]
        real = (difference := own[pair.first] - own[pair.second])[difference.abs() > 1e-9]
        assert pair.wins == (real < 0).sum()
        assert pair.ties == 24 - len(real)
        assert pair.losses == (real > 0).sum()
        assert pair.p_value == pytest.approx(stats.wilcoxon(real).pvalue if len(real) else 1)
    ordered = pairs.sort_values("p_value")
    expected = np.minimum(np.maximum.accumulate(ordered["p_value"] * np.arange(len(pairs), 0, -1)), 1)
    assert ordered["p_holm"].tolist() == pytest.approx(expected.tolist())


def test_repeats_of_one_instance_are_no_evidence(folder):
    stored(rows(family="ring", repeats=30))
    assert wb.compare("out")[["metrics", "p_value"]].to_numpy().tolist() == [[1, 1]]


def test_bold_marks_only_a_significant_best(out):
    pairs = wb.compare(out, by="gamma").query("family == 'crane' and sharpening == 'shift'")
    pairs = pairs[(pairs[["first", "second"]] == "held-karp").any(axis=1)]
    significant = (pairs.groupby("gamma")["p_holm"].max() < 0.05).sum()
    assert (out / "tables/crane_shift.tex").read_text().count(r"\textbf{1.000") == significant
    assert set(re.findall(r"\\textbf\{([0-9.]+)", (out / "mine.tex").read_text())) == {"1.000"}
    assert "Held–Karp" in winners_in(out)


@pytest.mark.slow
def test_each_table_marks_reconstructions_and_fits_its_width(out):
    tables = [path.read_text() for path in out.rglob("*.tex")]
    assert all(r"$^\dagger$ A reconstruction" in table for table in tables)
    assert "Overfull" not in compiled_log(out.rglob("*.tex"))


@pytest.mark.parametrize("name", COVER_ALGORITHMS)
def test_steps_are_drawn_also_for_a_cover_of_one_cycle(name):
    for instance, least in (
        (wb.generate("euclidean", 9), 3),
        (wb.generate("flow-shop", 3), 2),
        (wb.Instance([[0]]), 1),
    ):
        figure = wb.plotting.draw_steps(wb.record(instance, name))
        assert len(figure.axes) >= least
        assert figure.axes[-1].get_title().endswith(f": {wb.solve(instance, name).weight:.5g}")


def test_a_notebook_without_pyplot_can_show_the_steps():
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    shown, _ = formatter.format(wb.plotting.draw_steps(wb.record(wb.generate("pairs", 4, 0.75), "fgm")))
    assert "image/png" in shown


def test_one_step_is_drawn_alone():
    recording = wb.record(wb.generate("euclidean", 9))
    assert [len(wb.plotting.draw_steps(recording, step).axes) for step in [*"CVTEH", "tour"]] == [
        1,
        1,
        2,
        2,
        4,
        1,
    ]
    with pytest.raises(wb.InputError, match=r"unknown step 'Euler'.*Known: C, V, T, E, H, tour"):
        wb.plotting.draw_steps(recording, only="Euler")


def test_a_tour_and_a_cover_are_drawn_at_the_coordinates():
    instance, axes = wb.generate("tilted", 8, 0.7), Figure().subplots(1, 2)
    wb.plotting.draw_tour(axes[0], wb.solve(instance))
    wb.plotting.draw_cover(axes[1], instance)
    assert np.array_equal(instance.coordinates, np.random.default_rng(0).random((8, 2)))
    for ax in axes:
        assert len(ax.patches) == 8
        assert ax.collections[0].get_offsets().tolist() == instance.coordinates.tolist()


def test_without_coordinates_the_embedding_follows_the_weights():
    instance = wb.Instance(wb.generate("euclidean", 30, 0.6).weights)
    points = wb.plotting.positions(instance)
    assert instance.coordinates is None
    assert (
        stats.spearmanr(np.linalg.norm(points[:, None] - points, axis=2).ravel(), instance.weights.ravel())[0]
        > 0.9
    )


@pytest.mark.slow
def test_only_figures_that_a_page_shows_are_tracked():
    tracked = subprocess.run(
        ["git", "ls-files", "results"], cwd=ROOT, capture_output=True, text=True
    ).stdout.split()
    pages = "".join(path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    assert [
        name for name in tracked if name.endswith((".png", ".pdf")) and f"{name[:-4]}.png" not in pages
    ] == []


@pytest.mark.parametrize(("gammas", "label"), [([0.6, 0.9], "γ (log scale in 1 − γ)"), ([0.6, 2], "γ")])
def test_the_gap_says_on_its_axis_whether_that_is_linear(gammas, label):
    atlas = pd.DataFrame({"algorithm": "fgm", "n": 6, "gamma": gammas, "certified": [1.3, 2.0]})
    ax = Figure().subplots()
    wb.plotting.draw_gap(ax, "fgm", atlas)
    assert ax.get_xlabel() == label
    assert (ax.get_xscale() == "linear") == (label == "γ")


@pytest.mark.parametrize(
    ("algorithm", "columns", "words"),
    [
        ("shortcut", {}, ["exact: γ ≤ 0.6823", "open →"]),
        ("shortcut", {"gamma": [0.55, 0.6]}, ["exact: γ ≤ 0.6823"]),
        ("shortcut", {"gamma": [0.7, 0.9]}, []),
        ("shortcut", {"weights": "symmetric"}, []),
        ("shortcut+polish", {}, []),
        ("blaser", {}, []),
    ],
)
def test_the_gap_is_called_exact_only_where_that_is_proved(algorithm, columns, words):
    atlas = pd.DataFrame({"algorithm": algorithm, "n": 8, "gamma": [0.6, 0.9], "certified": 1.05} | columns)
    ax = Figure().subplots()
    wb.plotting.draw_gap(ax, algorithm, atlas)
    assert [text.get_text().strip() for text in ax.texts] == words
