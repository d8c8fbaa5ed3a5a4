"""A cut less some degree equations is the same cut, and may have far fewer entries.

The arcs inside a set become those across its border. The simplex method's time goes with the entries.
Multipliers may be halves, so they are held doubled.
"""

import numpy as np

from workbench.exact.graph import Coefficients, Graph
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

# Votes are counted for this many doubled multipliers, from −64 to 63, each modulo this number.
_RANGE = 128
_SWEEPS = 3


def doubled_multipliers(cuts: Coefficients, graph: Graph) -> Coefficients:
    """For each cut, twice as much of each degree row as is to be subtracted."""
    # Each arc is listed twice, once under each of its degree rows.
    rows = np.concatenate((graph.tails, graph.head_rows))
    other_rows = np.concatenate((graph.head_rows, graph.tails))
    by_row = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[by_row], np.arange(graph.degree_rows + 1))
    arcs = by_row % len(graph.tails)
    return _doubled(cuts, starts, arcs, other_rows[by_row], graph.directed).astype(np.int8)


@kernel()
def _doubled(
    cuts: Coefficients, starts: Indices, arcs: Indices, other_rows: Indices, directed: bool
) -> Indices:
    """Each degree row in turn takes the multiplier that cancels the most of its arcs.

    The arcs of row r are arcs[starts[r] : starts[r + 1]], and `other_rows` has the row of each one's other
    end.
    """
    multipliers = np.zeros((len(cuts), len(starts) - 1), np.int64)
    votes = np.zeros(_RANGE, np.int64)
    wishes = np.empty(len(arcs), np.int64)
    for cut in range(len(cuts)):
        doubled = multipliers[cut]
        for sweep in range(_SWEEPS):
            # An edge has its two ends in one sweep, so at first each takes half.
            takes_half = sweep == 0 and not directed
            for row in range(len(doubled)):
                winner = doubled[row] % _RANGE
                for k in range(starts[row], starts[row + 1]):
                    coefficient = cuts[cut, arcs[k]]
                    cancelling = coefficient if takes_half else 2 * coefficient - doubled[other_rows[k]]
                    wish = cancelling % _RANGE
                    wishes[k] = wish
                    votes[wish] += 1
                    if votes[wish] > votes[winner]:
                        winner = wish
                for k in range(starts[row], starts[row + 1]):
                    votes[wishes[k]] = 0
                doubled[row] = winner if winner < _RANGE // 2 else winner - _RANGE
    return multipliers


@kernel()
def sparsened_entries(
    cuts: Coefficients, doubled: Coefficients, tails: Indices, head_rows: Indices
) -> tuple[Indices, Indices, Weights]:
    """What is left of each cut less its multiples: the cut, the arc and the value of each entry, by cuts."""
    cut_of = np.empty(cuts.size, np.int64)
    arc_of = np.empty(cuts.size, np.int64)
    entries = np.empty(cuts.size)
    count = 0
    for cut in range(len(cuts)):
        for arc in range(len(tails)):
            twice = 2 * cuts[cut, arc] - doubled[cut, tails[arc]] - doubled[cut, head_rows[arc]]
            if twice != 0:
                cut_of[count] = cut
                arc_of[count] = arc
                entries[count] = twice / 2
                count += 1
    return cut_of[:count], arc_of[:count], entries[:count]
