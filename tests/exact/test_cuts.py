"""Every cut must hold on all tours."""

from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

from workbench.exact import programmes
from workbench.exact.cuts import light_cuts
from workbench.exact.graph import Graph
from workbench.exact.lifted_cycles import lifted_cycle_cuts
from workbench.exact.sparsening import doubled_multipliers
from workbench.exact.zero_half import zero_half_cuts

N = 8
ORDERS = np.array([(0, *rest) for rest in permutations(range(1, N))])
SUCCESSORS = np.take_along_axis(np.roll(ORDERS, -1, axis=1), ORDERS.argsort(axis=1), axis=1)


def incidence(graph, successors):
    taken = successors[:, graph.tails] == graph.heads
    return (
        taken.astype(int)
        if graph.directed
        else taken.astype(int) + (successors[:, graph.heads] == graph.tails)
    )


def complete(directed):
    return Graph(
        N, *np.nonzero(~np.eye(N, dtype=bool) if directed else np.triu(np.ones((N, N)), 1)), directed
    )


def mixed_covers(graph, rng):
    orders = rng.permuted(np.tile(np.arange(N), (60, 1)), axis=1)
    return incidence(graph, orders[(orders != np.arange(N)).all(axis=1)][:2]).mean(axis=0)


@pytest.mark.parametrize(("directed", "kind"), [(True, 0), (True, 1), (False, 0)])
def test_zero_half_cuts_hold_on_all_tours_also_when_made_sparse(directed, kind):
    graph, rng, found = complete(directed), np.random.default_rng(0), 0
    tours = incidence(graph, SUCCESSORS)
    for _ in range(150):
        x = mixed_covers(graph, rng)
        cuts, rhs = zero_half_cuts(graph, x, np.arange(len(x)), 20, rng)[kind]
        found += len(cuts)
        assert (cuts @ x > rhs).all()
        assert (tours @ cuts.T <= rhs).all()
        less = doubled_multipliers(cuts, graph) / 2
        sparse = cuts - less[:, graph.tails] - less[:, graph.head_rows]
        assert np.array_equal(tours[::50] @ sparse.T + graph.degree * less.sum(axis=1), tours[::50] @ cuts.T)
    assert found > 100


def test_the_prism_is_cut_off_by_its_blossom():
    graph = Graph(6, *np.triu_indices(6, 1), False)
    x = np.where(graph.tails // 3 == graph.heads // 3, 0.5, graph.heads - graph.tails == 3)
    cuts, rhs = zero_half_cuts(graph, x, np.arange(15), 5, np.random.default_rng(0))[0]
    assert (cuts @ x - rhs).max() == 0.5


@pytest.mark.parametrize("kind", [0, 1])
def test_lifted_cycle_inequalities_hold_on_all_tours_and_some_tour_meets_each(kind):
    graph = complete(True)
    rng = np.random.default_rng(0)
    tours = incidence(graph, SUCCESSORS)
    lengths = set()
    for _ in range(150):
        x = mixed_covers(graph, rng)
        cuts, rhs = lifted_cycle_cuts(graph, x, N)[kind]
        assert (cuts @ x > rhs).all()
        assert np.array_equal((tours @ cuts.T).max(axis=0), rhs)
        lengths.update(rhs + 1)
    assert lengths == set(range(2, N))


def test_the_most_violated_lifted_cycle_inequality_is_found_where_all_subtour_constraints_hold():
    graph = complete(True)
    rng = np.random.default_rng(0)
    cycles_by_length = [np.array(list(permutations(range(N), k))) for k in range(3, N)]

    def greatest_violation(flows, cycles):
        *path, _ = cycles.T
        forward = flows[cycles, np.roll(cycles, -1, axis=1)].sum(axis=1)
        backward = sum(flows[later, earlier] for earlier, later in combinations(path, 2))
        into_first = sum(flows[later, path[0]] for later in path[1:])
        return (forward + backward + into_first).max() - len(path)

    violated = 0
    for _ in range(100):
        x = mixed_covers(graph, rng)
        if len(light_cuts(N, graph.tails, graph.heads, x, 0.99)):
            continue
        flows = np.zeros((N, N))
        flows[graph.tails, graph.heads] = x
        greatest = max(greatest_violation(flows, cycles) for cycles in cycles_by_length)
        cuts, rhs = lifted_cycle_cuts(graph, x, 1)[0]
        assert (cuts @ x - rhs).max(initial=0) == max(greatest, 0)
        violated += len(cuts)
    assert violated > 5


def test_a_violated_subtour_constraint_is_found_exactly_if_there_is_one():
    graph, rng = complete(True), np.random.default_rng(0)
    sets = np.array(
        [np.isin(range(N), inside) for size in range(1, N) for inside in combinations(range(N), size)]
    )
    for _ in range(300):
        x = np.average(
            [mixed_covers(graph, rng), mixed_covers(graph, rng)], axis=0, weights=rng.random(2) ** 4
        )
        found = light_cuts(N, graph.tails, graph.heads, x, 0.999)
        every, ours = ((each[:, graph.tails] & ~each[:, graph.heads]) @ x for each in (sets, found))
        assert (len(found) > 0) == (every.min() < 0.999)
        assert (ours < 0.999).all()


def test_on_many_nodes_a_light_set_is_found_exactly_if_networkx_finds_one():
    rng = np.random.default_rng(0)
    n = 40
    with_light_sets = 0
    for _ in range(100):
        # A mean of three covers, each of one cycle or two.
        flows = np.zeros((n, n))
        for share in rng.dirichlet(np.ones(3)):
            order = rng.permutation(n) if rng.random() < 0.3 else np.roll(np.arange(n), rng.integers(n))
            for cycle in np.split(order, [rng.integers(2, n - 1)] if rng.random() < 0.5 else []):
                flows[cycle, np.roll(cycle, -1)] += share
        graph = nx.Graph((flows + flows.T) / 2)
        lightest = nx.stoer_wagner(graph)[0] if nx.is_connected(graph) else 0
        tails, heads = np.divmod(np.flatnonzero(flows), n)
        found = light_cuts(n, tails, heads, flows[tails, heads], 0.999)
        assert (len(found) > 0) == (lightest < 0.999)
        assert all(flows[np.ix_(inside, ~inside)].sum() < 0.999 for inside in found)
        with_light_sets += lightest < 0.999
    assert 10 < with_light_sets < 90


@pytest.mark.parametrize("seed", range(6))
def test_a_mip_that_starts_from_few_variables_finds_the_optimum_of_all(seed, monkeypatch):
    monkeypatch.setattr(programmes, "_CORE", 3)
    costs, graph = np.random.default_rng(seed).random(N * (N - 1) // 2), complete(False)
    matching = programmes.Programme(costs, whole=len(costs))
    matching.require([graph.tails, graph.heads], [np.arange(len(costs))] * 2, 1, 1)
    matrix = np.zeros((N, N))
    matrix[graph.tails, graph.heads] = matrix[graph.heads, graph.tails] = costs
    assert costs @ matching.solve() == pytest.approx(
        matrix[ORDERS[:, ::2], ORDERS[:, 1::2]].sum(axis=1).min()
    )
