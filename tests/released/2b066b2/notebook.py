"""Functions that exist only in memory. Release 2b066b2 wrote the folder `notebook` by running this file."""

import workbench as wb

STARTS = [0, 1]


def best_start(weights):
    solutions = [wb.solve(weights, "nearest-neighbour", parameters={"start": start}) for start in STARTS]
    return min(solutions, key=lambda solution: solution.weight).tour


@wb.algorithm(revision=1)
def pinned(weights):
    return wb.solve(weights, "fgm").tour


def drawn(n, rng):
    return 1 + rng.random((n, n))


def first(instance, solution):
    return solution.tour[1]


config = {
    "algorithms": ["shortcut", best_start, pinned],
    "measures": [first],
    "reference": "held-karp",
    "instances": [{"family": [drawn, "tilted"], "n": 6, "gamma": 0.7, "repeats": 2}],
}
wb.run(config, "notebook", 1, figures=False)
