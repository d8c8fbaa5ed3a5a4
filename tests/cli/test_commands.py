import json
import subprocess
import sys
from pathlib import Path

import pytest

import workbench as wb
from tests.support import brute_optimum, command, put, weigh

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("one_core")]

ROADS = ";Köln;Bonn;Ulm\nKöln;-;9;1\nBonn;1;-;9\nUlm;9;1;-\n"


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_help_imports_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "workbench", "--help"], capture_output=True
    )
    assert b"worst-case" in result.stdout
    assert not [name for name in (b"numpy", b"pandas", b"numba", b"matplotlib") if name in result.stderr]


def test_generate_inspect_and_solve(folder):
    assert (
        command("generate", "tilted", "-n", 9, "--gamma", 0.8, "--seed", 3, "--out", "x.atsp").returncode == 0
    )
    instance = wb.generate("tilted", 9, 0.8, seed=3)
    facts = strict_json(command("inspect", "x.atsp", "--json").stdout)
    assert facts["n"] == 9
    assert facts["gamma"] == instance.gamma
    assert tuple(facts["triple"]) == instance.gamma_triple
    rough, best = strict_json(command("solve", "x.atsp", "-a", "fgm", "-a", "exact", "--json").stdout)
    assert rough["weight"] == pytest.approx(weigh(instance.weights, rough["tour"]))
    assert rough["ratio_to_optimum"] == pytest.approx(rough["weight"] / brute_optimum(instance.weights))
    assert (
        rough["lower_bound"] == facts["assignment_bound"] <= facts["subtour_bound"] <= best["weight"] + 1e-12
    )
    assert rough["optimal"] is False
    assert best["optimal"] is True
    assert rough["guarantee"] == facts["guarantees"]["fgm"]


def test_solve_prints_ratios_to_an_optimum_that_no_tour_disproves(folder):
    instance = wb.generate("crane", 7, seed=1)
    wb.write(instance, "x.atsp")
    put("mine.py", "import workbench as wb\ndef boastful(w): return wb.Outcome(range(7), optimal=True)")
    result = command("solve", "x.atsp", "-a", "mine.py:boastful", "-a", "held-karp")
    ratio = weigh(instance.weights, range(7)) / brute_optimum(instance.weights)
    assert "weight / optimum, which held-karp proved" in result.stdout
    assert f"  mine.py:boastful  {ratio:.4f}\n  held-karp         1.0000" in result.stdout
    assert result.returncode == 1
    assert "calls its tour optimal" in result.stderr


def test_without_a_guarantee_it_solves_and_says_why(folder):
    result = command("solve", put("x.csv", ROADS), "--tour-out", "x.tour")
    assert result.returncode == 0
    for words in ("no gamma guarantee", "--gamma", "(Köln, Ulm, Bonn)", "Köln -> Ulm -> Bonn -> Köln"):
        assert words in result.stdout
    assert "1\n3\n2\n-1" in Path("x.tour").read_text()


def test_json_stays_strict_with_an_infinite_gamma_and_a_chatty_or_dying_algorithm(folder):
    put("x.csv", "0,0,1\n1,0,0\n1,1,0")
    put(
        "mine.py",
        "import os\nprint('hi')\ndef chatty(w):\n  print('hi')\n  return [0,1,2]\ndef dies(w): os._exit(1)",
    )
    assert strict_json(command("inspect", "x.csv", "--json").stdout)["gamma_is_infinite"]
    result = command("solve", "x.csv", "-a", "mine.py:dies", "-a", "mine.py:chatty", "--json")
    assert result.returncode == 1
    assert [each["tour"] for each in strict_json(result.stdout)] == [None, [0, 1, 2]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve absent.csv", "absent.csv"),
        ("solve bad.csv", "bad.csv: line 2"),
        ("solve x.csv -a shortcat", "Did you mean 'shortcut'"),
        ("solve x.csv -a christofides", "symmetric"),
        ("inspect .", "directory"),
        ("generate tilted -n 5 --gamma 0.2 --out y.atsp", "gamma"),
        ("run x.csv", "x.csv: not valid TOML"),
        ("plot absent", "absent"),
        ("verify x.csv", "x.csv"),
        ("worst-case -a shortcut -n 9 --gamma 0.7 --exhaustive --out c.json", "limited to n = 6"),
    ],
)
def test_bad_input_exits_2_with_one_message(folder, arguments, message):
    put("x.csv", ROADS)
    put("bad.csv", "0,1\n-1,0")
    result = command(*arguments.split())
    assert result.returncode == 2, result.stderr
    assert len(result.stderr.strip().splitlines()) == 1, result.stderr
    assert message in result.stderr


def test_run_reports_failures_and_violations_and_exits_1(folder):
    put("mine.py", "def broken(w): raise KeyError\ndef bold(w): return range(len(w))\nbold.guarantee = 1")
    put(
        "x.toml",
        'algorithms = ["fgm", "mine.py:broken", "mine.py:bold"]\n[[instances]]\nfamily = "crane"\nn = 8',
    )
    result = command("run", "x.toml")
    assert result.returncode == 1
    assert "VIOLATION: 1 runs" in result.stderr
    assert "error: mine.py:broken on crane" in result.stderr
    assert "tour weight / optimum" in result.stdout
    assert "results/x/ratios_none.pdf" in command("plot", "results/x").stdout


def test_real_files_through_to_figures(folder, tsplib):
    result = command("solve", tsplib / "ft70.atsp", "--gamma", 0.8, "-a", "shortcut", "-a", "chandran-ram")
    assert result.stdout.count("lower bound  87024.66667") == 2
    assert "4 x assignment bound" in result.stdout
    table = f"files = '{tsplib}/*tsp'\ngamma = [0.6, 0.8]"
    put("x.toml", f"algorithms = ['shortcut', 'fgm']\nreference = 'assignment-bound'\n[[instances]]\n{table}")
    assert command("run", "x.toml", "--out", "out").returncode == 0
    assert wb.load("out")["status"].tolist() == ["ok"] * 80
    assert Path("out/ratio_vs_gamma_shift_assignment-bound.pdf").exists()


def test_worst_case_and_verify(folder):
    arguments = ["worst-case", "-a", "fgm", "-n", 9, "--gamma", "3/4", "--out", "c.json", "--iterations"]
    assert command(*arguments, 320).returncode == 0
    strong = Path("c.json").read_text()
    assert "is kept" in command(*arguments, 1).stderr
    assert Path("c.json").read_text() == strong
    put("wrong.json", json.dumps(json.loads(strong) | {"ratio": "2/1"}))
    result = command("verify", "wrong.json", "c.json")
    assert result.returncode == 1
    assert "c.json: valid" in result.stdout
    assert "WRONG: wrong.json" in result.stderr


def test_algorithms_and_figure1(folder):
    listing = command("algorithms").stdout
    assert all(name in listing for name in wb.algorithm_names())
    first_column = "\n".join(line.split("  ")[0] for line in listing.splitlines())
    assert "Local searches\nname\nthree-opt\nkanellakis-papadimitriou\n\n" in first_column
    assert "Exact methods\nname\nheld-karp\nexact\n\n" in first_column
    marked = {line.split()[0] for line in listing.splitlines() if "  reconstruction  " in line}
    assert marked >= {"blaser", "chandran-ram", "kowalik-mucha", "half-arcs", "moemke"}
    assert marked.isdisjoint({"shortcut", "fgm"})
    assert command("figure1", "--out", "f").returncode == 0
    assert Path("f/figure1.pdf").read_bytes().startswith(b"%PDF")
