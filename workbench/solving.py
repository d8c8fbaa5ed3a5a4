"""`solve` and its relatives, for every kind of input."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from workbench.algorithms.algorithm import Algorithm, AlgorithmLike
from workbench.algorithms.decisions import MatrixDecisions, RecordingDecisions
from workbench.algorithms.recording import Recording
from workbench.errors import InputError, RunFailed, TimedOut
from workbench.formats.graphs import as_instance
from workbench.instance import Instance
from workbench.isolation.sandbox import Pool
from workbench.isolation.timed import Limits, timed_run
from workbench.plugins.plugin import Parameters
from workbench.solution import Solution
from workbench.support.checks import check_seconds, check_whole
from workbench.tours import rotated


def solve(
    instance: Any,
    algorithm: AlgorithmLike = "shortcut",
    *,
    time_limit: float | None = None,
    seed: int | None = None,
    weight: str = "weight",
    parameters: Parameters | None = None,
) -> Solution:
    """Run one algorithm on one instance.

    Parameters
    ----------
    instance
        An `Instance`, an array, nested lists, a DataFrame or a complete networkx graph.
    algorithm
        A built-in name, "my_file.py:my_function", "my_module:my_function" or a function. A name may hold
        parameters, as in "nearest-neighbour(start=3)", and may end in "+polish".
    time_limit
        Seconds. `exact` then returns its best tour with a lower bound. An algorithm that cannot stop by
        itself runs in a process of its own, and `TimedOut` is raised if it needs longer.
    seed
        Fixes `rng`, the polish, and what a function draws from `random` and `numpy.random`. Without it, `rng`
        and the polish take seed 0.
    weight
        The attribute that holds a graph's weights, or the column of a DataFrame of arcs.
    parameters
        The algorithm's own, such as {"k": 4}.

    Examples
    --------
    >>> solution = solve([[0, 9, 1], [1, 0, 9], [9, 1, 0]], "held-karp")
    >>> solution.tour, solution.weight, solution.optimal
    ((0, 2, 1), 3.0, True)
    """
    instance, time_limit = as_instance(instance, weight), check_seconds("time_limit", time_limit)
    seed = None if seed is None else check_whole("seed", seed, 0)
    resolved = Algorithm.resolve(algorithm, parameters=parameters).chosen_for(instance)
    if time_limit and not (resolved.facts.deadline and resolved.is_built_in):
        return _solve_apart(instance, resolved, time_limit, seed or 0)
    return resolved.solution(instance, resolved.run(instance.weights, seed, time_limit))


def _solve_apart(instance: Instance, algorithm: Algorithm, time_limit: float | None, seed: int) -> Solution:
    """As `solve`, in a process of its own. Whatever goes wrong there is raised as `RunFailed`."""
    try:
        with Pool() as pool:
            (outcome,) = pool.stream(_run, algorithm, instance, seed, time_limit)
    except TimedOut:
        raise TimedOut(f"{algorithm.name} exceeded the time limit of {time_limit:g} s") from None
    return algorithm.solution(instance, outcome)


def _run(algorithm: Algorithm, instance: Instance, seed: int, time_limit: float | None) -> Iterator[object]:
    outcome, _ = yield from timed_run(algorithm, instance.weights, seed, Limits(time_limit))
    yield outcome


@dataclass(frozen=True)
class Attempt:
    """What came of asking for one algorithm. `algorithm` is the one that ran."""

    requested: str
    algorithm: Algorithm
    solution: Solution | None = None
    error: Exception | None = None


def attempts(
    instance: Instance, algorithms: Sequence[Algorithm], time_limit: float | None, seed: int
) -> Iterator[Attempt]:
    """Each algorithm in turn. Users' own run apart, so that none can print, hang or die in this process."""
    for wanted in algorithms:
        algorithm = wanted
        try:
            algorithm = wanted.chosen_for(instance)
            if algorithm.is_built_in:
                yield Attempt(
                    wanted.name, algorithm, solve(instance, algorithm, time_limit=time_limit, seed=seed)
                )
            else:
                yield Attempt(wanted.name, algorithm, _solve_apart(instance, algorithm, time_limit, seed))
        except (InputError, RunFailed) as error:
            yield Attempt(wanted.name, algorithm, error=error)


def networkx_method(algorithm: AlgorithmLike = "shortcut", **options: Any) -> Callable[..., list[Hashable]]:
    """An algorithm as the `method=` of networkx's `traveling_salesman_problem`. `options` go to `solve`."""
    resolved = Algorithm.resolve(algorithm, parameters=options.pop("parameters", None))

    def method(
        graph: Any, weight: str = "weight", source: Hashable | None = None, **more: Any
    ) -> list[Hashable]:
        merged = options | {name: value for name, value in more.items() if value is not None}
        # networkx also passes generators as seeds.
        for draw in ("integers", "randrange", "randint"):
            if hasattr(merged.get("seed"), draw):
                merged["seed"] = int(getattr(merged["seed"], draw)(0, 2**31))
        solution = solve(graph, resolved, weight=weight, **merged)
        labels = solution.instance.labels
        if source is not None and source not in labels:
            raise InputError(f"the source {source!r} is not a node of the graph")
        tour = rotated(solution.tour, 0 if source is None else labels.index(source))
        return [labels[node] for node in [*tour, tour[0]]]

    return method


def record(
    instance: Any,
    algorithm: AlgorithmLike = "shortcut",
    *,
    seed: int | None = None,
    parameters: Parameters | None = None,
) -> Recording:
    """Run an algorithm that is written against `Decisions`, and keep every step."""
    instance, resolved = (
        as_instance(instance),
        Algorithm.resolve(algorithm, parameters=parameters).traceable(),
    )
    recorder = RecordingDecisions(MatrixDecisions(instance.weights))
    tour = resolved.decide(recorder, seed)
    return Recording(tuple(tour), recorder.trace, recorder.notes, instance, resolved.label)
