"""Worst cases in small whole numbers, and their picture."""

import random
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

import workbench as wb
from tests.adversary.searches import ATLAS
from tests.support import arcs, brute_gamma, brute_optimum
from workbench.adversary.certificates.verification import target_of
from workbench.adversary.cone import Cone
from workbench.adversary.simplifying.changes import WholeChanges


def stored(name):
    certificate = wb.read_certificate(ATLAS / f"certificates/{name}.json")
    return wb.WorstCase.of(certificate, target_of(certificate))


def values_of(case):
    return {case.certificate.weights[u][v] for u, v in permutations(range(case.certificate.n), 2)}


def ratio_by_brute_force(case, algorithm):
    weights = case.instance.weights
    assert brute_gamma(weights) <= case.certificate.gamma
    return wb.solve(weights, algorithm).weight / brute_optimum(weights)


@pytest.fixture(scope="module")
def six_nodes():
    return stored("shortcut-n06-gamma0.75").simplified()


@pytest.mark.slow
def test_shortcuts_worst_case_on_six_nodes_needs_three_weights(six_nodes):
    assert values_of(six_nodes) == {8, 12, 15}
    assert six_nodes.certificate.ratio == Fraction(23, 16)
    assert ratio_by_brute_force(six_nodes, "shortcut") == 23 / 16


@pytest.mark.slow
def test_nearest_neighbour_keeps_its_ratio_although_rounding_makes_ties():
    case = stored("nearest-neighbour-n08-gamma0.75")
    rounded = np.round(case.instance.weights * 999 / case.instance.weights.max())
    assert wb.solve(rounded, "nearest-neighbour").weight / brute_optimum(rounded) < 0.98 * case.ratio
    simple = case.simplified()
    assert max(values_of(simple)) <= 999
    assert len(values_of(simple)) <= 12
    assert ratio_by_brute_force(simple, "nearest-neighbour") == simple.ratio
    assert simple.ratio >= 0.98 * case.ratio


@pytest.mark.slow
def test_a_function_that_breaks_ties_at_random_keeps_its_ratio_for_one_seed():
    def nearest(w):
        tour = [0]
        while len(tour) < len(w):
            least = min(w[tour[-1], v] for v in range(len(w)) if v not in tour)
            ties = [v for v in range(len(w)) if v not in tour and w[tour[-1], v] == least]
            tour.append(random.choice(ties) if len(ties) > 1 else ties[0])
        return tour

    case = wb.worst_case(nearest, 4, 0.75, iterations=40, jobs=1)
    simple = case.simplified(largest=99)
    assert case.certificate.seed is None
    assert simple.certificate.seed == 0
    assert simple.ratio >= 0.98 * case.ratio


@pytest.mark.slow
def test_a_loss_is_named_where_the_weights_must_be_too_small():
    with pytest.warns(wb.Notice, match="at most 1 the ratio falls from 1.2500 to 1.0000"):
        assert values_of(stored("shortcut-n04-gamma0.75").simplified(largest=1)) == {1}
    with pytest.raises(wb.InputError, match="largest"):
        stored("shortcut-n04-gamma0.75").simplified(largest=0)


@pytest.mark.slow
def test_the_gap_of_a_lower_bound_is_simplified_too():
    case = stored("subtour-bound-n06-gamma0.75")
    simple = case.simplified(largest=99)
    assert max(values_of(simple)) <= 99
    assert brute_optimum(simple.instance.weights) / wb.subtour_bound(simple.instance) >= 0.98 * case.ratio


@pytest.mark.parametrize(
    "cone", [Cone(5, 0.51), Cone(5, 2 / 3, symmetric=True), Cone(6, 1, period=2), Cone(4, 3)]
)
def test_each_change_stays_among_the_whole_weights_of_the_cone(cone):
    rng = np.random.default_rng(0)
    changes = WholeChanges(cone, 60, rng)
    for _ in range(10):
        weights = changes.rounded(60 * cone.noise(rng))
        for _ in range(10):
            weights = changes.any_change(weights)
            assert set(weights.flat) <= set(range(61))
            assert weights.any()
            assert brute_gamma(weights) <= cone.gamma + 1e-12
            assert (weights == cone.tied(weights)).all()


@pytest.mark.slow
def test_the_matrix_is_in_the_optimums_order_with_both_kinds_of_marks(six_nodes):
    certificate = six_nodes.certificate
    w = certificate.weights
    order = certificate.optimal_tour
    (matrix,) = wb.plotting.draw_worst_case(six_nodes).axes[-1].child_axes

    def arc_at(x, y):
        return order[round(y)], order[round(x)]

    cells = {arc_at(*text.get_position()): text for text in matrix.texts}
    assert len(cells) == 30
    for (u, v), text in cells.items():
        detour = min(w[u][x] + w[x][v] for x in set(range(6)) - {u, v})
        assert text.get_text() == str(w[u][v])
        assert (text.get_weight() == "bold") == (w[u][v] + 1 > 0.75 * detour)
    (frames,) = matrix.collections
    framed = {arc_at(*path.vertices[:4].mean(axis=0)) for path in frames.get_paths()}
    assert framed == set(arcs(certificate.tour))


@pytest.mark.parametrize(("n", "weight"), [(1, 0), (2, 2), (3, 3)])
def test_the_picture_takes_the_smallest_sizes(n, weight):
    figure = wb.plotting.draw_worst_case(wb.worst_case("shortcut", n, 0.5, iterations=1, jobs=1))
    assert [ax.get_title() for ax in figure.axes] == [f"SHORTCUT: {weight}", f"optimum: {weight}"]
