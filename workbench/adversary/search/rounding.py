"""From an LP's weights to a certificate."""

import math
from fractions import Fraction

import numpy as np

from workbench.adversary.certificates.certificate import MAX_TOTAL, Certificate
from workbench.adversary.certificates.verification import worst_triangle
from workbench.adversary.search.annealing import Case
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.polish.polisher import polish
from workbench.exact.held_karp import held_karp
from workbench.tours import Weights, rotated, tour_weight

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
    tour = tuple(algorithm.run(best).tour)
    reference = tuple(polish(best, rotated(case.reference, 0)) if case.period else held_karp(best))
    exact = Fraction(int(tour_weight(best, tour)) or 1, int(tour_weight(best, reference)) or 1)
    rows = tuple(map(tuple, best.astype(np.int64).tolist()))
    optimal, witness = (None, reference) if case.period else (reference, None)
    return Certificate(algorithm.name, gamma, rows, tour, optimal, exact, witness, case.period)


def _whole(weights: Weights, gamma: Fraction) -> Weights:
    """Round, and add to every arc the least whole number that repairs the triangles."""
    rounded = np.round(weights * (1 - np.eye(len(weights))))
    shift = math.ceil(worst_triangle(rounded.astype(np.int64), gamma)[0] / (2 * gamma - 1))
    return (rounded + shift) * (1 - np.eye(len(weights)))
