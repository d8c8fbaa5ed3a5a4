"""docs/proofs/shortcut-lower-bounds.md, against the family `circulant` and the real SHORTCUT."""

from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import workbench as wb
from tests.proofs.quantities import limit_of_the_family
from tests.support import arcs, weigh


def R(gamma):
    return 1 / 2 + (gamma + 2 * gamma**2) / 4 + gamma / (4 * (1 - gamma))


def closed_form(m, gamma):
    """The weights of the steps 0 to 4m − 1 in Theorem 6."""
    n = 4 * m
    K = gamma / (1 - gamma)
    J = next(j for j in (m - 1, m + 1) if j % 4 == 0)

    def distance(k):
        return min(k % n, -k % n)

    lengths = [min(distance(k), 2 + distance(k - 2 * m), 4 + distance(k - J)) for k in range(n)]
    return [K - (K - 1) * gamma ** (length - 1) for length in lengths]


def obeys_every_triangle(steps, gamma):
    n = len(steps)
    pairs = [(a, b) for a, b in product(range(1, n), repeat=2) if a + b != n]
    return all(steps[(a + b) % n] <= gamma * (steps[a] + steps[b]) for a, b in pairs)


def ratio_to_the_ring(instance):
    return wb.solve(instance, "shortcut").weight / weigh(instance.weights, range(instance.n))


@pytest.mark.parametrize("gamma", [Fraction(51, 100), Fraction(3, 5), Fraction(6823, 10000)])
def test_theorem_6_the_closed_form_obeys_every_triangle_and_is_the_family(gamma):
    for m in (5, 7, 9, 11):
        steps = closed_form(m, gamma)
        assert obeys_every_triangle(steps, gamma)
        weights = wb.generate("circulant", 4 * m, float(gamma)).weights
        for u in (0, 1, 2, 3, 2 * m + 1):
            assert np.roll(weights[u], -u)[1:] == pytest.approx([float(w) for w in steps[1:]], abs=2e-6)


def test_theorem_6_the_closed_form_fails_for_a_larger_gamma():
    gamma = Fraction(6824, 10000)
    assert not obeys_every_triangle(closed_form(41, gamma), gamma)


@pytest.mark.parametrize("gamma", [0.501, 0.55, 0.6, 0.65, 0.6823])
def test_theorem_6_the_ratio_comes_as_near_to_r_as_it_says(gamma):
    assert wb.guarantee("shortcut", gamma, refined=True) == pytest.approx(R(gamma))
    for m in (5, 7, 25, 51):
        shortfall = (gamma / (1 - gamma) - 1) * gamma ** (m - 3) / 4
        ratio = ratio_to_the_ring(wb.generate("circulant", 4 * m, gamma))
        assert R(gamma) - shortfall - 1e-6 < ratio <= R(gamma)


@pytest.mark.parametrize("lifted", [False, True])
@pytest.mark.parametrize(
    ("n", "gamma", "jumps"),
    [(20, 0.6, [1, 10, 4]), (48, 0.8, [1, 14, 20, 40]), (96, 0.9, [1, 6, 44, 72, 80])],
)
def test_lemma_5_the_covers_and_the_steps_of_the_tour(n, gamma, jumps, lifted):
    instance = wb.generate("circulant", n, gamma, parameters={"jumps": jumps, "lifted": lifted})
    recording = wb.record(instance, "shortcut")
    for level in recording.notes:
        stride = n // len(level["nodes"])
        jump = jumps[stride.bit_length() - 1]
        assert len({node % stride for node in level["nodes"]}) == 1
        assert all((tail - head) % n == n - jump for head, tail in level["C"])
    assert len(recording.notes) == 2 ** (len(jumps) - 1) - 1

    steps = Counter((v - u) % n for u, v in arcs(recording.tour))
    expected_counts = [n // 2**depth for depth in [*range(1, len(jumps)), len(jumps) - 1]]
    for depth, count in enumerate(expected_counts):
        # The last jump keeps its sign.
        signed_jumps = [(jump,) if jump == jumps[-1] else (jump, -jump) for jump in jumps[: depth + 1]]
        sums = {sum(terms) % n for terms in product(*signed_jumps)}
        step = max(sums, key=steps.__getitem__)
        assert steps[step] >= count
        steps[step] -= count
    assert steps.total() == 0


@pytest.mark.parametrize(("n", "gamma"), [(100, 0.6), (256, 0.7), (256, 0.75), (256, 0.8)])
def test_theorem_11_real_instances_come_near_the_limit(n, gamma):
    assert ratio_to_the_ring(wb.generate("circulant", n, gamma)) == pytest.approx(
        limit_of_the_family(gamma), rel=2e-3
    )


@pytest.mark.parametrize("gamma", [0.55, 0.68, 0.7, 0.8, 0.9, 0.99])
def test_theorem_11_meets_the_upper_bound_just_where_that_is_called_exact(gamma):
    apart = wb.guarantee("shortcut", gamma, refined=True) - limit_of_the_family(gamma)
    assert abs(apart) < 1e-9 if gamma + gamma**3 <= 1 else apart > 1e-3
