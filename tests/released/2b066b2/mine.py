import math
from math import log2

import workbench as wb

SLACK = 50
PROGRAM = ["{python}", "v1/main.py", "{instance}"]


def depth(gamma):
    return SLACK + log2(1 / (1 - gamma))


plain = wb.external(PROGRAM, label="Plain")
numbered = wb.external([*PROGRAM, "{step}"], label="Numbered", parameters={"step": -1}, guarantee=99)
claiming = wb.external(PROGRAM, label="Claiming", guarantee=lambda gamma: 99 * math.exp(gamma))
refining = wb.external(PROGRAM, label="Refining", refined=wb.Guarantee("deep", strengthened=depth))
pinned = wb.external(PROGRAM, label="Pinned", revision=3)


@wb.algorithm(label="Best of k", style={"color": "teal"})
def sampled(weights, rng, k=2):
    starts = rng.permutation(len(weights))[:k]
    solutions = [wb.solve(weights, "nearest-neighbour", parameters={"start": start}) for start in starts]
    return min(solutions, key=lambda solution: solution.weight).tour


@wb.algorithm(revision=2)
def revised(weights):
    return wb.solve(weights, "karp-steele").tour


def nearest(weights):
    tour = [0]
    while len(tour) < len(weights):
        tour.append(min(set(range(len(weights))) - set(tour), key=lambda v: (weights[tour[-1], v], v)))
    return tour


def broken(weights):
    raise KeyError("always")


@wb.family(revision=1)
def noisy(n, rng, spread=1.0):
    return 1 + spread * rng.random((n, n))


@wb.measure
def score(instance, solution):
    return 100 / solution.weight
