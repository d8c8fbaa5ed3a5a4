"""The certificates and instances that a user gives a search to start from."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from workbench.adversary.certificates.certificate import Certificate
from workbench.adversary.certificates.verification import check_shape
from workbench.adversary.gaps.points import Point
from workbench.adversary.question import Question
from workbench.adversary.search.case import Case
from workbench.adversary.search.starts import leads_to
from workbench.adversary.targets import LowerBound, Target
from workbench.algorithms.polish.polisher import polish
from workbench.errors import InputError, located
from workbench.instance import Instance
from workbench.tours import Weights, tour_weight

# Weights that differ by a smaller share count as equal.
_ROUNDING = 1e-12


class Given(NamedTuple):
    """Starts as cases, each scaled as the LP scales it, so that T* weighs n.

    Attributes
    ----------
    warm_starts
        All of them, of any size and gamma.
    incumbents
        Those that answer the question as they are. The result is never weaker than one of these.
    """

    warm_starts: list[Case]
    incumbents: list[Case]


def given_cases(starts: Iterable[Certificate | Instance], question: Question) -> Given:
    """Raises `InputError` for a start that is malformed, or of no use for this question."""
    given = Given(warm_starts=[], incumbents=[])
    for start in starts:
        if not isinstance(start, Certificate | Instance):
            raise InputError(f"each start is a certificate or an instance, not {start!r:.60}")
        if start.n <= 2:
            continue
        if isinstance(start, Instance):
            with located(f"the start {start.name}"):
                case = _of_instance(start, question)
        else:
            with located("a certificate to start from"):
                case = _of_certificate(start, question.target)
        given.warm_starts.append(case)
        if isinstance(start, Instance) or _answers(start, question):
            given.incumbents.append(case)
    return given


def _of_instance(instance: Instance, question: Question) -> Case:
    """Its T* is the ring 0, 1, …, n − 1, unless the polish finds a lighter tour."""
    if isinstance(question.target, LowerBound):
        raise InputError(f"a search on the {question.target.label} starts from certificates only")
    if instance.n != question.n:
        raise InputError(f"it has {instance.n} nodes, and n is {question.n}")
    weights = instance.weights
    if question.symmetric and not instance.symmetric:
        raise InputError("its weights are not symmetric")
    if question.period:
        own_period = _least_period(weights)
        if question.period % own_period != 0:
            raise InputError(f"its weights have the period {own_period}, and not {question.period}")
    reference = list(range(instance.n))
    # A periodic search needs a periodic T*.
    if question.period is None:
        reference = polish(weights, reference)
    mean_arc = tour_weight(weights, reference) / instance.n
    if mean_arc == 0:
        raise InputError("it has a tour of weight 0, so there is no ratio")
    return Case(weights / mean_arc, reference, period=question.period)


def _least_period(weights: Weights) -> int:
    n = len(weights)
    divisors = [period for period in range(1, n) if n % period == 0]
    for period in divisors:
        moved_on = np.roll(weights, period, axis=(0, 1))
        if np.allclose(weights, moved_on, rtol=_ROUNDING, atol=0):
            return period
    return n


def _of_certificate(certificate: Certificate, target: Target) -> Case:
    check_shape(certificate)
    weights = certificate.instance.weights * certificate.divisor
    weights = weights / (certificate.weigh(certificate.reference) / certificate.n)
    reference = list(certificate.reference)
    if not isinstance(target, LowerBound):
        return Case(weights, reference, float(certificate.ratio), certificate.period)
    if certificate.algorithm != target.name or certificate.point is None:
        raise InputError(f"it is one for {certificate.algorithm}, and not for {target.name}")
    point = Point.of_values(certificate.point, certificate.n, target)
    return Case(weights, reference, point_arcs=point.arcs)


def _answers(certificate: Certificate, question: Question) -> bool:
    """Whether its weights are among those that the question asks about."""
    if isinstance(question.target, LowerBound) or (question.symmetric and not certificate.symmetric):
        return False
    has_period = leads_to(certificate.n, certificate.period, question.n, question.period)
    return certificate.n == question.n and certificate.gamma == question.gamma and has_period
