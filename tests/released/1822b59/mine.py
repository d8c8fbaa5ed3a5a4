import numpy as np
from helper import backwards

import workbench as wb
from workbench import algorithm, solve


@wb.algorithm(label="Best of k", guarantee=lambda gamma, n: 10 * n, style={"color": "teal"})
def sampled(weights, rng, k=2):
    starts = rng.permutation(len(weights))[:k]
    solutions = [wb.solve(weights, "nearest-neighbour", parameters={"start": start}) for start in starts]
    return min(solutions, key=lambda solution: solution.weight).tour


@algorithm(libraries=(), source="a user")
def patched(weights):
    return solve(weights, "karp-steele").tour


@wb.algorithm(decisions=True)
def greedy(decisions):
    tour, left = [0], list(range(1, decisions.n))
    while left:
        tour.append(left.pop(decisions.lightest([(tour[-1], v)] for v in left)))
    return tour


@wb.algorithm(deadline=True, symmetric=True, largest=50, guarantee=wb.Guarantee("1", always=1))
def anytime(weights, deadline):
    return wb.Outcome(backwards(len(weights)), lower_bound=0.25)


def broken(weights):
    raise KeyError("always")


@wb.family
def noisy(n, rng, spread=1.0):
    return 1 + spread * rng.random((n, n))


@wb.measure
def ends(instance, solution, optimum):
    return {
        "last": solution.tour[-1],
        "longest": instance.weights[solution.tour, np.roll(solution.tour, -1)].max(),
    }


def fussy(instance, solution):
    return 1 / (solution.algorithm != "fgm")
