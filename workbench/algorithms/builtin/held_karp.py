"""The dynamic programme of Bellman (1962) and of Held and Karp (1962)."""

from workbench.exact import held_karp as programme
from workbench.guarantees import Guarantee
from workbench.plugins.declaration import algorithm
from workbench.solution import Outcome
from workbench.tours import Weights


@algorithm(
    label="Held–Karp",
    source="Bellman 1962; Held and Karp 1962",
    guarantee=Guarantee("1", always=1),
    memory=programme.table_bytes,
    purpose="exact",
    style={"color": "#444444", "linestyle": (0, (1, 3)), "linewidth": 1.0, "marker": "<"},
    rank=9,
    revision=1,
)
def held_karp(weights: Weights) -> Outcome:
    """An optimal tour, in O(n²·2ⁿ) time.

    For each set S of nodes and each v in it, find the lightest path that starts at node 0, visits S and ends
    in v. It is such a path for S less v, and one more arc. Close the paths through all nodes, and take the
    lightest.

    This is not the Held–Karp bound, which `wb.subtour_bound` gives.
    """
    return Outcome(programme.held_karp(weights), optimal=True)
