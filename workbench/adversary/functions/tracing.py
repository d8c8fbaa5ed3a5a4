"""Running a function so that it tells which linear conditions its answer rests on."""

import math
import sys
import traceback
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from workbench.adversary.claims import Sides
from workbench.adversary.functions.built_ins import TracedRuns
from workbench.adversary.functions.calls import Caller, on_grid
from workbench.adversary.functions.comparisons import Trace
from workbench.adversary.functions.form_arrays import FormArray
from workbench.adversary.functions.forms import Form, Log, NotLinear, value_of
from workbench.adversary.functions.stand_ins import Namespace
from workbench.adversary.objectives import Answer, OfClaim, Tours
from workbench.plugins.imports import is_installed
from workbench.tours import Weights


class Untraceable(Exception):
    """The message says why, as a clause that follows "since"."""


class Tracer:
    """`sample` is any instance that the function takes. A run on it shows which modules are the user's."""

    def __init__(self, caller: Caller, sample: Weights) -> None:
        self._caller = caller
        self._objective = caller.objective
        self._log = Log(len(sample))
        self._runs = TracedRuns(_namespaces_of(caller, sample), self._log)

    def trace(self, weights: Weights, answer: Answer) -> Trace:
        """All that is assumed on the way to `answer`. Raises `Untraceable` if the function does not tell."""
        log = self._log
        log.clear()
        forms = self._forms(on_grid(weights))
        sides = None
        obstacle = None
        with self._caller.guard.made_up_call():
            try:
                if isinstance(answer, Tours):
                    self._trace_tours(forms, answer)
                else:
                    sides = self._traced_sides(forms, answer)
            except (NotLinear, Exception) as error:
                obstacle = _explained(error)
        if obstacle:
            raise Untraceable(obstacle)
        return Trace(tuple(log.comparisons), frozenset(log.covers), tuple(log.minima), sides, log.obstacle)

    def _trace_tours(self, forms: FormArray, answer: Tours) -> None:
        seed = self._caller.seed
        algorithms = self._objective.plugins
        if answer.against:
            # One of two may be traced although the other cannot be.
            for algorithm, tour in zip(algorithms, (answer.tour, answer.against), strict=True):
                self._runs.explain(algorithm, forms, seed, tour)
        elif self._runs.tour(algorithms[0], forms, seed) != answer.tour:
            raise NotLinear("it takes another tour when it is traced")

    def _traced_sides(self, forms: FormArray, answer: Sides) -> tuple[Any, Any]:
        assert isinstance(self._objective, OfClaim)
        with self._runs.for_users.in_place():
            left, right = self._objective.sides_on(forms, self._caller.seed)
        for traced, plain in ((left, answer.left), (right, answer.right)):
            if not math.isclose(value_of(traced), plain, abs_tol=answer.rounding):
                raise NotLinear("it returns other sides when it is traced")
        return left, right

    def _forms(self, weights: Weights) -> FormArray:
        forms = [Form(value, {arc: 1}, 0, self._log) for arc, value in enumerate(weights.ravel().tolist())]
        matrix = np.array(forms, dtype=object).reshape(weights.shape)
        np.fill_diagonal(matrix, 0.0)
        return matrix.view(FormArray)


def _explained(error: BaseException) -> str:
    """The cause, with the last line of the user's that led to it."""
    cause = str(error) if isinstance(error, NotLinear) else "it needs the weights as plain numbers"
    place = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if _is_users(frame.f_globals):
            place = f", at line {line} of {_source_of(frame)}"
    return cause + place


def _source_of(frame: FrameType) -> str:
    """Its file; or its function, if that came from memory."""
    file = Path(frame.f_code.co_filename)
    return file.name if file.suffix == ".py" else frame.f_code.co_qualname


def _namespaces_of(caller: Caller, sample: Weights) -> list[Namespace]:
    """Those that get stand-ins, of the modules whose code runs on `sample`."""
    namespaces: dict[int, Namespace] = {}

    def note_frame(frame: FrameType, event: str, argument: Any) -> None:
        namespaces[id(frame.f_globals)] = frame.f_globals

    sys.setprofile(note_frame)
    try:
        caller.answer(sample)
    finally:
        sys.setprofile(None)
    users = [plugin for plugin in caller.objective.plugins if not plugin.is_built_in]
    own = {id(getattr(plugin.function, "__globals__", None)) for plugin in users}
    return [
        each for key, each in namespaces.items() if key in own or _is_users(each) or _is_of_networkx(each)
    ]


def _is_users(namespace: Namespace) -> bool:
    """A notebook has no file, and its namespace is called `__main__`."""
    if "__file__" in namespace:
        return not is_installed(namespace["__file__"])
    return namespace.get("__name__") == "__main__"


def _is_of_networkx(namespace: Namespace) -> bool:
    """Its trees and matchings are plain Python, and so can be traced as well."""
    name = str(namespace.get("__name__"))
    return name.startswith("networkx.algorithms") or name == "networkx.convert"
