"""The instance as an outside program gets it: in whole numbers, and symmetric where it must be.

An asymmetric instance is *doubled* as Jonker and Volgenant do it. Node v gets a twin, n + v. The edge between
them is free, and the edge from the twin of u to v stands for the arc (u, v). Every other edge is too heavy
for an optimal tour.
"""

from typing import NamedTuple

import numpy as np

from workbench.algorithms.builtin.nearest_neighbour import nearest_neighbour
from workbench.algorithms.polish.polisher import polish
from workbench.algorithms.steps.patching import patched_cover
from workbench.errors import InvalidTour
from workbench.formats.whole_numbers import Scaled, are_whole, heaviest_allowed, scaled
from workbench.numerics.symmetry import asymmetric_arc
from workbench.tours import Weights, rotated, tour_weight

# Simpler weights are taken if they leave room for this many times finer rounding.
_WORTHWHILE_GAIN = 10
# The polish that looks for a tour without very heavy arcs.
_EFFORT = 0.2
# Concorde solves smaller instances by another method, which refuses heavier edges.
_FEWEST_NODES_FOR_HEAVY_EDGES = 10
_HEAVIEST_ON_FEW_NODES = 2**15


class Problem(NamedTuple):
    """What the program is to solve.

    Attributes
    ----------
    comment
        How its `weights` came from ours.
    rounding_loss
        In our weights, the most by which one of its optimal tours can be heavier than ours.
    """

    weights: Weights
    comment: str
    rounding_loss: float
    is_symmetric: bool
    is_doubled: bool = False

    def our_tour(self, tour: list[int]) -> list[int]:
        """The tour of our instance that a tour of this problem stands for."""
        if not self.is_doubled:
            return tour
        n = len(tour) // 2
        forwards = rotated(tour, 0)
        if forwards[1] != n:
            forwards = rotated(forwards[::-1], 0)
        nodes = forwards[::2]
        if forwards[1::2] != [n + node for node in nodes]:
            raise InvalidTour("its tour of the doubled instance parts a node from its twin")
        return nodes


def problem_for(weights: Weights, must_be_symmetric: bool) -> Problem:
    """It has the optimal tours of `weights`, apart from rounding."""
    if must_be_symmetric and asymmetric_arc(weights):
        return _doubled(weights)
    if must_be_symmetric:
        # They may differ in their last digits, which rounding must not make into a unit.
        weights = np.maximum(weights, weights.T)
    heaviest = _heaviest_edge(len(weights)) if must_be_symmetric else heaviest_allowed(len(weights))
    simple, remark = _simplified(weights, heaviest)
    whole = scaled(simple, heaviest)
    return Problem(whole.weights, remark + whole.comment, _loss(simple, whole), must_be_symmetric)


def _heaviest_edge(n: int) -> int:
    """For a program that takes symmetric instances."""
    return _HEAVIEST_ON_FEW_NODES if n < _FEWEST_NODES_FOR_HEAVY_EDGES else heaviest_allowed(n)


def _loss(weights: Weights, whole: Scaled) -> float:
    """At worst, each arc of one tour is rounded up as far as any is, and each arc of another down."""
    errors = whole.weights - weights * whole.factor
    return len(weights) * float(np.ptp(errors)) / whole.factor


def _doubled(weights: Weights) -> Problem:
    n = len(weights)
    # The heaviest edge will be two tolls. A toll is at most a tour, what rounding adds to that, and 1.
    heaviest_tour = _heaviest_edge(2 * n) // 2 - n - 1
    simple, remark = _simplified(weights, heaviest_tour // n)
    known_tour = _light_tour(simple)
    upper_bound = tour_weight(simple, known_tour)
    simple = _capped(simple, upper_bound)
    # The bound is scaled along with the weights, so that it fits too.
    with_bound = np.append(simple, 2 * upper_bound)
    whole = scaled(with_bound, heaviest_tour)
    arcs = whole.weights[:-1].reshape(n, n)

    # A tour that parts a node from its twin pays one toll more, which outweighs any optimal tour.
    toll = max(tour_weight(arcs, known_tour), arcs.max()) + 1
    edges = np.full((2 * n, 2 * n), 2 * toll)
    edges[n:, :n] = arcs + toll
    np.fill_diagonal(edges[n:, :n], 0)
    edges[:n, n:] = edges[n:, :n].T
    np.fill_diagonal(edges, 0)
    comment = f"{remark}{whole.comment}; doubled, with {toll:.0f} added to each arc"
    loss = _loss(simple, Scaled(arcs, whole.factor))
    return Problem(edges, comment, loss, is_symmetric=True, is_doubled=True)


def _simplified(weights: Weights, heaviest: float) -> tuple[Weights, str]:
    """Lower weights with the same optimal tours, where rounding would otherwise lose much; and a remark.

    That is so for forbidden arcs, and for a large constant in all arcs, as a shift to a small γ adds.
    """
    if weights.max() <= heaviest and are_whole(weights):
        return weights, ""
    n = len(weights)
    is_arc = ~np.eye(n, dtype=bool)
    simple = np.where(is_arc, weights - weights[is_arc].min(), 0)
    simple = _with_lower_penalty(simple)
    simple = _capped(simple, tour_weight(simple, _light_tour(simple)))
    if simple.max() * _WORTHWHILE_GAIN > weights.max():
        return weights, ""
    return simple, "a constant is subtracted and very heavy arcs are lowered; then "


def _with_lower_penalty(weights: Weights) -> Weights:
    """The heaviest arcs may share a *penalty*, which dwarfs all else.

    An optimal tour then takes as few of them as it can, as it does for any penalty that outweighs n others.
    """
    is_heavy = weights > weights.max() / 2
    penalty = weights.min(where=is_heavy, initial=weights.max())
    rest = weights - penalty * is_heavy
    # Twice that, so that no rounding makes up for a penalty.
    enough = 2 * len(weights) * rest.max()
    return rest + enough * is_heavy if 0 < enough < penalty else weights


def _light_tour(weights: Weights) -> list[int]:
    """Nearest neighbour's; or a better one, if that may have run into a very heavy arc."""
    quick = nearest_neighbour(weights)
    lightest_out = weights.min(axis=1, where=~np.eye(len(weights), dtype=bool), initial=np.inf)
    if tour_weight(weights, quick) <= _WORTHWHILE_GAIN * lightest_out.sum():
        return quick
    # An instance's matrix is read-only, and numba would compile anew for another.
    frozen = weights.copy()
    frozen.flags.writeable = False
    better = polish(frozen, patched_cover(frozen), effort=_EFFORT)
    return min(quick, better, key=lambda tour: tour_weight(weights, tour))


def _capped(weights: Weights, upper_bound: float) -> Weights:
    """With no arc above twice the weight of a known tour. No optimal tour takes such an arc."""
    # Beside a tour of weight 0, any positive arc is too heavy.
    lightest = weights.min(where=weights > 0, initial=np.inf)
    return np.minimum(weights, max(2 * upper_bound, lightest))
