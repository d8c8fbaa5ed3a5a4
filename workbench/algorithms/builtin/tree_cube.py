"""A tour in the cube of a spanning tree, by Andreae and Bandelt (1995) and Andreae (2001)."""

from typing import NamedTuple

from workbench.algorithms.steps.walks import spanning_tree
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.tours import Weights


class _Subtree(NamedTuple):
    """Stands for P(root), or for its reverse, until that is written out."""

    root: int
    parent: int | None
    is_reversed: bool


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
    neighbours: list[list[int]] = [[] for _ in weights]
    for u, v in spanning_tree(weights):
        neighbours[u].append(v)
        neighbours[v].append(u)

    tour = []
    # A stack in place of recursion, since the tree may be a long path.
    waiting: list[_Subtree | int] = [_Subtree(0, parent=None, is_reversed=False)]
    while waiting:
        entry = waiting.pop()
        if isinstance(entry, _Subtree):
            waiting += reversed(_parts(entry, neighbours[entry.root], weights))
        else:
            tour.append(entry)
    return tour


def _parts(subtree: _Subtree, neighbours: list[int], weights: Weights) -> list[_Subtree | int]:
    """The root and the subtrees of its children, in the order in which the tour takes them."""
    root = subtree.root
    children = [node for node in neighbours if node != subtree.parent]
    children.sort(key=lambda child: (-weights.item(root, child), child))
    parts: list[_Subtree | int] = [root]
    parts += [_Subtree(child, root, not subtree.is_reversed) for child in children]
    return parts[::-1] if subtree.is_reversed else parts
