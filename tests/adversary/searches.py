"""What the tests of the search share: the tracked atlas, a small algorithm, and a short annealing."""

from contextlib import nullcontext
from fractions import Fraction
from types import SimpleNamespace

import pandas as pd

import workbench as wb
from tests.support import ROOT
from workbench.adversary.functions.calls import Caller
from workbench.adversary.objectives import objective_of
from workbench.adversary.search.starts import fresh
from workbench.adversary.targets import resolve_target

ATLAS = ROOT / "results" / "atlas"
TABLE = pd.read_csv(ATLAS / "atlas.csv")
NO_GUARD = SimpleNamespace(real_call=lambda weights: nullcontext(), made_up_call=nullcontext)


@wb.algorithm(decisions=True)
def greedy(decisions):
    tour, left = [0], list(range(1, decisions.n))
    while left:
        tour.append(left.pop(decisions.lightest([(tour[-1], v)] for v in left)))
    return tour


def caller_of(function, gamma=0.75):
    return Caller(objective_of(resolve_target(function), Fraction(gamma)), None, NO_GUARD)


def annealed(annealer, cone, rng, steps):
    for _ in range(6):
        annealer.start(fresh(cone.n, rng, cone.period))
    for step in range(steps):
        annealer.step(0.15 * (1 - step / steps))
    return annealer.best
