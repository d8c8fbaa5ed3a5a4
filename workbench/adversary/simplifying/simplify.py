"""`simplify`: search for small whole weights in a sandbox, and certify the best of them."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from workbench.adversary.certificates.certificate import MAX_TOTAL, Certificate, PointEntry
from workbench.adversary.certificates.verification import accepted, worst_triangle
from workbench.adversary.claims import Sides
from workbench.adversary.cone import Cone
from workbench.adversary.functions.calls import Caller, ask
from workbench.adversary.functions.changes import Changes, light_tour
from workbench.adversary.functions.climbing import Climber
from workbench.adversary.functions.tracing import Tracer
from workbench.adversary.gaps.rounding import certificate_of_gap
from workbench.adversary.objectives import quotient_of
from workbench.adversary.question import Question
from workbench.adversary.search.case import Case
from workbench.adversary.search.guard import Guard, guarded
from workbench.adversary.search.rounding import certificate_of
from workbench.adversary.simplifying.annealing import Goal, Simplifier
from workbench.adversary.simplifying.changes import arc_weights
from workbench.adversary.targets import Target
from workbench.errors import InputError
from workbench.exact.held_karp import held_karp
from workbench.exact.highs import OutOfTime, check_time
from workbench.isolation.sandbox import Pool
from workbench.tours import tour_weight

# The margins by which a case is moved away from its ties, in units of the whole weights.
_MARGINS = (1.5, 3, 6)
# That may take this share of the time.
_SHARE_OF_MARGINS = 1 / 3
# A trace assumes nothing of an exact tie. This much noise breaks those, and no near ones.
_TIE_BREAK = 1e-9
# The sandbox is cut off this long after its deadline, which it may pass in a large LP.
_GRACE_SECONDS = 5


def simplify(
    certificate: Certificate,
    target: Target,
    largest: int,
    refutes_above: float,
    seconds: float,
    time_limit: float,
) -> Certificate:
    """As `WorstCase.simplified`. A ratio above `refutes_above` is a counterexample."""
    question = Question(
        target,
        certificate.n,
        certificate.gamma,
        certificate.period,
        wants_symmetric=certificate.symmetric,
        algorithm_seed=certificate.seed or 0,
        time_limit=time_limit,
    )
    goal = Goal(float(certificate.ratio), refutes_above, min(largest, MAX_TOTAL // question.n))
    with Pool() as pool:
        best = _simplest_case(question, certificate, goal, seconds, pool)
        if certificate.point is not None:
            x = {(u, v): value for u, v, value in certificate.point}
            simple = certificate_of_gap(question, best.weights, x)
        else:
            reply = ask(question.objective, best.weights, question.algorithm_seed, pool, time_limit)
            simple = certificate_of(question, best.weights, best.reference, reply)
        if certificate.seed is not None:
            # An upper bound that goes with it holds for no other seed.
            simple = replace(simple, seed=certificate.seed)
        return accepted(simple, target, pool, time_limit)


def _simplest_case(
    question: Question, certificate: Certificate, goal: Goal, seconds: float, pool: Pool
) -> Case:
    case = Case(certificate.instance.weights, list(certificate.reference), period=question.period)
    if question.is_trivial:
        return replace(case, weights=1 - np.eye(question.n))
    work: Callable[..., Iterator[Case]] = _simpler_on_function
    if certificate.point is not None:
        work = partial(_simpler_on_point, point=certificate.point)
    cut_off_at = time.monotonic() + seconds + _GRACE_SECONDS
    found = list(guarded(pool, question.calls, work, question, case, goal, seconds, deadline=cut_off_at))
    for simpler in reversed(found):
        # The search has checked its triangles in floats only.
        excess, _ = worst_triangle(simpler.weights.astype(np.int64), question.gamma, question.period)
        if excess <= 0:
            return simpler
    raise InputError(f"no weights of at most {goal.largest} were found that {question.target.name} takes")


# Inside the sandbox


def _simpler_on_function(
    guard: Guard, question: Question, case: Case, goal: Goal, seconds: float
) -> Iterator[Case]:
    rng = np.random.default_rng(0)
    objective = question.objective
    cone = question.cone
    with objective.active(), suppress(OutOfTime):
        # Before the clock starts.
        objective.warm_up()
        began = time.monotonic()
        # A function may draw random numbers only where weights tie, so it always gets the seed.
        seed = question.algorithm_seed
        caller = Caller(objective, seed, guard, began + seconds)
        simplifier = Simplifier(goal, partial(_rated_by_function, caller), cone, rng)
        yield from simplifier.rounding(case)
        hasty_caller = Caller(objective, seed, guard, began + _SHARE_OF_MARGINS * seconds)
        untied = list(_away_from_ties(case, goal, hasty_caller, cone, rng))
        yield from simplifier.annealing([case, *untied])


def _away_from_ties(case: Case, goal: Goal, caller: Caller, cone: Cone, rng: Generator) -> Iterator[Case]:
    """Cases like this one in which each decision holds by so much that rounding hardly ever turns it."""
    with suppress(OutOfTime):
        tracer = Tracer(caller, case.weights)
        for margin in _MARGINS:
            trial = Changes(cone, rng).in_cone(case.weights, case.reference, _TIE_BREAK)
            unit = trial.weights.max() / goal.largest
            climber = Climber(caller, cone, rng, tracer, margin * unit / cone.scale)
            climber.go_to(trial, cutoff=0)
            if climber.ratio:
                yield replace(case, weights=climber.trial.weights, reference=climber.trial.reference)


def _rated_by_function(caller: Caller, case: Case) -> Case | None:
    try:
        answer = caller.answer(case.weights)
    except OutOfTime:
        raise
    except Exception:
        # A search never tries a weight of 0, and many functions take it for a missing arc.
        if arc_weights(case.weights).all():
            raise
        return None
    if answer is None:
        return None
    if isinstance(answer, Sides):
        return replace(case, ratio=float(answer.ratio))
    if caller.objective.is_against_optimum and case.period is None:
        case = replace(case, reference=light_tour(case.weights, case.reference))
    numerator, denominator = quotient_of(answer, case.weights, case.reference)
    return _rated(case, numerator, denominator)


def _simpler_on_point(
    guard: Guard, question: Question, case: Case, goal: Goal, seconds: float, point: tuple[PointEntry, ...]
) -> Iterator[Case]:
    """The certificate of a lower bound keeps its point."""
    deadline = time.monotonic() + seconds

    def rate(case: Case) -> Case | None:
        check_time(deadline)
        optimum = tour_weight(case.weights, held_karp(case.weights))
        bound = sum(case.weights[u, v] * float(value) for u, v, value in point)
        return _rated(case, optimum, bound)

    simplifier = Simplifier(goal, rate, question.cone, np.random.default_rng(0))
    with suppress(OutOfTime):
        yield from simplifier.annealing([case])


def _rated(case: Case, numerator: float, denominator: float) -> Case | None:
    """None where weights of 0 leave it without a ratio."""
    return replace(case, ratio=numerator / denominator) if denominator else None
