"""docs/proofs/subtour-gap.md, against programmes and the atlas's certificates."""

import math
from itertools import combinations, combinations_with_replacement, permutations, product

import networkx as nx
import numpy as np
import pytest

import workbench as wb
from tests.proofs.programme import Programme, arcs_out
from tests.proofs.quantities import brute_increments, charges
from tests.proofs.structures import random_double_cover
from tests.support import ROOT
from workbench.adversary.targets import SUBTOUR_BOUND

GAMMAS = [0.55, 0.75, 0.95]
TOLERANCE = 1e-7


def random_point(rng, n):
    """A half-integral solution of the subtour LP."""
    while True:
        x = random_double_cover(rng, n) / 2
        if obeys_every_cut(x):
            return x


def obeys_every_cut(x):
    graph = nx.Graph(x + x.T)
    return nx.is_connected(graph) and nx.stoer_wagner(graph)[0] >= 2


def half_integral_points(k):
    """On up to four nodes, every vertex of the subtour LP is among these."""
    covers = [np.eye(k)[list(order)] for order in permutations(range(k))]
    loopless = [cover for cover in covers if not cover.trace()]
    means = [(first + second) / 2 for first, second in combinations_with_replacement(loopless, 2)]
    return [x for x in means if obeys_every_cut(x)]


@pytest.mark.parametrize("gamma", GAMMAS)
def test_lemma_19(gamma):
    rng = np.random.default_rng(0)
    for n in 4 * [4, 5, 7]:
        lp = Programme(n, gamma)
        heaviest_arcs = arcs_out(lp, rng.integers(1, n, size=n))
        assert lp.most(heaviest_arcs - gamma / (1 - gamma) * lp.flow(random_point(rng, n))) <= TOLERANCE


def test_lemma_19_fails_for_a_cover_of_2_cycles():
    lp = Programme(4, 0.6)
    cover = lp.tour([0, 1]) + lp.tour([2, 3])
    assert any(lp.most(arcs_out(lp, steps) - 1.5 * cover) > 1e-4 for steps in product((1, 2, 3), repeat=4))


@pytest.mark.parametrize("gamma", GAMMAS)
@pytest.mark.parametrize("size", [2, 3, 4])
def test_lemma_20(gamma, size):
    rng = np.random.default_rng(0)
    points = half_integral_points(size)
    is_inside = np.arange(7) < size
    shares = np.add.outer(is_inside / 2, is_inside / 2)
    for _ in range(4):
        x = random_point(rng, 7)
        lp = Programme(7, gamma)
        bound_of_the_set = lp.minimum(map(lp.flow, points))
        assert lp.most(bound_of_the_set - lp.flow(x * (gamma**2 + (1 - gamma**2) * shares))) <= TOLERANCE


def test_lemmas_19_and_20_on_the_greatest_gap_that_is_known():
    instance = wb.read_certificate(
        ROOT / "results/atlas/certificates/subtour-bound-n13-gamma0.9.json"
    ).instance
    w = instance.weights
    gamma = instance.gamma
    lp = wb.subtour_lp(instance)
    assert w.max(axis=1).sum() <= gamma / (1 - gamma) * lp.value
    y = ((w * lp.flows).sum(axis=0) + (w * lp.flows).sum(axis=1)) / 2
    for S in map(list, combinations(range(13), 11)):
        assert wb.subtour_bound(w[np.ix_(S, S)]) <= gamma**2 * lp.value + (1 - gamma**2) * y[S].sum()


@pytest.mark.parametrize("gamma", [0.5, 0.55, 0.7, 0.8, 0.9, 0.93])
def test_theorem_21_is_the_refined_bound_on_the_gap(gamma):
    K = gamma / (1 - gamma)
    bounds = []
    for depth in range(4):
        W = brute_increments(charges(gamma, depth, saved=1 / 2)).cumsum()
        theta = gamma / 2**depth if depth else 1
        bounds.append(gamma**2 * W[-1] + (1 - gamma**2) * W[0] + theta * K / 2)
    assert SUBTOUR_BOUND.bounds(gamma).refined == pytest.approx(min(bounds))
    assert min(bounds) <= 2 / 3 * math.log2(K) + 4 / 3
