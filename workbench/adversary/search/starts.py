"""Where a search sets out from. Only a start's trace and its T* count, so its weights may be any.

The chances in this file affect only how fast the search finds bad instances. Any others are as correct.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from workbench.adversary.search.case import Case, renumbered
from workbench.adversary.traces.periods import in_each_period, repeated
from workbench.tours import rotated

# A case grows or shrinks by a run of this many nodes at a time, which may form a 2-cycle.
_RUN = 2


def fresh(n: int, rng: Generator, period: int | None = None) -> Case:
    """A random start that owes nothing to an earlier search."""
    return _nested(n, period, rng) if period else _round_a_circle(n, rng)


def _round_a_circle(n: int, rng: Generator) -> Case:
    """Points round a circle, mostly in the order of T*, with some noise. Their covers have short cycles."""
    is_anywhere = rng.random() < 0.5
    draws = rng.random(n)
    # Anywhere, or one in each of n equal sectors.
    angles = np.sort(draws) if is_anywhere else (np.arange(n) + draws) / n
    apart = np.abs(angles[:, None] - angles)
    noise = 10 ** rng.uniform(-2, 0.5) / n * rng.random((n, n))
    weights = np.minimum(apart, 1 - apart) + noise
    names = rng.permutation(n)
    reference = np.argsort(names) if rng.random() < 0.7 else rng.permutation(n)
    return Case(weights[np.ix_(names, names)], reference.tolist())


def _nested(n: int, period: int, rng: Generator) -> Case:
    """A ring whose neighbours pair off, and again on every second node, down to one cycle of long jumps."""
    if period % 2 == 0 and n >= 6 and rng.random() < 0.97:
        return _interleaved(_nested(n // 2, period // 2, rng), rng)
    weights = 1 + repeated(rng.random((period, n)))
    if rng.random() < 0.9:
        any_jump = int(rng.integers(n))
        jump = rng.choice([n // 2, n - 1, any_jump], p=[0.7, 0.2, 0.1])
        nodes = np.arange(n)
        weights[nodes, (nodes + jump) % n] = 0
    return Case(weights, list(range(n)), period=period)


def _interleaved(case: Case, rng: Generator) -> Case:
    """Twice the nodes and period: node u becomes the 2-cycle of 2u and 2u + 1, which T* takes in one go."""
    n = 2 * case.n
    period = 2 * (case.period or case.n)
    weights = 1 + np.kron(case.weights, np.ones((2, 2)))
    reference = [node for u in case.reference for node in (2 * u, 2 * u + 1)]

    # Tours that tie are mostly told apart in favour of the one that runs against T*.
    against = np.zeros((n, n))
    if rng.random() < 0.8:
        place = np.argsort(reference)
        against = (place[None, :] - place[:, None]) % n / n
    # For a case from an LP, the noise stays far below that LP's margin.
    size = 1e-8 if case.ratio else 1e-3
    weights += (repeated(rng.random((period, n))) - against * case.ratio) * size

    # In each 2-cycle, the lighter arc is mostly the one against T*.
    evens = np.arange(0, n, 2)
    tails, heads = (evens, evens + 1) if rng.random() < 0.1 else (evens + 1, evens)
    weights[tails, heads] = 0
    weights[heads, tails] = 0.1
    return Case(weights, reference, period=period)


def relabelled(case: Case, rng: Generator) -> Case:
    """The same instance, with its nodes in a random order. An algorithm may then break its ties otherwise."""
    names = in_each_period(rng.permutation(case.period or case.n).tolist(), case.n)
    weights, reference = renumbered(case.weights, case.reference, names)
    return replace(case, weights=weights, reference=reference)


def leads_to(size: int, own_period: int | None, n: int, period: int | None) -> bool:
    """Whether `resized` can turn a case of this size and period into one of n nodes with `period`."""
    if period is None:
        return not own_period
    # A periodic case can only be doubled, along with its period.
    times, rest = divmod(n, size)
    is_power_of_two = times.bit_count() == 1
    return rest == 0 and is_power_of_two and period % (times * (own_period or size)) == 0


def resized(case: Case, n: int, rng: Generator, period: int | None = None) -> Case:
    """A random relative of `case` with n nodes and this period."""
    while case.n != n:
        if period:
            case = _interleaved(case, rng)
        elif case.n > n:
            case = _without_run(case, min(case.n - n, _RUN), rng)
        elif case.n + _RUN < n and 2 * case.n <= n + _RUN:
            case = _doubled(case, rng)
        else:
            case = _with_run(case, min(n - case.n, _RUN), rng)
    return replace(case, period=period)


def _doubled(case: Case, rng: Generator) -> Case:
    """Two copies, joined node to twin by 2-cycles, so that the recursion meets the bad instance again."""
    originals = case.reference
    twins = [case.n + node for node in originals]
    weights = np.tile(1 + case.weights, (2, 2))
    weights[originals, twins] = 0.1
    weights[twins, originals] = 0

    # T* takes each pair in one go. A repeating pattern says where the twin comes first.
    pattern_length = int(rng.choice([1, 2, 4, case.n]))
    is_twin_first = rng.random(pattern_length) < 0.5
    reference = []
    for place, (node, twin) in enumerate(zip(originals, twins, strict=True)):
        reference += [twin, node] if is_twin_first[place % pattern_length] else [node, twin]
    if rng.random() < 0.2:
        # Or T* weaves: the last of each pair changes places with the first of the next.
        reference = reference[1:] + reference[:1]
        reference[0::2], reference[1::2] = reference[1::2], reference[0::2]
    return Case(weights, reference)


def _with_run(case: Case, count: int, rng: Generator) -> Case:
    """Copies of `count` nodes that follow each other on T*, put in after them."""
    tour = rotated(case.reference, int(rng.integers(case.n)))
    originals = [*range(case.n), *tour[:count]]
    weights = case.weights[np.ix_(originals, originals)]
    weights[weights == 0] = np.median(weights) * rng.random()
    apart = np.median(weights) * rng.random()
    weights[case.n :, : case.n] += apart
    weights[: case.n, case.n :] += apart
    copies = range(case.n, case.n + count)
    return Case(weights, [*tour[:count], *copies, *tour[count:]])


def _without_run(case: Case, count: int, rng: Generator) -> Case:
    """Without `count` nodes that follow each other on T*."""
    tour = rotated(case.reference, int(rng.integers(case.n)))[count:]
    kept = sorted(tour)
    return Case(case.weights[np.ix_(kept, kept)], [kept.index(node) for node in tour])
