"""docs/proofs/three-way.md. Almost any tour meets the guarantee, so each step is tested by itself."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import block_diag

import workbench as wb
from tests.algorithms.hard_cases import at_most, instances
from tests.proofs.programme import Programme
from tests.proofs.quantities import brute_increments, charges, ways_to_leaves
from tests.proofs.structures import random_double_cover
from tests.support import weigh
from workbench.algorithms.builtin import three_way, three_way_half_arcs
from workbench.algorithms.steps.call_tree import best_depth, increments

LEAVES = {"three-way": three_way.LEAF, "three-way-half-arcs": three_way_half_arcs.LEAF}
TOLERANCE = 1e-7


def count_components(F):
    return nx.number_connected_components(nx.Graph(F + F.T))


def spy_on(monkeypatch, name):
    """A list that gets the arguments and the result of each call of a function of `three_way`."""
    calls = []
    function = getattr(three_way, name)

    def spy(*arguments):
        calls.append((arguments, function(*arguments)))
        return calls[-1][1]

    monkeypatch.setattr(three_way, name, spy)
    return calls


def test_lemma_14():
    rng = np.random.default_rng(0)
    ring = np.roll(np.eye(5, dtype=np.int64), 1, axis=1)
    for Y in [ring + ring.T, 2 * ring, *(random_double_cover(rng, rng.integers(3, 9)) for _ in range(400))]:
        if count_components(Y) > 1:
            continue
        Z = three_way.spare_cycles(Y)
        assert (Z <= Y).all()
        assert (Z.sum(axis=0) == Z.sum(axis=1)).all()
        assert Z.sum(axis=0).max() == 1
        assert count_components(Y - Z) == 1
        assert count_components(Z) <= len(Y) - 2


@pytest.mark.parametrize("gamma", [0.55, 0.8, 0.97])
def test_no_weights_violate_inequality_3(monkeypatch, gamma):
    rng = np.random.default_rng(0)
    monkeypatch.setattr(three_way, "tour_at_depth", lambda weights, *_: rng.permutation(len(weights)))
    children = spy_on(monkeypatch, "_tour_of")
    candidates = spy_on(monkeypatch, "spliced")
    for sizes in 2 * [(7,), (3, 3), (3, 5), (4, 4), (3, 3, 3), (3, 3, 4)]:
        Y = block_diag(*(random_double_cover(rng, size) for size in sizes))
        monkeypatch.setattr(three_way, "double_cover", lambda weights, Y=Y: (Y, None))
        three_way.three_way_step(np.ones(Y.shape), 2, three_way.LEAF)

        lp = Programme(len(Y), gamma)
        T_0, T_1, T_2 = (lp.tour(tour) for _, tour in children[-3:])
        first, second, third = (lp.tour(tour) for _, tour in candidates[-3:])
        bound = lp.flow(Y) / 2 + gamma / 4 * (T_0 + T_1) + T_2 / 2
        assert lp.most((first + second + 2 * third) / 4 - bound) <= TOLERANCE


@pytest.mark.parametrize("name", LEAVES)
def test_a_leaf_keeps_its_share_of_the_saving(name):
    leaf = LEAVES[name]
    for w, _, optimum in instances([0.6, 1], False, (4, 7, 10)):
        heaviest_arcs = w.max(axis=1).sum()
        assert at_most(weigh(w, leaf.tour(w)), leaf.saved * optimum + (1 - leaf.saved) * heaviest_arcs)


@pytest.mark.parametrize(("depth", "child_depths"), [(1, [0, 0]), (2, [0, 0, 1]), (4, [2, 2, 3])])
def test_real_calls_obey_their_line_and_have_disjoint_children(monkeypatch, depth, child_depths):
    calls = spy_on(monkeypatch, "_tour_of")
    double_covers = spy_on(monkeypatch, "double_cover")
    for w, gamma, optimum in instances([0.6, 0.9, 1], False, (6, 12)):
        calls.clear()
        tour = three_way.tour_at_depth(w, depth, three_way.LEAF)
        children = [(child_depth, T) for (_, among, child_depth, _), T in calls if among is w]
        assert sorted(tour) == list(range(len(w)))
        if not children:
            assert weigh(w, tour) == pytest.approx(optimum)
            continue

        assert [child_depth for child_depth, _ in children] == child_depths
        nodes = [node for _, T in children for node in T]
        assert len(set(nodes)) == len(nodes)
        weights = [weigh(w, T) for _, T in children]
        if depth == 1:
            bound = (1 + gamma) / 2 * wb.assignment_bound(w) + gamma / 2 * sum(weights)
        else:
            (Y,) = (Y for (among,), (Y, _) in double_covers if among is w)
            assert at_most((w * Y).sum(), 2 * wb.subtour_bound(w))
            bound = (w * Y).sum() / 2 + np.dot([gamma / 4, gamma / 4, 1 / 2], weights)
        assert at_most(weigh(w, tour), bound)


def c_of_lemma_15(gamma, calls):
    first, *others = brute_increments(calls)
    return first + sum(gamma**j * increment for j, increment in enumerate(others, start=2))


@pytest.mark.parametrize("depth", [0, 1, 2, 3])
def test_the_increments_are_those_of_the_best_paths(depth):
    for gamma, saved in ((0.55, 2 / 3), (0.9, 1 / 2), (1, 2 / 3)):
        computed = sorted(increments(gamma, depth, saved).elements(), reverse=True)
        assert computed == pytest.approx(brute_increments(charges(gamma, depth, saved)))


@pytest.mark.parametrize("gamma", [0.55, 0.75, 0.9])
@pytest.mark.parametrize("depth", [1, 2, 3])
def test_lemma_15(gamma, depth):
    calls = charges(gamma, depth, saved=2 / 3)
    leaves = ways_to_leaves(calls)
    rng = np.random.default_rng(0)
    lp = Programme(8, gamma)
    reached = []
    for owners in [np.arange(8) % len(leaves), *rng.integers(len(leaves), size=(5, 8))]:
        sets = {way: [v for v in range(8) if leaves[owners[v]][: len(way)] == way] for way in calls}
        reached.append(lp.most(sum(charge * lp.tour(sets[way]) for way, charge in calls.items())))
    assert max(reached) <= c_of_lemma_15(gamma, calls) + TOLERANCE
    if (gamma, depth) == (0.9, 1):
        assert max(reached) == pytest.approx(c_of_lemma_15(gamma, calls))


@pytest.mark.parametrize("name", LEAVES)
@pytest.mark.parametrize("gamma", [0.5, 0.6, 0.75, 0.8, 0.9, 0.93])
def test_theorem_16_is_the_guarantee_and_sets_the_depth(monkeypatch, name, gamma):
    saved = LEAVES[name].saved
    K = gamma / (1 - gamma)
    bounds = []
    for depth in range(4):
        theta = gamma / 2**depth if depth else 1
        bounds.append(c_of_lemma_15(gamma, charges(gamma, depth, saved)) + (1 - saved) * theta * K)

    calls = spy_on(monkeypatch, "tour_at_depth")
    solution = wb.solve(wb.generate("tilted", 16, gamma), name)
    (_, depth, _), _ = calls[-1]
    assert bounds[depth] == pytest.approx(min(bounds))
    assert solution.refined_guarantee == pytest.approx(min(bounds))
    assert solution.guarantee is None


@pytest.mark.parametrize("name", LEAVES)
def test_theorem_16_the_logarithm(name):
    for K in [1, 1.5, 2, 3, 3.99, 4, 10, 99, 1000, 10**8]:
        assert wb.guarantee(name, K / (1 + K), refined=True) <= 2 / 3 * math.log2(K) + 4 / 3
    for n in [3, 4, 10, 200, 10**4]:
        assert wb.guarantee(name, 1, n, refined=True) <= 2 / 3 * math.log2(n) + 4 / 3


@pytest.mark.parametrize("name", LEAVES)
def test_above_gamma_1_it_runs_as_on_a_metric_and_has_no_guarantee(name):
    solution = wb.solve(wb.generate("uniform", 20), name)
    assert solution.instance.gamma > 1
    assert solution.refined_guarantee is None
    assert best_depth(math.inf, 20, LEAVES[name].saved) == best_depth(1, 20, LEAVES[name].saved)
    assert wb.guarantee(name, 1, refined=True) is None
