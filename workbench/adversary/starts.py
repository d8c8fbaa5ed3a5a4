"""Where a search sets out from. Only a start's trace and tour count, so its weights may be any."""

import numpy as np
from numpy.random import Generator

from workbench.adversary.annealing import Case
from workbench.tours import rotated


def fresh(n: int, rng: Generator) -> Case:
    """Points round a circle, in the order of T*, with more or less noise. Their covers have short cycles."""
    angles = np.sort(rng.random(n)) if rng.random() < 0.5 else (np.arange(n) + rng.random(n)) / n
    apart = np.abs(angles[:, None] - angles)
    weights = np.minimum(apart, 1 - apart) + 10 ** rng.uniform(-2, 0.5) / n * rng.random((n, n))
    names = rng.permutation(n)
    reference = np.argsort(names) if rng.random() < 0.7 else rng.permutation(n)
    return Case(weights[np.ix_(names, names)], reference.tolist())


def resized(case: Case, n: int, rng: Generator) -> Case:
    """A random relative of `case` with n nodes."""
    while (size := len(case.reference)) != n:
        if size > n:
            case = _without_run(case, min(size - n, 2), rng)
        elif 2 * size <= n + 2 and size < n - 2:
            case = _doubled(case, rng)
        else:
            case = _with_run(case, min(n - size, 2), rng)
    return case


def _doubled(case: Case, rng: Generator) -> Case:
    """Two copies, joined node to twin by 2-cycles, so that the recursion meets the bad instance again."""
    size, first = len(case.reference), case.reference
    twins = [size + node for node in first]
    weights = np.tile(1 + case.weights, (2, 2))
    weights[first, twins], weights[twins, first] = 0.1, 0
    pairs = list(zip(first, twins, strict=True))
    pattern = rng.random(int(rng.choice([1, 2, 4, size]))) < 0.5
    pairs = [pair[::-1] if pattern[k % len(pattern)] else pair for k, pair in enumerate(pairs)]
    reference = [node for pair in pairs for node in pair]
    if rng.random() < 0.2:
        reference = reference[1:] + reference[:1]
        reference[0::2], reference[1::2] = reference[1::2], reference[0::2]
    return Case(weights, reference)


def _with_run(case: Case, count: int, rng: Generator) -> Case:
    """Copies of `count` nodes that follow each other on T*, put in after them."""
    size = len(case.reference)
    tour = rotated(case.reference, int(rng.integers(size)))
    parents = [*range(size), *tour[:count]]
    weights = case.weights[np.ix_(parents, parents)]
    weights[weights == 0] = np.median(weights) * rng.random()
    apart = np.median(weights) * rng.random()
    weights[size:, :size] += apart
    weights[:size, size:] += apart
    return Case(weights, [*tour[:count], *range(size, size + count), *tour[count:]])


def _without_run(case: Case, count: int, rng: Generator) -> Case:
    tour = rotated(case.reference, int(rng.integers(len(case.reference))))[count:]
    kept = sorted(tour)
    return Case(case.weights[np.ix_(kept, kept)], list(map(kept.index, tour)))
