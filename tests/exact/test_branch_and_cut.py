from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linear_sum_assignment, linprog

import workbench as wb
from tests.support import matrices, published, weigh
from workbench.exact import branch_and_cut as search
from workbench.exact import cut_pool
from workbench.exact.branch_and_cut import branch_and_cut
from workbench.exact.cut_lp import CutLp
from workbench.tours import finished

KINDS = {
    "floats": lambda rng, n: rng.random((n, n)),
    "ties": lambda rng, n: rng.integers(0, 3, (n, n)),
    "offset": lambda rng, n: 1e9 + rng.random((n, n)),
    "wide": lambda rng, n: 10 ** rng.uniform(-12, 12, (n, n)),
    "tiny": lambda rng, n: 1e-200 * rng.random((n, n)),
    "forbidden": lambda rng, n: np.where(rng.random((n, n)) < 0.5, 1e15, rng.integers(0, 50, (n, n))),
    "tiny beside huge": lambda rng, n: np.where(rng.random((n, n)) < 0.05, 1e10, 1e-6 * rng.random((n, n))),
    "twins": lambda rng, n: (
        rng.integers(1, 30, (6, 6))[np.ix_(*[rng.integers(0, 6, n)] * 2)] * ~np.eye(n, dtype=bool)
    ),
    "symmetric": lambda rng, n: (w := rng.integers(0, 9, (n, n))) + w.T,
    "sloped": lambda rng, n: (w := rng.random((n, n))) + w.T + np.subtract.outer(*[rng.random(n)] * 2) + 1,
    "subnormal": lambda rng, n: 5e-324 * rng.integers(0, 99, (n, n)),
    "clusters": lambda rng, n: (
        20 * rng.integers(0, 5, (4, 4))[np.ix_(*[np.arange(n) % 4] * 2)] + rng.integers(0, 3, (n, n))
    ),
    "near a half": lambda rng, n: wb.generate("euclidean", n, 0.5001, int(rng.integers(10**6))).weights,
}


def unaided_outcome(instance):
    in_order = list(range(instance.n))
    return finished(branch_and_cut(instance.weights, in_order, lambda flows, tree_nodes: in_order))


@pytest.mark.parametrize("kind", KINDS)
def test_it_matches_held_karp_also_without_any_help_from_heuristics(kind):
    rng = np.random.default_rng(0)
    for n in [*range(1, 15)] * 4:
        instance = wb.Instance(KINDS[kind](rng, n))
        optimum, solution = wb.solve(instance, "held-karp").weight, wb.solve(instance, "exact")
        unaided = unaided_outcome(instance)
        assert solution.optimal
        assert unaided.optimal
        for weight in (solution.weight, weigh(instance.weights, unaided.tour)):
            assert weight == pytest.approx(optimum, rel=1e-13, abs=0)


@given(matrices(least=3, most=7))
def test_the_subtour_bound_is_that_of_the_lp_with_all_its_constraints(weights):
    n = len(weights)
    sets = [np.isin(range(n), inside) for size in range(1, n) for inside in combinations(range(n), size)]
    degrees = [*np.kron(np.eye(n), np.ones(n)), *np.kron(np.ones(n), np.eye(n))]
    within = [np.outer(inside, inside).ravel() for inside in sets]
    full = linprog(weights.ravel(), within, [inside.sum() - 1 for inside in sets], degrees, np.ones(2 * n))
    assert wb.subtour_bound(weights) == pytest.approx(full.fun, abs=1e-7)


@pytest.mark.parametrize("kind", ["floats", "ties", "tiny", "symmetric", "sloped", "clusters", "near a half"])
def test_the_subtour_lps_flows_are_feasible_and_its_duals_prove_them_optimal(kind):
    rng = np.random.default_rng(0)
    for n in (2, 3, 6, 13, 30):
        weights = wb.Instance(KINDS[kind](rng, n)).weights
        lp = wb.subtour_lp(weights)
        assert lp.flows.min() >= 0
        assert lp.flows.trace() == 0
        assert [*lp.flows.sum(axis=0), *lp.flows.sum(axis=1)] == pytest.approx(2 * n * [1])
        assert nx.stoer_wagner(nx.Graph(lp.flows + lp.flows.T))[0] == pytest.approx(2)
        assert (weights * lp.flows).sum() == pytest.approx(lp.value, rel=1e-9, abs=0)

        lowered = weights + np.diag(n * [np.inf])
        for nodes, dual in zip(lp.sets, lp.duals, strict=True):
            inside = np.isin(range(n), list(nodes))
            leaving = np.outer(inside, ~inside)
            assert dual > 0
            assert len(nodes) <= n / 2
            assert lp.flows[leaving].sum() == pytest.approx(1)
            lowered[leaving] -= dual
        assignment = lowered[linear_sum_assignment(lowered)].sum()
        assert assignment + lp.duals.sum() == pytest.approx(lp.value, rel=1e-9, abs=0)


@pytest.mark.slow
def test_published_values_also_after_a_shift_to_nearly_a_half(tsplib):
    for line in published(tsplib):
        instance = wb.read(tsplib / line["file"])
        shifted = wb.sharpen(instance, 0.501)
        for solution in (wb.solve(instance, "exact"), wb.solve(shifted, "exact")):
            assert solution.optimal
            assert weigh(instance.weights, solution.tour) == float(line["optimum"]), line["file"]
        if line["subtour_bound"]:
            added = instance.n * (shifted.weights[0, 1] - instance.weights[0, 1])
            bounds = [wb.subtour_bound(instance), wb.subtour_bound(shifted) - added]
            assert bounds == pytest.approx([float(line["subtour_bound"])] * 2, abs=0.006)


@pytest.mark.parametrize("limit", [1e-9, 1])
def test_a_time_limit_gives_a_tour_and_a_valid_bound(dimacs, limit):
    solution = wb.solve(wb.read(dimacs / "stilt316_10.txt.gz"), "exact", time_limit=limit)
    assert solution.optimal is False
    assert solution.guarantee is None
    assert 22421079 <= solution.lower_bound <= min(26600855, solution.weight)


@pytest.mark.slow
@pytest.mark.parametrize(("file", "optimum"), [("code198", 4541), ("dc126", 123235), ("crane100_2", 8062054)])
def test_dimacs_optima(dimacs, file, optimum):
    instance = wb.read(dimacs / f"{file}.txt.gz")
    solution = wb.solve(instance, "exact")
    assert solution.optimal is True
    assert solution.weight == optimum
    assert wb.solve(instance, "shortcut+polish").weight <= 1.01 * optimum


@pytest.mark.parametrize("shift", [4e12, 4e12 + 0.5, 1e14])
def test_a_huge_constant_hides_no_whole_number(shift):
    small = np.random.default_rng(50).integers(0, 30, (64, 64))
    solution = wb.solve(small + shift, "exact")
    assert solution.optimal is True
    assert weigh(small, solution.tour) == 14
    assert wb.assignment_bound(small + shift) - 64 * shift == wb.assignment_bound(small)


@pytest.mark.parametrize("kind", ["ties", "symmetric", "clusters", "twins", "sloped", "floats"])
def test_the_tree_matches_held_karp_on_few_arcs_and_without_cuts(kind, monkeypatch):
    """Small instances are settled at the root, unless the search is hobbled."""
    monkeypatch.setattr(search, "_FIRST_ARCS_A_NODE", 2)
    monkeypatch.setattr(CutLp, "strengthen", lambda lp, flows: False)
    rng = np.random.default_rng(1)
    for n in [14, 16, 18] * 12:
        instance = wb.Instance(KINDS[kind](rng, n))
        found = unaided_outcome(instance)
        assert weigh(instance.weights, found.tour) == pytest.approx(
            wb.solve(instance, "held-karp").weight, rel=1e-13
        )


@pytest.mark.parametrize("arc", [(2, 3), (0, 1)])
@pytest.mark.parametrize("whole", [0, 1])
def test_one_huge_arc_does_not_make_the_others_whole(arc, whole):
    small = np.random.default_rng(19).random((60, 60))
    small[arc] = 100
    weights = whole + 1e-6 * small
    weights[arc] = 1e10
    solution = wb.solve(weights, "exact")
    assert solution.optimal
    assert weigh(small, solution.tour) == pytest.approx(wb.solve(small, "exact").weight)


@pytest.mark.parametrize("family", ["dimacs-stilt", "dimacs-crane", "euclidean"])
def test_the_optimum_is_the_same_if_the_pool_forgets_the_cuts_of_waiting_nodes(family, monkeypatch):
    instances = [wb.generate(family, 50, seed=seed) for seed in range(3)]
    optima = [wb.solve(instance, "exact").weight for instance in instances]
    monkeypatch.setattr(cut_pool, "_MOST_CUTS", 10)
    monkeypatch.setattr(CutLp, "strengthen", lambda lp, flows: False)
    for instance, optimum in zip(instances, optima, strict=True):
        assert weigh(instance.weights, unaided_outcome(instance).tour) == pytest.approx(optimum, rel=1e-13)
