"""The upper bounds in Theorems 1 to 12 of docs/proofs.md, against programmes that try to violate them."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

import workbench as wb
from tests.proofs.programme import Programme, arcs_out
from tests.proofs.structures import RandomStructure
from tests.support import arcs
from workbench.algorithms.builtin.fgm import fgm
from workbench.algorithms.builtin.shortcut import shortcut
from workbench.algorithms.decisions import Decisions, RecordingDecisions
from workbench.algorithms.steps.lemmas import induced_tours, prices

GAMMAS = [0.51, 0.6, 0.75, 0.95]
# Lemmas 7 to 9 begin at the first of these.
LARGER_GAMMAS = [(5**0.5 - 1) / 2, 0.7, 0.85, 0.99]
TOLERANCE = 1e-7


def random_owners(rng, n, sets):
    return rng.permutation(np.arange(n) % sets)


def lightest_arcs_in(lp):
    return sum(lp.minimum(lp.arc(u, v) for u in range(lp.n) if u != v) for v in range(lp.n))


def price_terms(lp, node, direction):
    """The two terms of the minimum in p, or in the other direction in q."""
    ceiling = lp.ceiling(node, direction)
    ring_arc = lp.arc(node, node + 1) if direction == 1 else lp.arc(node - 1, node)
    return [ceiling / 2, lp.gamma * (ring_arc + ceiling) / 2]


def all_prices(lp):
    return sum(lp.minimum(price_terms(lp, node, way)) for node in range(lp.n) for way in (1, -1))


def unevenness(lp):
    return sum(lp.positive_part(lp.arc(i, i + 1) - lp.arc(i + 1, i + 2)) for i in range(lp.n))


@pytest.mark.parametrize("gamma", GAMMAS)
def test_theorem_1_for_any_arc_out_of_each_node(gamma):
    rng = np.random.default_rng(0)
    choices = [steps for n in (3, 4) for steps in product(range(1, n), repeat=n)]
    choices += [rng.integers(1, 7, size=7) for _ in range(5)]
    for steps in choices:
        lp = Programme(len(steps), gamma)
        assert lp.most(arcs_out(lp, steps)) <= gamma / (1 - gamma) + TOLERANCE


@pytest.mark.parametrize("gamma", GAMMAS)
def test_theorem_1_a_positive_surplus_is_cancelled_by_the_next(gamma):
    # The tour runs 0 → 1 → 2, and M₂ is at least c = w(2, 1).
    for heaviest_head in (0, 2, 3, 4):
        lp = Programme(5, gamma)
        heaviest = lp.arc(1, heaviest_head)
        lp.require(lp.arc(1, 2), heaviest)
        surplus = lp.arc(0, 1) - gamma * (lp.arc(0, 1) + heaviest)
        next_surplus = heaviest - gamma * (lp.arc(1, 2) + lp.arc(2, 1))
        lp.require(0 * surplus, surplus)
        assert lp.most(surplus + next_surplus) <= TOLERANCE


def test_lemma_2_each_arc_of_the_cover_is_in_two_of_the_four_tours():
    for seed in range(300):
        recorder = RecordingDecisions(RandomStructure(np.random.default_rng(seed)))
        shortcut(recorder)
        (level,) = recorder.notes
        uses = Counter(arc for tour in level["H"] for arc in arcs(tour))
        assert min(uses[arc] for cycle in level["C"] for arc in arcs(cycle)) >= 2


@pytest.mark.parametrize("gamma", GAMMAS)
def test_the_case_that_the_papers_lemma_2_3_leaves_out(gamma):
    lp = Programme(5, gamma)
    a, b, c, d = (lp.arc(u, u + 1) for u in range(4))
    lp.require(b, a)
    lp.require(c, d)
    assert lp.most(lp.arc(0, 4) - gamma * (a + d) - (2 * gamma - 1) * (b + c)) <= TOLERANCE


@pytest.mark.parametrize("gamma", GAMMAS)
def test_lemma_3_holds_for_each_split_and_is_tight(gamma):
    splits = [np.array([0, *rest]) for rest in product((0, 1), repeat=5) if 2 <= sum(rest) <= 4]
    splits += [random_owners(np.random.default_rng(seed), 9, 2) for seed in range(2)]
    reached = []
    for owners in splits:
        lp = Programme(len(owners), gamma)
        reached.append(lp.most(lp.induced(owners) + (1 - gamma) * lightest_arcs_in(lp)))
    assert max(reached) == pytest.approx(1 + gamma, abs=TOLERANCE)


@pytest.mark.parametrize("gamma", GAMMAS)
def test_theorem_4_bounds_both_inner_tours(gamma):
    rng = np.random.default_rng(0)
    for n in (4, 5, 6, 6, 7, 8):
        lp = Programme(n, gamma)
        covers = lp.induced(random_owners(rng, n, 2))
        price_sum = gamma * (arcs_out(lp, rng.integers(1, n, size=n)) + lightest_arcs_in(lp))
        assert lp.most(covers + price_sum) <= 2 * gamma + gamma / (1 - gamma) + TOLERANCE


@pytest.mark.parametrize("gamma", LARGER_GAMMAS)
def test_lemma_7_and_its_mirror_image(gamma):
    for n in (3, 4, 5, 7):
        lp = Programme(n, gamma)
        for v in range(1, n):
            assert lp.most(lp.arc(0, v) - lp.ceiling(0)) <= TOLERANCE
            assert lp.most(lp.arc(v, 0) - lp.ceiling(0, direction=-1)) <= TOLERANCE


def test_lemma_7_fails_for_a_smaller_gamma():
    lp = Programme(5, 0.55)
    assert lp.most(lp.arc(0, 1) - lp.ceiling(0)) > 1e-4


@pytest.mark.parametrize("gamma", LARGER_GAMMAS)
def test_lemma_8(gamma):
    rng = np.random.default_rng(0)
    in_turn = [np.arange(8) % sets for sets in (1, 2, 4)]
    shuffled = [random_owners(rng, n, sets) for n in (5, 7, 9) for sets in (2, 3, 4)]
    with_nodes_in_no_set = [random_owners(rng, 9, sets + 1) - 1 for sets in (2, 3)]
    for owners in [*in_turn, *shuffled, *with_nodes_in_no_set]:
        sets = owners.max() + 1
        s = induced_tours(gamma, sets, unevenness=0)
        h = induced_tours(gamma, sets, unevenness=1) - s
        lp = Programme(len(owners), gamma)
        assert lp.most(lp.induced(owners) - h * unevenness(lp)) <= s + TOLERANCE


@pytest.mark.parametrize("gamma", LARGER_GAMMAS)
def test_lemma_9_the_prices_are_valid(gamma):
    for n in (3, 4, 6):
        lp = Programme(n, gamma)
        for v in range(1, n):
            for p, q in product(price_terms(lp, 0, direction=1), price_terms(lp, v, direction=-1)):
                assert lp.most(lp.arc(0, v) - p - q) <= TOLERANCE


@pytest.mark.parametrize("gamma", LARGER_GAMMAS)
def test_lemma_9_bounds_their_sum(gamma):
    lp = Programme(5, gamma)
    price_sum = all_prices(lp)
    K = prices(gamma, unevenness=0)
    kappa = K - prices(gamma, unevenness=1)
    # U is the greatest of these sums.
    for is_descent in product((0, 1), repeat=5):
        descents = sum(is_descent[i] * (lp.arc(i, i + 1) - lp.arc(i + 1, i + 2)) for i in range(5))
        assert lp.most(price_sum + kappa * descents) <= K + TOLERANCE


@pytest.mark.parametrize(("name", "gamma"), [("shortcut", 0.8), ("shortcut", 0.9), ("blaser", 0.75)])
def test_theorem_10_where_the_best_depth_is_two(name, gamma):
    rng = np.random.default_rng(0)
    for quarters in [np.arange(8) % 4, *(random_owners(rng, 9, 4) for _ in range(6))]:
        lp = Programme(len(quarters), gamma)
        share = (1 + gamma) / 2 if name == "shortcut" else 1
        last = (lp.induced(quarters) + all_prices(lp)) / 2 if name == "shortcut" else all_prices(lp)
        tour = share * lp.ring + gamma / 2 * (share * lp.induced(quarters % 2) + gamma / 2 * last)
        assert lp.most(tour) <= wb.guarantee(name, gamma, refined=True) + TOLERANCE


class RandomPairs(Decisions):
    """Covers of 2-cycles between near nodes, and one 3-cycle if a node is left over."""

    def __init__(self, n, rng):
        super().__init__(n)
        self.rng = rng

    def _cover(self, nodes):
        order = np.array(nodes)[np.argsort(np.arange(len(nodes)) + 3 * self.rng.random(len(nodes)))]
        return [self.rng.permutation(part).tolist() for part in np.array_split(order, len(nodes) // 2)]

    def _choose(self, options, sign):
        raise AssertionError("fgm makes no choice")


@pytest.mark.parametrize("gamma", [0.55, 0.7, 0.8, 0.9])
def test_theorem_12_where_no_cover_outweighs_the_ring(gamma):
    for seed in range(8):
        recorder = RecordingDecisions(RandomPairs(9, np.random.default_rng(seed)))
        tour = fgm(recorder)
        lp = Programme(9, gamma)
        for cover in recorder.trace:
            lp.require(sum(map(lp.tour, cover.cycles)), lp.ring)
        assert 1 < lp.most(lp.tour(tour)) <= wb.guarantee("fgm", gamma, refined=True) + TOLERANCE
