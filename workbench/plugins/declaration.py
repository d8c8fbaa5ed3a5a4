"""The decorators with which a function says what it is. Ours and users' use the same."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar, get_args, overload

from workbench.errors import unknown_name
from workbench.guarantees import Against, Formula, Guarantee

Function = TypeVar("Function", bound=Callable[..., Any])
Claim = Guarantee | Formula | float
Steps = Literal["published", "recalled", "reconstruction"]


@dataclass(frozen=True)
class Facts:
    """What a decorator was told. `rank` orders the built-in ones in lists."""

    kind: str = ""
    rank: float = math.inf
    label: str | None = None
    style: Mapping[str, Any] = field(default_factory=dict)
    source: str = "the user's"
    steps: Steps = "published"
    remark: str = ""
    refined: Claim | None = None
    symmetric: bool = False
    largest: int | None = None
    memory: Callable[[int], int] | None = None
    deadline: bool = False
    chooses: bool = False
    libraries: tuple[str, ...] = ()
    warm_up: Callable[[], object] | None = None
    sharp: bool = False


def _declaring(function: Any, facts: Facts, **attributes: Any) -> Any:
    def declare(target: Any) -> Any:
        for name, value in {**attributes, "workbench_facts": facts}.items():
            setattr(target, name, value)
        return target

    return declare if function is None else declare(function)


def as_guarantee(claim: Claim | None) -> Guarantee | None:
    if claim is None or isinstance(claim, Guarantee):
        return claim
    return Guarantee(strengthened=claim) if callable(claim) else Guarantee(always=claim)


def check_against(against: Any) -> Against:
    if against not in get_args(Against):
        raise unknown_name("value of against", against, get_args(Against))
    return against


@overload
def algorithm(function: Function, **facts: Any) -> Function: ...
@overload
def algorithm(
    function: None = None,
    *,
    guarantee: Claim | None = None,
    against: Against = "optimum",
    decisions: bool = False,
    refined: Claim | None = None,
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
    rank: float = math.inf,
) -> Callable[[Function], Function]: ...
def algorithm(
    function: Any = None,
    *,
    guarantee: Claim | None = None,
    against: Against = "optimum",
    decisions: bool = False,
    **facts: Any,
) -> Any:
    """Declare an algorithm: a function from a weight matrix to a tour, or to an `Outcome`.

    It is handed `rng` if it has a parameter of that name. Its other keyword parameters are the user's to set.

    Parameters
    ----------
    guarantee
        A function of γ, or of γ and `n`, which is claimed for γ < 1; a number, which is claimed on every
        instance; or a `Guarantee`. A sweep checks each run against it.
    against
        What the guarantee is relative to: "optimum" or "assignment-bound".
    decisions
        The function takes a `Decisions` object in place of the matrix, so that it can be traced.
    refined
        A sharper bound against the optimum than the published one, in the same forms.
    label, style
        Its name in figures and tables, and keyword arguments for `ax.plot`.
    source, steps, remark
        Whose it is; whether its steps are "published", "recalled" or a "reconstruction"; and what a reader
        of its running times must know.
    symmetric, largest, memory
        It declines asymmetric weights, more nodes than `largest`, and an n whose `memory(n)` bytes are not
        free.
    deadline
        It is handed `deadline`, of `time.monotonic`, and stops by itself. Its guarantee then holds only for
        an `Outcome` that is optimal.
    chooses
        It takes an `Instance` and returns the name of the built-in algorithm to run.
    libraries
        Installed packages whose versions its tours depend on.
    warm_up
        Called once before the first timed run, to compile.
    rank
        Its place among the built-in algorithms.

    Examples
    --------
    >>> import workbench as wb
    >>> @wb.algorithm(guarantee=lambda gamma: 2 * gamma**2 / (1 - gamma))
    ... def in_order(weights):
    ...     return range(len(weights))
    >>> wb.solve(wb.generate("pairs", n=4, gamma=0.75), in_order).guarantee
    4.5
    """
    for name in facts.keys() - (known := vars(Facts()).keys() - {"kind", "sharp"}):
        raise unknown_name(
            "argument of wb.algorithm", name, ["guarantee", "against", "decisions", *sorted(known)]
        )
    declared = Facts("algorithm", **facts)
    if declared.steps not in get_args(Steps):
        raise unknown_name("value of steps", declared.steps, get_args(Steps))
    as_guarantee(guarantee), as_guarantee(declared.refined)
    # These three may also be set as plain attributes, without the decorator.
    return _declaring(
        function, declared, guarantee=guarantee, against=check_against(against), decisions=decisions
    )


@overload
def family(function: Function) -> Function: ...
@overload
def family(*, sharp: bool = False, rank: float = math.inf) -> Callable[[Function], Function]: ...
def family(function: Any = None, *, sharp: bool = False, rank: float = math.inf) -> Any:
    """Declare a family: a function from n to a matrix or an `Instance`.

    It is handed `rng` and `gamma` if it has parameters of those names. Its instances are then sharpened to
    gamma, unless `sharp` says that it builds them so.

    >>> import workbench as wb
    >>> @wb.family
    ... def noisy(n, rng, spread=0.5):
    ...     return 1 + spread * rng.random((n, n))
    >>> wb.generate(noisy, n=5, parameters={"spread": 0}).gamma
    0.5
    """
    return _declaring(function, Facts("family", rank, sharp=sharp))


def measure(function: Function) -> Function:
    """Declare a measure: a function from an instance and a solution to a number, or a dict of numbers.

    It is handed `rng`, and `optimum` (None where unknown), if it has parameters of those names. It may return
    None where it does not apply.
    """
    return _declaring(function, Facts("measure"))
