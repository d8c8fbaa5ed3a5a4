"""From an LP's weights to a certificate."""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np

from workbench.adversary.annealing import Case
from workbench.adversary.certificate import MAX_TOTAL, Certificate
from workbench.algorithms.registry import Algorithm
from workbench.exact.held_karp import held_karp
from workbench.tours import Weights, tour_weight

_SCALES = (1e8, 1e10, 1e12)
_ACCEPTED_LOSS = 1e-6


def certify(algorithm: Algorithm, gamma: Fraction, case: Case) -> Certificate:
    """The certificate of the smallest whole weights that keep the case's ratio, or else of the best."""
    n = len(case.reference)
    best, best_ratio = 1 - np.eye(n), 1.0
    for scale in _SCALES if gamma > 0.5 and n > 2 else ():
        weights = _whole(case.weights * scale, gamma)
        if n * weights.max() > MAX_TOTAL or not weights.any():
            continue
        ratio = tour_weight(weights, algorithm.run(weights).tour) / tour_weight(weights, case.reference)
        if ratio > best_ratio:
            best, best_ratio = weights, ratio
        if ratio >= case.ratio - _ACCEPTED_LOSS:
            break
    best.flags.writeable = False
    tour, optimal_tour = algorithm.run(best).tour, held_karp(best)
    exact = Fraction(int(tour_weight(best, tour)) or 1, int(tour_weight(best, optimal_tour)) or 1)
    rows = tuple(map(tuple, best.astype(np.int64).tolist()))
    return Certificate(algorithm.name, gamma, rows, tuple(tour), tuple(optimal_tour), exact)


def _whole(weights: Weights, gamma: Fraction) -> Weights:
    """Round, and add to every arc the least whole number that repairs the triangles."""
    w, p, q = np.round(weights).astype(np.int64).tolist(), gamma.numerator, gamma.denominator
    excess = max(q * w[u][v] - p * (w[u][x] + w[x][v]) for u, x, v in permutations(range(len(w)), 3))
    shift = max(0, math.ceil(Fraction(excess, 2 * p - q)))
    return (np.array(w, dtype=float) + shift) * (1 - np.eye(len(w)))
