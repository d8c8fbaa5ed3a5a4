"""Stand-ins for the workbench's own functions, so that a traced function can call `wb.solve` and the like.

Each finds its answer on plain numbers, and notes in the log what that answer rests on.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numba.extending import is_jitted

from workbench import inspection, instance, solution, solving, tours
from workbench.adversary.functions.form_arrays import FormArray, holds_forms, values_of
from workbench.adversary.functions.forms import Log, NotLinear
from workbench.adversary.functions.libraries import library_stand_ins, note_cover
from workbench.adversary.functions.minima import Minimum, point_of
from workbench.adversary.functions.stand_ins import Namespace, StandIn, StandIns, Swap
from workbench.algorithms import decisions, lower_bounds, running
from workbench.algorithms.algorithm import Algorithm
from workbench.algorithms.decisions import MatrixDecisions
from workbench.algorithms.timeline import Timed
from workbench.numerics import covers
from workbench.tours import Weights

# The modules that weights pass through on their way to an algorithm, and tours on their way back.
_GO_BETWEENS = (inspection, instance, solution, solving, tours, decisions)
_PACKAGES_OF_ALGORITHMS = ("workbench.algorithms.builtin.", "workbench.algorithms.steps.")


class TracedRuns:
    """Runs algorithms on forms. `users` are the namespaces of the user's code.

    Attributes
    ----------
    for_users
        The stand-ins that the user's code needs.
    """

    def __init__(self, users: list[Namespace], log: Log) -> None:
        self._log = log
        stand_ins = [*library_stand_ins(log), *self._stand_ins()]
        namespaces = [*users, *map(vars, _GO_BETWEENS)]
        self.for_users = StandIns(namespaces, stand_ins)
        # A built-in gets stand-ins only while it runs on forms, since it is also run on plain numbers.
        ours = [
            vars(sys.modules[name]) for name in list(sys.modules) if name.startswith(_PACKAGES_OF_ALGORITHMS)
        ]
        self._for_built_ins = StandIns([*namespaces, *ours], stand_ins, further=list(_uncompiled(ours)))

    def tour(self, algorithm: Algorithm, forms: Any, seed: int | None) -> list[int]:
        """The algorithm's tour. What it compares on the way goes to the log."""
        if algorithm.polish is not None:
            raise NotLinear("the polish is compiled code")
        if algorithm.facts.chooses:
            raise NotLinear("it measures the instance to choose another algorithm")
        stand_ins = self._for_built_ins if algorithm.is_built_in else self.for_users
        with stand_ins.in_place():
            if algorithm.takes_decisions:
                return running.decide(algorithm, MatrixDecisions(forms), seed)
            return running.tour_on(algorithm, forms.copy(), seed)

    def explain(self, algorithm: Algorithm, forms: Any, seed: int | None, tour: list[int]) -> Any:
        """Note what a tour rests on, or that this cannot be told. Returns its weight if it is optimal."""
        if algorithm.facts.purpose == "exact":
            return self._least(forms, partial(_optimal_point, algorithm), _point_of_tour(tour))
        try:
            with self._log.undone_on_error():
                if self.tour(algorithm, forms, seed) != tour:
                    raise NotLinear("it takes another tour when it is traced")
        except (NotLinear, Exception):
            self._log.obstacle = f"it runs {algorithm.name}, which cannot be traced"
        return None

    def _least(self, costs: Any, solve: Callable[[Weights], Weights], point: Weights) -> Any:
        minimum = Minimum(costs, point, solve)
        self._log.minima.append(minimum)
        return minimum.cost_of(point)

    def _stand_ins(self) -> Iterator[StandIn]:
        yield StandIn(instance, "checked_weights", _checked_weights)
        # It would compare all the weights with each other, for a note that nobody reads here.
        yield StandIn(instance, "large_cells", lambda original, matrix, weights: ())
        yield StandIn(instance, "measure_gamma", _measure_gamma)
        yield StandIn(running, "run", self._run)
        yield StandIn(covers, "minimum_cover", self._minimum_cover)
        yield StandIn(covers, "assignment_bound", self._assignment_bound)
        yield StandIn(lower_bounds, "subtour_lp", self._subtour_lp)

    def _run(self, run: Callable[..., Timed], algorithm: Algorithm, weights: Any, *others: Any) -> Timed:
        timed = run(algorithm, values_of(weights), *others)
        if not holds_forms(weights):
            return timed
        seed = others[0]
        optimum = self.explain(algorithm, weights, seed, list(timed.outcome.tour))
        if optimum is None:
            return timed
        return timed._replace(outcome=replace(timed.outcome, lower_bound=optimum))

    def _minimum_cover(self, solve: Callable[..., Any], weights: Any, nodes: list[int] | None = None) -> Any:
        cover = solve(values_of(weights), nodes)
        if holds_forms(weights):
            costs = weights if nodes is None else weights[np.ix_(nodes, nodes)]
            if not note_cover(self._log, costs, cover.successor):
                self._least(costs, _least_cover, point_of(cover.successor))
        return cover

    def _assignment_bound(self, original: Callable[..., Any], weights: Any) -> Any:
        if not holds_forms(weights):
            return original(weights)
        return self._least(weights, _least_cover, _least_cover(values_of(weights)))

    def _subtour_lp(self, solve: Callable[..., Any], weights: Any) -> Any:
        solved = solve(values_of(weights))
        if not holds_forms(weights):
            return solved
        value = self._least(weights, lambda costs: solve(costs).flows, solved.flows)
        return replace(solved, value=value)


def _checked_weights(check: Callable[..., Weights], matrix: Any, labels: Any) -> Any:
    checked = check(values_of(matrix), labels)
    if not holds_forms(matrix):
        return checked
    forms = np.array(matrix, dtype=object).view(FormArray)
    np.fill_diagonal(forms, 0.0)
    return forms


def _measure_gamma(measure: Callable[..., Any], weights: Any) -> Any:
    if holds_forms(weights):
        raise NotLinear("it measures γ, which is a quotient of weights")
    return measure(weights)


def _point_of_tour(tour: list[int]) -> Weights:
    successors = np.empty(len(tour), dtype=np.int64)
    successors[tour] = np.roll(tour, -1)
    return point_of(successors)


def _optimal_point(algorithm: Algorithm, costs: Weights) -> Weights:
    return _point_of_tour(running.run_chosen(algorithm, values_of(costs), seed=None))


def _least_cover(costs: Weights) -> Weights:
    return point_of(covers.minimum_cover(costs).least)


def _uncompiled(namespaces: list[Namespace]) -> Iterator[Swap]:
    """In place of each kernel, the Python that it is compiled from."""
    for namespace in namespaces:
        for name, value in namespace.items():
            if is_jitted(value):
                yield Swap(namespace, name, value.py_func)
