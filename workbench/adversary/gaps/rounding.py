"""From a point and its LP's weights to a certificate."""

import math
from fractions import Fraction

import numpy as np

from workbench.adversary.certificates.certificate import MAX_TOTAL, Certificate
from workbench.adversary.certificates.verification import optimal_tour_of
from workbench.adversary.gaps.points import Point
from workbench.adversary.question import Question
from workbench.adversary.search.case import Case
from workbench.adversary.search.rounding import whole_weights
from workbench.tours import Weights, tour_arcs

_LARGEST_DENOMINATOR = 10**5
_PLAIN_SCALE = 1e9


def certify_gap(question: Question, case: Case | None) -> Certificate:
    """In the LP's own fractions where they are simple, so that a gap of 10/7 comes out as just that.

    Without a case, the certificate is of equal weights and a tour.
    """
    n = question.n
    if case is None:
        x = dict.fromkeys(tour_arcs(range(n)), Fraction(1))
        return certificate_of_gap(question, 1 - np.eye(n), x)
    x = Point(case.point_arcs, n).values
    weights = case.weights / case.weights.max()
    scales = [scale for scale in (_common_denominator(weights), _PLAIN_SCALE) if n * scale < MAX_TOTAL / 2]
    certificates = [
        certificate_of_gap(question, whole_weights(weights * scale, question.gamma), x) for scale in scales
    ]
    simplest = certificates[0]
    if simplest.ratio > case.ratio * (1 - 1e-9):
        return simplest
    return max(certificates, key=lambda certificate: certificate.ratio)


def _common_denominator(weights: Weights) -> int:
    fractions = [Fraction(weight).limit_denominator(_LARGEST_DENOMINATOR) for weight in weights.flat]
    return math.lcm(*(fraction.denominator for fraction in fractions))


def certificate_of_gap(
    question: Question, weights: Weights, x: dict[tuple[int, int], Fraction]
) -> Certificate:
    """The certificate of whole weights and a point x, which has a value for each of its arcs."""
    rows = tuple(map(tuple, weights.astype(np.int64).tolist()))
    tour = optimal_tour_of(rows)
    optimum = sum(rows[u][v] for u, v in tour_arcs(tour))
    bound = sum(rows[u][v] * value for (u, v), value in x.items())
    return Certificate(
        question.target.name,
        question.gamma,
        weights=rows,
        tour=tour,
        optimal_tour=tour,
        # The tour of one node weighs 0.
        ratio=optimum / bound if bound else Fraction(1),
        symmetric=question.symmetric,
        point=tuple((u, v, value) for (u, v), value in x.items()),
    )
