"""The generated reference misses nothing public, and says what the code does."""

import re

import pytest
from typer.testing import CliRunner

import workbench as wb
from docs.builder import reference
from docs.builder.formulas import typeset
from workbench.cli.app import app
from workbench.runner import config


@pytest.fixture(scope="module")
def pages():
    return reference.pages()


def section(page, title):
    return page.split(f"\n## {title}\n")[1].split("\n## ")[0]


def fact(page, name):
    return re.search(rf"^:{name}: (.*)", page, re.M)[1]


def test_every_public_name_is_listed_and_has_a_page_of_its_own(pages):
    names = [f"wb.{name}" for name in wb.__all__ if name != "plotting"]
    names += [f"wb.plotting.{name}" for name in wb.plotting.__all__]
    titles = [text.splitlines()[0] for file, text in pages.items() if file.startswith("api/")]
    assert sorted(titles) == sorted(names)
    assert sorted(re.findall(r"^\| \[`(\S+)`", pages["api.md"], re.M)) == sorted(names)


def test_no_two_pages_would_be_one_file_on_a_disk_that_ignores_case(pages):
    assert len({file.lower() for file in pages}) == len(pages)


def test_every_command_is_there_with_the_flags_of_its_help(pages):
    def listed_in_help(heading, *command):
        """The first column below that heading."""
        text = CliRunner().invoke(app, [*command, "--help"]).output
        below = text.split(heading)[1]
        return re.findall(r"^  (\S.*?)(?:  |$)", below, re.M)

    commands = listed_in_help("Commands:")
    assert "worst-case" in commands
    for command in commands:
        options = " ".join(listed_in_help("Options:", command))
        flags_in_help = set(re.findall(r"(?<!\S)--?[a-z][a-z-]*", options))
        first_cells = re.findall(r"^\| (.*?) \|", section(pages["commands.md"], f"workbench {command}"), re.M)
        flags_on_page = set(re.findall(r"`(-\S+)`", " ".join(first_cells)))
        assert flags_on_page == flags_in_help - {"-h", "--help"}


def test_every_kind_of_table_in_a_config_is_there_with_its_keys(pages):
    sections = pages["config.md"].split("\n## ")[1:]
    listed = [re.findall(r"^\| `(\w+)`", text, re.M) for text in sections]
    public = [value for name, value in vars(config).items() if not name.startswith("_")]
    models = [value for value in public if getattr(value, "model_fields", None)]
    assert sorted(listed) == sorted(list(model.model_fields) for model in models)


def test_every_built_in_is_listed(pages):
    lists = {
        "algorithms.md": wb.algorithm_names(),
        "families.md": wb.FAMILIES,
        "measures.md": wb.measure_names(),
    }
    for file, names in lists.items():
        assert sorted(re.findall(r"^\| \[?`(\S+)`", pages[file], re.M)) == sorted(names)


@pytest.mark.parametrize(
    "file",
    [*(f"algorithms/{name}" for name in wb.algorithm_names()), *(f"families/{name}" for name in wb.FAMILIES)],
)
def test_a_built_in_has_a_page_with_its_source_its_steps_and_an_example_that_runs(pages, file):
    page = pages[f"{file}.md"]
    assert fact(page, "source") != "the user's"
    assert len(section(page, "Steps").split()) >= 7
    language, code = re.search(r"```(\w+)\n(.*?)```", section(page, "Example"), re.S).groups()
    # The others are from docstrings, and run as doctests.
    if language == "python":
        exec(code, {})


@pytest.mark.parametrize(
    ("file", "name", "start"),
    [
        ("algorithms/shortcut", "guarantee", "for γ < 1: (1+γ)/(2−γ−γ³)"),
        ("algorithms/shortcut", "mark", "none"),
        ("algorithms/chandran-ram", "guarantee", "for γ < 1: γ/(1−γ) against the assignment bound"),
        ("algorithms/chandran-ram", "refined guarantee", "for γ < 1: 1/(2(1−γ))."),
        ("algorithms/chandran-ram", "mark", "†"),
        ("algorithms/karp-steele", "guarantee", "none is published"),
        ("algorithms/karp-steele", "refined guarantee", "for γ < 1: (1+γ)/(3(1−γ)) against the assignment"),
        ("algorithms/greedy", "refined guarantee", "for γ < 1: γ/(1−γ)"),
        ("algorithms/three-way", "mark", "§"),
        ("algorithms/moemke", "takes", "symmetric weights, n ≤ 100"),
        ("families/dimacs-amat", "mark", "‡"),
    ],
)
def test_a_page_says_what_is_known_of_its_subject(pages, file, name, start):
    assert fact(pages[f"{file}.md"], name).startswith(start)


def test_a_list_that_is_out_of_date_is_rewritten_with_a_warning(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(reference, "REFERENCE", tmp_path)
    monkeypatch.setattr(reference, "pages", lambda: {"old.md": "new", "same.md": "same", "api/kept.rst": ""})
    (tmp_path / "api").mkdir()
    for name, text in {"old.md": "old", "same.md": "same", "api/gone.rst": ""}.items():
        (tmp_path / name).write_text(text)
    reference.write(None)
    assert caplog.messages == [f"{tmp_path / 'old.md'} was out of date. Commit it as it is now."]
    assert (tmp_path / "old.md").read_text() == "new"
    assert [path.name for path in (tmp_path / "api").iterdir()] == ["kept.rst"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("w(t_i, t_{i+1})", "w(t<subscript>i</subscript>, t<subscript>i+1</subscript>)"),
        ("γ^(η_{r−1}).", "γ<superscript>η<subscript>r−1</subscript></superscript>."),
        ("γ^(len(k)−1)", "γ<superscript>len(k)−1</superscript>"),
        ("2/2^k, B′_j", "2/2<superscript>k</superscript>, B′<subscript>j</subscript>"),
        ("on QSopt_ex", "on QSopt_ex"),
    ],
)
def test_subscripts_and_exponents_are_set(text, expected):
    assert "".join(map(str, typeset(text))) == expected
