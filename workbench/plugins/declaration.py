"""The decorators with which a function says what it is. Ours and users' use the same."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar, get_args, overload

from workbench.errors import unknown_name
from workbench.guarantees import Against, Formula, Guarantee
from workbench.support.checks import check_label, check_whole

Function = TypeVar("Function", bound=Callable[..., Any])
GuaranteeLike = Guarantee | Formula | float
Steps = Literal["published", "recalled", "reconstruction", "unpublished"]
Purpose = Literal["approximation", "construction", "local search", "exact"]

# What a label gets whose steps are not the published ones.
MARKS = {"reconstruction": "†", "recalled": "‡", "unpublished": "§"}


@dataclass(frozen=True)
class Facts:
    """What a decorator was told. `kind` is that decorator's name, and their docstrings explain the rest."""

    kind: str = ""
    rank: float = math.inf
    label: str | None = None
    style: Mapping[str, Any] = field(default_factory=dict)
    source: str = "the user's"
    steps: Steps = "published"
    purpose: Purpose = "approximation"
    remark: str = ""
    refined: GuaranteeLike | None = None
    symmetric: bool = False
    largest: int | None = None
    memory: Callable[[int], int] | None = None
    deadline: bool = False
    chooses: bool = False
    libraries: tuple[str, ...] = ()
    warm_up: Callable[[], object] | None = None
    sharp: bool = False
    revision: int | None = None

    def __post_init__(self) -> None:
        if self.steps not in get_args(Steps):
            raise unknown_name("value of steps", self.steps, get_args(Steps))
        if self.purpose not in get_args(Purpose):
            raise unknown_name("purpose", self.purpose, get_args(Purpose))
        if self.revision is not None:
            # As a plain int, since numpy's would give another fingerprint.
            object.__setattr__(self, "revision", check_whole("revision", self.revision, 0))


_ALGORITHM_FACTS = sorted(each.name for each in fields(Facts) if each.name not in ("kind", "sharp"))
_NO_FACTS = Facts()


def facts_of(function: object) -> Facts:
    """What a function's decorator was told; the defaults for a function without one."""
    return getattr(function, "workbench_facts", None) or _NO_FACTS


def _declaring(function: Any, facts: Facts, **attributes: Any) -> Any:
    """Serves a decorator that is written with brackets, where `function` is None, and one without."""

    def declare(target: Any) -> Any:
        target.workbench_facts = facts
        for name, value in attributes.items():
            setattr(target, name, value)
        return target

    return declare if function is None else declare(function)


def as_guarantee(declared: GuaranteeLike | None) -> Guarantee | None:
    """A `Guarantee` of a formula, for γ < 1, or of a number, for every instance. Or `InputError`."""
    if declared is None or isinstance(declared, Guarantee):
        return declared
    if callable(declared):
        return Guarantee(strengthened=declared)
    return Guarantee(always=declared)


def check_against(against: Any) -> Against:
    """`against` itself, if a guarantee can be relative to it."""
    if against not in get_args(Against):
        raise unknown_name("value of against", against, get_args(Against))
    return against


@overload
def algorithm(function: Function, **facts: Any) -> Function: ...
@overload
def algorithm(
    function: None = None,
    *,
    guarantee: GuaranteeLike | None = None,
    against: Against = "optimum",
    decisions: bool = False,
    refined: GuaranteeLike | None = None,
    label: str | None = None,
    style: Mapping[str, Any] | None = None,
    source: str = "the user's",
    steps: Steps = "published",
    remark: str = "",
    symmetric: bool = False,
    largest: int | None = None,
    memory: Callable[[int], int] | None = None,
    deadline: bool = False,
    chooses: bool = False,
    libraries: tuple[str, ...] = (),
    warm_up: Callable[[], object] | None = None,
    purpose: Purpose = "approximation",
    rank: float = math.inf,
    revision: int | None = None,
) -> Callable[[Function], Function]: ...
def algorithm(
    function: Any = None,
    *,
    guarantee: GuaranteeLike | None = None,
    against: Against = "optimum",
    decisions: bool = False,
    **facts: Any,
) -> Any:
    """Declare an algorithm: a function from a weight matrix to a tour, an `Outcome` or a `Solution`.

    It is handed `rng` if it has a parameter of that name. Its other keyword parameters are the user's to set.

    Parameters
    ----------
    function
        The function, where the decorator is written without brackets.
    guarantee
        A function of γ, or of γ and `n`, which is claimed for γ < 1; a number, which is claimed on every
        instance; or a `Guarantee`. A sweep checks each run against it.
    against
        What `guarantee` is relative to: "optimum" or "assignment-bound". Without a `guarantee`, it says so
        of `refined`.
    decisions
        The function takes a `Decisions` object in place of the matrix, so that it can be recorded.
    refined
        A sharper bound than the published one, in the same forms. Beside that, it is against the optimum.
    label, style
        Its name in figures and tables, and keyword arguments for `ax.plot`.
    source, steps, remark
        Whose it is; whether its steps are "published", "recalled", a "reconstruction" or "unpublished"; and
        what a reader of its running times must know.
    symmetric, largest, memory
        It declines asymmetric weights, more nodes than `largest`, and an n whose `memory(n)` bytes are not
        free.
    deadline
        It is handed `deadline`, of `time.monotonic`, and stops by itself. Its guarantee then holds only for
        an `Outcome` that is optimal. If it is late by a tenth and by 0.05 s, its tour counts, but the row's
        message and the captions say so. A minute late, it is killed.
    chooses
        It takes an `Instance` and returns the name of the built-in algorithm to run.
    libraries
        Installed packages whose versions its tours depend on. A new one puts its rows out of date.
    warm_up
        Called once before the first timed run, to compile.
    purpose, rank
        Its group among the built-in algorithms, and its place. The groups are "approximation",
        "construction", "local search" and "exact".
    revision
        A whole number. Its stored rows then go out of date when this changes, and no longer when its code
        does. Raise it with every edit that changes a tour.

    Returns
    -------
    function
        The function itself, which can still be called as before.

    Raises
    ------
    InputError
        If an argument is unknown or has a bad value.

    Examples
    --------
    >>> import workbench as wb
    >>> @wb.algorithm(guarantee=lambda gamma: 2 * gamma**2 / (1 - gamma))
    ... def in_order(weights):
    ...     return range(len(weights))
    >>> wb.solve(wb.generate("pairs", n=4, gamma=0.75), in_order).guarantee
    4.5
    """
    for name in facts:
        if name not in _ALGORITHM_FACTS:
            known = ["guarantee", "against", "decisions", *_ALGORITHM_FACTS]
            raise unknown_name("argument of wb.algorithm", name, known)
    declared = Facts("algorithm", **facts)
    # A bad guarantee fails here, where it is written.
    as_guarantee(guarantee)
    as_guarantee(declared.refined)
    check_against(against)
    # These three may also be set as plain attributes, without the decorator.
    return _declaring(function, declared, guarantee=guarantee, against=against, decisions=decisions)


@overload
def family(function: Function) -> Function: ...
@overload
def family(
    *,
    label: str | None = None,
    source: str = "the user's",
    steps: Steps = "published",
    sharp: bool = False,
    rank: float = math.inf,
    revision: int | None = None,
) -> Callable[[Function], Function]: ...
def family(
    function: Any = None,
    *,
    label: str | None = None,
    source: str = "the user's",
    steps: Steps = "published",
    sharp: bool = False,
    rank: float = math.inf,
    revision: int | None = None,
) -> Any:
    """Declare a family: a function from n to a matrix or an `Instance`.

    It is handed `rng` and `gamma` if it has parameters of those names. Its other keyword parameters are the
    user's to set.

    Parameters
    ----------
    function
        The function, where the decorator is written without brackets.
    label
        Its name in figures and tables.
    source, steps
        As for `wb.algorithm`. Unless the steps are "published", its label gets a mark.
    sharp
        It builds instances that have the `gamma` asked for. Otherwise the workbench sharpens them.
    rank
        Its place among the built-in families.
    revision
        A whole number. Its stored rows then go out of date when this changes, and no longer when its code
        does. Raise it with every edit that changes a weight.

    Returns
    -------
    function
        The function itself, which can still be called as before.

    Raises
    ------
    InputError
        If an argument has a bad value.

    Examples
    --------
    >>> import workbench as wb
    >>> @wb.family
    ... def noisy(n, rng, spread=0.5):
    ...     return 1 + spread * rng.random((n, n))
    >>> wb.generate(noisy, n=5, parameters={"spread": 0}).gamma
    0.5
    """
    if label is not None:
        check_label(label)
    declared = Facts(
        "family", label=label, source=source, steps=steps, sharp=sharp, rank=rank, revision=revision
    )
    return _declaring(function, declared)


@overload
def measure(function: Function) -> Function: ...
@overload
def measure(*, revision: int | None = None) -> Callable[[Function], Function]: ...
def measure(function: Any = None, *, revision: int | None = None) -> Any:
    """Declare a measure: a function from an instance and a solution to a number, or a dict of numbers.

    It is handed `rng`, and `optimum` (None where unknown), if it has parameters of those names. It may return
    None where it does not apply. A sweep makes each of its numbers a column of the rows.

    Parameters
    ----------
    function
        The function, where the decorator is written without brackets.
    revision
        A whole number. Its stored values then go out of date when this changes, and no longer when its code
        does. Raise it with every edit that changes a value.

    Returns
    -------
    function
        The function itself, which can still be called as before.

    Raises
    ------
    InputError
        If `revision` is not a whole number.

    Examples
    --------
    >>> import workbench as wb
    >>> @wb.measure(revision=1)
    ... def longest_arc(instance, solution):
    ...     return float(solution.to_dataframe()["weight"].max())
    >>> instance = wb.generate("pairs", n=4, gamma=0.75)
    >>> longest_arc(instance, wb.solve(instance))
    3.0
    """
    return _declaring(function, Facts("measure", revision=revision))


@overload
def claim(function: Function) -> Function: ...
@overload
def claim() -> Callable[[Function], Function]: ...
def claim(function: Any = None) -> Any:
    """Declare a claim: a function from a weight matrix to two numbers, (left, right), that says left ≤ right.

    `worst_case` searches for the greatest left / right. The function is handed `gamma` and `rng` if it has
    parameters of those names. Its other keyword parameters are the user's to set. It may raise `Declined` on
    weights of which it says nothing.

    Parameters
    ----------
    function
        The function, where the decorator is written without brackets.

    Returns
    -------
    function
        The function itself, which can still be called as before.

    Examples
    --------
    >>> import workbench as wb
    >>> @wb.claim
    ... def three_steps(weights, gamma):
    ...     return weights[0, 3], gamma**2 * (weights[0, 1] + weights[1, 2] + weights[2, 3])
    >>> case = wb.worst_case(three_steps, n=4, gamma=0.75, iterations=8, jobs=1)
    >>> case.refuted, round(case.ratio, 3)
    (True, 1.167)
    """
    return _declaring(function, Facts("claim"))
