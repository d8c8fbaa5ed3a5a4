"""Separation of subtour constraints, by minimum cuts."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

NodeSets = NDArray[np.bool_]

_ALWAYS_CUT_UP_TO = 300


def smaller_sides(sets: NodeSets) -> NodeSets:
    """Without repeats. A set and its complement give the same constraint, and the smaller has fewer arcs."""
    sets = sets ^ ((2 * sets.sum(axis=1) - sets[:, 0]) >= sets.shape[1])[:, None]
    return np.array(list({row.tobytes(): row for row in sets}.values()))


@kernel()
def light_cuts(n: int, tails: Indices, heads: Indices, flows: Weights, below: float) -> NodeSets:
    """Node sets, one a row, that less than `below` ≤ 1 of a circulation leaves; some if any exists.

    What leaves a set also enters it, so the undirected algorithm of Stoer and Wagner applies. Each of its
    phases ends with a cut, and all the light ones are kept.
    """
    joined = np.zeros((n, n))
    for arc in range(len(flows)):
        joined[tails[arc], heads[arc]] += flows[arc] / 2
        joined[heads[arc], tails[arc]] += flows[arc] / 2
    group = np.arange(n)
    alive = list(range(n))
    found = np.zeros((2 * n, n), dtype=np.bool_)
    count = 0

    # Two sets that are not light, and exchange a flow of 1, lie on one side of some lightest cut.
    leaving, merged = joined.sum(axis=1), True
    while merged:
        merged = False
        for arc in range(len(flows)):
            a, b = group[tails[arc]], group[heads[arc]]
            if a != b and len(alive) > 2 and joined[a, b] > max(leaving[a], leaving[b]) / 2 - 1e-9:
                leaving[a] += leaving[b] - 2 * joined[a, b]
                _merge(joined, group, alive, a, b)
                merged = True
                if leaving[a] < below:
                    _mark(found[count], group, a)
                    count += 1

    attachment = np.empty(n)
    # The phases take cubic time, so on a large graph the sets found so far will do.
    while len(alive) > 1 and not (count and len(alive) > _ALWAYS_CUT_UP_TO):
        attachment[:] = 0
        before, last = alive[0], alive[0]
        for _ in range(len(alive) - 1):
            attachment[last] = -np.inf
            before, strongest = last, -1.0
            for node in alive:
                attachment[node] += joined[before, node]
                if attachment[node] > strongest:
                    strongest, last = attachment[node], node
        if attachment[last] < below:
            _mark(found[count], group, last)
            count += 1
        _merge(joined, group, alive, before, last)
    return found[:count]


@kernel()
def _mark(members: NodeSets, group: Indices, which: int) -> None:
    for node in range(len(group)):
        members[node] = group[node] == which


@kernel()
def _merge(joined: Weights, group: Indices, alive: list[int], into: int, gone: int) -> None:
    alive.remove(gone)
    for node in alive:
        if node != into:
            joined[into, node] += joined[gone, node]
            joined[node, into] = joined[into, node]
        joined[node, gone] = 0
    joined[into, into] = 0
    for node in range(len(group)):
        if group[node] == gone:
            group[node] = into


def nearly_tight_sets(
    n: int, tails: Indices, heads: Indices, flows: Weights, below: float, most: int
) -> NodeSets:
    """Sets S with |S| − 1 − x(S) under `below`: such pairs, and the `most` tightest larger ones found.

    From each path of full edges, a set grows by the path that is joined to it most strongly.
    """
    pairs, pair_of = np.unique(np.minimum(tails, heads) * n + np.maximum(tails, heads), return_inverse=True)
    edges = np.bincount(pair_of, flows)
    u, v = np.divmod(pairs[edges > 1 - 1e-6], n)
    full = csr_array((np.ones(len(u)), v, np.searchsorted(u, np.arange(n + 1))), shape=(n, n))
    count, path_of = connected_components(full, directed=False)
    joined = np.bincount(path_of[tails] * count + path_of[heads], flows, count**2).reshape(count, count)
    steps, slacks, keys = _grown(
        joined + joined.T, np.bincount(path_of), np.random.default_rng(0).integers(2**40, size=count)
    )
    found = np.flatnonzero(slacks < below)
    found = found[np.unique(keys.ravel()[found], return_index=True)[1]]
    starts, ends = np.divmod(found[np.argsort(slacks.ravel()[found], kind="stable")[:most]], count)
    u, v = np.divmod(pairs[edges > 1 - below], n)
    return np.vstack(
        (
            (np.arange(n) == u[:, None]) | (np.arange(n) == v[:, None]),
            steps[starts][:, path_of] <= ends[:, None],
        )
    )


@kernel()
def _grown(joined: Weights, sizes: Indices, marks: Indices) -> tuple[Indices, Weights, Indices]:
    """By start: the step at which each path joined, and after each step the slack and the sum of marks."""
    count, n = len(sizes), sizes.sum()
    steps, slacks, keys = (
        np.full((count, count), count),
        np.full((count, count), np.inf),
        np.full((count, count), 0),
    )
    for start in range(count):
        attachment, last, slack, size, key = np.zeros(count), start, 0.0, 0, 0
        for step in range(count):
            steps[start, last], size, key = step, size + sizes[last], key + marks[last]
            if 2 * size > n or slack > 1.5:
                break
            if size > 2:
                # Of sets that are equally tight, the smaller rank first.
                slacks[start, step], keys[start, step] = slack + 1e-3 * size / n, key
            attachment[last] = -np.inf
            for path in range(count):
                attachment[path] += joined[last, path]
            last = int(attachment.argmax())
            slack += 1 - attachment[last]
    return steps, slacks, keys
