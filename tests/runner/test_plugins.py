"""Users' own families, parameters and measures."""

import random
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from tests.runner.reruns import KEY, in_a_notebook
from tests.support import assert_same_rows, brute_covers, config, put, sweep
from workbench.numerics import covers

MINE = """
import os, time
import workbench as wb

@wb.algorithm(label="Best of k", guarantee=lambda gamma, n: 10 * n)
def sampled(weights, rng, k=2):
    return min((rng.permutation(len(weights)) for _ in range(k)), key=lambda t: weights[t[:-1], t[1:]].sum())
def noisy(n, rng, spread=1.0): return 1 + spread * rng.random((n, n))
def fail(how):
    ways = {"raises": lambda: 1 / 0, "hangs": lambda: time.sleep(600), "dies": lambda: os._exit(3)}
    return ways.get(how, str)()
def fussy(n, rng, how):
    if n == 5: fail(how)
    return 1 + rng.random((n - (n == 5),) * 2)
def longest(instance, solution): return solution.to_dataframe()["weight"].max()
def ends(instance, solution): return {"last": solution.tour[-1], "weight": 7}
def odd(instance, solution, how): return fail(how) if solution.algorithm == "fgm" else 1
def gamma(instance, solution): return 1
def sized(weights, n=3): return range(len(weights))
def needy(weights, k): return range(len(weights))
def unsure(weights): return range(len(weights))
unsure.guarantee = lambda gamma, size: 2
"""


def sampled(k):
    return {"name": "mine.py:sampled", "parameters": {"k": k}}


@pytest.fixture
def mine(folder):
    put("mine.py", MINE)


@pytest.mark.slow
def test_a_row_gives_its_instance_and_tour_again(mine):
    keys = config(
        ["shortcut", "mine.py:sampled", sampled([1, 4])],
        family="mine.py:noisy",
        parameters={"spread": [2, 9]},
    )
    runs = sweep(keys | {"measures": ["mine.py:longest", "mine.py:ends"]})
    assert set(runs["family"]) == {"mine.py:noisy(spread=2)", "mine.py:noisy(spread=9)"}
    assert runs["k"].fillna(0).tolist()[:4] == [0, 2, 1, 4]
    for row in runs.to_dict("records"):
        instance = wb.generate("mine.py:noisy", 7, 0.8, row["seed"], parameters={"spread": row["spread"]})
        solution = wb.solve(instance, row["algorithm"], seed=row["seed"])
        assert solution.tour == row["tour"]
        assert solution.guarantee == pytest.approx(row["guarantee"])
        assert row["longest"] == instance.weights[solution.tour, np.roll(solution.tour, -1)].max()
        assert row["last"] == solution.tour[-1]
        assert row["ends.weight"] == 7
    assert set(wb.summarise("out")["label"]) == {
        "SHORTCUT",
        "Best of k",
        "Best of k (k=1)",
        "Best of k (k=4)",
    }


@pytest.mark.slow
def test_widening_a_list_or_adding_a_measure_solves_nothing_again(mine):
    before = sweep(config([sampled([1])], family="tilted", parameters={"slope": 1}))
    wider = config(
        [sampled([1, 2])], {"measures": ["cover-cycles", "mine.py:longest"]}, parameters={"slope": [1, 3]}
    )
    after = sweep(wider)
    assert len(before.merge(after, on=[*KEY, "seconds"])) == len(before) == len(after) / 4
    assert_same_rows(after, sweep(wider, "fresh", jobs=2))
    put("mine.py", MINE.replace('["weight"].max()', '["weight"].min()'))
    with pytest.warns(wb.Notice, match="values of mine.py:longest are out of date"):
        edited = sweep(wider)
    assert edited["seconds"].equals(after["seconds"])
    assert (edited["longest"] < after["longest"]).all()


@pytest.mark.slow
def test_a_family_that_fails_costs_only_its_own_rows(mine):
    hows = ["raises", "hangs", "dies", "short"]
    runs = sweep(
        config(
            top={"time_limit": 0.5}, family="mine.py:fussy", parameters={"how": hows}, n=[5, 6], repeats=1
        ),
        jobs=2,
    )
    assert set(runs.query("n == 6")["status"]) == {"ok"}
    failed = runs.query("n == 5 and algorithm == 'fgm'")
    assert failed["status"].tolist() == ["error", "timeout", "error", "error"]
    for message, cause in zip(
        failed["message"], ["ZeroDivisionError", "time limit", "exit code 3", "it has 4 nodes"], strict=True
    ):
        assert cause in message


@pytest.mark.slow
def test_a_measure_that_fails_costs_only_its_own_cells(mine):
    hows = ["raises", "hangs", "dies", "text"]
    measures = [{"name": "mine.py:odd", "parameters": {"how": hows}}, "cover-cycles"]
    runs = sweep(config(["fgm", "shortcut"], {"time_limit": 0.5, "measures": measures}, repeats=1))
    assert set(runs["status"]) == {"ok"}
    assert not runs["cover-cycles"].isna().any()
    assert runs[[f"odd(how={how!r})" for how in hows]].fillna(0).to_numpy().tolist() == [[0] * 4, [1] * 4]
    assert [message.count("failed measure") for message in runs["message"]] == [4, 0]


FIGURE = {"name": "f", "x": "n"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            config([{"name": "mine.py:sampled", "parameters": {"kk": 1}}]),
            "unknown parameter 'kk'. Did you mean 'k'",
        ),
        (config(["mine.py:sampled(rng=1)"]), "handed over"),
        (config(["mine.py:sampled(4)"]), "write each parameter once"),
        (config(["mine.py:needy"]), "missing a required argument: 'k'"),
        (config(["mine.py:unsure"]), r"takes \(gamma\) or \(gamma, n\)"),
        (config(["mine.py:sized(n=4)"]), "'n', which collides"),
        (config(["fgm+polish(effort=-1)"]), "effort"),
        (config(parameters={"slop": 2}), "Did you mean 'slope'"),
        (config(top={"measures": ["mine.py:gamma"]}), "'gamma', which collides"),
        (config(top={"measures": ["mine.py:unsure"]}), r"called with \(instance, solution\)"),
        (config(top={"measures": ["cover-cycle"]}), "Did you mean 'cover-cycles'"),
        (
            config(top={"figures": [FIGURE | {"y": "ration"}]}),
            r"\[\[figures\]\] table 1: unknown column 'ration'",
        ),
        (
            config(top={"figures": [FIGURE | {"y": "lost"}], "measures": ["mine.py:ends"]}),
            "Did you mean 'last'",
        ),
        (config(top={"figures": [FIGURE | {"name": "../f"}]}), "cannot name a file"),
        (config(top={"tables": [{"name": "t", "rows": "n", "where": {"k": 1}}]}), "unknown column 'k'"),
        (config(top={"memory_limit": "lots"}), "memory_limit.*2 GB"),
    ],
)
def test_refused_before_any_work(mine, keys, message):
    with pytest.raises(wb.InputError, match=message):
        sweep(keys)
    assert not Path("out").exists()


@pytest.mark.slow
def test_a_notebooks_family_and_measure_are_fingerprinted(folder):
    def keys(k):
        family = in_a_notebook(f"import numpy as np\ndef tour(n): return {k} + np.random.random((n, n))")
        return config(
            top={"measures": [in_a_notebook("def tour(instance, solution): return instance.weights.max()")]},
            family=family,
        )

    with pytest.raises(wb.InputError, match="collides"):
        sweep(keys(1))
    plain = keys(1) | {"measures": [lambda instance, solution: instance.weights.max()]}
    assert sweep(plain)["<lambda>"].between(1, 3).all()
    with pytest.warns(wb.Notice, match="6 stored rows are out of date: the code of tour has changed"):
        assert sweep(keys(5) | {"measures": plain["measures"]})["<lambda>"].between(5, 6).all()


@pytest.mark.slow
def test_a_seed_fixes_a_run_and_leaves_the_callers_generators_alone():
    def shuffled(weights, rng):
        return rng.permutation(np.random.permutation(random.sample(range(len(weights)), len(weights))))

    instance, state = wb.generate("crane", 12), random.getstate()
    tours = [
        wb.solve(instance, shuffled, seed=seed, time_limit=limit).tour
        for seed, limit in ((1, None), (1, None), (1, 60), (2, None))
    ]
    assert tours[0] == tours[1] == tours[2] != tours[3]
    assert random.getstate() == state


def test_an_algorithms_stream_is_not_its_instances():
    drawn = []
    instance = wb.generate(lambda n, rng: drawn.append(rng.random()) or np.ones((n, n)), 3, seed=4)
    wb.solve(instance, lambda weights, rng: drawn.append(rng.random()) or range(3), seed=4)
    assert drawn[0] == np.random.default_rng(4).random() != drawn[1]


@pytest.mark.slow
def test_the_built_in_measures(folder):
    runs = sweep(
        config(
            ["shortcut", "chandran-ram", "held-karp"], {"measures": wb.measure_names()}, gamma=[0.6, 0.9], n=6
        )
    )
    for row in runs.to_dict("records"):
        instance = wb.generate("tilted", 6, row["gamma"], row["seed"])
        bound, cycles = brute_covers(instance.weights)[0][0], wb.record(instance, "fgm").trace[0].cycles
        assert row["cover-cycles"] == len(cycles)
        assert row["two-cycle-share"] == np.mean([len(c) == 2 for c in cycles])
        assert row["assignment-gap"] == pytest.approx(row["reference"] / bound - 1, abs=1e-12)
        chance = np.mean([weight for weight, s in brute_covers(instance.weights)])
        assert row["excess-share"] == pytest.approx(
            (row["weight"] - row["reference"]) / (chance - row["reference"]), abs=1e-9
        )
        depth = {"shortcut": 1 + (len(cycles) > 1), "chandran-ram": 1, "held-karp": np.nan}[row["algorithm"]]
        assert row["recursion-depth"] == pytest.approx(depth, nan_ok=True)


def test_the_built_in_parameters():
    instance = wb.generate("tilted", 30, parameters={"slope": 0})
    assert instance.symmetric
    assert wb.generate("flow-shop(machines=1)", 4).weights[0, 1:].std() == pytest.approx(0)
    labels = wb.solve(instance, "nearest-neighbour", parameters={"start": 7}).tour
    assert labels[(labels.index(7) + 1) % 30] == np.argsort(instance.weights[7])[1]
    crane = wb.generate("crane", 60)
    assert (
        wb.solve(crane, "fgm+polish(effort=0)").weight
        > wb.solve(crane, wb.with_polish("fgm", effort=2)).weight
    )


@pytest.mark.slow
def test_any_algorithm_can_declare_what_the_built_in_ones_do(folder):
    @wb.algorithm(deadline=True, symmetric=True, memory=lambda n: 2**70 * (n > 7), guarantee=1)
    def anytime(weights, deadline):
        return wb.Outcome(range(len(weights)), lower_bound=0.25)

    runs = sweep(config([anytime], {"time_limit": 60}, family=["euclidean", "tilted"], n=[7, 8], repeats=1))
    assert runs["status"].tolist() == ["ok", "skipped", "skipped", "skipped"]
    for message, cause in zip(
        runs["message"], ["not proved optimal", "memory", "symmetric", "symmetric"], strict=True
    ):
        assert cause in message
    solution = wb.solve(wb.generate("euclidean", 7), anytime)
    assert solution.lower_bound == 0.25
    assert solution.guarantee is None


def test_an_instances_assignment_is_solved_once(monkeypatch):
    sizes, solve = [], covers.linear_sum_assignment
    monkeypatch.setattr(
        covers, "linear_sum_assignment", lambda costs: sizes.append(len(costs)) or solve(costs)
    )
    instance = wb.generate("tilted", 30, 0.8)
    assert all(wb.solve(instance, name).lower_bound for name in ("shortcut", "fgm+polish", "karp-steele"))
    assert sizes.count(30) == 1


@pytest.mark.slow
def test_a_functions_own_effort_keeps_its_column(folder):
    put("mine.py", "def f(w, effort=7): return range(len(w))")
    names = ["mine.py:f(effort=3)+polish", "mine.py:f+polish(effort=0)", "mine.py:f", "fgm+polish(effort=2)"]
    runs = sweep(config(names, repeats=1)).fillna({"polish_effort": -1})
    assert runs[["effort", "polish_effort"]].to_numpy().tolist() == [[3, 1], [7, 0], [7, -1], [2, -1]]


COMPILED = """
import random
import numba, numpy as np

@numba.njit
def draws(n): return np.array([np.random.random() + random.random() for _ in range(n)])
def tour(w): return draws(len(w)).argsort()
"""


@pytest.mark.slow
def test_a_seed_reaches_the_generators_of_a_numba_function(folder):
    put("mine.py", COMPILED)
    runs = sweep(config(["mine.py:tour"], n=9))
    tour = in_a_notebook(COMPILED)
    again = [wb.solve(np.ones((9, 9)), tour, seed=seed).tour for seed in runs["seed"]]
    assert runs["tour"].tolist() == again
    assert len(set(again)) == 3
    # Afterwards the generators run on from where they were.
    later = []
    for _ in range(2):
        wb.solve(np.ones((9, 9)), tour, seed=1)
        later.append(tour(np.ones((30, 30))).tolist())
    assert later[0] != later[1]


@pytest.mark.slow
def test_a_depth_from_numpy_serves_a_measure_that_is_added_later(folder):
    def deep(weights):
        return wb.Outcome(range(len(weights)), np.float32(0), np.bool_(False), depth=np.int64(3))

    sweep(config([deep]))
    assert sweep(config([deep], {"measures": ["recursion-depth"]}))["recursion-depth"].tolist() == [3] * 3


@pytest.mark.slow
def test_a_function_keeps_its_name_although_a_later_built_in_has_it(folder):
    @wb.algorithm(style={"color": "red"})
    def greedy(weights):
        return range(len(weights))

    solution = wb.solve(wb.generate("tilted", 5), greedy)
    assert solution.algorithm == "greedy"
    runs = sweep(config([greedy]))
    assert set(runs["algorithm"]) == {"greedy"}
    assert set(wb.summarise("out")["label"]) == {"greedy"}
    runs.attrs = {}
    assert set(wb.summarise(runs)["label"]) == {"greedy"}

    sweep(config([greedy, "greedy"]), "both")
    assert wb.summarise("both")[["algorithm", "label"]].to_numpy().tolist() == [
        ["user:greedy", "user:greedy"],
        ["greedy", "greedy‡"],
    ]

    certificate = wb.worst_case(greedy, 4, 0.75, iterations=5, jobs=1).certificate
    assert wb.verify(certificate, greedy) == certificate
    with pytest.raises(wb.WrongCertificate, match="that is the built-in greedy; for your own, give"):
        wb.verify(certificate)
