"""Any label can be printed: in LaTeX, and in a figure's font. What cannot is announced."""

import shutil
import subprocess
import warnings
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import workbench as wb
from tests.support import config
from workbench.support.latex_text import latex_text, unsettable

# An Egyptian hieroglyph.
IN_NO_FONT = "\U00013000"


def compile_latex(body):
    """Returns the log."""
    latex = shutil.which("pdflatex") or pytest.skip("there is no pdflatex on PATH")
    head = r"\documentclass{article}\usepackage{booktabs}\tracinglostchars=2\begin{document}"
    Path("paper.tex").write_text(f"{head}\n{body}\n\\end{{document}}", encoding="ascii")
    ran = subprocess.run([latex, "-draftmode", "-halt-on-error", "paper.tex"], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout[-1000:]
    return ran.stdout


def labelled(name, label):
    def tour(weights):
        return range(len(weights))

    tour.__name__ = name
    return wb.algorithm(label=label)(tour)


@pytest.mark.slow
def test_every_character_compiles_as_itself_or_as_its_code(folder):
    characters = [chr(code) for code in range(0x2A00)]
    settable = [character for character in characters if not unsettable(character)]
    assert set("αλΩ≥≤∞→²₁éłęß€") <= set(settable)
    lines = [rf"a{latex_text(each)}b \textbf{{{latex_text(each * 2)}}}\par" for each in settable]
    assert "Missing character" not in compile_latex(
        "\n".join([*lines, latex_text(" ".join(characters[::50]))])
    )


@pytest.mark.slow
def test_tables_and_captions_compile_with_any_label(folder):
    labels = {"a": "α-nearest", "b": "λ ≥ 2 & 50%", "c": f"Mo\u0308mke {IN_NO_FONT}"}
    top = {"figures": [{"name": "mine", "x": "n"}], "tables": [{"name": "mine", "rows": "gamma"}]}
    never = wb.algorithm(label="#1 Ж")(lambda weights: [])
    with pytest.warns(wb.Notice) as caught:
        wb.run(config([*map(labelled, labels, labels.values()), never], top, gamma=[0.6, 0.9]), "out", jobs=1)
    notices = " ".join(str(each.message) for each in caught)
    assert f"pdflatex cannot set Ж (U+0416), {IN_NO_FONT} (U+13000)" in notices
    assert notices.count("no installed TrueType font has") == 1

    captions = list(Path("out").glob("*.caption.tex"))
    tables = set(Path("out").rglob("*.tex")).difference(captions)
    assert len(captions) == len(list(Path("out").glob("*.png")))
    body = [rf"\begin{{figure}}\caption{{{path.read_text().strip()}}}\end{{figure}}" for path in captions]
    compile_latex("\n".join(body + [path.read_text() for path in tables]))
    for text in (r"\alpha", r"\geq", r"{\"o}"):
        assert text in Path("out/mine.tex").read_text()


def test_a_character_is_taken_from_another_font_or_announced(folder):
    figure = Figure()
    # matplotlib's own font lacks this letter, and one that comes with it has it.
    figure.suptitle("𝒪(n)")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        wb.plotting.save(figure, "fallback")
    instance = wb.Instance([[0, 1], [1, 0]], labels=["a", IN_NO_FONT])
    with pytest.warns(wb.Notice, match=r"font has .* \(U\+13000\)"):
        wb.plotting.save(lambda: wb.plotting.draw_steps(wb.record(instance, "fgm")), "boxes")
