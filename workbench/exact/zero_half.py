"""Zero-half cuts: half the sum of some valid rows, with every number rounded down.

The rows are degree equations and subtour constraints. Blossoms, combs and the odd closed
alternating trails of the ATSP all arise so. Whatever rows are chosen, the result holds for every tour, since
it is computed in whole numbers. So the search below decides only how useful a cut is, never whether it is
valid.

A sum cuts the LP's solution x off if its right side is odd, and the slacks of its rows and the x of its odd
columns add up to less than 1. Gaussian elimination modulo 2, heaviest columns first, finds such sums.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.random import Generator
from numpy.typing import NDArray

from workbench.exact.cuts import NodeSets, nearly_tight_sets
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

Coefficients = NDArray[np.int8]

_TIGHT = 1e-6
_MOST_SLACK = 0.6
_LEAST_VIOLATION = 0.02
_MOST_SUMS = 250
_MOST_SETS_A_NODE = 5
_LARGEST_COEFFICIENT = 12


@dataclass(frozen=True)
class Graph:
    """The arcs, or if not `directed` the edges, that a tour may use. Degree row v is the arcs out of v."""

    n: int
    tails: Indices
    heads: Indices
    directed: bool

    @property
    def head_rows(self) -> Indices:
        return self.heads + self.n * self.directed

    @property
    def degree_rows(self) -> int:
        return self.n * (1 + self.directed)

    @property
    def degree(self) -> int:
        return 2 - self.directed

    def part(self, arcs: Indices) -> "Graph":
        return Graph(self.n, self.tails[arcs], self.heads[arcs], self.directed)


def zero_half_cuts(
    graph: Graph, x: Weights, core: Indices, most: int, rng: Generator
) -> list[tuple[Coefficients, Indices]]:
    """Of each kind at most `most` cuts that `x` violates, as coefficients for every arc and right sides.

    One kind takes a node's two degree rows together, which gives the cuts of the symmetric TSP; on arcs, the
    other does not. Cuts are ranked by their depth among the arcs `core`.
    """
    used, n = graph.part(np.flatnonzero(x > _TIGHT)), graph.n
    sets = nearly_tight_sets(n, used.tails, used.heads, x[x > _TIGHT], _MOST_SLACK, _MOST_SETS_A_NODE * n)
    return [_of_kind(graph, x, core, sets, by_node, most, rng) for by_node in {True, not graph.directed}]


def _of_kind(
    graph: Graph, x: Weights, core: Indices, sets: NodeSets, by_node: bool, most: int, rng: Generator
) -> tuple[Coefficients, Indices]:
    support = np.flatnonzero(x > _TIGHT)
    used, flows, n = graph.part(support), x[support], graph.n
    nodes = np.eye(graph.degree_rows, dtype=np.int8)
    if by_node and graph.directed:
        nodes = nodes[:n] + nodes[n:]
    inside = (sets[:, used.tails] & sets[:, used.heads]).view(np.int8)
    rows = np.vstack((nodes[:, used.tails] + nodes[:, used.head_rows], inside))
    sides = np.concatenate((graph.degree * nodes.sum(axis=1), sets.sum(axis=1) - 1))
    slacks = np.maximum(sides - _product(np.ascontiguousarray(rows), flows), 0)
    # Small rows go first, so that sums are made of them where they can be. Chance varies the rest.
    sizes = np.count_nonzero(rows, axis=1) * rng.uniform(1, 1.5, len(rows))
    sizes[: len(nodes)] = rng.random(len(nodes)) - 1
    order = np.lexsort((sizes, slacks > _TIGHT))
    order = order[slacks[order] < _MOST_SLACK]
    weights = np.concatenate((flows, np.where(slacks > _TIGHT, slacks, 0)[order]))
    columns = np.argsort(-weights * rng.uniform(0.8, 1, len(weights)), kind="stable")
    place = np.argsort(columns)
    bits, totals = _odd_sums(
        np.ascontiguousarray(rows[order]), sides[order] % 2 == 1, weights[columns], place
    )
    sums = np.argsort(totals, kind="stable")[
        : min(_MOST_SUMS, int((totals < 1 - 2 * _LEAST_VIOLATION).sum()))
    ]
    chosen, found = np.zeros((len(sums), len(rows)), dtype=np.bool_), len(sums)
    chosen[:, order] = np.unpackbits(bits[sums].astype("<u8").view(np.uint8), axis=1, bitorder="little")[
        :, place[len(flows) :]
    ]
    of_nodes, of_sets = np.split(chosen, [len(nodes)], axis=1)
    multipliers = np.tile(of_nodes, graph.degree_rows // len(nodes))
    # All degree rows together are even, and the smaller side gives the sparser cut.
    multipliers ^= (2 * multipliers.sum(axis=1) > graph.degree_rows)[:, None]
    rights = (graph.degree * multipliers.sum(axis=1) + of_sets @ (sets.sum(axis=1) - 1)) // 2

    def halved(which: Indices, arcs: Indices) -> Coefficients:
        part = graph.part(arcs)
        return _halved_sums(multipliers[which], of_sets[which], sets, part.tails, part.heads, part.head_rows)

    on_core = halved(np.arange(found), core)
    best = _deepest(on_core, _product(on_core, x[core]) - rights, most)
    cuts = halved(best, np.arange(len(x)))
    is_tame = cuts.max(axis=1, initial=0) <= _LARGEST_COEFFICIENT
    return cuts[is_tame], rights[best][is_tame]


@kernel(fastmath=True)
def _product(rows: Coefficients, x: Weights) -> Weights:
    totals = np.zeros(len(rows))
    for r in range(len(rows)):
        total = 0.0
        for k in range(len(x)):
            total += rows[r, k] * x[k]
        totals[r] = total
    return totals


@kernel()
def _odd_sums(rows: Coefficients, odd: NodeSets, weights: Weights, place: Indices) -> tuple[Any, Weights]:
    """Sums of rows as bits, and the weight of each whose side is odd. Column k has the bit `place[k]`.

    Each row gets one more column, whose weight is its slack, and which so records the sums that it is in.
    """
    (count, arcs), heavy = rows.shape, 0
    while heavy < len(weights) and weights[heavy] > _TIGHT / 2:
        heavy += 1
    words, one = (len(place) + 63) // 64, np.uint64(1)
    bits, pivots = np.zeros((count, words), np.uint64), np.full(heavy, -1)
    for r in range(count):
        row = bits[r]
        for k in range(arcs + 1):
            if k == arcs or rows[r, k] & 1:
                at = place[k + r * (k == arcs)]
                row[at >> 6] |= one << np.uint64(at & 63)
        at = _next_bit(row, 0)
        while at < heavy and pivots[at] >= 0:
            for word in range(at >> 6, words):
                row[word] ^= bits[pivots[at], word]
            odd[r] ^= odd[pivots[at]]
            at = _next_bit(row, at)
        if at < heavy:
            pivots[at] = r
    for first in range(heavy - 1, -1, -1):
        r = pivots[first]
        if r >= 0:
            at = _next_bit(bits[r], first + 1)
            while at < heavy:
                if pivots[at] >= 0:
                    for word in range(at >> 6, words):
                        bits[r, word] ^= bits[pivots[at], word]
                    odd[r] ^= odd[pivots[at]]
                at = _next_bit(bits[r], at + 1)
    totals = np.full(count, np.inf)
    for r in range(count):
        if odd[r]:
            totals[r], at = 0, _next_bit(bits[r], 0)
            while at < heavy and totals[r] < 1:
                totals[r] += weights[at]
                at = _next_bit(bits[r], at + 1)
    return bits, totals


@kernel()
def _next_bit(row: NDArray[np.uint64], start: int) -> int:
    """The first set bit from `start` on, or one past the last."""
    word = start >> 6
    rest = row[word] >> np.uint64(start & 63) << np.uint64(start & 63) if word < len(row) else np.uint64(0)
    while not rest:
        word += 1
        if word >= len(row):
            return 64 * len(row)
        rest = row[word]
    return 64 * word + int(np.int64(trailing_zeros(rest)))


@kernel()
def _halved_sums(
    multipliers: NodeSets,
    of_sets: NodeSets,
    sets: NodeSets,
    tails: Indices,
    heads: Indices,
    head_rows: Indices,
) -> Coefficients:
    halves, total = np.empty((len(multipliers), len(tails)), np.int8), np.empty(len(tails), np.int64)
    for c in range(len(multipliers)):
        own, listed = multipliers[c], np.flatnonzero(of_sets[c])
        for k in range(len(tails)):
            total[k] = np.int64(own[tails[k]]) + np.int64(own[head_rows[k]])
        # A node's bits say which of 64 sets hold it.
        for first in range(0, len(listed), 64):
            held = np.zeros(sets.shape[1], np.uint64)
            for bit, s in enumerate(listed[first : first + 64]):
                for node in range(len(held)):
                    held[node] |= np.uint64(sets[s, node]) << np.uint64(bit)
            for k in range(len(tails)):
                shared = held[tails[k]] & held[heads[k]]
                while shared:
                    shared &= shared - np.uint64(1)
                    total[k] += 1
        for k in range(len(tails)):
            halves[c, k] = min(total[k] >> 1, 127)
    return halves


def _deepest(cuts: Coefficients, violations: Weights, most: int) -> Indices:
    """The cuts that reach furthest, but none that is nearly parallel to a better one."""
    norms = np.sqrt(np.einsum("ca,ca->c", cuts, cuts, dtype=np.int32) + 1e-9)
    order = np.argsort(-violations / norms, kind="stable")
    return _unlike(cuts, norms, order[violations[order] > _LEAST_VIOLATION], most)


@kernel()
def _unlike(cuts: Coefficients, norms: Weights, order: Indices, most: int) -> Indices:
    best, count = np.empty(most, np.int64), 0
    for c in order:
        is_new = count < most
        for other in best[:count]:
            if is_new:
                overlap = np.int32(0)
                for k in range(cuts.shape[1]):
                    overlap = np.int32(overlap + np.int32(cuts[c, k]) * np.int32(cuts[other, k]))
                is_new = overlap < 0.9 * norms[c] * norms[other]
        if is_new:
            best[count] = c
            count += 1
    return best[:count]
