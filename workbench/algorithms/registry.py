"""Names to algorithms: the built-in ones, a user's own, and either with `+polish`."""

import pickle
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from workbench.algorithms.blaser import blaser
from workbench.algorithms.chandran_ram import chandran_ram
from workbench.algorithms.christofides import christofides
from workbench.algorithms.decisions import Decisions, MatrixDecisions
from workbench.algorithms.declaration import declared_guarantee
from workbench.algorithms.fgm import fgm
from workbench.algorithms.karp_steele import karp_steele
from workbench.algorithms.kowalik_mucha import kowalik_mucha
from workbench.algorithms.nearest_neighbour import nearest_neighbour
from workbench.algorithms.optimum import exact
from workbench.algorithms.polish import polish
from workbench.algorithms.shortcut import shortcut
from workbench.errors import InputError, unknown_name
from workbench.exact.branch_and_cut import Outcome
from workbench.exact.held_karp import held_karp
from workbench.guarantees import GUARANTEES, Guarantee
from workbench.sources.bundle import Bundle
from workbench.sources.functions import freeze
from workbench.sources.syntax import digest, package_fingerprint
from workbench.tours import Weights, checked_tour, tour_weight

POLISH = "+polish"
# The polish stops at this share of a time limit, to deliver its tour within it.
POLISH_SHARE = 0.8


@dataclass(frozen=True)
class Algorithm:
    """Anything that turns weights into a tour. It can be pickled for a worker."""

    name: str
    function: Callable[..., Any]
    source: str
    guarantee: Guarantee | None = None
    takes_decisions: bool = False
    polished: bool = False
    bundle: Bundle | None = None

    @property
    def is_built_in(self) -> bool:
        return self.name.removesuffix(POLISH) in BUILT_IN

    @property
    def is_traceable(self) -> bool:
        return self.takes_decisions and not self.polished

    @property
    def watches_time(self) -> bool:
        """Whether it stops by itself at a time limit, with the best tour it has."""
        return self.function is exact

    def decide(self, decisions: Decisions) -> list[int]:
        with self._imports():
            return checked_tour(self.function(decisions), decisions.n)

    def run(self, weights: Weights, seed: int = 0, time_limit: float | None = None) -> Outcome:
        """A checked tour from node 0. Only `exact` and the polish look at `time_limit`."""
        deadline = time.monotonic() + (time_limit or float("inf"))
        outcome = self._unpolished(weights, deadline)
        tour = outcome.tour
        if self.polished and not outcome.optimal:
            tour = polish(weights, tour, seed, deadline=deadline - (1 - POLISH_SHARE) * (time_limit or 0))
        return replace(outcome, tour=checked_tour(tour, len(weights)))

    def _unpolished(self, weights: Weights, deadline: float) -> Outcome:
        if self.takes_decisions:
            return Outcome(self.decide(MatrixDecisions(weights)))
        if self.function is exact:
            return exact(weights, deadline)
        if self.function is held_karp:
            tour = held_karp(weights)
            return Outcome(tour, tour_weight(weights, tour), True)
        with self._imports():
            # A user's function may scribble on its matrix.
            answer = self.function(weights if self.is_built_in else weights.copy())
            return Outcome(checked_tour(answer, len(weights)))

    def ratio_bound(self, gamma: float, n: int | None = None, optimal: bool = True) -> float | None:
        """The guarantee at a measured gamma. `exact` has none for a tour that it did not prove."""
        if self.guarantee is None or (self.watches_time and not optimal):
            return None
        with self._imports():
            return self.guarantee.at(gamma, n)

    def warm_up(self) -> None:
        """Compile or load the kernels, so that it is not counted as running time."""
        ring = np.abs(np.subtract.outer(np.arange(6.0) ** 2, np.arange(6.0) ** 2))
        ring.flags.writeable = False
        if self.is_built_in:
            self.run(ring)
        elif self.polished or self.takes_decisions:
            replace(BUILT_IN["shortcut"], polished=self.polished).run(ring)

    @cached_property
    def fingerprint(self) -> str:
        """Changes when the code that gives the tours or the guarantee does."""
        parts: list[object] = [package_fingerprint(polish.__module__)] * self.polished
        if self.takes_decisions:
            parts.append(package_fingerprint(Decisions.__module__))
        if self.is_built_in:
            parts.append(package_fingerprint(self.function.__module__, Guarantee.__module__))
            parts += [version("networkx")] if self.function is christofides else []
        elif self.bundle:
            parts.append(self.bundle.fingerprint())
        else:
            parts.append(self._frozen[0])
        return digest(parts)

    @cached_property
    def _frozen(self) -> tuple[str, bytes]:
        return freeze(self.function)

    def _imports(self) -> AbstractContextManager[None]:
        return self.bundle.active() if self.bundle else nullcontext()

    def __reduce__(self) -> tuple[Any, ...]:
        if self.is_built_in:
            return resolve, (self.name,)
        return _rebuilt, (self.name, self.bundle or self._frozen[1], self.polished)


_RECONSTRUCTION = "a reconstruction of "
BUILT_IN = {
    name: Algorithm(name, function, source, GUARANTEES.get(name), takes_decisions)
    for name, function, takes_decisions, source in (
        ("shortcut", shortcut, True, "Bläser, Manthey and Sgall 2004"),
        ("chandran-ram", chandran_ram, True, _RECONSTRUCTION + "Chandran and Ram 2002"),
        ("fgm", fgm, True, "Frieze, Galbiati and Maffioli 1982"),
        ("blaser", blaser, True, _RECONSTRUCTION + "Bläser 2003"),
        ("kowalik-mucha", kowalik_mucha, True, _RECONSTRUCTION + "Kowalik and Mucha 2009"),
        ("karp-steele", karp_steele, False, "Karp and Steele 1985"),
        ("nearest-neighbour", nearest_neighbour, False, "folklore"),
        ("christofides", christofides, False, "Christofides 1976, through networkx"),
        ("held-karp", held_karp, False, "Bellman 1962; Held and Karp 1962"),
        ("exact", exact, False, "branch and cut on the subtour LP, with HiGHS"),
    )
}

AlgorithmLike = str | Callable[..., Any] | Algorithm


def resolve(wanted: AlgorithmLike, folder: Path = Path()) -> Algorithm:
    """The algorithm that a name or function stands for. A user's file is looked for from `folder`."""
    if isinstance(wanted, Algorithm):
        return wanted
    if callable(wanted):
        for known in BUILT_IN.values():
            if known.function is wanted:
                return known
        name = getattr(wanted, "__name__", None) or getattr(wanted, "func", type(wanted)).__name__
        # Nobody's own function may pass for a built-in one in a table.
        return _users(f"user:{name}" if name.removesuffix(POLISH) in BUILT_IN else name, wanted)
    if not isinstance(wanted, str):
        raise InputError(f"an algorithm is a name or a function, not {wanted!r:.60}")
    name = wanted.removesuffix(POLISH)
    place, _, function = name.rpartition(":")
    if name in BUILT_IN:
        base = BUILT_IN[name]
    elif place and function.isidentifier():
        bundle = Bundle(place, function, folder)
        base = _users(name, bundle.load(), bundle)
    elif ".py" in name:
        raise InputError(f'name the function in {wanted!r} as "my_file.py:my_function"')
    else:
        raise unknown_name("algorithm", wanted, [key + POLISH * ("+" in wanted) for key in BUILT_IN])
    return base if name == wanted else with_polish(base)


def with_polish(algorithm: AlgorithmLike) -> Algorithm:
    """The algorithm followed by local search: what the suffix `+polish` does, also for a function."""
    base = resolve(algorithm)
    return base if base.polished else replace(base, name=base.name + POLISH, polished=True)


def _users(name: str, function: Callable[..., Any], bundle: Bundle | None = None) -> Algorithm:
    for known in BUILT_IN.values():
        if known.function is function:
            return replace(known, name=name, bundle=bundle)
    takes_decisions = getattr(function, "decisions", False) is True
    return Algorithm(
        name, function, "the user's", declared_guarantee(function), takes_decisions, bundle=bundle
    )


def _rebuilt(name: str, code: Bundle | bytes, polished: bool) -> Algorithm:
    base = _users(name, code.load(), code) if isinstance(code, Bundle) else _users(name, pickle.loads(code))
    return replace(base, polished=polished)
