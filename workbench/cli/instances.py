"""The output of `inspect`, `solve` and `algorithms`."""

import math
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import workbench as wb
from workbench.algorithms.registry import BUILT_IN, Algorithm, resolve
from workbench.cli.terminal import number, say, show, show_json, show_table
from workbench.errors import Declined, InputError, RunFailed, located
from workbench.generator.sharpening import check_sharpening
from workbench.guarantees import RELATIVE_TOLERANCE, is_strengthened
from workbench.instance import Instance
from workbench.limits import check_gamma, check_seconds, check_whole
from workbench.solution import Solution
from workbench.solving import solve_apart

_SUBTOUR_BOUND_UP_TO = 200


def opened(file: Path, labelled: bool | None, decimal: str | None, encoding: str | None) -> Instance:
    instance: Instance = wb.read(file, labelled=labelled, decimal=decimal, encoding=encoding)
    for note in instance.notes:
        say(f"{file}: {note}")
    return instance


def sharpened(instance: Instance, file: Path, gamma: float | None, sharpening: str) -> Instance:
    check_sharpening(sharpening)
    if gamma is None:
        return instance
    check_gamma(gamma)
    with located(file):
        sharp: Instance = wb.sharpen(instance, gamma, sharpening)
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
    advice = "no gamma guarantee holds, since gamma is not below 1; solve --gamma G sharpens the instance"
    warning = [] if is_strengthened(instance.gamma) else [advice]
    if not as_json:
        show(f"{instance.name}: n = {instance.n}", _gamma_line(instance), *warning)
    elif warning:
        say(f"{_gamma_line(instance)}; {advice}")


def inspect(instance: Instance, as_json: bool) -> None:
    symmetric = bool((instance.weights == instance.weights.T).all())
    known = {
        name: wb.guarantee(name, instance.gamma, instance.n)
        for name in BUILT_IN
        if symmetric or name != "christofides"
    }
    guarantees = {
        name: ratio for name, ratio in known.items() if ratio and name not in ("held-karp", "exact")
    }
    bounds = {
        "assignment_bound": wb.assignment_bound(instance),
        "subtour_bound": wb.subtour_bound(instance) if instance.n <= _SUBTOUR_BOUND_UP_TO else None,
    }
    _describe(instance, as_json)
    if as_json:
        finite = math.isfinite(instance.gamma)
        gamma = {
            "gamma": instance.gamma if finite else None,
            "gamma_is_infinite": not finite,
            "triple": instance.gamma_triple,
        }
        facts = {"name": instance.name, "n": instance.n, "symmetric": symmetric, "labels": instance.labels}
        show_json({**facts, **gamma, **bounds, "guarantees": guarantees, "notes": instance.notes})
        return
    show("symmetric" if symmetric else "asymmetric")
    show(
        *(f"{name.replace('_', ' ')} {number(bound)}" for name, bound in bounds.items() if bound is not None)
    )
    for name, ratio in guarantees.items():
        show(f"guarantee of {name}: {ratio:.6g} x {_basis(BUILT_IN[name])}")


def _basis(algorithm: Algorithm) -> str:
    return algorithm.guarantee.against.replace("-", " ") if algorithm.guarantee else "optimum"


def solve(
    instance: Instance,
    names: list[str],
    time_limit: float | None,
    seed: int,
    tour_out: Path | None,
    as_json: bool,
) -> int:
    check_seconds("--time-limit", time_limit)
    check_whole("--seed", seed, 0)
    with redirect_stdout(sys.stderr):
        algorithms = list(map(resolve, names))
    _describe(instance, as_json)
    solved: list[tuple[Algorithm, Solution]] = []
    objects: list[dict[str, Any]] = []
    status = 0
    for algorithm in algorithms:
        try:
            solution = _solved(instance, algorithm, time_limit, seed)
        except (InputError, RunFailed) as error:
            say(
                f"error: {error}"
                if str(error).startswith(algorithm.name)
                else f"error: {algorithm.name}: {error}"
            )
            status = max(status, 2 if isinstance(error, Declined) else 1)
            blank = dict.fromkeys(("tour", "labels", "weight", "lower_bound", "guarantee"))
            objects.append({"algorithm": algorithm.name, **blank, "optimal": False, "error": str(error)})
            continue
        solved.append((algorithm, solution))
        keys = ("algorithm", "tour", "labels", "weight", "lower_bound", "guarantee", "optimal")
        objects.append({key: getattr(solution, key) for key in keys})
        if not as_json:
            _show_solution(algorithm, solution)
    if as_json:
        show_json(objects)
    if tour_out and solved:
        best = min((solution for _, solution in solved), key=lambda solution: solution.weight)
        wb.write_tour(best.tour, tour_out, f"{best.algorithm} on {instance.name}, weight {best.weight:.15g}")
    return max(status, _report_violations(solved))


def _solved(instance: Instance, algorithm: Algorithm, time_limit: float | None, seed: int) -> Solution:
    if not algorithm.is_built_in:
        return solve_apart(instance, algorithm, time_limit, seed)
    solution: Solution = wb.solve(instance, algorithm, time_limit=time_limit, seed=seed)
    return solution


def _show_solution(algorithm: Algorithm, solution: Solution) -> None:
    bound = "proved by the search" if solution.optimal or algorithm.watches_time else "assignment bound"
    ratio = f"; weight / bound {solution.weight / solution.lower_bound:.4f}" if solution.lower_bound else ""
    guarantee = f"{solution.guarantee:.6g} x {_basis(algorithm)}" if solution.guarantee else "none"
    show(
        "",
        solution.algorithm,
        f"  weight       {number(solution.weight)}{' (optimal)' * solution.optimal}",
        f"  lower bound  {number(solution.lower_bound)} ({bound}{ratio})",
        f"  guarantee    {guarantee}",
        f"  tour         {' -> '.join(map(str, [*solution.labels, solution.labels[0]]))}",
    )


def _report_violations(solved: list[tuple[Algorithm, Solution]]) -> int:
    """The lightest tour found is at least the optimum, so it can show a violation without a proof."""
    status = 0
    for algorithm, solution in solved:
        if solution.guarantee:
            lightest = min(other.weight for _, other in solved)
            basis = lightest if _basis(algorithm) == "optimum" else solution.lower_bound
            if solution.weight > solution.guarantee * basis * (1 + RELATIVE_TOLERANCE):
                say(f"VIOLATION: {solution.algorithm} is above its guarantee of {solution.guarantee:.6g}")
                status = 1
    return status


def list_algorithms() -> None:
    rows = [("name", "guarantee", "against", "worst-case", "source")]
    for name, algorithm in BUILT_IN.items():
        claim = (algorithm.guarantee.text, _basis(algorithm)) if algorithm.guarantee else ("none", "-")
        rows.append((name, *claim, "yes" if algorithm.is_traceable else "no", algorithm.source))
    show_table(rows)
    show("", "NAME+polish adds local search and keeps the guarantee. my_file.py:my_function names your own.")
