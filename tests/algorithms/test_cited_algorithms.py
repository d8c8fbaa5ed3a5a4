"""The invariants of each proof, since almost any tour would meet these guarantees."""

import math
from collections import Counter
from itertools import combinations, permutations, product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import workbench as wb
from tests.algorithms.hard_cases import at_most, instances
from tests.support import arcs, weigh
from workbench.algorithms.builtin import (
    bender_chekuri,
    feige_singh,
    half_arcs,
    klss,
    moemke,
    path_matching,
    two_factor,
)
from workbench.algorithms.steps import double_covers, walks

SYMMETRIC = ["christofides", "two-factor", "tree-cube", "path-matching", "bender-chekuri", "moemke"]
ASYMMETRIC = ["klss", "feige-singh", "half-arcs", "three-way", "three-way-half-arcs", "asadpour"]


RELAXED = [1, 1.5, 4]


def total(w, edges):
    return sum(w[u, v] for u, v in edges)


def spans(kept, length):
    return np.diff([*kept, kept[0] + length])


@pytest.mark.parametrize("name", [*SYMMETRIC, *ASYMMETRIC, "best-guarantee"])
def test_tiny_and_uniform_instances(name):
    for n, value in product(range(1, 7), (0, 1)):
        solution = wb.solve(np.full((n, n), value), name)
        assert solution.weight == value * n * (n > 1)
        assert solution.refined_guarantee >= 1


@pytest.mark.parametrize("name", SYMMETRIC)
def test_asymmetric_weights_are_declined(name):
    with pytest.raises(wb.Declined, match=r"needs symmetric weights, but w\(0,1\)"):
        wb.solve(wb.generate("tilted", 5), name)


@pytest.mark.parametrize(
    "name", ["two-factor", "bender-chekuri", "moemke", "half-arcs", "three-way-half-arcs"]
)
def test_a_mip_declines_a_large_instance(name):
    with pytest.raises(wb.Declined, match=r"at most \d+ nodes.*MIP"):
        wb.solve(np.ones((400, 400)), name)


@pytest.mark.parametrize("name", ["feige-singh", "three-way"])
def test_near_ties_on_which_highs_stalls(name):
    instance = wb.read(Path(__file__).with_name("near_ties.json"))
    solution = wb.solve(instance, name)
    assert solution.weight <= solution.refined_guarantee * wb.subtour_bound(instance)


def test_a_guarantee_is_given_only_where_it_holds():
    assert [wb.guarantee("moemke", gamma) for gamma in (0.7, 1, 2)] == [1.5, 1.5, 4.5]
    assert [wb.guarantee(name, 1.2, 16) for name in ("two-factor", "half-arcs", "klss", "christofides")] == [
        None
    ] * 4
    assert wb.guarantee("feige-singh", 1, 16) == 3
    assert wb.guarantee("feige-singh", 1) is None
    assert wb.guarantee("christofides", 0.75) == 1.5
    assert wb.guarantee("christofides", 0.75, refined=True) == pytest.approx(1 + 0.5 / (3 * 0.75**2 - 0.5))


def test_christofides_saves_at_each_shortcut():
    for w, gamma, optimum in instances([0.55, 0.75, 0.95], True):
        n, c = len(w), 2 * (1 - gamma) * w[np.triu_indices(len(w), 1)].min()
        graph = nx.Graph([(u, v, {"weight": w[u, v]}) for u, v in combinations(range(n), 2)])
        tree = nx.minimum_spanning_tree(graph)
        matching = nx.min_weight_matching(graph.subgraph(v for v in tree if tree.degree[v] % 2))
        solution = wb.solve(w, "christofides")
        assert at_most(solution.weight, tree.size("weight") + total(w, matching) - c * (len(matching) - 1))
        assert at_most(solution.weight, 1.5 * optimum - n * c / 2)
        assert at_most(solution.weight, solution.refined_guarantee * optimum)


def test_two_factor():
    for w, gamma, optimum in instances([0.55, 0.75, 0.95], True):
        cycles = two_factor.minimum_two_factor(w)
        F, L = sum(weigh(w, c) for c in cycles), sum(min(w[arc] for arc in arcs(c)) for c in cycles)
        assert min(map(len, cycles)) >= 3
        assert at_most(F, optimum)
        assert at_most(wb.solve(w, "two-factor").weight, F + (2 * gamma - 1) / (1 - gamma) * L)
        if len(w) == 6:
            covers = (s for s in permutations(range(6)) if all(s[s[u]] != u for u in range(6)))
            assert pytest.approx(min(total(w, enumerate(s)) for s in covers)) == F


def test_two_factor_is_tight_on_triples():
    group = np.arange(12) // 3
    solution = wb.solve(np.where(group[:, None] == group, 1, 3), "two-factor")
    assert solution.weight == pytest.approx(12 * solution.guarantee)


def test_tree_cube():
    for w, gamma, _ in instances(RELAXED, True):
        edges, tour = walks.spanning_tree(w), wb.solve(w, "tree-cube").tour
        tree = nx.Graph(edges)
        complete = nx.Graph([(u, v, {"weight": w[u, v]}) for u, v in combinations(range(len(w)), 2)])
        assert total(w, edges) == pytest.approx(nx.minimum_spanning_tree(complete).size("weight"))
        paths = [nx.shortest_path(tree, u, v) for u, v in arcs(tour)]
        assert max(map(len, paths)) <= 4
        assert set(Counter(frozenset(e) for path in paths for e in nx.utils.pairwise(path)).values()) == {2}
        assert at_most(weigh(w, tour), (gamma**2 + gamma) * total(w, edges))
        for v, children in nx.bfs_successors(tree, 0):
            in_order = [w[v, c] for c in sorted(children, key=tour.index)]
            assert in_order == sorted(in_order, reverse=nx.shortest_path_length(tree, 0, v) % 2 == 0)


def test_path_matching():
    for w, gamma, optimum in instances(RELAXED, True, (3, 4, 6, 9, 12, 15)):
        walk = path_matching.closed_walk(w)
        assert at_most(total(w, walk.J), optimum / 2)
        assert Counter(map(frozenset, arcs(walk.nodes))) == Counter(map(frozenset, walk.T + walk.J))
        for kept in walk.kept:
            tour = [walk.nodes[at] for at in kept]
            assert sorted(tour) == list(range(len(w)))
            assert spans(kept, len(walk.nodes)).max() <= 4
            assert at_most(weigh(w, tour), gamma**2 * total(w, walk.T + walk.J))


def check_square_walk(S):
    A, r = bender_chekuri.oriented(S)
    walk, kept = bender_chekuri.square_walk(A, r)
    assert all(S.has_edge(*arc) for arc in A)
    assert max(Counter(map(frozenset, A)).values()) <= 2
    assert Counter(map(frozenset, arcs(walk))) == Counter(map(frozenset, A))
    assert sorted(walk[at] for at in kept) == sorted(S)
    assert set(spans(kept, len(walk))) <= {1, 2}
    return A, [walk[at] for at in kept]


def test_bender_chekuri():
    for w, gamma, optimum in instances(RELAXED, True, (4, 5, 8)):
        S = bender_chekuri.two_connected(w)
        A, tour = check_square_walk(S)
        assert nx.is_biconnected(S)
        assert at_most(total(w, S.edges), 2 * optimum)
        assert at_most(weigh(w, tour), gamma * total(w, A))


def test_the_square_of_any_minimally_two_connected_graph_has_the_tour():
    for seed in range(150):
        S = nx.gnp_random_graph(5 + seed % 20, 0.4, seed)
        if nx.is_biconnected(S):
            for edge in np.random.default_rng(seed).permutation(list(S.edges)).tolist():
                S.remove_edge(*edge)
                S.add_edges_from([] if nx.is_biconnected(S) else [edge])
            check_square_walk(S)


def test_moemke():
    for w, gamma, optimum in instances(RELAXED, True, (4, 5, 6, 10)):
        T, J = moemke.degree_four(w)
        assert nx.is_tree(nx.Graph(T))
        assert max(walks.degrees(T).values()) <= 3
        assert set(walks.degrees(T + J).values()) <= {2, 4}
        assert at_most(total(w, T), optimum)
        assert at_most(total(w, J), optimum / 2)
        walk = walks.euler_tour(T + J)
        both = walks.thinned(walk)
        assert max(spans(kept, len(walk)).max() for kept in both) <= 3
        assert at_most(
            sum(weigh(w, [walk[at] for at in kept]) for kept in both), (gamma + gamma**2) * total(w, T + J)
        )
        if len(w) == 5:
            trees = map(nx.from_prufer_sequence, product(range(5), repeat=3))
            assert total(w, T) == pytest.approx(
                min(total(w, t.edges) for t in trees if max(dict(t.degree).values()) < 4)
            )


def count(F):
    return nx.number_connected_components(nx.from_numpy_array(F + F.T))


@pytest.mark.parametrize(
    ("module", "split"), [(klss, klss.two_covers_and_both), (feige_singh, feige_singh.spare_cycles_and_rest)]
)
def test_each_level_of_double_covers(module, split):
    for w, _, optimum in instances([0.8, 1], False, (3, 4, 7, 12)):
        levels = list(double_covers.levels(w, split))
        for level in (level for level in levels if level.candidates):
            among, counts = w[np.ix_(level.nodes, level.nodes)], list(map(count, level.candidates))
            assert {*level.Y.sum(axis=0), *level.Y.sum(axis=1)} == {2}
            assert np.minimum(level.Y, level.Y.T).max() < 2
            assert at_most(level.lp, optimum)
            assert at_most((among * level.Y).sum(), 2 * level.lp)
            assert at_most(
                (among * level.taken).sum(),
                module.ALPHA * level.lp * math.log2(len(among) / count(level.taken)),
            )
            assert sum(counts) + (module is feige_singh) * count(level.Y) <= len(among)
        solution = wb.solve(w, module.__name__.rpartition(".")[2].replace("_", "-"))
        assert at_most(
            solution.weight, sum((w[np.ix_(each.nodes, each.nodes)] * each.taken).sum() for each in levels)
        )
        assert at_most(solution.weight, solution.guarantee * optimum)


def test_the_counts_on_every_connected_union_of_two_covers():
    unions = {}
    for m in range(3, 7):
        covers = [
            np.eye(m, dtype=np.int64)[list(s)]
            for s in permutations(range(m))
            if all(u != v for u, v in enumerate(s))
        ]
        unions |= {(a + b).tobytes(): a + b for k, a in enumerate(covers) for b in covers[k:]}

    pieces_of_graph = {}

    def pieces(F):
        edges = F + F.T > 0
        graph = edges.tobytes()
        if graph not in pieces_of_graph:
            reach = np.linalg.matrix_power(edges + np.eye(len(F), dtype=np.int64), 5) > 0
            pieces_of_graph[graph] = len(set(reach.argmax(axis=1)))
        return pieces_of_graph[graph]

    connected = [Y for Y in unions.values() if pieces(Y) == 1]
    assert len(connected) == 28_182
    for Y in connected:
        first, second, _ = klss.two_covers_and_both(Y)
        Z, rest = feige_singh.spare_cycles_and_rest(Y)
        assert min(second.min(), rest.min()) >= 0
        assert (Z.sum(axis=0) == Z.sum(axis=1)).all()
        assert pieces(first) + pieces(second) + 1 <= len(Y)
        assert pieces(rest) == 1
        assert pieces(Z) + 2 <= len(Y)


def are_paths(chosen):
    graph = nx.MultiDiGraph(chosen)
    return nx.is_directed_acyclic_graph(graph) and all(
        d <= 1 for _, d in [*graph.in_degree, *graph.out_degree]
    )


def test_half_arcs():
    for w, _, optimum in instances([0.55, 0.75, 0.95], False, (3, 4, 6, 10)):
        beta = w.max(axis=1)
        s, saved = beta[:, None] - w, 0
        for cycle, labels in half_arcs.half_arc_cover(w):
            pairs = zip(zip(cycle, np.roll(cycle, -1), strict=True), labels, strict=True)
            own = sum(
                (s[u, v] if a else s[v, u]) / 2 + (s[v, u] if b else s[u, v]) / 2 for (u, v), (a, b) in pairs
            )
            sets = half_arcs.three_path_sets(cycle, labels)
            assert all(map(are_paths, sets))
            assert at_most(2 * own, sum(total(s, each) for each in sets))
            saved += own
        solution = wb.solve(w, "half-arcs")
        assert at_most(beta.sum(), saved + optimum)
        assert at_most(solution.weight, beta.sum() - 2 / 3 * saved)
        assert at_most(solution.weight, solution.guarantee * optimum)


@pytest.mark.parametrize("length", range(3, 9))
def test_three_sets_of_paths_for_every_labelling(length):
    for leaves in product([True, False], repeat=length):
        labels = [(leaves[k], not leaves[(k + 1) % length]) for k in range(length)]
        sets = half_arcs.three_path_sets(list(range(length)), labels)
        held = Counter(arc for each in sets for arc in each)
        assert all(map(are_paths, sets))
        for u, (first, second) in enumerate(labels):
            v = (u + 1) % length
            assert held[u, v] >= first + (not second)
            assert held[v, u] >= second + (not first)


@pytest.mark.parametrize(
    ("family", "gamma", "chosen"),
    [
        ("tilted", 0.7, "half-arcs"),
        ("tilted", 0.9, "three-way-half-arcs"),
        ("tilted", None, "feige-singh"),
        ("euclidean", 0.9, "christofides"),
        ("euclidean-power", None, "moemke"),
    ],
)
def test_the_best_guarantee_is_chosen_and_named(family, gamma, chosen):
    instance = wb.generate(family, 60, gamma)
    found, solution = wb.inspect(instance), wb.solve(instance, "best-guarantee")
    assert found.best_guarantee == solution.algorithm == chosen
    assert solution.refined_guarantee == min(bounds.refined for bounds in found.guarantees.values())


def test_without_any_guarantee_nothing_is_chosen():
    with pytest.raises(wb.Declined, match="no approximation algorithm has a guarantee"):
        wb.solve(wb.generate("uniform", 9), "best-guarantee")
