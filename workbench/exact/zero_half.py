"""Zero-half cuts: half the sum of some valid rows, with every number rounded down.

The rows are degree equations and subtour constraints. Blossoms, combs and the odd closed
alternating trails of the ATSP all arise so. Whatever rows are chosen, the result holds for every tour, since
it is computed in whole numbers. So the search below decides only how useful a cut is, never whether it is
valid.

A sum cuts the LP's solution x off if its right-hand side is odd, and the slacks of its rows and the x of its
odd columns add up to less than 1. `parity.py` finds such sums.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from workbench.exact.graph import LEAST_VIOLATION, Coefficients, Cuts, Graph, NodeSets
from workbench.exact.parity import odd_sums, packed, unpacked
from workbench.exact.tight_sets import nearly_tight_sets
from workbench.support.compiling import kernel
from workbench.tours import Indices, Mask, Weights

# A flow or a slack below this counts as zero.
_TIGHT = 1e-6
# A row with more slack is in no sum.
_MOST_SLACK = 0.6
_MOST_SUMS = 250
_MOST_SETS_A_NODE = 5
# Larger ones make the LP hard to solve accurately.
_LARGEST_COEFFICIENT = 12
# Two cuts whose directions have a larger cosine count as parallel.
_PARALLEL = 0.9


class _SetRows(NamedTuple):
    """The subtour constraints of some sets. For each k, the arc `arcs[k]` lies inside the set `rows[k]`."""

    sets: NodeSets
    rhs: Indices
    rows: Indices
    arcs: Indices


class _Sums(NamedTuple):
    """A row for each sum: which degree rows it takes, and which sets' subtour constraints."""

    of_degree_rows: Mask
    of_sets: Mask


def zero_half_cuts(graph: Graph, x: Weights, core: Indices, most: int, rng: Generator) -> list[Cuts]:
    """Of each kind at most `most` cuts that `x` violates, ranked by their depth among the arcs `core`.

    On arcs there are two kinds. The first takes any degree rows. The second takes a node's two together,
    which gives the cuts of the symmetric TSP. On edges a node has one row, and so there is one kind.
    """
    support = np.flatnonzero(x > _TIGHT)
    used = graph.subgraph(support)
    sets = nearly_tight_sets(used, x[support], _MOST_SLACK, _MOST_SETS_A_NODE * graph.n)
    set_rows = _SetRows(sets, sets.sum(axis=1, dtype=np.int32) - 1, *used.arcs_inside(sets))

    # Each kind by the number of groups that it makes of the degree rows.
    kinds = [graph.degree_rows]
    if graph.directed:
        kinds.append(graph.n)

    found = []
    for groups in kinds:
        sums = _violated_sums(used, x[support], groups, set_rows, rng)
        found.append(_deepest_cuts(graph, x, core, set_rows, sums, most))
    return found


def _violated_sums(used: Graph, flows: Weights, groups: int, set_rows: _SetRows, rng: Generator) -> _Sums:
    """Sums whose halves the flows violate. `used` holds the arcs that have a flow.

    Degree rows go together if their numbers are the same modulo `groups`. The rows of the sets follow those.
    """
    row_of_entry = np.concatenate((used.tails % groups, used.head_rows % groups, groups + set_rows.rows))
    each_arc = np.arange(len(flows))
    arc_of_entry = np.concatenate((each_arc, each_arc, set_rows.arcs))
    rows_a_group = used.degree_rows // groups
    rhs = np.append(np.full(groups, used.degree * rows_a_group), set_rows.rhs)
    slacks = np.maximum(rhs - np.bincount(row_of_entry, flows[arc_of_entry], minlength=len(rhs)), 0)

    # Tight rows go first, and small ones, so that sums are made of them where they can be. Degree rows come
    # before all. Chance varies the rest.
    sizes = np.bincount(row_of_entry, minlength=len(rhs)) * rng.uniform(1, 1.5, len(rhs))
    sizes[:groups] = rng.random(groups) - 1
    order = np.lexsort((sizes, slacks > _TIGHT))
    order = order[slacks[order] < _MOST_SLACK]

    # An arc's column weighs its flow, and a row's own column its slack.
    weights = np.concatenate((flows, np.where(slacks > _TIGHT, slacks, 0)[order]))
    heaviest_first = np.argsort(-weights * rng.uniform(0.8, 1, len(weights)), kind="stable")
    bit_of = np.argsort(heaviest_first)
    rows = packed(len(rhs), row_of_entry, bit_of[arc_of_entry], len(bit_of))[order]
    is_odd = rhs[order] % 2 == 1
    totals = odd_sums(rows, is_odd, weights[heaviest_first], bit_of[len(flows) :], _TIGHT / 2)

    # Half of a sum is violated by (1 − total)/2.
    violated = int((totals < 1 - 2 * LEAST_VIOLATION).sum())
    best = np.argsort(totals, kind="stable")[: min(_MOST_SUMS, violated)]
    takes_row = np.zeros((len(best), len(rhs)), dtype=np.bool_)
    takes_row[:, order] = unpacked(rows[best]).take(bit_of[len(flows) :], axis=1)
    of_groups, of_sets = np.split(takes_row, [groups], axis=1)

    of_degree_rows = np.tile(of_groups, rows_a_group)
    # All degree rows together are even, so the others would do as well. The fewer give the sparser cut.
    takes_most = 2 * of_degree_rows.sum(axis=1) > used.degree_rows
    of_degree_rows[takes_most] = ~of_degree_rows[takes_most]
    return _Sums(of_degree_rows, of_sets)


def _deepest_cuts(
    graph: Graph, x: Weights, core: Indices, set_rows: _SetRows, sums: _Sums, most: int
) -> Cuts:
    """The halves that reach furthest past x, but none that is nearly parallel to a better one."""

    def halves(which: Indices, arcs: Indices) -> Coefficients:
        # A subgraph's arrays are contiguous copies. numba would compile the kernel anew for other layouts.
        subgraph = graph.subgraph(arcs)
        of_degree_rows = sums.of_degree_rows[which]
        return _halved_sums(
            of_degree_rows,
            sums.of_sets[which],
            set_rows.sets,
            subgraph.tails,
            subgraph.heads,
            subgraph.head_rows,
        )

    rhs_of_sums = graph.degree * sums.of_degree_rows.sum(axis=1) + sums.of_sets @ set_rows.rhs
    rhs = rhs_of_sums // 2

    # Most arcs lie outside the core, so only the chosen cuts are written out for them.
    on_core = halves(np.arange(len(rhs)), core)
    violations = _product(on_core, x[core]) - rhs
    norms = np.sqrt(np.einsum("ca,ca->c", on_core, on_core, dtype=np.int32) + 1e-9)
    deepest_first = np.argsort(-violations / norms, kind="stable")
    deepest_first = deepest_first[violations[deepest_first] > LEAST_VIOLATION]
    chosen = _not_parallel(on_core, norms, deepest_first, most)

    coefficients = halves(chosen, np.arange(len(x)))
    is_small = coefficients.max(axis=1, initial=0) <= _LARGEST_COEFFICIENT
    return Cuts(coefficients[is_small], rhs[chosen][is_small])


@kernel(fastmath=True)
def _product(rows: Coefficients, x: Weights) -> Weights:
    """rows @ x, without a copy in floats and without BLAS's threads."""
    totals = np.zeros(len(rows))
    for row in range(len(rows)):
        total = 0.0
        for k in range(len(x)):
            total += rows[row, k] * x[k]
        totals[row] = total
    return totals


@kernel()
def _halved_sums(
    of_degree_rows: Mask, of_sets: Mask, sets: NodeSets, tails: Indices, heads: Indices, head_rows: Indices
) -> Coefficients:
    """For each sum and arc: half the number of its rows that hold the arc, rounded down."""
    halves = np.empty((len(of_degree_rows), len(tails)), np.int8)
    total = np.empty(len(tails), np.int64)
    for number in range(len(of_degree_rows)):
        takes_row = of_degree_rows[number]
        for arc in range(len(tails)):
            total[arc] = np.int64(takes_row[tails[arc]]) + np.int64(takes_row[head_rows[arc]])
        taken_sets = np.flatnonzero(of_sets[number])
        for first in range(0, len(taken_sets), 64):
            # A node's bits say which of 64 sets hold it.
            bits_of = np.zeros(sets.shape[1], np.uint64)
            for bit, taken in enumerate(taken_sets[first : first + 64]):
                for node in range(len(bits_of)):
                    bits_of[node] |= np.uint64(sets[taken, node]) << np.uint64(bit)
            for arc in range(len(tails)):
                shared = bits_of[tails[arc]] & bits_of[heads[arc]]
                # Each pass clears the lowest bit.
                while shared:
                    shared &= shared - np.uint64(1)
                    total[arc] += 1
        for arc in range(len(tails)):
            halves[number, arc] = min(total[arc] // 2, 127)
    return halves


@kernel()
def _not_parallel(cuts: Coefficients, norms: Weights, order: Indices, most: int) -> Indices:
    """The first `most` cuts of `order` that are parallel to none taken before them."""
    taken = np.empty(most, np.int64)
    count = 0
    for cut in order:
        if count == most:
            break
        is_new = True
        for other in taken[:count]:
            # numba would widen the sum to 64 bits, which is slower.
            overlap = np.int32(0)
            for arc in range(cuts.shape[1]):
                overlap = np.int32(overlap + np.int32(cuts[cut, arc]) * np.int32(cuts[other, arc]))
            if overlap >= _PARALLEL * norms[cut] * norms[other]:
                is_new = False
                break
        if is_new:
            taken[count] = cut
            count += 1
    return taken[:count]
