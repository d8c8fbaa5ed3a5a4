"""`solve` and its relatives, for every kind of input."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

from workbench.algorithms import optimum
from workbench.algorithms.decisions import Decision, MatrixDecisions, RecordingDecisions
from workbench.algorithms.registry import BUILT_IN, Algorithm, AlgorithmLike, resolve
from workbench.errors import InputError, TimedOut
from workbench.exact import assignment
from workbench.exact.branch_and_cut import Outcome
from workbench.formats.graphs import as_instance
from workbench.instance import Instance
from workbench.isolation.sandbox import Pool
from workbench.isolation.timed import timed_run
from workbench.limits import check_seconds, check_size, check_whole
from workbench.solution import Solution
from workbench.tours import rotated


def solve(
    instance: Any,
    algorithm: AlgorithmLike = "shortcut",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    weight: str = "weight",
) -> Solution:
    """Run one algorithm on one instance.

    Parameters
    ----------
    instance
        An `Instance`, an array, nested lists, a DataFrame or a complete networkx graph.
    algorithm
        A built-in name, "my_file.py:my_function", "my_module:my_function" or a function. A name may end in
        "+polish".
    time_limit
        Seconds. `exact` then returns its best tour with a lower bound. Any other algorithm runs in a process
        of its own, and `TimedOut` is raised if it needs longer.
    seed
        For the kicks of `+polish`.
    weight
        The attribute that holds a graph's weights.

    Examples
    --------
    >>> solution = solve([[0, 9, 1], [1, 0, 9], [9, 1, 0]], "held-karp")
    >>> solution.tour, solution.weight, solution.optimal
    ((0, 2, 1), 3.0, True)
    """
    instance, resolved = as_instance(instance, weight), resolve(algorithm)
    time_limit, seed = check_seconds("time_limit", time_limit), check_whole("seed", seed, 0)
    if time_limit and not resolved.watches_time:
        return solve_apart(instance, resolved, time_limit, seed)
    return _solution(instance, resolved, resolved.run(instance.weights, seed, time_limit))


def solve_apart(instance: Instance, algorithm: Algorithm, time_limit: float | None, seed: int) -> Solution:
    """As `solve`, in a process of its own. Whatever goes wrong there is raised as `RunFailed`."""
    try:
        with Pool() as pool:
            (outcome,) = pool.stream(_run, algorithm, instance, seed, time_limit)
    except TimedOut:
        raise TimedOut(f"{algorithm.name} exceeded the time limit of {time_limit:g} s") from None
    return _solution(instance, algorithm, outcome)


def _run(algorithm: Algorithm, instance: Instance, seed: int, time_limit: float | None) -> Iterator[object]:
    outcome, _ = yield from timed_run(algorithm, instance.weights, seed, time_limit)
    yield outcome


def _solution(instance: Instance, algorithm: Algorithm, outcome: Outcome) -> Solution:
    ratio_bound = algorithm.ratio_bound if algorithm.guarantee else None
    return Solution(
        instance, tuple(outcome.tour), algorithm.name, outcome.optimal, outcome.lower_bound, ratio_bound
    )


def guarantee(algorithm: AlgorithmLike, gamma: float, n: int | None = None) -> float | None:
    """An algorithm's proved ratio on instances of this gamma, or None. With `n`, `fgm`'s may be lower.

    >>> round(guarantee("shortcut", 0.9), 3), guarantee("shortcut", 1.0)
    (5.121, None)
    """
    if not isinstance(gamma, Real) or not float(gamma) >= 0.5:
        raise InputError(f"gamma must be at least 0.5, not {gamma!r}")
    return resolve(algorithm).ratio_bound(float(gamma), None if n is None else check_size(n))


def algorithm_names() -> list[str]:
    return list(BUILT_IN)


def assignment_bound(instance: Any) -> float:
    """AB, the weight of a minimum cycle cover."""
    return assignment.assignment_bound(as_instance(instance).weights)


def subtour_bound(instance: Any) -> float:
    """The value of the subtour LP, which lies between AB and the optimum."""
    return optimum.subtour_bound(as_instance(instance).weights)


def networkx_method(algorithm: AlgorithmLike = "shortcut", **options: Any) -> Callable[..., list[Hashable]]:
    """An algorithm as the `method=` of networkx's `traveling_salesman_problem`. `options` go to `solve`."""
    resolved = resolve(algorithm)

    def method(graph: Any, weight: str = "weight", source: Hashable | None = None) -> list[Hashable]:
        solution = solve(graph, resolved, weight=weight, **options)
        labels = solution.instance.labels
        if source is not None and source not in labels:
            raise InputError(f"the source {source!r} is not a node of the graph")
        tour = rotated(solution.tour, 0 if source is None else labels.index(source))
        return [labels[node] for node in [*tour, tour[0]]]

    return method


@dataclass(frozen=True)
class Recording:
    """A run's tour, its decisions in order, and the intermediate results that it noted."""

    tour: tuple[int, ...]
    trace: list[Decision]
    notes: list[dict[str, Any]]


def record(instance: Any, algorithm: AlgorithmLike = "shortcut") -> Recording:
    """Run an algorithm that is written against `Decisions`, and keep every step."""
    recorder = RecordingDecisions(MatrixDecisions(as_instance(instance).weights))
    tour = traceable(algorithm).decide(recorder)
    return Recording(tuple(tour), recorder.trace, recorder.notes)


def traceable(algorithm: AlgorithmLike) -> Algorithm:
    resolved = resolve(algorithm)
    if not resolved.is_traceable:
        names = ", ".join(name for name, known in BUILT_IN.items() if known.is_traceable)
        raise InputError(
            f"{resolved.name} cannot be traced, because it does not ask the decision object for all that it "
            f"knows of the weights. These can: {names}, and your own under @wb.algorithm(decisions=True)"
        )
    return resolved
