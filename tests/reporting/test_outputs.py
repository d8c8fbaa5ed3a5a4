import csv
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import workbench as wb
from tests.handmade import failing, rows, stored, together
from tests.support import ROOT, config, in_browser, sweep

NASTY = "=1+1 <img src=x onerror=alert(1)> $\\x_{ & 100%.csv"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    algorithms = ["shortcut", "fgm", "spiteful"]
    runs = together(
        rows(algorithms, n=[6, 8], gamma=[0.6, 0.9]), rows(algorithms, NASTY, 6, [0.6, 0.9, None], 1)
    )
    runs = failing(runs, "algorithm == 'spiteful'")
    runs.loc[runs["status"] == "error", "message"] = "</td><script>document.title = 'run'</script>"
    wb.plot(stored(runs, folder / "out"))
    return folder / "out"


def test_names_are_text_in_a_spreadsheet_and_come_back_whole(out):
    for name in ("runs.csv", "summary.csv"):
        with (out / name).open(encoding="utf-8") as file:
            assert {row["family"] for row in csv.DictReader(file)} == {"tilted", "'" + NASTY}
    assert NASTY in set(wb.load(out)["family"])


@pytest.mark.slow
def test_the_report_in_a_browser(out, tmp_path):
    page = in_browser((out / "report.html").as_uri(), tmp_path)
    assert "<title>out: sweep report</title>" in page
    assert "<script" not in page
    assert page.count("<img") == len(list(out.glob("*.png"))) == 4


def test_the_report_is_self_contained_and_links_to_each_section(out):
    page = (out / "report.html").read_text(encoding="utf-8")
    sections = re.findall('<section id="(.*)">', page)
    assert sections[:3] == ["ranking", "failures", "figures"]
    assert "&lt;script&gt;" in page
    assert set(re.findall(r'(?:src|href)="([^;"]*)', page)) == {
        "data:image/png",
        *(f"#{each}" for each in sections),
    }


@pytest.mark.slow
def test_the_latex_table_compiles_with_names_as_text(out, tmp_path):
    table = (out / "table.tex").read_text(encoding="utf-8")
    assert r"\$\textbackslash{}x\_\{ \& 100\%" in table
    latex = shutil.which("pdflatex") or pytest.skip("there is no pdflatex on PATH")
    document = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n" + table + "\\end{document}"
    (tmp_path / "paper.tex").write_text(document, encoding="utf-8")
    assert (
        subprocess.run([latex, "-halt-on-error", "paper.tex"], cwd=tmp_path, capture_output=True).returncode
        == 0
    )


def test_the_summary_alone_gives_the_same_figures(out, tmp_path):
    shutil.copy(out / "summary.csv", tmp_path)
    drawn = wb.plot(tmp_path)
    assert {path.stem for path in drawn} == {"ratio_vs_gamma_shift", "ratio_vs_n_shift", "ratios_none"}
    for path in [*drawn, *(path.with_suffix(".pdf") for path in drawn)]:
        assert path.read_bytes() == (out / path.name).read_bytes()


@pytest.mark.slow
def test_an_earlier_configs_figures_go_and_the_users_stay(folder):
    wb.run(config(gamma=[0.6, 0.9]), "out", jobs=1)
    Path("out/ratio_vs_gamma_mine.png").touch()
    wb.run(config(gamma=[0.6, 0.9], top={"reference": "assignment-bound"}), "out", jobs=1)
    names = {path.stem for path in Path("out").glob("ratio*.png")}
    assert names == {"ratio_vs_gamma_shift_assignment-bound", "ratio_vs_gamma_mine"}


def test_curves_show_the_summary_and_say_what_it_is_relative_to(folder):
    stored(rows(family=["tilted", "crane"], gamma=[0.9, 0.6], kind="assignment-bound"))
    summary, ax = wb.summarise("out"), Figure().subplots()
    with pytest.raises(ValueError, match="2 values of family"):
        wb.plotting.draw_ratios(ax, summary)
    wb.plotting.draw_ratios(ax, lines := summary.query("family == 'crane'"))
    assert ax.get_ylabel() == "mean weight / assignment bound"
    expected = lines.query("algorithm == 'shortcut'").sort_values("gamma")[["gamma", "mean"]]
    assert ax.lines[0].get_xydata().tolist() == expected.to_numpy().tolist()


def test_figure_1_is_as_its_caption_says():
    ax = Figure().subplots()
    wb.plotting.draw_figure1(ax)
    shortcut, chandran_ram, blaser = ax.lines[:3]
    gammas = shortcut.get_xdata()
    assert shortcut.get_ydata() == pytest.approx((1 + gammas) / (2 - gammas - gammas**3))
    assert shortcut.get_linewidth() > 2 * blaser.get_linewidth()
    assert [line.is_dashed() for line in (shortcut, chandran_ram, blaser)] == [False, True, False]
    assert [text.get_text() for text in ax.child_axes[0].texts] == ["γ = 0.5437", "γ = 0.6506"]


@pytest.mark.slow
def test_the_tracked_quick_summary_is_what_its_config_gives(folder):
    sweep(ROOT / "experiments" / "quick.toml")
    assert Path("out/summary.csv").read_text() == (ROOT / "results" / "quick" / "summary.csv").read_text()
