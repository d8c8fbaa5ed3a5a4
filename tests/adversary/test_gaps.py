"""The worst cases of the lower bounds."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from tests.support import brute_covers, brute_optimum, put
from workbench.adversary.gaps.points import Point

HALF = Fraction(1, 2)


@pytest.fixture(scope="module")
def six_nodes():
    return wb.worst_case("subtour-bound", 6, 1, iterations=160, jobs=1).certificate


@pytest.mark.slow
def test_six_nodes_reach_the_published_gap_exactly(folder, six_nodes):
    six_nodes.write("c.json")
    assert wb.verify("c.json") == six_nodes
    assert six_nodes.ratio == Fraction(4, 3)
    weights = wb.read("c.json").weights
    assert brute_optimum(weights) / wb.subtour_bound(weights) == pytest.approx(4 / 3)


@pytest.mark.slow
def test_symmetric_weights_reach_their_published_gap():
    """It is 10/9 on six nodes (Benoit and Boyd 2008)."""
    case = wb.worst_case("subtour-bound", 6, 1, iterations=320, jobs=1, symmetric=True)
    assert wb.verify(case.certificate).ratio == Fraction(10, 9)


@pytest.mark.slow
def test_a_search_grows_from_a_certificate_of_the_same_bound_alone(six_nodes):
    assert wb.worst_case("subtour-bound", 7, 1, iterations=8, jobs=1, starts=[six_nodes]).ratio >= 4 / 3
    with pytest.raises(wb.InputError, match="start from: it is one for subtour-bound"):
        wb.worst_case("assignment-bound", 6, 0.75, starts=[six_nodes])


@pytest.mark.slow
@pytest.mark.parametrize(("n", "gamma"), [(6, Fraction(9, 10)), (12, Fraction(3, 5))])
def test_the_assignment_gap_reaches_its_upper_bound(n, gamma):
    case = wb.worst_case("assignment-bound", n, gamma, iterations=1, jobs=1)
    assert wb.verify(case.certificate).ratio == 1 / (2 * (1 - gamma))
    assert case.guarantee == pytest.approx(case.ratio)
    assert not case.violates_guarantee
    if n == 6:
        (least, _), *_ = brute_covers(case.certificate.weights)
        assert Fraction(brute_optimum(case.certificate.weights), least) == case.certificate.ratio


@pytest.mark.parametrize("bound", ["subtour-bound", "assignment-bound"])
@pytest.mark.parametrize(("n", "gamma"), [(1, 0.7), (2, 1), (3, 2), (7, 0.5)])
def test_where_a_bound_is_the_optimum_its_gap_is_one(bound, n, gamma):
    assert wb.verify(wb.worst_case(bound, n, gamma).certificate).ratio == 1


def least_leaving(point):
    sets = [set(nodes) for size in range(1, point.n) for nodes in combinations(range(point.n), size)]
    return min(sum(x for (u, v), x in point.values.items() if u in S and v not in S) for S in sets)


def test_points_are_feasible_just_if_every_set_says_so():
    rng = np.random.default_rng(0)
    point = Point.of_few_nodes(covers=2)
    while point.n < 6:
        point = point.with_node_added(rng)
    verdicts = set()
    for _ in range(150):
        other = point.with_heads_exchanged(rng)
        if other.is_feasible(needs_cuts=False):
            verdicts.add(other.is_feasible(needs_cuts=True))
            assert other.is_feasible(needs_cuts=True) == (least_leaving(other) >= 1)
            point = other
    assert verdicts == {False, True}


def two_triangles(certificate):
    arcs = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)]
    return replace(certificate, point=tuple((u, v, Fraction(1)) for u, v in arcs))


ALTERATIONS = {
    "only 0 leaves the nodes": two_triangles,
    "both must be 1": lambda c: replace(c, point=c.point[1:]),
    "twice": lambda c: replace(c, point=(*c.point, c.point[0])),
    "no arc on 6 nodes": lambda c: replace(c, point=((0, 6, HALF), *c.point[1:])),
    "needs a point": lambda c: replace(c, point=None),
    "is no lower bound": lambda c: replace(c, algorithm="held-karp"),
    "times as much as point": lambda c: replace(c, ratio=c.ratio + Fraction(1, 10**25)),
    "must be optimal_tour": lambda c: replace(c, tour=c.tour[::-1]),
    "triangle inequality fails": lambda c: replace(c, gamma=Fraction(99, 100)),
    "not symmetric": lambda c: replace(c, symmetric=True),
}


@pytest.mark.slow
@pytest.mark.parametrize("cause", ALTERATIONS)
def test_an_altered_certificate_is_rejected(folder, six_nodes, cause):
    ALTERATIONS[cause](six_nodes).write("c.json")
    with pytest.raises(wb.WrongCertificate, match=rf"c\.json.*{cause}"):
        wb.verify("c.json")


@pytest.mark.slow
def test_a_tour_that_is_not_optimal_proves_no_gap(six_nodes):
    tour = max([(0, 1, 2, 3, 4, 5), (0, 5, 4, 3, 2, 1), (0, 2, 4, 1, 3, 5)], key=six_nodes.weigh)
    ratio = six_nodes.weigh(tour) / six_nodes.weigh_point()
    with pytest.raises(wb.WrongCertificate, match="but the optimum is"):
        wb.verify(replace(six_nodes, tour=tour, optimal_tour=tour, ratio=ratio))


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [{"point": [[0, 1, 0.5]]}, {"point": "x"}, {"seed": -1}, {"divisor": 3}, {"symmetric": "yes"}],
    ids=str,
)
def test_a_malformed_key_is_bad_input(folder, six_nodes, change):
    six_nodes.write("c.json")
    put("c.json", json.dumps(json.loads(Path("c.json").read_text()) | change))
    with pytest.raises(wb.InputError, match=f'c.json.*"{next(iter(change))}"'):
        wb.read_certificate("c.json")


@pytest.mark.slow
def test_the_picture_of_a_gap_shows_the_point_beside_the_optimum(six_nodes):
    point, optimum = wb.plotting.draw_worst_case(six_nodes).axes
    assert point.get_title() == "point x of the subtour bound: 6"
    assert optimum.get_title() == "optimum: 8"
    assert len(point.patches) == len(six_nodes.point)
    assert len(optimum.patches) == 6
