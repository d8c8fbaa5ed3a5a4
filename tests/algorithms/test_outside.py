"""Other programs as algorithms: stand-ins that misbehave, LKH through elkai, and OR-Tools."""

import re
import sqlite3
import sys
import time
from ast import literal_eval
from contextlib import closing
from functools import partial
from importlib.util import find_spec
from itertools import permutations
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.support import ROOT, brute_optimum, config, is_gone, matrices, put, sweep, wait_until, weigh
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.outside.problem import problem_for
from workbench.algorithms.running import run
from workbench.runner.plan import make_plan

LKH_IN_ELKAI = """
import sys
from elkai._elkai import solve_problem

text = open(sys.argv[1]).read()
keys = dict(line.split(" = ") for line in text.split("\\n") if line)
tour = solve_problem(text, "")
# elkai returns the tour, where LKH's own program writes it.
lines = ["NAME : x.tour", "TYPE : TOUR", f"DIMENSION : {len(tour)}", "TOUR_SECTION", *tour, -1, "EOF"]
print(*lines, sep="\\n", file=open(keys["TOUR_FILE"], "w"))
"""

# It has Concorde's options and its tour format, and proves its tour optimal too.
CONCORDE_BY_OR_TOOLS = """
import sys
from ortools.sat.python import cp_model

_, _, seed, _, tour_file, instance_file = sys.argv
head, body = open(instance_file).read().split("EDGE_WEIGHT_SECTION")
weights = [list(map(int, line.split())) for line in body.split("\\n")[1:-2]]
n = len(weights)
assert n >= 10 or max(map(max, weights)) <= 32768, "edge too long"
assert "TYPE: TSP" in head and weights == [list(column) for column in zip(*weights)]
model, solver = cp_model.CpModel(), cp_model.CpSolver()
arcs = [(u, v, model.new_bool_var("")) for u in range(n) for v in range(n) if u != v]
model.add_circuit(arcs)
model.minimize(sum(weights[u][v] * used for u, v, used in arcs))
solver.parameters.num_workers = 1
solver.parameters.random_seed = int(seed)
assert solver.solve(model) == cp_model.OPTIMAL
after = {u: v for u, v, used in arcs if solver.value(used)}
tour = [0]
while len(tour) < n:
    tour.append(after[tour[-1]])
print(n, " ".join(map(str, tour)), sep="\\n", file=open(tour_file, "w"))
"""


def executable(name, code):
    put(name, f"#!{sys.executable}\n{code}").chmod(0o755)


def program(code, *arguments, **options):
    return wb.external([sys.executable, "-S", "-c", code, "{instance}", *arguments], "stand-in", **options)


@pytest.fixture
def recipes(folder, monkeypatch):
    """The manual's files, with stand-ins for the programs on PATH."""
    for code, name in re.findall(r"```\w+\n(# (\S+)\n.*?)```", (ROOT / "docs/solvers.md").read_text(), re.S):
        put(name, code)
    executable("bin/LKH", LKH_IN_ELKAI)
    executable("bin/concorde", CONCORDE_BY_OR_TOOLS)
    monkeypatch.setenv("PATH", str(folder / "bin"), prepend=":")


def test_the_manuals_config_names_its_solvers(recipes):
    names = [algorithm.name for algorithm in make_plan("rivals.toml").algorithms]
    assert names == ["solvers.py:lkh(runs=1)", "solvers.py:lkh(runs=10)", "in order", "shortcut+polish"]


def with_forbidden_arcs():
    weights = wb.generate("crane", 8, seed=2).weights.copy()
    weights[np.random.default_rng(0).random((8, 8)) < 0.3] = 1e12
    return weights


HARD_TO_ROUND = {
    "tiny": lambda: wb.generate("tilted", 8).weights * 1e-200,
    "huge": lambda: wb.generate("flow-shop", 8).weights * 1e200,
    "shifted": lambda: wb.generate("shortest-path", 8, 0.500000001).weights,
    "forbidden": with_forbidden_arcs,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HARD_TO_ROUND)
def test_the_recipe_for_lkh_finds_the_optimum_of_weights_that_are_hard_to_round(recipes, name):
    pytest.importorskip("elkai")
    weights = HARD_TO_ROUND[name]()
    assert wb.solve(weights, "solvers.py:lkh").weight == pytest.approx(
        brute_optimum(weights), rel=1e-13, abs=0
    )


@pytest.mark.slow
def test_the_recipe_for_concorde_finds_the_optimum_through_the_doubled_instance(recipes):
    if not find_spec("ortools"):
        pytest.skip("OR-Tools is not installed")
    weights = with_forbidden_arcs()
    assert wb.solve(weights, "solvers.py:concorde").weight == pytest.approx(brute_optimum(weights))


@given(matrices(3, 4), st.sampled_from([1, 1e-9, 1e9]), st.sampled_from([0, 1e6]), st.booleans())
def test_each_optimal_tour_of_the_problem_is_optimal_for_us(weights, unit, shift, symmetric):
    n = len(weights)
    weights = (weights + shift) * unit * (1 - np.eye(n))
    problem = problem_for(weights, symmetric)
    whole = problem.weights
    assert (whole == whole.round()).all()
    assert whole.min() >= 0
    assert len(whole) * whole.max() < 2**31
    assert not symmetric or (whole == whole.T).all()
    assert not symmetric or whole.max() <= 32768
    tours = np.array([[0, *rest] for rest in permutations(range(1, len(whole)))])
    totals = whole[tours, np.roll(tours, -1, axis=1)].sum(axis=1)
    spread = np.ptp(weights[~np.eye(n, dtype=bool)])
    assert problem.rounding_loss <= 0.01 * max(spread, weights.max() / 10)
    for tour in tours[totals == totals.min()]:
        ours = weigh(weights, problem.our_tour(tour.tolist()))
        assert ours == pytest.approx(brute_optimum(weights), rel=1e-14, abs=problem.rounding_loss)


@pytest.mark.parametrize("n", [8, 30])
@pytest.mark.parametrize(("penalty", "share"), [(1e9, 0.3), (1e6, 0.3), (1e9, 0.85)])
@pytest.mark.parametrize("doubled", [False, True])
def test_a_penalty_that_is_added_to_some_arcs_erases_no_other_weight(n, penalty, share, doubled):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        weights = (rng.integers(1, 50, (n, n)) + penalty * (rng.random((n, n)) < share)) * (1 - np.eye(n))
        problem = problem_for(weights, doubled)
        arcs = problem.weights[n:, :n] if doubled else problem.weights
        assert weigh(weights, wb.solve(arcs, "exact").tour) == wb.solve(weights, "exact").weight
        assert problem.rounding_loss == 0


def test_beside_a_tour_of_weight_0_no_light_arc_becomes_0():
    weights = np.array([[0, 0, 1, 1e12], [1e12, 0, 0, 2], [3e11, 1, 0, 0], [0, 1, 1, 0]])
    assert np.array_equal(problem_for(weights, False).weights > 0, weights > 0)


def test_concorde_gets_light_edges_below_ten_nodes_alone():
    assert problem_for(wb.generate("euclidean", 9).weights, True).weights.max() <= 32768
    assert problem_for(wb.generate("euclidean", 10).weights, True).weights.max() > 10**6


def coarse(n):
    """Doubled, it has eight nodes and so little room. Its one heavy arc sets the scale."""
    weights = 1 + np.sqrt(np.arange(16).reshape(4, 4)) / 10
    weights[0, 1] = 0.01
    weights[1, 2] = weights[2, 3] = 1
    weights[3, 0] = 25
    return weights


@pytest.mark.slow
def test_rounding_that_may_have_cost_much_stands_in_the_row_and_the_caption(folder):
    solver = program("print(1, 5, 4, 8, 3, 7, 2, 6)", symmetric=True)
    with pytest.warns(wb.Notice, match="stand-in: rounding the weights may have cost up to"):
        wb.solve(coarse(4), solver)
    rows = sweep(config([solver, "fgm"], family=coarse, n=4, gamma=1000, repeats=1))
    assert ["rounding the weights" in message for message in rows["message"]] == [True, False]
    assert "may have cost stand-in more than 0.1% of a tour on coarse" in Path("out/report.html").read_text()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*looks like a marker")
def test_an_earlier_releases_row_is_computed_again_if_rounding_may_have_erased_its_weights(folder):
    wb.write(wb.generate("tilted", 8), "mild.csv")
    wb.write(with_forbidden_arcs(), "harsh.csv")
    keys = config([program("print(*range(8))")], files="*.csv")
    before = sweep(keys)
    with closing(sqlite3.connect("out/runs.sqlite")) as store, store:
        store.execute("ALTER TABLE results DROP COLUMN rounding_loss")
    with pytest.warns(wb.Notice, match="1 stored rows .* too coarsely"):
        after = sweep(keys)
    assert after.loc[after["seconds"] != before["seconds"], "family"].tolist() == ["harsh.csv"]


def test_whole_numbers_reach_the_program_as_they_are(tsplib):
    for name in ("br17.atsp", "rbg323.atsp", "berlin52.tsp"):
        weights = wb.read(tsplib / name).weights
        assert np.array_equal(problem_for(weights, name.endswith(".tsp")).weights, weights)


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "4 4\n0 2 1\n2 1 1\n1 3 1\n3 0 1",
        "0 2 1 3",
        "1\n3\n2\n4\n1",
        "4\n0 2 1 3",
        "[3, 2, 4, 1]",
        "TOUR_SECTION\n1\n3\n2\n4\n-1\nEOF",
    ],
)
def test_a_tour_may_count_from_0_or_from_1(text):
    writer = program("import sys; open(sys.argv[2], 'w').write(sys.argv[3])", "{tour}", text)
    assert wb.solve(np.ones((4, 4)), writer).tour == (0, 2, 1, 3)


@pytest.mark.slow
def test_no_shell_reads_the_arguments_and_the_run_has_a_folder_of_its_own(folder):
    code = """if True:
        import os, sys
        open("litter", "w")
        print(repr([os.getcwd(), *sys.argv[3:], open("my.par").read()]), file=open(sys.argv[2], "w"))
        print(1, 2, 3)"""
    words = ["$HOME; touch x", "*", "--seed={seed}", "{k} {{k}} { }"]
    solver = program(code, folder / "seen", *words, files={"my.par": "K = {k}"}, parameters={"k": 1})
    assert wb.solve(np.ones((3, 3)), solver, seed=7, parameters={"k": 5}).algorithm == "stand-in(k=5)"
    where, *seen = literal_eval(Path("seen").read_text())
    assert seen == ["$HOME; touch x", "*", "--seed=7", "5 {5} { }", "K = 5"]
    assert not Path(where).exists()
    assert [path.name for path in folder.iterdir()] == ["seen"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("raise SystemExit('x' * 10**6 + '\\nno key')", r"exit code 1; its error output ends: x+ \| no key$"),
        (
            "import os; print('so far', flush=True); os.kill(os.getpid(), 9)",
            "signal 9.*its output ends: so far",
        ),
        ("pass", "wrote no tour; it printed nothing"),
        ("import sys; print('oops', file=sys.stderr); print(1, 2, 2, 3)", "'2' is visited 2 times.*oops"),
        ("x = bytearray(300 * 10**6)", "MemoryError"),
    ],
)
def test_a_failure_costs_its_row_and_quotes_the_end_of_the_error_output(folder, code, words):
    if "Memory" in words and sys.platform != "linux":
        pytest.skip("the memory limit works on Linux only")
    rows = sweep(config([program(code), "fgm"], {"memory_limit": "200 MB"}, n=4, repeats=1))
    assert rows["status"].tolist() == ["error", "ok"]
    assert re.search(words, rows["message"][0])


@pytest.mark.slow
def test_a_tour_that_parts_twins_is_refused():
    with pytest.raises(wb.InvalidTour, match="parts a node from its twin"):
        wb.solve(wb.generate("tilted", 3), program("print(1, 2, 3, 4, 5, 6)", symmetric=True))


@pytest.mark.slow
def test_the_time_limit_ends_the_program_and_its_children(folder):
    code = """if True:
        import os, sys, time
        os.fork()
        print(os.getpid(), os.getcwd(), file=open(sys.argv[2], "a"), flush=True)
        print("sleeping 1 more hours", file=sys.stderr, flush=True)
        time.sleep(1000)"""
    rows = sweep(config([program(code, folder / "log")], {"time_limit": 1.5}, repeats=1))
    assert rows["status"].tolist() == ["timeout"]
    assert "1.5 s; its error output ends: sleeping 1 more hours" in rows["message"][0]
    for line in Path("log").read_text().splitlines():
        number, where = line.split(" ", 1)
        wait_until(partial(has_ended, int(number)), 10)
        assert not Path(where).exists()


def has_ended(number):
    try:
        return is_gone(psutil.Process(number))
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
def test_writing_the_instance_is_not_timed(monkeypatch):
    hours = []
    clock = time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: clock() + 3600 * len(hours))

    def slow_problem(*arguments):
        hours.append(1)
        return problem_for(*arguments)

    monkeypatch.setattr("workbench.algorithms.outside.program.problem_for", slow_problem)
    timed = run(Algorithm.resolve(program("print(1, 2, 3)")), np.ones((3, 3)))
    assert len(hours) == 1
    assert timed.seconds < 3600


SCRIPT = """
import sys
print(sys.argv[3], file=open(sys.argv[4], "a"))
print(*range(7)[::{step}], file=open(sys.argv[2], "w"))
"""


@pytest.mark.slow
@pytest.mark.parametrize("entry", ['"solvers.py:mine"', "{{ label = 'mine', command = {words} }}"])
def test_a_config_finds_a_program_beside_it_and_watches_it(folder, entry):
    words = ["./run it", "{instance}", "{tour}", "{seed}", str(folder / "seeds")]
    put("study/solvers.py", f"import workbench as wb\nmine = wb.external({words})")
    table = "[[instances]]\nfamily = 'tilted'\nn = 7\nrepeats = 2"
    put("study/x.toml", f"algorithms = [{entry.format(words=words)}]\n{table}")
    executable("study/run it", SCRIPT.format(step=1))
    first = sweep("study/x.toml")
    seeds = [int(seed) for seed in Path("seeds").read_text().split()]
    assert seeds == (first["seed"] % (2**31 - 1)).tolist()
    assert sweep("study/x.toml").equals(first)
    executable("study/run it", SCRIPT.format(step=-1))
    with pytest.warns(wb.Notice, match="2 stored rows are out of date: the code of"):
        assert set(sweep("study/x.toml")["tour"]) == {(0, 6, 5, 4, 3, 2, 1)}


@pytest.mark.slow
def test_a_program_takes_parameters_a_polish_and_a_guarantee(folder):
    code = "import sys; print(*range(7)[::int(sys.argv[2])])"
    solver = program(code, "{step}", parameters={"step": 1}, guarantee=1.0)
    rows = sweep(
        config([{"name": solver, "parameters": {"step": [1, -1]}}, wb.with_polish(solver)], repeats=1)
    )
    assert rows["algorithm"].tolist() == ["stand-in(step=1)", "stand-in(step=-1)", "stand-in+polish"]
    assert rows["status"].tolist() == ["violation", "violation", "ok"]


@pytest.mark.parametrize(
    ("command", "options", "words"),
    [
        ("solver {instance}", {}, "no shell splits it"),
        (["solver"], {}, "{instance} stands nowhere"),
        (["solver", "{instance}", "--out={tuor}"], {}, "unknown placeholder 'tuor'. Did you mean 'tour'"),
        (["solver", "{instance}"], {"files": {"../x": ""}}, "must be a plain name"),
        (["solver", "{instance}"], {"parameters": {"runs": 1}}, "{runs} stands nowhere"),
        (["solver", "{instance}"], {"parameters": {"seed": 1}}, "cannot be the name of a parameter"),
        (["no-such-solver", "{instance}"], {}, "'no-such-solver' was not found on PATH"),
        (["./plain", "{instance}"], {}, "chmod"),
    ],
)
def test_a_bad_command_is_refused_before_any_work(folder, command, options, words):
    put("plain", "text")
    with pytest.raises(wb.InputError, match=words):
        sweep(config([wb.external(command, **options)]))
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("unit", "factor"),
    [(1, 1), (10**6, 1), (0.01, 100), (10**9, 1e-3), (1 / 3, 300_000), (1e-200 / 3, 3e205)],
)
def test_write_scales_to_whole_numbers_and_states_the_factor(folder, unit, factor):
    instance = wb.Instance(np.array([[0, 99, 7], [13, 0, 1], [50, 2, 0]]) * unit, labels="abc")
    wb.write(instance, "x.atsp", integers=True)
    stated = float(re.search(r"COMMENT: .*factor (\S+)", Path("x.atsp").read_text())[1])
    back = wb.read("x.atsp")
    assert np.array_equal(back.weights, np.rint(instance.weights * stated))
    assert back.labels == instance.labels
    assert 3 * back.weights.max() < 2**31
    assert stated == factor


def test_write_says_what_rounding_loses_and_needs_a_tsplib_file(folder):
    with pytest.warns(wb.Notice, match="1 weights became 0"):
        wb.write([[0, 0.5], [1e12, 0]], "x.atsp", integers=True)
    with pytest.raises(wb.InputError, match=r"x.csv: integers needs a file that can state the factor"):
        wb.write([[0, 1], [1, 0]], "x.csv", integers=True)
