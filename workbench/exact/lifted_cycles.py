"""Lifted cycle inequalities: the D_k⁺ and D_k⁻ of Grötschel and Padberg, as recalled.

Take a cycle v₁ → … → v_k → v₁ that does not hold all nodes. A tour uses at most k − 1 of its arcs. That stays
true if the *backward* arcs among v₁, …, v_{k−1} count as well, and those into v₁ count twice. This is D_k⁻.
With all arcs reversed it is D_k⁺. They raise the bound where the cuts of `zero_half.py` no longer do.
"""

import numpy as np

from workbench.exact.graph import LEAST_VIOLATION, Coefficients, Cuts, Graph
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

# A smaller flow, or a smaller difference of two violations, is only rounding.
_NEGLIGIBLE = 1e-6
_LONGEST_CYCLE = 40
# The search from one node gives up after this many paths.
_MOST_PATHS = 1000


def lifted_cycle_cuts(graph: Graph, x: Weights, most: int) -> list[Cuts]:
    """Of each of the two kinds at most `most` cuts that `x` violates. On edges there are none."""
    if not graph.directed:
        return []
    return [
        _most_violated(graph.n, graph.tails, graph.heads, x, most),
        _most_violated(graph.n, graph.heads, graph.tails, x, most),
    ]


def _most_violated(n: int, tails: Indices, heads: Indices, x: Weights, most: int) -> Cuts:
    support = np.flatnonzero(x > _NEGLIGIBLE)
    support = support[np.argsort(tails[support], kind="stable")]
    starts = np.searchsorted(tails[support], np.arange(n + 1))
    violations, cycles = _best_cycles(starts, heads[support], x[support])
    worst_first = np.argsort(-violations, kind="stable")
    violated = worst_first[violations[worst_first] > LEAST_VIOLATION]
    cycles = cycles[violated[:most]]
    lengths = (cycles >= 0).sum(axis=1)
    return Cuts(_coefficients(n, cycles, lengths, tails, heads), lengths - 1)


@kernel()
def _best_cycles(starts: Indices, heads: Indices, flows: Weights) -> tuple[Weights, Indices]:
    """For each first node, the greatest violation that a depth-first search finds, and its cycle.

    The arcs out of u are those from `starts[u]` to `starts[u + 1]`. Cycles are filled up with −1.
    """
    n = len(starts) - 1
    longest = min(_LONGEST_CYCLE, n - 1)
    violations = np.zeros(n)
    cycles = np.full((n, longest), -1)
    path = np.zeros(longest, np.int64)
    place_of = np.zeros(n, np.int64)
    # For the path up to each place: the number of its arcs, less the flow on them and on the backward arcs.
    slack = np.zeros(longest)
    # And the flow back into its first node, which counts once more.
    returning = np.zeros(longest)

    for first in range(n):
        path[0] = first
        place_of[first] = 0
        # Each entry is an arc that may extend the path, and the place that its head would get.
        stack = [(arc, 1) for arc in range(starts[first], starts[first + 1])]
        for _ in range(_MOST_PATHS):
            if not stack:
                break
            entering, place = stack.pop()
            node = heads[entering]
            path[place] = node
            place_of[node] = place

            backward = 0.0
            to_first = 0.0
            size_before_extending = len(stack)
            for arc in range(starts[node], starts[node + 1]):
                head = heads[arc]
                # `place_of` is not cleared when a node leaves the path, so the path must confirm it.
                is_on_path = place_of[head] < place and path[place_of[head]] == head
                if is_on_path:
                    backward += flows[arc]
                else:
                    stack.append((arc, place + 1))
                if head == first:
                    to_first = flows[arc]

            # That of the cycle which closes the path at this node.
            violation = returning[place - 1] - slack[place - 1] + flows[entering] + to_first - 1
            if violation > violations[first] + _NEGLIGIBLE:
                violations[first] = violation
                cycles[first] = -1
                cycles[first, : place + 1] = path[: place + 1]

            slack[place] = slack[place - 1] + 1 - flows[entering] - backward
            returning[place] = returning[place - 1] + to_first
            # At most 1 returns, which cannot make up for a slack of 1.
            is_dead_end = slack[place] >= 1 or place + 1 == longest
            if is_dead_end:
                del stack[size_before_extending:]
    return violations, cycles


@kernel()
def _coefficients(n: int, cycles: Indices, lengths: Indices, tails: Indices, heads: Indices) -> Coefficients:
    coefficients = np.zeros((len(cycles), len(tails)), np.int8)
    for cut, length in enumerate(lengths):
        place_of = np.full(n, -1)
        for place in range(length):
            place_of[cycles[cut, place]] = place
        for arc in range(len(tails)):
            tail_place = place_of[tails[arc]]
            head_place = place_of[heads[arc]]
            if tail_place < 0 or head_place < 0:
                continue
            is_on_cycle = head_place == (tail_place + 1) % length
            is_backward = head_place < tail_place < length - 1
            if is_on_cycle:
                coefficients[cut, arc] = 1
            elif is_backward:
                coefficients[cut, arc] = 2 if head_place == 0 else 1
    return coefficients
