"""From the flows of an LP to a tour that uses the arcs with the most flow."""

import numpy as np

from workbench.algorithms.steps.patching import patched_cover
from workbench.tours import Weights

# Each path of a partial tour, filed under both of its ends.
_Paths = dict[int, list[int]]


def tour_along(weights: Weights, flows: Weights) -> list[int]:
    """Where the flows do not decide, light arcs are taken. Flows above the diagonal alone are on edges."""
    is_directed = np.tril(flows).any()
    if is_directed:
        return patched_cover(1 - flows + weights / weights.max())
    return _joined(weights, _greedy_paths(flows))


def _greedy_paths(flows: Weights) -> _Paths:
    """Takes the edges in order of their flow, each unless it would close a cycle or branch a path."""
    paths = {node: [node] for node in range(len(flows))}
    edges = np.argwhere(flows)
    by_flow = np.argsort(-flows[flows != 0], kind="stable")
    for u, v in edges[by_flow].tolist():
        if u in paths and v in paths and paths[u] is not paths[v]:
            to_u = paths.pop(u)
            from_v = paths.pop(v)
            if to_u[-1] != u:
                to_u = to_u[::-1]
            path = to_u + _from(v, from_v)
            paths[path[0]] = path
            paths[path[-1]] = path
    return paths


def _joined(weights: Weights, paths: _Paths) -> list[int]:
    """From the lowest end, always on to the path with the nearest end."""
    tour: list[int] = []

    def round_trip(end: int) -> float:
        return weights[tour[-1], end] + weights[end, tour[-1]]

    while paths:
        entry = min(paths, key=round_trip) if tour else min(paths)
        tour += _from(entry, paths.pop(entry))
        paths.pop(tour[-1], None)
    return tour


def _from(end: int, path: list[int]) -> list[int]:
    return path if path[0] == end else path[::-1]
