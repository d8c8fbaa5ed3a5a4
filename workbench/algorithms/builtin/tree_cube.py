"""A tour in the cube of a spanning tree, by Andreae and Bandelt (1995) and Andreae (2001)."""

from workbench.algorithms.steps.walks import spanning_tree
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Weights


@algorithm(
    label="tree cube",
    source="Andreae and Bandelt 1995; Andreae 2001",
    steps="recalled",
    guarantee=Guarantee("γ² + γ for γ ≥ 1", relaxed=lambda g: g * g + g),
    symmetric=True,
    style={"color": "#999933", "linestyle": (0, (1, 1)), "marker": "d"},
    rank=12,
    revision=1,
)
def tree_cube(weights: Weights) -> list[int]:
    """A tour within γ² + γ of a minimum spanning tree, if symmetric and γ ≥ 1. The steps are recalled.

    Root the tree at node 0. P(v) is v, followed by P(c) reversed for each child c, the heaviest edge first.

    Proof. A jump spans at most three tree edges, charged γ, γ² and γ², and each edge is spanned twice. Only a
    node's lightest child edge pays γ² as an end, and its heaviest saves γ² − γ.

    >>> import workbench as wb
    >>> list(wb.solve([[abs(u - v) for u in range(5)] for v in range(5)], "tree-cube").tour)
    [0, 2, 4, 3, 1]
    """
    around: list[list[int]] = [[] for _ in weights]
    for u, v in spanning_tree(weights):
        around[u].append(v)
        around[v].append(u)
    tour = []
    # A stack in place of recursion, since the tree may be a long path. An entry is (node, parent, reversed).
    waiting: list[tuple[int, int, bool] | int] = [(0, -1, False)]
    while waiting:
        if isinstance(entry := waiting.pop(), int):
            tour.append(entry)
            continue
        v, parent, is_reversed = entry
        children = sorted((-weights.item(v, c), c) for c in around[v] if c != parent)
        block: list[tuple[int, int, bool] | int] = [v, *((c, v, not is_reversed) for _, c in children)]
        waiting += block if is_reversed else block[::-1]
    return tour
