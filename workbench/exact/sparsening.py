"""A cut less some degree equations is the same cut, and may have far fewer entries.

The arcs inside a set become those across its border. The simplex method's time goes with the entries.
"""

import numpy as np

from workbench.exact.zero_half import Coefficients, Graph
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

_RANGE = 128


def sparsening_multipliers(cuts: Coefficients, graph: Graph) -> Weights:
    """For each cut, how much of each degree row to subtract."""
    ends, others = (
        np.concatenate((graph.tails, graph.head_rows)),
        np.concatenate((graph.head_rows, graph.tails)),
    )
    order = np.argsort(ends, kind="stable")
    starts = np.searchsorted(ends[order], np.arange(graph.degree_rows + 1))
    return _doubled(cuts, starts, order % len(graph.tails), others[order], graph.directed) / 2


@kernel()
def _doubled(cuts: Coefficients, starts: Indices, arcs: Indices, others: Indices, directed: bool) -> Indices:
    """Each degree row in turn takes the multiplier that cancels the most of its arcs."""
    multipliers, votes = np.zeros((len(cuts), len(starts) - 1), np.int64), np.zeros(_RANGE, np.int64)
    for c in range(len(cuts)):
        own = multipliers[c]
        for sweep in range(3):
            for row in range(len(own)):
                # An edge has its two ends in one sweep, so at first each takes half.
                is_half = sweep == 0 and not directed
                best = own[row] % _RANGE
                for k in range(starts[row], starts[row + 1]):
                    wish = (cuts[c, arcs[k]] if is_half else 2 * cuts[c, arcs[k]] - own[others[k]]) % _RANGE
                    votes[wish] += 1
                    best = wish if votes[wish] > votes[best] else best
                for k in range(starts[row], starts[row + 1]):
                    votes[
                        (cuts[c, arcs[k]] if is_half else 2 * cuts[c, arcs[k]] - own[others[k]]) % _RANGE
                    ] = 0
                own[row] = best - _RANGE * (best >= _RANGE // 2)
    return multipliers
