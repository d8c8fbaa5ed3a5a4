"""Sets of nodes whose subtour constraints an LP's flows nearly meet. Zero-half cuts are sums of those.

The *slack* of a set S is |S| − 1 − x(S), where x(S) is the flow inside it. An edge is *full* if its two arcs
carry a flow of 1 together. The full edges form paths, and a node without any is a path by itself.
"""

import numpy as np

from workbench.exact.cuts import place_of_greatest, renumbered, root_of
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
    pairs = np.zeros((len(u), n), dtype=bool)
    pairs[np.arange(len(u)), u] = True
    pairs[np.arange(len(u)), v] = True

    u, v = np.divmod(edges[edge_flows > _FULL], n)
    return np.vstack((pairs, _grown_sets(graph, flows, _components(n, u, v), below, most)))


@kernel()
def _components(n: int, tails: Indices, heads: Indices) -> Indices:
    """For each node the number of its component. scipy's function takes longer to start than this to end."""
    merged_into = np.arange(n)
    for edge in range(len(tails)):
        merged_into[root_of(merged_into, tails[edge])] = root_of(merged_into, heads[edge])
    return renumbered(merged_into)


def _grown_sets(graph: Graph, flows: Weights, path_of: Indices, below: float, most: int) -> NodeSets:
    """From each path, a set grows step by step by the path that is joined to it most strongly."""
    sizes = np.bincount(path_of)
    paths = len(sizes)
    pair_of_paths = path_of[graph.tails] * paths + path_of[graph.heads]
    between = np.bincount(pair_of_paths, flows, minlength=paths**2).reshape(paths, paths)
    # A set's fingerprint is the sum of its paths' random tags. By that it is taken only once.
    tags = np.random.default_rng(0).integers(2**40, size=paths)
    joined_at, slacks, fingerprints = _grow(between + between.T, sizes, tags)

    tight = np.flatnonzero(slacks < below)
    _, distinct = np.unique(fingerprints.ravel()[tight], return_index=True)
    tight = tight[distinct]
    tightest = tight[np.argsort(slacks.ravel()[tight], kind="stable")[:most]]
    starts, last_steps = np.divmod(tightest, paths)
    return (joined_at[starts] <= last_steps[:, None]).take(path_of, axis=1)


@kernel()
def _grow(between: Weights, sizes: Indices, tags: Indices) -> tuple[Indices, Weights, Indices]:
    """A row for each start: the step at which each path joined, and each step's slack and fingerprint."""
    paths = len(sizes)
    n = sizes.sum()
    joined_at = np.full((paths, paths), paths)
    slacks = np.full((paths, paths), np.inf)
    fingerprints = np.full((paths, paths), 0)
    for start in range(paths):
        attachment = np.zeros(paths)
        newest = start
        slack = 0.0
        size = 0
        fingerprint = 0
        for step in range(paths):
            joined_at[start, newest] = step
            size += sizes[newest]
            fingerprint += tags[newest]
            if 2 * size > n or slack > _HOPELESS_SLACK:
                break
            if size > 2:
                # Of sets that are equally tight, the smaller rank first.
                slacks[start, step] = slack + 1e-3 * size / n
                fingerprints[start, step] = fingerprint
            attachment[newest] = -np.inf
            for path in range(paths):
                attachment[path] += between[newest, path]
            newest = place_of_greatest(attachment)
            slack += 1 - attachment[newest]
    return joined_at, slacks, fingerprints
