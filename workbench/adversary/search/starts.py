"""Where a search sets out from. Only a start's trace and tour count, so its weights may be any."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from workbench.adversary.search.annealing import Case
from workbench.adversary.traces.periods import repeated
from workbench.tours import rotated


def fresh(n: int, rng: Generator, period: int | None = None) -> Case:
    """Points round a circle, in the order of T*, with more or less noise. Their covers have short cycles."""
    if period:
        return _nested(n, period, rng)
    angles = np.sort(rng.random(n)) if rng.random() < 0.5 else (np.arange(n) + rng.random(n)) / n
    apart = np.abs(angles[:, None] - angles)
    weights = np.minimum(apart, 1 - apart) + 10 ** rng.uniform(-2, 0.5) / n * rng.random((n, n))
    names = rng.permutation(n)
    reference = np.argsort(names) if rng.random() < 0.7 else rng.permutation(n)
    return Case(weights[np.ix_(names, names)], reference.tolist())


def _nested(n: int, period: int, rng: Generator) -> Case:
    """A ring whose neighbours pair off, and again on every second node, down to one cycle of long jumps."""
    if period % 2 == 0 and n >= 6 and rng.random() < 0.97:
        return _interleaved(_nested(n // 2, period // 2, rng), rng)
    weights = 1 + repeated(rng.random((period, n)))
    if rng.random() < 0.9:
        jump = rng.choice([n // 2, n - 1, int(rng.integers(n))], p=[0.7, 0.2, 0.1])
        weights[np.arange(n), (np.arange(n) + jump) % n] = 0
    return Case(weights, list(range(n)), period=period)


def _interleaved(case: Case, rng: Generator) -> Case:
    """Twice the nodes and period: node u becomes the 2-cycle of 2u and 2u + 1, which T* takes in one go."""
    n, period = 2 * len(case.reference), 2 * (case.period or len(case.reference))
    nodes = np.arange(n)
    weights = 1 + np.kron(case.weights, np.ones((2, 2)))
    reference = [2 * u + k for u in case.reference for k in (0, 1)]
    places = np.argsort(reference)
    # Tours that tie are told apart in favour of the one that runs against T*. That is far below an LP's
    # margin.
    against = (places[None, :] - places[:, None]) % n / n * (rng.random() < 0.8)
    weights += (repeated(rng.random((period, n))) - against * case.ratio) * (1e-8 if case.ratio else 1e-3)
    weights[nodes, nodes ^ 1] = 0.1 * (nodes % 2 == (rng.random() < 0.1))
    return Case(weights, reference, period=period)


def leads_to(size: int, own_period: int | None, n: int, period: int | None) -> bool:
    """Whether `resized` can turn a case of this size and period into one of n nodes with `period`."""
    times, rest = divmod(n, size)
    if period is None:
        return not own_period
    return not rest and times.bit_count() == 1 and period % (times * (own_period or size)) == 0


def resized(case: Case, n: int, rng: Generator, period: int | None = None) -> Case:
    """A random relative of `case` with n nodes and this period."""
    while (size := len(case.reference)) != n:
        if period:
            case = _interleaved(case, rng)
        elif size > n:
            case = _without_run(case, min(size - n, 2), rng)
        elif 2 * size <= n + 2 and size < n - 2:
            case = _doubled(case, rng)
        else:
            case = _with_run(case, min(n - size, 2), rng)
    return replace(case, period=period)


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
