"""Numbers that the proofs define, computed from their definitions and not by the package."""

from functools import cache
from itertools import combinations, product

import numpy as np


def charges(gamma, depth, saved):
    """Each call's charge, by the numbers of the children on the way to it."""
    if depth == 0:
        return {(): saved}
    found = {(): (1 + gamma) / 2 if depth == 1 else 1}
    children = [(gamma / 4, depth - 2), (gamma / 4, depth - 2), (1 / 2, depth - 1)]
    for number, (factor, child_depth) in enumerate(2 * [(gamma / 2, 0)] if depth == 1 else children):
        found |= {
            (number, *way): factor * charge for way, charge in charges(gamma, child_depth, saved).items()
        }
    return found


def ways_to_leaves(calls):
    return [way for way in calls if (*way, 0) not in calls]


def brute_increments(calls):
    """By trying each set of paths."""

    def covered(paths):
        return sum(calls[way] for way in {path[:end] for path in paths for end in range(len(path) + 1)})

    leaves = ways_to_leaves(calls)
    return np.diff([max(map(covered, combinations(leaves, j))) for j in range(len(leaves) + 1)])


def limit_of_the_family(gamma, depths=40):
    """Theorem 11."""

    @cache
    def best(ones, gammas, cubes):
        if ones + gammas + cubes == 1:
            return ones + gammas * gamma + cubes * gamma**3
        values = [0]
        for part in product(range(ones + 1), range(gammas + 1), range(cubes + 1)):
            rest = (ones - part[0], gammas - part[1], cubes - part[2])
            if any(part) and any(rest):
                values.append(gamma * (best(*part) + best(*rest) - 1))
        return max(values)

    e = [1, *(best(1, 1, cubes) for cubes in range(depths))]
    K = gamma / (1 - gamma)
    return K - (K - 1) * sum(value / 2 ** (d + 1) for d, value in enumerate(e))
