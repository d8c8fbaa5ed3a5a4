"""Your own algorithm, family and measure. Edit one and run again: only what it changes is computed anew."""

import numpy as np

import workbench as wb


# An algorithm takes the weights (row = from) and returns each node once. `rng` is seeded for it.
@wb.algorithm(label="Best of k")
def sampled(weights, rng, k=2):
    """The best nearest-neighbour tour from k random start nodes."""
    starts = rng.permutation(len(weights))[:k]
    solutions = [wb.solve(weights, "nearest-neighbour", parameters={"start": start}) for start in starts]
    return min(solutions, key=lambda solution: solution.weight).tour


# A family returns a matrix, or an Instance with coordinates for pictures. The workbench sharpens it to gamma.
@wb.family
def clustered(n, rng, clusters=4):
    """Points around a few centres, where climbing costs extra."""
    points = rng.random((clusters, 2))[rng.integers(clusters, size=n)] + rng.normal(0, 0.05, (n, 2))
    steps = points[None, :] - points[:, None]
    return wb.Instance(np.linalg.norm(steps, axis=2) + np.maximum(steps[:, :, 1], 0), coordinates=points)


# A measure returns a number, or a dict of numbers. It becomes a column of the rows.
@wb.measure
def longest_arc(instance, solution):
    tour = list(solution.tour)
    return instance.weights[tour, np.roll(tour, -1)].max()
