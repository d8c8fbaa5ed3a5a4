"""`worst_case`: search for the instance on which an algorithm, a lower bound or a claim is at its worst."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from workbench.adversary.certificates.certificate import Certificate
from workbench.adversary.driver import Driver, seconds_to_search
from workbench.adversary.given import given_cases
from workbench.adversary.question import DEFAULT_TIME_LIMIT, Question
from workbench.adversary.result import WorstCase
from workbench.adversary.targets import Target, paired, resolve_target
from workbench.algorithms.algorithm import AlgorithmLike
from workbench.instance import Instance
from workbench.isolation.imports import limited_imports
from workbench.plugins.plugin import Parameters
from workbench.support.checks import check_jobs, check_seconds, check_size, check_whole, exact_gamma

DEFAULT_SECONDS = 30.0


def worst_case(
    algorithm: AlgorithmLike | Target,
    n: int,
    gamma: float | Fraction | str,
    seconds: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    exhaustive: bool = False,
    jobs: int | None = None,
    starts: Iterable[Certificate | Instance] = (),
    progress: Callable[[str], None] | None = None,
    period: int | None = None,
    symmetric: bool = False,
    parameters: Parameters | None = None,
    algorithm_seed: int = 0,
    time_limit: float | None = None,
    against: AlgorithmLike | None = None,
) -> WorstCase:
    """Find a Δ(γ) instance of n nodes on which the algorithm's ratio to the optimum is high.

    The search traces the algorithm where it can, and is blind where it cannot; the result says which.
    Ctrl-C ends the search and returns the best case so far.

    Parameters
    ----------
    algorithm
        Anything that `solve` takes. With "subtour-bound" or "assignment-bound" in its place, the ratio is
        that of the optimum to this bound. With a function under `@wb.claim`, it is left / right, and the
        result says whether the claim is `refuted`.
    n, gamma
        Gamma is at least 1/2, and may be a fraction, such as "2/3".
    seconds
        The time budget; 30 where neither `iterations` nor `exhaustive` is given. Compiling and starting the
        workers come on top. If it is too short to mean anything, the result's `caveat` says so.
    seed
        The seed of the search. With `iterations` it fixes the result, for any number of jobs.
    iterations
        A budget of annealing steps. With 0, the best of the starts is certified as it is.
    exhaustive
        Try every trace of an algorithm on `Decisions`, for n up to 6, and so prove an upper bound too.
    jobs
        Processes; by default one for each core.
    starts
        Certificates of any n and gamma to continue from, and instances of this n. Rounding apart, the result
        is no weaker than a start of this n and gamma. With a period, an instance's witness is the ring
        0, 1, …, n − 1.
    progress
        Called with a line of text at each step forward.
    period
        Search weights with w(u + period, v + period) = w(u, v); it must divide n. The certificate then holds
        a witness and no optimum, so n may be in the hundreds, and the true ratio is at least the stated one.
    symmetric
        Search symmetric weights only. An algorithm that needs them gets them anyway.
    parameters
        The algorithm's own, such as {"k": 4}.
    algorithm_seed
        The seed that a randomised algorithm runs with. The certificate names it, and holds for it alone.
    time_limit
        The seconds after which one call of the algorithm counts as hanging; by default 10.
    against
        A second algorithm. The ratio is then to the weight of its tour, and not to the optimum.

    Returns
    -------
    WorstCase
        The instance, with a certificate of its ratio.

    Raises
    ------
    InputError
        If an argument is bad, n is too large to certify, or the algorithm does not repeat its tours.
    AlgorithmFailed
        If the algorithm raises, hangs, dies or returns no tour. The error holds the instance.

    Examples
    --------
    >>> import workbench as wb
    >>> def nearest(weights):
    ...     tour = [0]
    ...     while len(tour) < len(weights):
    ...         unvisited = set(range(len(weights))) - set(tour)
    ...         tour.append(min(unvisited, key=lambda node: weights[tour[-1], node]))
    ...     return tour
    >>> case = wb.worst_case(nearest, n=4, gamma=1, iterations=80, jobs=1)
    >>> round(case.ratio, 3), case.method
    (3.0, 'traced')
    """
    time_limit = check_seconds("time_limit", time_limit) or DEFAULT_TIME_LIMIT
    with limited_imports(time_limit):
        target = paired(resolve_target(algorithm, parameters=parameters), against)
    question = Question(
        target,
        check_size(n),
        exact_gamma(gamma),
        period=None if period is None else check_whole("period", period, 1),
        wants_symmetric=bool(symmetric),
        algorithm_seed=check_whole("algorithm_seed", algorithm_seed, 0),
        time_limit=time_limit,
    )
    seconds = check_seconds("seconds", seconds)
    seed = check_whole("seed", seed, 0)
    jobs = check_jobs(jobs)
    question.check(exhaustive)
    given = given_cases(starts, question)
    if iterations is not None:
        # Without a search, there must be a start to certify.
        fewest_iterations = 0 if given.incumbents else 1
        iterations = check_whole("iterations", iterations, fewest_iterations)

    if seconds is None and iterations is None and not exhaustive:
        seconds = DEFAULT_SECONDS
    seconds = seconds_to_search(question, seconds)
    with Driver(question, given.incumbents, seed, jobs, progress or (lambda line: None)) as driver:
        try:
            if exhaustive:
                driver.exhaust(seconds)
            else:
                driver.search(seconds, iterations, given.warm_starts)
            return driver.worst_case()
        except KeyboardInterrupt:
            return driver.interrupted_worst_case()
