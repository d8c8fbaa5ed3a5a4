"""What a traced function gets in place of those library functions that need plain numbers.

`np.full(n, np.inf)`, for example, gives an array that can hold forms too. To teach the tracer another
function, add it to `_stand_ins`. A mistake here can only make the search weaker, never a certificate wrong.
"""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple, NoReturn

import numpy as np
import scipy.optimize
from numba.extending import typeof_impl

from workbench.adversary.functions.forms import Form, Log, NotLinear, value_of
from workbench.adversary.traces.conditions import Condition, Kind

# The global variables of a module.
Namespace = dict[str, Any]
# It is called with the function that it stands in for, and then with that function's arguments.
_StandIn = Callable[..., Any]


class FormArray(np.ndarray):
    """An array of forms and plain numbers."""

    def astype(self, dtype: Any, *arguments: Any, **options: Any) -> Any:
        """Forms are as good as floats."""
        if _is_floating(dtype):
            return self.copy()
        return np.asarray(self).astype(dtype, *arguments, **options)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        # numpy would make a `FormArray` also of a sum, and of the answers to a comparison.
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else _widened(plain)


@typeof_impl.register(FormArray)
def _refuse_to_compile(array: FormArray, context: object) -> NoReturn:
    """numba asks for an argument's type first. It would take long to find that it cannot work with forms."""
    raise NotLinear("it hands the weights to compiled code")


class _FloatType(type):
    def __instancecheck__(cls, candidate: object) -> bool:
        return isinstance(candidate, (float, Form))


class _Float(metaclass=_FloatType):
    """Stands in for `float`. As a `dtype`, numpy takes any unknown class to mean objects."""

    def __new__(cls, number: Any = 0.0) -> Any:
        return number if isinstance(number, Form) else float(number)


def _is_floating(dtype: Any) -> bool:
    return dtype is _Float or (dtype is not None and np.dtype(dtype).kind == "f")


def _widened(array: Any) -> Any:
    """An array of floats or objects as a `FormArray`. Anything else stays as it is."""
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "fO":
        return array
    return np.asarray(array, dtype=object).view(FormArray)


def _values(numbers: Any) -> Any:
    """The same, with its value in place of each form."""
    if isinstance(numbers, np.ndarray | list) and np.asarray(numbers).dtype == object:
        return np.vectorize(value_of, otypes=[float])(np.asarray(numbers))
    return value_of(numbers)


def _making_an_array(original: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    is_dtype = [isinstance(each, type | np.dtype) and _is_floating(each) for each in arguments]
    arguments = tuple(
        object if replaced else each for each, replaced in zip(arguments, is_dtype, strict=True)
    )
    if _is_floating(options.get("dtype")):
        options["dtype"] = object
    return _widened(original(*arguments, **options))


def _on_values(original: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    return original(*map(_values, arguments), **options)


def _plain_sum(original: Callable[..., Any], numbers: Any) -> Any:
    return sum(numbers)


def _assignment(log: Log, original: Callable[..., Any], cost_matrix: Any, maximize: bool = False) -> Any:
    """Notes a minimum cycle cover. The conditions of any other assignment are left to `breakpoints.py`."""
    costs = np.asarray(cost_matrix)
    rows, columns = original(_values(costs), maximize)
    cover = [_single_arc(cost) for cost in costs[rows, columns]]
    if not maximize and len(cover) > 2 and _holds_arcs_in_place(costs, log.n) and (rows != columns).all():
        log.covers.append(Condition(Kind.MINIMUM_COVER, tuple(sorted((arc, 1) for arc in cover))))
    return rows, columns


def _single_arc(cost: Any) -> int:
    """The number of the arc whose weight this is; or −1."""
    if not isinstance(cost, Form) or list(cost.factors.values()) != [1]:
        return -1
    return next(iter(cost.factors))


def _holds_arcs_in_place(costs: Any, n: int) -> bool:
    """Whether, off its diagonal, this is the matrix of the weights among some nodes."""
    size = len(costs)
    if costs.shape != (size, size):
        return False
    arcs = np.vectorize(_single_arc, otypes=[int])(costs)
    # Each row's node is the tail of the arc before its diagonal.
    nodes = arcs[np.arange(size), np.arange(size) - 1] // n
    is_arc = ~np.eye(size, dtype=bool)
    return bool((arcs == nodes[:, None] * n + nodes)[is_arc].all() and (arcs[is_arc] >= 0).all())


def _stand_ins(log: Log) -> Iterator[tuple[ModuleType, str, _StandIn]]:
    for name in ("array", "asarray", "ascontiguousarray", "copy", "empty", "full", "ones", "where", "zeros"):
        yield np, name, _making_an_array
    for name in ("empty_like", "full_like", "ones_like", "zeros_like"):
        yield np, name, _making_an_array
    # On weights without ties, these answers assume nothing.
    for name in ("allclose", "isclose", "isfinite", "isinf", "isnan"):
        yield np, name, _on_values
    for name in ("isclose", "isfinite", "isinf", "isnan"):
        yield math, name, _on_values
    yield math, "fsum", _plain_sum
    yield scipy.optimize, "linear_sum_assignment", partial(_assignment, log)


class _Swap(NamedTuple):
    namespace: Namespace
    name: str
    new: Any


class StandIns:
    """Gives the stand-ins to the code of some modules, by their namespaces, and to no other code."""

    def __init__(self, namespaces: list[Namespace], log: Log) -> None:
        self._ids = {id(namespace) for namespace in namespaces}
        self._swaps = [_Swap(each, "float", _Float) for each in namespaces if "float" not in each]
        for module, name, stand_in in _stand_ins(log):
            original = getattr(module, name)
            switch = self._switch(original, stand_in)
            # It may have been imported, under any name.
            for namespace in (vars(module), *namespaces):
                names = [known for known, value in namespace.items() if value is original]
                self._swaps += [_Swap(namespace, known, switch) for known in names]

    def _switch(self, original: Callable[..., Any], stand_in: _StandIn) -> Callable[..., Any]:
        def either(*arguments: Any, **options: Any) -> Any:
            if id(sys._getframe(1).f_globals) in self._ids:
                return stand_in(original, *arguments, **options)
            return original(*arguments, **options)

        return either

    @contextmanager
    def in_place(self) -> Iterator[None]:
        """Afterwards all is as it was."""
        earlier = [swap.namespace.get(swap.name) for swap in self._swaps]
        for swap in self._swaps:
            swap.namespace[swap.name] = swap.new
        try:
            yield
        finally:
            for swap, value in zip(self._swaps, earlier, strict=True):
                if value is None:
                    swap.namespace.pop(swap.name, None)
                else:
                    swap.namespace[swap.name] = value
