"""The output of `inspect`, `solve`, `score` and `algorithms`."""

import math
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import workbench as wb
from workbench.adversary.certificates.keeping import check_output
from workbench.algorithms.algorithm import MARKS, Algorithm
from workbench.algorithms.lemmas import EVERY_TOUR
from workbench.cli.terminal import number, say, show, show_json, show_table
from workbench.errors import Declined, located
from workbench.generator.sharpening import check_sharpening
from workbench.guarantees import is_strengthened
from workbench.instance import Instance
from workbench.solution import Solution
from workbench.solving import Attempt, attempts
from workbench.support.checks import check_gamma, check_seconds, check_whole

_SOLUTION_KEYS = ("tour", "labels", "weight", "lower_bound", "guarantee", "refined_guarantee")


def opened(file: Path, gamma: float | None = None, sharpening: str = "shift", **options: Any) -> Instance:
    check_sharpening(sharpening)
    instance = wb.read(file, **options)
    for note in instance.notes:
        say(f"{file}: {note}")
    if gamma is None:
        return instance
    check_gamma(gamma)
    with located(file):
        sharp = wb.sharpen(instance, gamma, sharpening)
    if sharp is not instance:
        say(f"{file}: sharpened to gamma {gamma:g} by {sharpening}; weights are given as sharpened")
    return sharp


def _gamma_line(instance: Instance) -> str:
    if instance.gamma_triple is None:
        return f"measured gamma {instance.gamma:.6f}"
    (u, x, v), w = instance.gamma_triple, instance.weights
    a, b, c = (instance.labels[node] for node in (u, x, v))
    return (
        f"measured gamma {instance.gamma:.6f}, at the triple ({a}, {b}, {c}): w({a}, {c}) = {w[u, v]:.10g}, "
        f"w({a}, {b}) + w({b}, {c}) = {w[u, x]:.10g} + {w[x, v]:.10g}"
    )


def _describe(instance: Instance, as_json: bool) -> None:
    advice = "no gamma guarantee for gamma < 1 holds; solve --gamma G sharpens the instance"
    warning = [] if is_strengthened(instance.gamma) else [advice]
    if not as_json:
        show(f"{instance.name}: n = {instance.n}", _gamma_line(instance), *warning)
    elif warning:
        say(f"{_gamma_line(instance)}; {advice}")


def _marked(algorithm: Algorithm) -> str:
    return algorithm.name + f" ({algorithm.facts.steps})" * (algorithm.facts.steps in MARKS)


def _times(bound: float | None, against: str = "optimum") -> str:
    return "none" if bound is None else f"{bound:.6g} x {against.replace('-', ' ')}"


def inspect(instance: Instance, as_json: bool) -> None:
    found, known = wb.inspect(instance), Algorithm.built_in()
    bounds = {"assignment_bound": found.assignment_bound, "subtour_bound": found.subtour_bound}
    _describe(instance, as_json)
    if as_json:
        finite = math.isfinite(instance.gamma)
        facts = {key: getattr(instance, key) for key in ("name", "n", "symmetric", "labels", "notes")}
        gamma = {
            "gamma": instance.gamma if finite else None,
            "gamma_is_infinite": not finite,
            "triple": instance.gamma_triple,
        }
        guarantees = {
            "guarantees": {name: own.guarantee for name, own in found.guarantees.items() if own.guarantee},
            "refined_guarantees": {name: own.refined for name, own in found.guarantees.items()},
            "best_guarantee": found.best_guarantee,
        }
        show_json(facts | gamma | bounds | guarantees)
        return
    show("symmetric" if instance.symmetric else "asymmetric")
    show(
        *(f"{name.replace('_', ' ')} {number(bound)}" for name, bound in bounds.items() if bound is not None)
    )
    for name, own in found.guarantees.items():
        show(
            f"guarantee of {_marked(known[name])}: "
            f"{_times(own.guarantee, own.against)}; refined: {_times(own.refined)}"
        )
    best = found.best_guarantee
    show(
        f"best guarantee: {_marked(known[best])}; `solve -a best-guarantee` runs it"
        if best
        else "best guarantee: none holds"
    )


def solve(
    instance: Instance,
    file: Path,
    names: list[str],
    time_limit: float | None,
    seed: int,
    tour_out: Path | None,
    draw: Path | None,
    as_json: bool,
) -> int:
    check_seconds("--time-limit", time_limit)
    check_whole("--seed", seed, 0)
    with redirect_stdout(sys.stderr):
        algorithms = [Algorithm.resolve(name) for name in names]
    for output in filter(None, (tour_out, draw)):
        check_output(output, [file, *(source for algorithm in algorithms for source in algorithm.files)])
    if draw:
        from workbench.reporting import pictures

        pictures.check_picture(draw)
    _describe(instance, as_json)
    made = []
    for attempt in attempts(instance, algorithms, time_limit, seed):
        made.append(attempt)
        _show_attempt(attempt, as_json)
    if as_json:
        show_json(list(map(_as_object, made)))
    solutions = [attempt.solution for attempt in made if attempt.solution]
    status = max(
        (2 if isinstance(attempt.error, Declined) else 1 for attempt in made if attempt.error), default=0
    )
    if not solutions:
        return status
    best = min(solutions, key=lambda solution: solution.weight)
    if tour_out:
        wb.write_tour(best.tour, tour_out, f"{best.algorithm} on {instance.name}, weight {best.weight:.15g}")
    if draw:
        with redirect_stdout(sys.stderr):
            pictures.write_picture(
                [(each.algorithm, each.solution) for each in made if each.solution], seed, draw
            )
    for solution in solutions:
        if cause := solution.violation(best.weight):
            say(f"VIOLATION: {solution.algorithm}: {cause}")
            status = max(status, 1)
    return status


def _as_object(attempt: Attempt) -> dict[str, Any]:
    solution, algorithm = attempt.solution, attempt.algorithm
    facts = {key: solution and getattr(solution, key) for key in _SOLUTION_KEYS}
    facts |= {
        "optimal": bool(solution and solution.optimal),
        "requested": attempt.requested,
        "steps": algorithm.facts.steps,
    }
    return {"algorithm": algorithm.name, **facts, **({"error": str(attempt.error)} if attempt.error else {})}


def _show_attempt(attempt: Attempt, as_json: bool) -> None:
    solution, algorithm = attempt.solution, attempt.algorithm
    if solution is None:
        cause = str(attempt.error)
        say(f"error: {cause}" if cause.startswith(algorithm.base) else f"error: {algorithm.name}: {cause}")
    elif not as_json:
        show(
            "",
            _marked(algorithm) + f", chosen by {attempt.requested}" * (attempt.requested != algorithm.name),
        )
        _show_weight(
            solution,
            "proved by the search" if solution.optimal or algorithm.facts.deadline else "assignment bound",
        )
        show(
            f"  guarantee    {_times(solution.guarantee, algorithm.against)}",
            f"  refined      {_times(solution.refined_guarantee)}",
            f"  tour         {' -> '.join(map(str, [*solution.labels, solution.labels[0]]))}",
        )


def _weight(value: float) -> str:
    return number(value, ".16g" if value.is_integer() else ".10g")


def _show_weight(solution: Solution, bound: str) -> None:
    show(
        f"  weight       {_weight(solution.weight)}{' (optimal)' * solution.optimal}",
        f"  lower bound  {_weight(solution.lower_bound)} ({bound}; "
        f"weight / bound {number(solution.ratio, '.4f')})",
    )


def score(solution: Solution, as_json: bool) -> None:
    if as_json:
        show_json(
            {key: getattr(solution, key) for key in ("weight", "lower_bound", "ratio", "tour", "labels")}
        )
    else:
        show(f"{solution.algorithm} on {solution.instance.name}")
        _show_weight(solution, "assignment bound")


def list_algorithms() -> None:
    rows = [("name", "weights", "guarantee", "against", "worst-case", "steps", "source")]
    remarks = []
    for name, each in Algorithm.built_in().items():
        claim = (each.guarantee.text, each.against.replace("-", " ")) if each.guarantee else ("none", "-")
        weights, steps = (
            "symmetric" if each.facts.symmetric else "any",
            "-" if each.facts.chooses else each.facts.steps,
        )
        rows.append((name, weights, *claim, "yes" if each.is_traceable else "no", steps, each.facts.source))
        remarks += [f"{name}, refined: {each.refined.text}"] if each.refined else []
        remarks += (
            [f"{name}: {each.facts.remark}, up to n = {each.facts.largest}"] if each.facts.remark else []
        )
    show_table(rows)
    show("", *remarks, f"every algorithm, refined, for gamma < 1: {EVERY_TOUR.text}")
    show("", "NAME+polish adds local search and keeps the guarantee. my_file.py:my_function names your own.")
