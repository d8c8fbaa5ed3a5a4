"""Sets of nodes whose subtour constraints an LP's flows nearly meet. Zero-half cuts are sums of those.

The *slack* of a set S is |S| − 1 − x(S), where x(S) is the flow inside it. An edge is *full* if its two arcs
carry a flow of 1 together. The full edges form paths, and a node without any is a path by itself.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from workbench.exact.graph import Graph, NodeSets
from workbench.support.compiling import kernel
from workbench.tours import Indices, Weights

_FULL = 1 - 1e-6
# A set with more slack than this is not grown further.
_HOPELESS_SLACK = 1.5


def nearly_tight_sets(graph: Graph, flows: Weights, below: float, most: int) -> NodeSets:
    """Sets with a slack under `below`: all such pairs, and the `most` tightest larger ones found."""
    n = graph.n
    edge_of_arc = np.minimum(graph.tails, graph.heads) * n + np.maximum(graph.tails, graph.heads)
    edges, place_of_arc = np.unique(edge_of_arc, return_inverse=True)
    edge_flows = np.bincount(place_of_arc, flows)

    u, v = np.divmod(edges[edge_flows > 1 - below], n)
    nodes = np.arange(n)
    pairs = (nodes == u[:, None]) | (nodes == v[:, None])

    u, v = np.divmod(edges[edge_flows > _FULL], n)
    row_starts = np.searchsorted(u, np.arange(n + 1))
    _, path_of = connected_components(
        csr_array((np.ones(len(u)), v, row_starts), shape=(n, n)), directed=False
    )
    return np.vstack((pairs, _grown_sets(graph, flows, path_of, below, most)))


def _grown_sets(graph: Graph, flows: Weights, path_of: Indices, below: float, most: int) -> NodeSets:
    """From each path, a set grows step by step by the path that is joined to it most strongly."""
    sizes = np.bincount(path_of)
    paths = len(sizes)
    pair_of_paths = path_of[graph.tails] * paths + path_of[graph.heads]
    between = np.bincount(pair_of_paths, flows, minlength=paths**2).reshape(paths, paths)
    # A set is known by the sum of its paths' random marks, so that it is taken only once.
    marks = np.random.default_rng(0).integers(2**40, size=paths)
    joined_at, slacks, keys = _grow(between + between.T, sizes, marks)

    tight = np.flatnonzero(slacks < below)
    _, distinct = np.unique(keys.ravel()[tight], return_index=True)
    tight = tight[distinct]
    tightest = tight[np.argsort(slacks.ravel()[tight], kind="stable")[:most]]
    starts, last_steps = np.divmod(tightest, paths)
    return joined_at[starts][:, path_of] <= last_steps[:, None]


@kernel()
def _grow(between: Weights, sizes: Indices, marks: Indices) -> tuple[Indices, Weights, Indices]:
    """A row for each start: the step at which each path joined; and after each step the slack and the key."""
    paths = len(sizes)
    n = sizes.sum()
    joined_at = np.full((paths, paths), paths)
    slacks = np.full((paths, paths), np.inf)
    keys = np.full((paths, paths), 0)
    for start in range(paths):
        attachment = np.zeros(paths)
        newest = start
        slack = 0.0
        size = 0
        key = 0
        for step in range(paths):
            joined_at[start, newest] = step
            size += sizes[newest]
            key += marks[newest]
            if 2 * size > n or slack > _HOPELESS_SLACK:
                break
            if size > 2:
                # Of sets that are equally tight, the smaller rank first.
                slacks[start, step] = slack + 1e-3 * size / n
                keys[start, step] = key
            attachment[newest] = -np.inf
            for path in range(paths):
                attachment[path] += between[newest, path]
            newest = int(attachment.argmax())
            slack += 1 - attachment[newest]
    return joined_at, slacks, keys
