"""From the case of a search on functions to a certificate."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from workbench.adversary.certificates.certificate import MAX_TOTAL, Certificate
from workbench.adversary.certificates.verification import optimal_tour_of, worst_triangle
from workbench.adversary.functions.calls import Reply
from workbench.adversary.objectives import Tours, quotient_of, score_of
from workbench.adversary.question import Question
from workbench.adversary.search.case import Case
from workbench.algorithms.polish.polisher import polish
from workbench.errors import AlgorithmFailed, Declined, notify
from workbench.tours import Weights, rotated, tour_weight

# The weights are multiplied by each of these in turn and rounded, until the ratio loses less than this share.
_SCALES = (1e8, 1e10, 1e12)
_ACCEPTED_LOSS = 1e-6
# An algorithm may care for the size of the weights, as one does that takes 999999 for infinity. It then gets
# the whole numbers over one of these, which are as large as the search's were. The division is exact.
_DIVISORS = (2**27, 2**34, 2**40)

# Runs the algorithm. It raises `Declined` and `AlgorithmFailed`.
Ask = Callable[[Weights], Reply]


class _Rounding(NamedTuple):
    """What the functions reply on `weights` / `divisor`. `ratio` is the objective's, with the case's T*."""

    weights: Weights
    divisor: int
    reply: Reply
    ratio: float


def certify(question: Question, case: Case, ask: Ask) -> Certificate:
    """The certificate of the smallest whole weights that keep the case's ratio, or else of the best."""
    rounding = _best_rounding(question, case, ask)
    return certificate_of(question, rounding.weights, case.reference, rounding.reply, rounding.divisor)


def certificate_of(
    question: Question, weights: Weights, good_tour: list[int], reply: Reply, divisor: int = 1
) -> Certificate:
    """The certificate of whole weights. The functions gave `reply` on them, over the divisor."""
    answer = reply.answer
    rows = tuple(map(tuple, weights.astype(np.int64).tolist()))
    # A periodic case is too large for Held–Karp, so a good tour is its witness.
    reference = polish(weights, rotated(good_tour, 0)) if question.period else optimal_tour_of(rows)
    stated: dict[str, Any]
    if isinstance(answer, Tours):
        if tour_weight(weights, answer.tour) < tour_weight(weights, reference):
            reference = answer.tour
        # The tours of one node weigh 0.
        numerator, denominator = (int(each) or 1 for each in quotient_of(answer, weights, list(reference)))
        stated = {"tour": tuple(answer.tour), "ratio": Fraction(numerator, denominator)}
        if answer.against:
            stated["against"] = question.objective.plugins[1].name
            stated["against_tour"] = tuple(answer.against)
    else:
        stated = {"tour": (), "ratio": answer.ratio, "left": answer.left, "right": answer.right}
    return Certificate(
        question.objective.plugins[0].name,
        question.gamma,
        weights=rows,
        optimal_tour=None if question.period else tuple(reference),
        witness_tour=tuple(reference) if question.period else None,
        period=question.period,
        symmetric=question.symmetric,
        seed=question.algorithm_seed if reply.is_randomised else None,
        divisor=divisor,
        **stated,
    )


def _best_rounding(question: Question, case: Case, ask: Ask) -> _Rounding:
    best = None
    if not question.is_trivial:
        for rounding in _roundings(question, case, ask):
            if best is None or rounding.ratio > best.ratio:
                best = rounding
            if rounding.ratio >= case.ratio * (1 - _ACCEPTED_LOSS):
                break
    if best:
        return best
    equal_weights = 1 - np.eye(case.n)
    return _Rounding(equal_weights, divisor=1, reply=ask(equal_weights), ratio=1.0)


def _roundings(question: Question, case: Case, ask: Ask) -> Iterator[_Rounding]:
    """Those that the algorithm takes, in the order of preference."""
    try:
        # The divisors serve as scales too, so that a division is taken only where it makes the difference.
        for scale in (*_SCALES, *_DIVISORS):
            yield from _rounding(question, case, ask, scale, divisor=1)
    except AlgorithmFailed as failure:
        heaviest = failure.instance.weights.max()
        notify(f"with weights of up to {heaviest:.0e}, {failure}; trying weights near 1")
    for divisor in _DIVISORS:
        yield from _rounding(question, case, ask, divisor, divisor)


def _rounding(question: Question, case: Case, ask: Ask, scale: float, divisor: int) -> Iterator[_Rounding]:
    """One, or none if the numbers are too large or the algorithm declines them."""
    scaled = question.cone.tied(case.weights) * scale
    weights = whole_weights(scaled, question.gamma, least=1, period=question.period)
    if case.n * weights.max() > MAX_TOTAL:
        return
    try:
        reply = ask(weights / divisor)
    except Declined:
        return
    ratio = score_of(reply.answer, weights / divisor, case.reference)
    yield _Rounding(weights, divisor, reply, ratio)


def whole_weights(weights: Weights, gamma: Fraction, least: int = 0, period: int | None = None) -> Weights:
    """Round to at least `least`, and add to every arc the least whole number that repairs the triangles."""
    is_arc = 1 - np.eye(len(weights))
    rounded = np.maximum(np.round(weights), least) * is_arc
    excess, _ = worst_triangle(rounded.astype(np.int64), gamma, period)
    shift = math.ceil(excess / (2 * gamma - 1))
    whole = (rounded + shift) * is_arc
    # numba compiles anew for a matrix that is not read-only, as an instance's is.
    whole.flags.writeable = False
    return whole
