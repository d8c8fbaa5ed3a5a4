"""The output of `solve` and `score`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import workbench as wb
from workbench.algorithms.algorithm import Algorithm
from workbench.cli.instances import bound_text, introduce, name_with_steps
from workbench.cli.terminal import BAD_INPUT, FAILURE, SUCCESS, number, say, show, show_json
from workbench.errors import Declined
from workbench.guarantees import exceeds
from workbench.instance import Instance
from workbench.isolation.imports import limited_imports
from workbench.solution import Solution, ratio_of
from workbench.solving import Attempt, attempts
from workbench.support.checks import check_seconds, check_whole

_SOLUTION_KEYS = ("tour", "labels", "weight", "lower_bound", "guarantee", "refined_guarantee")
_SCORE_KEYS = ("weight", "lower_bound", "ratio", "tour", "labels")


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
    """Run each algorithm on the instance from `file`, and return the exit status."""
    check_seconds("--time-limit", time_limit)
    check_whole("--seed", seed, 0)
    # What a user's code prints must not mix with results.
    with redirect_stdout(sys.stderr), limited_imports(time_limit):
        algorithms = [Algorithm.resolve(name) for name in names]
    inputs = [str(file), *(source for algorithm in algorithms for source in algorithm.files)]
    outputs = [path for path in (tour_out, draw) if path]
    # These imports take long, so they wait until they are needed.
    if outputs:
        from workbench.adversary.certificates.keeping import check_output

        for path in outputs:
            check_output(path, inputs)
    if draw:
        from workbench.reporting import pictures

        pictures.check_picture(draw)

    introduce(instance, as_json)
    made = []
    for attempt in attempts(instance, algorithms, time_limit, seed):
        made.append(attempt)
        if attempt.solution is None:
            _say_error(attempt)
        elif not as_json:
            _show_solution(attempt, attempt.solution)
    solved = [(attempt.algorithm, attempt.solution) for attempt in made if attempt.solution]
    solutions = [solution for _, solution in solved]
    optimal = _proved_optimal(solutions)
    if as_json:
        show_json([_as_object(attempt, optimal) for attempt in made])
    elif optimal:
        _show_ratios(solutions, optimal)

    status = max(_status_of(attempt) for attempt in made)
    if not solved:
        return status
    best = min(solutions, key=lambda solution: solution.weight)
    if tour_out:
        wb.write_tour(best.tour, tour_out, f"{best.algorithm} on {instance.name}, weight {best.weight:.15g}")
    if draw:
        with redirect_stdout(sys.stderr):
            pictures.write_picture(solved, seed, draw)
    for solution in solutions:
        violation = solution.violation(best.weight)
        if solution.optimal and exceeds(solution.weight, best.weight):
            violation = f"it calls its tour optimal, but that of {best.algorithm} is lighter"
        if violation:
            say(f"VIOLATION: {solution.algorithm}: {violation}")
            status = max(status, FAILURE)
    return status


def _proved_optimal(solutions: list[Solution]) -> Solution | None:
    """The first that is called optimal, unless a lighter tour disproves that."""
    for solution in solutions:
        if solution.optimal and not any(exceeds(solution.weight, other.weight) for other in solutions):
            return solution
    return None


def _show_ratios(solutions: list[Solution], optimal: Solution) -> None:
    show("", f"weight / optimum, which {optimal.algorithm} proved to be {_weight_text(optimal.weight)}")
    width = max(len(solution.algorithm) for solution in solutions)
    for solution in solutions:
        ratio = number(ratio_of(solution.weight, optimal.weight), ".4f")
        show(f"  {solution.algorithm:<{width}}  {ratio}")


def _status_of(attempt: Attempt) -> int:
    if attempt.error is None:
        return SUCCESS
    return BAD_INPUT if isinstance(attempt.error, Declined) else FAILURE


def _as_object(attempt: Attempt, optimal: Solution | None) -> dict[str, Any]:
    solution = attempt.solution
    facts: dict[str, Any] = {"algorithm": attempt.algorithm.name}
    for key in _SOLUTION_KEYS:
        facts[key] = getattr(solution, key) if solution else None
    facts["optimal"] = solution is not None and solution.optimal
    facts["requested"] = attempt.requested
    facts["steps"] = attempt.algorithm.facts.steps
    facts["optimum"] = optimal.weight if optimal else None
    facts["ratio_to_optimum"] = ratio_of(solution.weight, optimal.weight) if solution and optimal else None
    if attempt.error:
        facts["error"] = str(attempt.error)
    return facts


def _say_error(attempt: Attempt) -> None:
    cause = str(attempt.error)
    names_algorithm = cause.startswith(attempt.algorithm.base)
    say(f"error: {cause}" if names_algorithm else f"error: {attempt.algorithm.name}: {cause}")


def _show_solution(attempt: Attempt, solution: Solution) -> None:
    algorithm = attempt.algorithm
    title = name_with_steps(algorithm)
    if attempt.requested != algorithm.name:
        title += f", chosen by {attempt.requested}"
    has_own_bound = solution.optimal or algorithm.facts.deadline
    refined_against = "optimum" if solution.optimal else solution.bounds.refined_against
    closed_tour = [*solution.labels, solution.labels[0]]
    show("", title)
    _show_weight(solution, "proved by the search" if has_own_bound else "assignment bound")
    show(
        f"  guarantee    {bound_text(solution.guarantee, algorithm.against)}",
        f"  refined      {bound_text(solution.refined_guarantee, refined_against)}",
        f"  tour         {' -> '.join(map(str, closed_tour))}",
    )


def _weight_text(weight: float) -> str:
    """A whole number keeps all its digits."""
    return number(weight, ".16g" if weight.is_integer() else ".10g")


def _show_weight(solution: Solution, bound_origin: str) -> None:
    remark = " (optimal)" if solution.optimal else ""
    ratio = number(solution.ratio, ".4f")
    show(
        f"  weight       {_weight_text(solution.weight)}{remark}",
        f"  lower bound  {_weight_text(solution.lower_bound)} ({bound_origin}; weight / bound {ratio})",
    )


def score(solution: Solution, as_json: bool) -> None:
    """Print the weight of another program's tour."""
    if as_json:
        show_json({key: getattr(solution, key) for key in _SCORE_KEYS})
    else:
        show(f"{solution.algorithm} on {solution.instance.name}")
        _show_weight(solution, "assignment bound")
