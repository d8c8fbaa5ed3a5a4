"""Stand-ins for those functions of numpy, scipy and networkx that need plain numbers.

`np.full(n, np.inf)`, for example, gives an array that can hold forms too. To teach the tracer another
function, add it to `library_stand_ins`.
"""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize

from workbench.adversary.functions.form_arrays import Float, holds_forms, is_floating, values_of, widened
from workbench.adversary.functions.forms import Form, Log
from workbench.adversary.functions.stand_ins import StandIn
from workbench.adversary.traces.conditions import Condition, Kind
from workbench.tours import Indices


def library_stand_ins(log: Log) -> Iterator[StandIn]:
    """All of them. What they assume goes to `log`."""
    for name in ("array", "asarray", "ascontiguousarray", "copy", "empty", "full", "ones", "where", "zeros"):
        yield StandIn(np, name, _making_an_array)
    for name in ("empty_like", "full_like", "ones_like", "zeros_like"):
        yield StandIn(np, name, _making_an_array)
    # On weights without ties, these answers assume nothing.
    for name in ("allclose", "isclose", "isfinite", "isinf", "isnan"):
        yield StandIn(np, name, _on_values)
    for name in ("isclose", "isfinite", "isinf", "isnan"):
        yield StandIn(math, name, _on_values)
    yield StandIn(math, "fsum", _plain_sum)
    yield StandIn(np, "finfo", _limits_of_floats)
    # A masked array fills its masked cells with these before it takes a minimum or a maximum, or sorts.
    yield StandIn(np.ma.core, "minimum_fill_value", partial(_fill_value, math.inf))
    yield StandIn(np.ma.core, "maximum_fill_value", partial(_fill_value, -math.inf))
    yield StandIn(np.ma, "masked_invalid", _masked_invalid)
    yield StandIn(scipy.optimize, "linear_sum_assignment", partial(_assignment, log))
    # It takes long to import, and a function that uses it has done so.
    if "networkx" in sys.modules:
        yield StandIn(sys.modules["networkx"], "from_numpy_array", _graph_of_array)


def _making_an_array(original: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    is_dtype = [isinstance(each, type | np.dtype) and is_floating(each) for each in arguments]
    arguments = tuple(
        object if replaced else each for each, replaced in zip(arguments, is_dtype, strict=True)
    )
    if is_floating(options.get("dtype")):
        options["dtype"] = object
    return widened(original(*arguments, **options))


def _on_values(original: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    return original(*map(values_of, arguments), **options)


def _plain_sum(original: Callable[..., Any], numbers: Any) -> Any:
    return sum(numbers)


def _limits_of_floats(original: Callable[..., Any], dtype: Any) -> Any:
    stands_for_float = dtype is Float or dtype == np.dtype(object)
    return original(float if stands_for_float else dtype)


def _fill_value(for_forms: float, original: Callable[..., Any], array: Any) -> Any:
    return for_forms if np.asarray(array).dtype == object else original(array)


def _masked_invalid(original: Callable[..., Any], array: Any, copy: bool = True) -> Any:
    return np.ma.masked_where(~np.isfinite(values_of(array)), array, copy)


def _graph_of_array(original: Callable[..., Any], matrix: Any, *arguments: Any, **options: Any) -> Any:
    graph = original(values_of(matrix), *arguments, **options)
    if holds_forms(matrix):
        form_of = {cell.value: cell for cell in matrix.flat if isinstance(cell, Form)}
        for *_, attributes in graph.edges(data=True):
            attributes.update({name: form_of.get(value, value) for name, value in attributes.items()})
    return graph


def _assignment(log: Log, original: Callable[..., Any], cost_matrix: Any, maximize: bool = False) -> Any:
    costs = np.asarray(cost_matrix)
    rows, columns = original(values_of(costs), maximize)
    if not maximize and costs.shape == (len(rows), len(rows)) and (rows != columns).all():
        # The conditions of any other assignment are left to `probing.py`.
        note_cover(log, costs, columns)
    return rows, columns


def note_cover(log: Log, costs: Any, successors: Indices) -> bool:
    """Note a minimum cycle cover. Returns False, unless the costs are just the weights among some nodes."""
    size = len(costs)
    # Two nodes have only one cover.
    if size <= 2:
        return True
    arcs = np.array([_single_arc(cost) for cost in costs.flat]).reshape(size, size)
    # Each row's node is the tail of the arc before its diagonal.
    nodes = arcs[np.arange(size), np.arange(size) - 1] // log.n
    is_in_place = (arcs == nodes[:, None] * log.n + nodes) & (arcs >= 0)
    if not is_in_place[~np.eye(size, dtype=bool)].all():
        return False
    cover = np.sort(arcs[np.arange(size), successors]).tolist()
    log.covers.append(Condition(Kind.MINIMUM_COVER, tuple((arc, 1) for arc in cover)))
    return True


def _single_arc(cost: Any) -> int:
    """The number of the arc whose weight this is; or −1."""
    if not isinstance(cost, Form) or list(cost.factors.values()) != [1]:
        return -1
    return next(iter(cost.factors))
