import time

import networkx as nx
import numpy as np
import pytest

import workbench as wb
from tests.support import COVER_ALGORITHMS, put

ONE_WAY = [[0, 9, 1], [1, 0, 9], [9, 1, 0]]


def test_every_public_name_resolves():
    assert all(getattr(wb, name) is not None for name in wb.__all__)


@pytest.mark.parametrize(
    "name",
    [
        *COVER_ALGORITHMS,
        "karp-steele",
        "nearest-neighbour",
        "held-karp",
        "exact",
        "klss",
        "feige-singh",
        "half-arcs",
    ],
)
def test_a_row_is_where_an_arc_starts(name):
    solution = wb.solve(ONE_WAY, name)
    assert solution.tour == (0, 2, 1)
    assert solution.weight == 3


def test_dataframes_and_graphs_go_in_and_come_out():
    instance = wb.Instance(ONE_WAY, labels=["a", (1, 2), "c"])
    graph = wb.to_networkx(instance, weight="minutes")
    for solution in (wb.solve(wb.to_dataframe(instance)), wb.solve(graph, weight="minutes")):
        assert solution.labels == ("a", "c", (1, 2))
        assert solution.to_dataframe()["weight"].sum() == solution.to_networkx().size("weight") == 3


def test_a_missing_arc_or_attribute_of_a_graph_is_named():
    graph = wb.to_networkx(wb.Instance(ONE_WAY, labels="abc"))
    with pytest.raises(ValueError, match="'a' to 'b' has no attribute 'km'"):
        wb.solve(graph, weight="km")
    graph.remove_edge("b", "c")
    with pytest.raises(ValueError, match=r"'b' to 'c'.*missing"):
        wb.solve(graph)


@pytest.mark.parametrize("name", wb.algorithm_names())
def test_each_algorithm_is_a_method_of_networkx(name):
    graph = nx.relabel_nodes(nx.cycle_graph(6), dict(enumerate("abcdef")))
    nx.set_edge_attributes(graph, 2, "km")
    walk = nx.approximation.traveling_salesman_problem(graph, weight="km", method=wb.networkx_method(name))
    assert walk[0] == walk[-1]
    assert set(walk) == set(graph)
    assert nx.is_path(graph, walk)


def test_a_method_of_networkx_takes_a_seed():
    method = wb.networkx_method(lambda weights, rng: rng.permutation(len(weights)))
    walks = [
        nx.approximation.traveling_salesman_problem(nx.complete_graph(9), method=method, seed=seed)
        for seed in (1, 1, 2)
    ]
    assert walks[0] == walks[1] != walks[2]


@pytest.mark.parametrize("answer", [[0, 1], [0, 1, 1], [0, 1, 3], [0, 1, 2, 0], None, [0.5, 1, 2], {0, 1, 2}])
def test_what_is_not_a_tour_is_refused(answer):
    with pytest.raises(wb.InvalidTour):
        wb.solve(ONE_WAY, lambda weights: answer)


def test_a_function_cannot_change_the_instance_or_pass_for_a_built_in():
    def shortcut(weights):
        weights[:] = 0
        return np.array([1, 2, 0])

    solution = wb.solve(ONE_WAY, shortcut)
    assert solution.tour == (0, 1, 2)
    assert solution.weight == 27
    assert solution.guarantee is None
    assert solution.algorithm == "user:shortcut"


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(ValueError, match=r"Did you mean 'shortcut\+polish'"):
        wb.solve(ONE_WAY, "shortcut+polsh")


@pytest.mark.slow
def test_a_time_limit_ends_any_algorithm():
    with pytest.raises(wb.TimedOut):
        wb.solve(ONE_WAY, lambda weights: time.sleep(600), time_limit=0.2)


def test_files_and_modules_are_read_anew_with_their_own_helpers(folder):
    for place, tour in (("a", [0, 1, 2]), ("b", [0, 2, 1])):
        put(f"{place}/mine.py", "def tour(w):\n    from helper import TOUR\n    return TOUR")
        put(f"{place}/helper.py", f"TOUR = {tour}")
    assert [wb.solve(ONE_WAY, f"{place}/mine.py:tour").weight for place in "ab"] == [27, 3]
    put("package/inner.py", "from . import data\ndef tour(w): return data.TOUR")
    for tour in ((0, 1, 2), (0, 2, 1)):
        put("package/data.py", f"TOUR = {tour}")
        assert wb.solve(ONE_WAY, "package.inner:tour").tour == tour
    assert wb.solve(ONE_WAY, "a/mine.py:tour+polish").weight == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def tour(w)", "line 1: SyntaxError"),
        ("\n1 / 0", "line 2.*ZeroDivision"),
        ("def toor(w): 0", "'toor'"),
    ],
)
def test_a_broken_file_is_explained(folder, text, message):
    put("mine.py", text)
    with pytest.raises(ValueError, match=rf"mine\.py.*{message}"):
        wb.solve(ONE_WAY, "mine.py:tour")


def test_an_algorithm_may_return_a_solution():
    def delegating(weights, scale=1):
        return wb.solve(np.round(weights * scale), "held-karp")

    same = wb.solve(ONE_WAY, delegating)
    assert same.tour == (0, 2, 1)
    assert same.algorithm == "delegating"
    assert same.optimal is True
    # What was proved of other weights does not carry over.
    other = wb.solve(ONE_WAY, delegating, parameters={"scale": 0.01})
    assert other.optimal is False
    assert other.lower_bound == 3
