"""From an LP's weights to a certificate."""

import math
from fractions import Fraction

import numpy as np

from workbench.adversary.certificates.certificate import MAX_TOTAL, Certificate
from workbench.adversary.certificates.verification import worst_triangle
from workbench.adversary.search.case import Case
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.polish.polisher import polish
from workbench.algorithms.running import run
from workbench.exact.held_karp import held_karp
from workbench.tours import Weights, rotated, tour_weight

# The weights are multiplied by each of these in turn and rounded, until the ratio loses less than this.
_SCALES = (1e8, 1e10, 1e12)
_ACCEPTED_LOSS = 1e-6


def certify(algorithm: Algorithm, gamma: Fraction, case: Case) -> Certificate:
    """The certificate of the smallest whole weights that keep the case's ratio, or else of the best."""
    weights = _best_rounding(algorithm, gamma, case)
    weights.flags.writeable = False
    tour = run(algorithm, weights).outcome.tour
    # A periodic case is too large for Held–Karp, so a good tour is its witness.
    reference = polish(weights, rotated(case.reference, 0)) if case.period else held_karp(weights)
    # The tours of one node weigh 0.
    ratio = Fraction(int(tour_weight(weights, tour)) or 1, int(tour_weight(weights, reference)) or 1)
    return Certificate(
        algorithm.name,
        gamma,
        weights=tuple(map(tuple, weights.astype(np.int64).tolist())),
        tour=tuple(tour),
        optimal_tour=None if case.period else tuple(reference),
        ratio=ratio,
        witness_tour=tuple(reference) if case.period else None,
        period=case.period,
    )


def _best_rounding(algorithm: Algorithm, gamma: Fraction, case: Case) -> Weights:
    best = 1 - np.eye(case.n)
    best_ratio = 1.0
    if gamma == Fraction(1, 2) or case.n < 3:
        # All tours weigh the same.
        return best
    for scale in _SCALES:
        weights = _whole(case.weights * scale, gamma)
        if case.n * weights.max() > MAX_TOTAL or not weights.any():
            continue
        tour = run(algorithm, weights).outcome.tour
        ratio = tour_weight(weights, tour) / tour_weight(weights, case.reference)
        if ratio > best_ratio:
            best = weights
            best_ratio = ratio
        if ratio >= case.ratio - _ACCEPTED_LOSS:
            break
    return best


def _whole(weights: Weights, gamma: Fraction) -> Weights:
    """Round, and add to every arc the least whole number that repairs the triangles."""
    is_arc = 1 - np.eye(len(weights))
    rounded = np.round(weights * is_arc)
    excess, _ = worst_triangle(rounded.astype(np.int64), gamma)
    shift = math.ceil(excess / (2 * gamma - 1))
    return (rounded + shift) * is_arc
