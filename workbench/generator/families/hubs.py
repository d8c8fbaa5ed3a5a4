"""Bad instances for `karp-steele`. They are the project's own; see docs/proofs/karp-steele.md."""

import math
from itertools import permutations

import numpy as np
from scipy.sparse.csgraph import shortest_path

from workbench.errors import Declined
from workbench.guarantees import any_tour
from workbench.plugins.declaration import family
from workbench.support.checks import check_whole
from workbench.tours import Weights


@family(source="the project's, and not peer-reviewed", sharp=True, rank=11, revision=1)
def hubs(n: int, gamma: float, columns: int | None = None) -> Weights:
    """Pairs of nodes in rows and columns. The ring 0, 1, …, n − 1 goes along the rows, and is a light tour.

    The pairs of row 0 are the *hubs*. Each other pair has light arcs to the hub of its column, and these
    get lighter from row to row. So greedy patching puts each pair just before its hub, where a heavy arc
    enters it. As n grows, the ratio of `karp-steele` tends to 1/(2(1−γ)).

    For odd n the first hub has three nodes.

    Parameters
    ----------
    columns
        The pairs in a row. The default is about the best number for n and γ.

    Examples
    --------
    >>> import workbench as wb
    >>> instance = wb.generate("hubs", n=256, gamma=0.9)
    >>> ring = wb.Solution(instance, tuple(range(256)), "ring")
    >>> round(wb.solve(instance, "karp-steele").weight / ring.weight, 2)
    3.4
    """
    if gamma >= 1:
        raise Declined("hubs needs a gamma below 1")
    if columns is None:
        # The ring pays a heavy arc for each row, and the hubs' row adds nothing to the ratio.
        columns = round(math.sqrt(n / (6 * (1 - gamma))))
        columns = max(1, min(columns, n // 4))
    columns = check_whole("columns", columns, 1)
    K = any_tour(gamma)
    distances = shortest_path(_lengths(n, columns))
    return K - (K - 1) * gamma ** (distances - 1)


def _lengths(n: int, columns: int) -> Weights:
    """The digraph whose distances give the weights. A 0 stands for no arc."""
    pairs = [pair.tolist() for pair in np.array_split(np.arange(n), max(1, n // 2))]
    lengths = np.zeros((n, n))
    for number, pair in enumerate(pairs):
        row, column = divmod(number, columns)
        front = pair[0]
        back = pair[-1]
        for u, v in permutations(pair, 2):
            lengths[u, v] = 1
        has_next_in_row = column + 1 < columns and number + 1 < len(pairs)
        if has_next_in_row and row == 0:
            lengths[np.ix_(pair, pairs[number + 1])] = 2
        elif has_next_in_row:
            next_front = pairs[number + 1][0]
            lengths[back, next_front] = 1
        if row > 0:
            hub = pairs[column]
            lengths[front, hub] = 1 + 1 / (row + 1)
    return lengths
