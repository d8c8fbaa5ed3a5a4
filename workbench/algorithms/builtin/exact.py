"""Branch and cut, with the good tours that it needs. The method itself is in `workbench.exact`."""

import math
import time

import numpy as np

from workbench.algorithms.polish.polisher import SLIGHT_EFFORT, Polisher
from workbench.algorithms.steps.patching import patched_cover
from workbench.algorithms.steps.rounding import tour_along
from workbench.exact.branch_and_cut import branch_and_cut
from workbench.guarantees import Guarantee
from workbench.numerics.geometry import distances
from workbench.plugins.declaration import algorithm
from workbench.solution import Outcome
from workbench.tours import Improving, Weights, finished

# The polish gets a slight effort at first, and the usual one once the search has branched this often.
_BRANCHINGS_FOR_FULL_EFFORT = 64
# The rest of a time limit is left for the bound.
_FIRST_TOUR_SHARE = 1 / 3


def _meet_all_kernels() -> None:
    """An easy instance is settled before the search has met all its kernels. This one needs cuts."""
    rng = np.random.default_rng(4)
    points = rng.random((24, 2))
    weights = distances(points + rng.normal(0, 0.05, points.shape), points)
    weights.flags.writeable = False
    finished(exact(weights))


@algorithm(
    label="branch and cut",
    source="the project's, on HiGHS",
    guarantee=Guarantee("1, unless its time runs out", always=1),
    deadline=True,
    warm_up=_meet_all_kernels,
    purpose="exact",
    style={"color": "#444444", "linestyle": (0, (6, 3)), "linewidth": 1.0, "marker": ">"},
    rank=10,
    revision=1,
)
def exact(weights: Weights, deadline: float = math.inf) -> Improving[Outcome]:
    """An optimal tour by branch and cut, or at a time limit the best tour found and a lower bound.

    It first subtracts the duals of the assignment problem. A large constant in the weights, as near γ = 1/2,
    therefore costs no precision. The subtour LP then rules out most arcs, and a search tree settles the rest:

    - It adds zero-half cuts, which include blossoms and combs. They are computed in whole numbers.
    - It adds the lifted cycle inequalities D_k⁺ and D_k⁻ of Grötschel and Padberg. Their form is recalled,
      and tested on all tours of eight nodes.
    - Where every tour weighs what its reverse does, it works on edges. That is so on `euclidean` and
      `tilted`.
    - It branches on arcs and on clusters of nodes, and searches interchangeable nodes once.
    - Its tours come from the polish, which starts from the LP's rounded flows.

    Each bound is computed again from the LP's duals, so HiGHS's own tolerances cannot cut off a tour. That is
    why no MIP solver does the search.

    >>> import numpy as np
    >>> finished(exact(np.array([[0.0, 9, 1], [1, 0, 9], [9, 1, 0]])))
    Outcome(tour=[0, 2, 1], lower_bound=3.0, optimal=True)
    """
    n = len(weights)
    if n < 3:
        return Outcome(list(range(n)), optimal=True)

    now = time.monotonic()
    first_deadline = now + _FIRST_TOUR_SHARE * (deadline - now)
    patched = patched_cover(weights)
    yield patched
    polisher = Polisher(weights, patched)
    first_tour = yield from polisher.improving(patched, SLIGHT_EFFORT, first_deadline)

    def tour_from_flows(flows: Weights, branchings: int) -> list[int]:
        effort = min(max(SLIGHT_EFFORT, branchings / _BRANCHINGS_FOR_FULL_EFFORT), 1)
        return finished(polisher.improving(tour_along(weights, flows), effort, deadline))

    return (yield from branch_and_cut(weights, first_tour, tour_from_flows, deadline))
