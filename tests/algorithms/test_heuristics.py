"""The standard heuristics, against versions that try everything, and against prototypes' figures."""

from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linear_sum_assignment

import workbench as wb
from tests.support import arcs, brute_covers, brute_optimum, matrices, published, weigh
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.builtin.kanellakis_papadimitriou import _best_double_bridge, _gaining_chain
from workbench.numerics.augmenting import reassign
from workbench.numerics.covers import minimum_cover, reduced_costs
from workbench.tours import cycles_of, rotated

CONSTRUCTIONS = ["greedy", "insertion", "greedy-patching", "path-contraction", "contract-or-patch", "zhang"]
LOCAL_SEARCHES = ["three-opt", "kanellakis-papadimitriou"]


def without_ties():
    """Random weights, which have long cycles in their covers; and nearly symmetric ones, which have many."""
    rng = np.random.default_rng(1)
    for n in (4, 7, 12, 19, 26):
        yield wb.Instance(rng.random((n, n))).weights
        yield wb.Instance(wb.generate("euclidean", n, seed=n).weights + rng.random((n, n)) / 10).weights


def tour_of(weights, name, **options):
    return list(wb.solve(weights, name, **options).tour)


def cover_by_scipy(weights, barred=(), fixed=()):
    """The successors of a minimum cover with such arcs, or None if there is none."""
    costs = weights + np.diag([np.inf] * len(weights))
    for arc in barred:
        costs[arc] = np.inf
    for u, v in fixed:
        costs[u] = np.where(np.arange(len(weights)) == v, costs[u], np.inf)
    try:
        return linear_sum_assignment(costs)[1].tolist()
    except ValueError:
        return None


def weigh_cover(weights, successor):
    return sum(weights[arc] for arc in enumerate(successor))


def patched(weights, successor, how_many_largest=None):
    """Weigh the whole cover after each patch that is allowed, and take the lightest."""
    while len(cycles := cycles_of(successor)) > 1:
        allowed = sorted(cycles, key=len, reverse=True)[:how_many_largest]
        covers = []
        for first, second in combinations(allowed, 2):
            for a in first:
                for b in second:
                    covers.append(successor.copy())
                    covers[-1][a], covers[-1][b] = successor[b], successor[a]
        successor = min(covers, key=lambda cover: weigh_cover(weights, cover))
    return cycles[0]


@pytest.mark.parametrize("name", CONSTRUCTIONS + LOCAL_SEARCHES)
def test_each_has_its_mark_and_claims_no_guarantee(name):
    label = Algorithm.resolve(name).label
    assert label.endswith("†" if name == "contract-or-patch" else "‡")
    assert wb.guarantee(name, 0.8) is None


@given(matrices())
def test_each_gives_a_tour_among_ties_and_zeros(weights):
    optimum = brute_optimum(weights)
    for name in [
        *CONSTRUCTIONS,
        *LOCAL_SEARCHES,
        "insertion(order='cheapest')",
        "insertion(order='farthest')",
    ]:
        assert weigh(weights, tour_of(weights, name)) >= optimum - 1e-12


@given(matrices(least=2, most=6))
def test_greedy_gives_the_tour_whose_sorted_arcs_come_first(weights):
    tours = ([0, *order] for order in permutations(range(1, len(weights))))
    first = min(tours, key=lambda tour: sorted((weights[arc], arc) for arc in arcs(tour)))
    assert tour_of(weights, "greedy") == first


def with_node(weights, cycle, node):
    cycles = [[*cycle[:place], node, *cycle[place:]] for place in range(1, len(cycle) + 1)]
    return min(cycles, key=lambda each: weigh(weights, each))


@pytest.mark.parametrize("order", ["cheapest", "farthest"])
def test_insertion_takes_the_stated_node_and_its_best_place(order):
    for w in without_ties():
        cycle = [0]
        while outside := set(range(len(w))).difference(cycle):
            if order == "cheapest":
                _, node = min((weigh(w, with_node(w, cycle, v)), v) for v in outside)
            else:
                _, node = max((min(w[u, v] + w[v, u] for u in cycle), v) for v in outside)
            cycle = with_node(w, cycle, node)
        assert tour_of(w, f"insertion(order={order!r})") == cycle


def test_random_insertion_follows_the_seed():
    instance = wb.generate("dimacs-amat", 20)
    first, again, other = (tour_of(instance, "insertion", seed=seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("insertion(order='furthest')", "unknown order 'furthest'. Did you mean 'farthest'"),
        ("contract-or-patch(threshold=1)", "threshold must be"),
    ],
)
def test_a_bad_parameter_is_named(name, words):
    with pytest.raises(ValueError, match=words):
        wb.solve(wb.generate("tilted", 5), name)


def test_each_patch_is_the_cheapest():
    for w in without_ties():
        assert tour_of(w, "greedy-patching") == patched(w, cover_by_scipy(w))


def contracted_below(w, threshold):
    paths = [[node] for node in range(len(w))]
    while True:
        between = np.array([[w[first[-1], second[0]] for second in paths] for first in paths])
        cover = cover_by_scipy(between)
        cycles = cycles_of(cover)
        if len(cycles) == 1 or min(map(len, cycles)) >= threshold:
            return rotated([node for path in patched(between, cover) for node in paths[path]], 0)
        pieces = []
        for cycle in cycles:
            _, (_, head) = max((between[arc], arc) for arc in arcs(cycle))
            pieces += [rotated(cycle, head)] if len(cycle) < threshold else [[node] for node in cycle]
        paths = [[node for path in piece for node in paths[path]] for piece in pieces]


def test_the_contractions_open_the_stated_cycles():
    for w in without_ties():
        assert tour_of(w, "path-contraction") == contracted_below(w, np.inf)
        assert tour_of(w, "contract-or-patch") == contracted_below(w, 3)
        assert tour_of(w, "contract-or-patch(threshold=5)") == contracted_below(w, 5)


@given(matrices(least=2, most=6))
def test_an_augmenting_path_gives_the_minimum_cover_without_the_barred_arcs(weights):
    n = len(weights)
    costs = reduced_costs(weights)
    successor = minimum_cover(weights).successor.copy()
    potentials = np.zeros(n)
    is_fixed = np.arange(n) == successor[0]
    covers = [(weight, cover) for weight, cover in brute_covers(weights) if cover[0] == successor[0]]
    for tail in [*range(1, n)] * n:
        head = successor[tail]
        covers = [(weight, cover) for weight, cover in covers if cover[tail] != head]
        assert reassign(costs, successor, potentials, is_fixed, tail, np.inf) == bool(covers)
        if not covers:
            break
        costs[tail, head] = np.inf
        assert tuple(successor) in [cover for weight, cover in covers if weight <= covers[0][0] + 1e-12]


def test_zhang_dives_as_if_it_solved_each_child_afresh():
    for w in without_ties():
        barred, fixed = [], []
        cover = cover_by_scipy(w)
        best = weigh(w, patched(w, cover, 2))
        while weigh_cover(w, cover) < best - 1e-12:
            of_cycles = [[(u, cover[u]) for u in cycle] for cycle in cycles_of(cover)]
            free = min(([arc for arc in cycle if arc not in fixed] for cycle in of_cycles), key=len)
            children = [([*barred, arc], fixed + free[:i]) for i, arc in enumerate(free)]
            solved = [(each, *child) for child in children if (each := cover_by_scipy(w, *child))]
            best = min(best, *(weigh(w, patched(w, each, 2)) for each, _, _ in solved))
            _, (cover, barred, fixed) = min((weigh_cover(w, child[0]), child) for child in solved)
        assert wb.solve(w, "zhang").weight == pytest.approx(best, rel=1e-12)


def swaps(tour):
    for i, j, k in combinations(range(1, len(tour) + 1), 3):
        yield tour[:i] + tour[j:k] + tour[i:j] + tour[k:]


def double_bridges(tour):
    for i, j, k, m in combinations(range(1, len(tour) + 1), 4):
        yield tour[:i] + tour[k:m] + tour[j:k] + tour[i:j] + tour[m:]


def lightest(weights, tours):
    tours = np.array(list(tours))
    return weights[tours, np.roll(tours, -1, axis=1)].sum(axis=1).min()


@pytest.mark.parametrize("family", ["amat", "smat", "rtilt", "shop", "super"])
@pytest.mark.parametrize("gamma", [None, 0.501])
def test_the_local_searches_end_in_local_optima(family, gamma):
    # More nodes than a chain has neighbours.
    instance = wb.generate(f"dimacs-{family}", 28, gamma, seed=3)
    w = instance.weights
    for name in LOCAL_SEARCHES:
        solution = wb.solve(instance, name)
        assert solution.weight <= wb.solve(instance, "nearest-neighbour").weight
        assert lightest(w, swaps(list(solution.tour))) >= solution.weight * (1 - 1e-13)
    assert lightest(w, double_bridges(list(solution.tour))) >= solution.weight * (1 - 1e-13)


@given(matrices(least=4, most=9))
def test_no_double_bridge_is_better_than_the_best(matrix):
    w = wb.Instance(matrix).weights
    tour = list(range(len(w)))
    i, j, k, m = np.array(_best_double_bridge(w, np.array(tour))) + 1
    bridged = tour[:i] + tour[k:m] + tour[j:k] + tour[i:j] + tour[m:]
    assert weigh(w, bridged) == pytest.approx(lightest(w, [tour, *double_bridges(tour)]))


def test_a_chain_gains_where_no_swap_does():
    instance = wb.generate("dimacs-amat", 30, seed=1)
    w = instance.weights
    tour = tour_of(instance, "three-opt")
    nearest = np.argsort(w, axis=1)[:, 1:].copy()
    chained = [_gaining_chain(w, nearest, np.roll(tour, shift)).tolist() for shift in range(30)]
    exchanged = {
        len(set(arcs(each)) - set(arcs(tour))) for each in chained if weigh(w, each) < weigh(w, tour)
    }
    assert min(exchanged) >= 5


# Per cent above the optimum, by prototypes that share no code with ours. None is where ties or the order of
# the nodes decide: another numbering gives other figures there.
PROTOTYPES = ["greedy", "greedy-patching", "path-contraction", "contract-or-patch", "zhang"]
GAPS = {
    "ft53": [77.73, 12.31, 18.64, 15.32, None],
    "ft70": [14.84, 2.84, 5.89, 2.51, 0.65],
    "ftv44": [18.78, 5.33, 22.26, 8.31, 0.00],
    "ftv170": [32.92, None, None, None, 0.73],
    "kro124p": [21.01, 8.69, 23.06, None, None],
}


def gap_on(tsplib, file, name, order=slice(None)):
    (optimum,) = [float(line["optimum"]) for line in published(tsplib) if line["file"] == f"{file}.atsp"]
    weights = wb.read(tsplib / f"{file}.atsp").weights[order][:, order]
    return round(100 * (wb.solve(weights, name).weight / optimum - 1), 2)


@pytest.mark.parametrize("file", GAPS)
def test_the_gaps_on_tsplib_are_those_of_the_prototypes(tsplib, file):
    for name, gap in zip(PROTOTYPES, GAPS[file], strict=True):
        if gap is not None:
            assert gap_on(tsplib, file, name) == gap, name


def test_another_numbering_gives_the_prototypes_greedy_patching_on_ftv170(tsplib):
    orders = [np.random.default_rng(seed).permutation(171) for seed in range(5)]
    assert 1.38 in [gap_on(tsplib, "ftv170", "greedy-patching", order) for order in orders]
