"""No way to accept a certificate is cheaper than `verify`, and no finished search is lost."""

import json
import random
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from tests.support import COMMAND, ROOT, brute_optimum, put, wait_until, weigh
from workbench.cli import certificates as cli

SAMPLE = ROOT / "results/atlas/certificates/shortcut-n06-gamma0.75.json"
IN_ORDER = "def tour(weights): return range(len(weights))"


def edited(path, to="c.json", dropped=None, **changes):
    data = json.loads(Path(path).read_text()) | changes
    data.pop(dropped, None)
    return put(to, json.dumps(data))


def worst_case_command(**changes):
    usual = {"seconds": None, "iterations": 8, "exhaustive": False, "period": None, "symmetric": False}
    usual |= {"algorithm_seed": 0, "time_limit": 0.5, "seed": 0, "jobs": 1}
    return cli.search("mine.py:tour", 5, "3/4", Path("c.json"), [], None, **usual | changes)


# What a file claims


def test_a_claim_is_checked_in_any_format(folder):
    assert json.loads(SAMPLE.read_text())["format"] == 1
    with pytest.raises(wb.WrongCertificate, match="not symmetric"):
        wb.verify(edited(SAMPLE, symmetric=True))
    with pytest.raises(wb.WrongCertificate, match="no lower bound"):
        wb.verify(edited(SAMPLE, point=[]))
    with pytest.warns(wb.Notice, match="go unchecked: upper_bound"):
        wb.verify(edited(SAMPLE, upper_bound=1))


def test_symmetry_is_exact_and_a_period_is_a_claim():
    weights = 10**13 * (1 - np.eye(3, dtype=int))
    weights[1, 0] += 1
    certificate = wb.Certificate(
        "held-karp", Fraction(1), weights.tolist(), (0, 1, 2), (0, 1, 2), Fraction(1)
    )
    assert wb.verify(certificate) == certificate
    with pytest.raises(wb.WrongCertificate, match="not symmetric"):
        wb.verify(replace(certificate, symmetric=True))
    with pytest.raises(wb.WrongCertificate, match="period 1"):
        wb.verify(replace(certificate, period=1))


def test_verify_names_the_algorithm_that_it_ran(folder, capsys):
    optimal_tour = wb.solve(wb.read(SAMPLE), "held-karp").tour
    edited(SAMPLE, tour=optimal_tour, ratio="1/1")
    assert cli.verify([Path("c.json")], "held-karp", None, None) == 0
    shown = capsys.readouterr()
    assert "valid: held-karp, n = 6" in shown.out
    assert "shortcut" not in shown.out
    assert "it names shortcut" in shown.err


@pytest.mark.slow
def test_an_atlas_does_not_take_a_false_optimum(folder):
    keys = {"worst_cases": [{"algorithm": "subtour-bound", "n": 5, "gamma": 1, "iterations": 40}]}
    path = Path("out", wb.run(keys, "out", jobs=1, figures=False)["certificate"][0])
    true = wb.read_certificate(path)
    heaviest = max(permutations(range(5)), key=true.weigh)
    ratio = true.weigh(heaviest) / true.weigh_point()
    assert ratio > Fraction(5, 4)
    replace(true, tour=heaviest, optimal_tour=heaviest, ratio=ratio).write(path)
    with pytest.warns(wb.Notice, match="outdated.*but the optimum is"):
        table = wb.run(keys, "out", jobs=1, figures=False)
    assert table["certified"].tolist() == [1.25]
    assert wb.verify(path).ratio == Fraction(5, 4)


# Random numbers


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [
        "def tour(weights, rng): return rng.permutation(len(weights))",
        "import random\ndef tour(weights): return random.random() and range(len(weights))",
    ],
)
def test_a_randomised_certificate_needs_its_seed(folder, source):
    put("mine.py", source)
    wb.worst_case("mine.py:tour", 4, 0.75, iterations=8, jobs=1).write("seeded.json")
    assert wb.verify("seeded.json").seed == 0
    with pytest.raises(wb.WrongCertificate, match='"seed" is missing'):
        wb.verify(edited("seeded.json", dropped="seed"))


@pytest.mark.slow
def test_a_certificate_from_before_seeds_is_one_for_the_seed_0():
    assert wb.verify(ROOT / "tests/released/1822b59/dice-n05-gamma0.75.json").seed == 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_an_exhaustion_holds_for_the_seed_that_it_names(seed):
    """On three nodes the lighter way round is optimal, and the heavier may weigh 2γ times as much."""

    @wb.algorithm(decisions=True)
    def by_coin(decisions):
        ways = [[(0, 1), (1, 2), (2, 0)], [(0, 2), (2, 1), (1, 0)]]
        choose = decisions.heaviest if random.random() > 0.5 else decisions.lightest
        return [[0, 1, 2], [0, 2, 1]][choose(ways)]

    worst = 1.5 if random.Random(seed).random() > 0.5 else 1
    case = wb.worst_case(by_coin, 3, 0.75, exhaustive=True, algorithm_seed=seed, jobs=1)
    assert worst <= case.upper_bound < worst + 1e-6
    assert case.ratio == pytest.approx(worst, abs=1e-5)
    assert f"seed {seed} alone" in str(case)


@pytest.mark.slow
def test_an_exhaustion_names_the_seed_even_if_the_worst_case_draws_nothing():
    @wb.algorithm(decisions=True)
    def rarely_drawing(decisions):
        if decisions.heaviest([[(1, 2, 100)], [(0, 1)]]):
            return np.random.permutation(3)
        return range(3)

    assert wb.worst_case(rarely_drawing, 3, 0.75, exhaustive=True, jobs=1).certificate.seed == 0


@pytest.mark.slow
def test_an_exhaustion_refuses_what_no_seed_fixes_even_if_that_is_rare():
    @wb.algorithm(decisions=True)
    def rarely_random(decisions):
        # No instance has an arc that outweighs a hundred others.
        if decisions.heaviest([[(1, 2, 100)], [(0, 1)]]):
            decisions.lightest([[(0, 1, time.time_ns())], [(1, 0)]])
        return range(3)

    with pytest.raises(wb.InputError, match="different tours"):
        wb.worst_case(rarely_random, 3, 0.75, exhaustive=True, jobs=1)


# A user's code that fails


@pytest.mark.slow
def test_verify_survives_any_function_and_checks_every_file(folder, capsys):
    faults = {
        "SystemExit": "import sys\ndef tour(weights): sys.exit()",
        "ZeroDivisionError": "def tour(weights): 1 / 0",
        "exit code 0": "import os\ndef tour(weights): os._exit(0)",
        "time limit of 0.5 s": "def tour(weights):\n while True: pass",
        "not a tour": "def tour(weights): return [0]",
    }
    files = []
    for number, source in enumerate(faults.values()):
        put(f"mine{number}.py", source)
        files.append(edited(SAMPLE, f"{number}.json", algorithm=f"mine{number}.py:tour"))
    assert cli.verify([*files, SAMPLE], None, None, time_limit=0.5) == 1
    shown = capsys.readouterr()
    assert shown.out.count(": valid:") == 1
    for file, cause, line in zip(files, faults, shown.err.splitlines(), strict=True):
        assert line.startswith(f"NOT VERIFIED: {file}: ")
        assert cause in line


@pytest.mark.slow
def test_a_guarantee_that_exits_is_an_error(folder, capsys):
    source = "import sys, workbench as wb\n@wb.algorithm(guarantee=lambda gamma: sys.exit())\n"
    put("mine.py", source + "def tour(weights): return wb.solve(weights)")
    assert cli.verify([SAMPLE], "mine.py:tour", None, None) == 2
    assert "the guarantee of mine.py:tour fails" in capsys.readouterr().err


def test_a_function_that_no_worker_can_get_is_still_verified():
    lock = threading.Lock()

    def locked(weights, leaves=False):
        with lock:
            return sys.exit() if leaves else wb.solve(weights)

    assert wb.verify(SAMPLE, locked).ratio > 1
    with pytest.raises(wb.AlgorithmFailed, match="SystemExit") as caught:
        wb.verify(SAMPLE, lambda weights: locked(weights, leaves=True))
    assert caught.value.instance.n == 6


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["1 / 0", "time.sleep(600)"])
def test_a_search_is_saved_if_the_function_fails_on_the_earlier_certificate(folder, fault):
    ring = tuple(range(5))
    wb.Certificate("mine.py:tour", Fraction(3, 4), [[7] * 5] * 5, ring, ring, Fraction(1)).write("c.json")
    text = Path("c.json").read_text()
    put("mine.py", f"import time\ndef tour(w): return {fault} if w[0, 1] == 7 else range(len(w))")
    with pytest.warns(wb.Notice, match="the earlier certificate in c.json is now"):
        assert worst_case_command() == 0
    weights = wb.verify("c.json").weights
    assert weigh(weights, range(5)) > 2 * brute_optimum(weights)
    assert [path.read_text() for path in Path().glob("c-*.json")] == [text]


# Time, and the terminal


@pytest.mark.slow
def test_a_slow_start_costs_no_step(folder):
    put("mine.py", f"import time\ntime.sleep(0.6)\n{IN_ORDER}")
    case = wb.worst_case("mine.py:tour", 4, 0.75, seconds=0.8, jobs=1)
    assert case.ratio > 1.5


@pytest.mark.slow
def test_a_search_that_was_too_short_says_so():
    short = wb.worst_case("shortcut", 8, 0.75, seconds=0.001, jobs=1)
    assert "too short to say anything of the worst case: it made 0 steps" in str(short)
    assert "not complete" in str(wb.worst_case("fgm", 5, 0.75, seconds=1e-9, exhaustive=True, jobs=1))
    assert wb.worst_case("shortcut", 4, 0.75, seconds=600, iterations=8, jobs=1).caveat is None


@contextmanager
def searching(arguments):
    line = [*COMMAND, "worst-case", "-a", "mine.py:tour", "--gamma", "3/4", "--out", "c.json"]
    with subprocess.Popen(
        [*line, *arguments.split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as search:
        try:
            yield search
        finally:
            search.kill()


@pytest.mark.slow
def test_a_search_needs_no_reader(folder):
    put("mine.py", "def tour(weights): return print('chatter') or range(len(weights))")
    with searching("-n 5 --iterations 40 --jobs 2") as search:
        search.stderr.close()
        search.stdout.close()
        search.wait(100)
    assert wb.verify("c.json").ratio > 2


@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_a_function_that_hangs(folder):
    put("mine.py", "import pathlib, time\ndef tour(w): pathlib.Path('hangs').touch(); time.sleep(6000)")
    with searching("-n 5 --jobs 1 --time-limit 3000") as search:
        wait_until(Path("hangs").exists)
        search.send_signal(signal.SIGINT)
        _, said = search.communicate(timeout=100)
    assert search.returncode == 130
    assert b"there is no certificate" in said
