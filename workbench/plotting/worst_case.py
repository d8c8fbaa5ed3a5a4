"""A worst instance: the tour and the optimum with the nodes round a circle, and the matrix of weights."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.adversary.certificates.certificate import Certificate, rounded_down
from workbench.adversary.result import WorstCase
from workbench.adversary.targets import LOWER_BOUNDS, pair_name
from workbench.algorithms.labels import label_of
from workbench.instance import Instance
from workbench.numerics.triangles import lightest_detours
from workbench.plotting.captions import marks_explained, sentences
from workbench.plotting.style import captioned, plain
from workbench.plotting.tours import draw_arcs, on_arrow, usual_bends
from workbench.plotting.weight_matrix import NUMBERS_UP_TO, draw_matrix
from workbench.plotting.worst_case_layout import laid_out
from workbench.tours import Arc, Mask, Weights, tour_arcs, tour_weight

# Greater weights are rescaled.
_LARGEST_READABLE = 999
# A rescaled weight counts as the heaviest possible if it is short of that by less than this share.
_ROUNDING = 1e-4
# A weight stands at one of these shares of its arc's length.
_PLACES_ON_AN_ARC = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)
# It takes the first that is this far from the other weights. The circle has the radius 1.
_ROOM_OF_A_WEIGHT = 0.24
_SHORT_CHORD = 1.2
# A longer one would not fit a title or the legend.
_LONGEST_NAME = 24


def draw_worst_case(case: WorstCase | Certificate) -> Figure:
    """A figure of a worst instance: the algorithm's tour, the optimum or the witness, and the weights.

    The nodes stand round a circle in the order of the optimum, which is also that of the matrix. There the
    tour's arcs are framed, and those that are as heavy as the triangle inequality allows are tinted.

    For a lower bound, its point takes the place of the tour. For a pair, the second tour takes that of the
    optimum. A claim has no tour. Up to 16 nodes the weights are written out: as they are if they are below
    1,000, and otherwise in a unit in which the optimum weighs n.

    Parameters
    ----------
    case
        What `worst_case` returned, or a certificate. It is drawn as it is, and not verified.

    Returns
    -------
    Figure
        Its `axes` are the circles. The matrix is in the `child_axes` of the last.

    Examples
    --------
    >>> import workbench as wb
    >>> case = wb.worst_case("shortcut", n=4, gamma=0.75, exhaustive=True, jobs=1)
    >>> [ax.get_title() for ax in wb.plotting.draw_worst_case(case).axes]
    ['SHORTCUT: 5', 'optimum: 4']
    """
    certificate = case.certificate if isinstance(case, WorstCase) else case
    whole = Instance(certificate.weights)
    is_rescaled = whole.weights.max() > _LARGEST_READABLE or certificate.divisor != 1
    instance = _in_units_of_reference(certificate, whole) if is_rescaled else whole
    number_format = ".2f" if is_rescaled else ".0f"
    # Clockwise from the top.
    angles = 2 * np.pi * np.argsort(certificate.reference) / certificate.n
    points = np.column_stack((np.sin(angles), np.cos(angles)))

    measured = _measured(certificate, instance)
    optimum = _of_tour(_reference_name(certificate), certificate.reference, instance)
    circles = measured if certificate.against else [*measured, optimum]
    figure, matrix = laid_out(len(circles), certificate.n)
    for ax, circle in zip(figure.axes, circles, strict=True):
        _draw(ax, instance, points, circle, number_format)

    framed = {f"arcs of {each.name}": each.arcs for each in measured}
    tinted = _is_heaviest_possible(whole.weights, certificate.gamma)
    draw_matrix(matrix, instance.weights, certificate.reference, framed, tinted, number_format)
    if certificate.n <= NUMBERS_UP_TO:
        matrix.set_title("w(row, column)")
    else:
        matrix.set_title(f"w(row, column) in the {optimum.name}'s order; dark is heavy")
    figure.supxlabel(_summary(certificate, is_rescaled))
    return captioned(figure, _caption(certificate, is_rescaled))


def _in_units_of_reference(certificate: Certificate, whole: Instance) -> Instance:
    mean_arc = certificate.weigh(certificate.reference) / certificate.n
    return Instance(whole.weights / (mean_arc or 1))


def _reference_name(certificate: Certificate) -> str:
    return "witness" if certificate.has_witness else "optimum"


def _is_heaviest_possible(weights: Weights, gamma: Fraction) -> Mask:
    """Marks the arcs for which the next whole number would be too heavy."""
    heavier = weights + np.maximum(1, _ROUNDING * weights)
    # Multiplied out, since a float cannot hold a γ such as 2/3.
    is_too_heavy = heavier * float(gamma.denominator) > lightest_detours(weights) * float(gamma.numerator)
    return is_too_heavy & ~np.eye(len(weights), dtype=bool)


class _Arcs(NamedTuple):
    """What one circle shows."""

    name: str
    arcs: list[Arc]
    weight: float
    dashed: Sequence[Arc] = ()


def _of_tour(name: str, tour: Sequence[int], instance: Instance) -> _Arcs:
    return _Arcs(name, tour_arcs(tour), tour_weight(instance.weights, tour))


def _measured(certificate: Certificate, instance: Instance) -> list[_Arcs]:
    """The point of a lower bound, or the tour of each algorithm."""
    if certificate.point is not None:
        value_of = {(u, v): value for u, v, value in certificate.point if value}
        weight = sum(instance.weights[arc] * float(value) for arc, value in value_of.items())
        fractional = [arc for arc, value in value_of.items() if value < 1]
        name = f"point x of the {LOWER_BOUNDS[certificate.algorithm].label}"
        return [_Arcs(name, list(value_of), weight, fractional)]
    tours = [(certificate.algorithm, certificate.tour), (certificate.against, certificate.against_tour)]
    return [
        _of_tour(plain(label_of(name), _LONGEST_NAME), tour, instance)
        for name, tour in tours
        if name and tour
    ]


def _draw(ax: Axes, instance: Instance, points: Weights, circle: _Arcs, number_format: str) -> None:
    arcs = circle.arcs
    bends = _bends(points, arcs)
    draw_arcs(ax, instance, points, arcs, circle.name, dashed=circle.dashed, bends=bends)
    ax.set_title(f"{circle.name}: {circle.weight:.5g}")
    # All circles get one size, whatever arcs bend out of them.
    ax.set_aspect("equal", adjustable="box", anchor="N")
    ax.set(xlim=(-1.14, 1.14), ylim=(-1.14, 1.14))
    if instance.n > NUMBERS_UP_TO:
        return
    taken = list(points)
    # A short arc has the fewest places to choose from.
    for u, v in sorted(arcs, key=lambda arc: np.linalg.norm(points[arc[0]] - points[arc[1]])):
        places = [on_arrow(points, (u, v), bends[u, v], share) for share in _PLACES_ON_AN_ARC]
        rooms = [np.linalg.norm(place - taken, axis=1).min() for place in places]
        place = places[np.minimum(rooms, _ROOM_OF_A_WEIGHT).argmax()]
        taken.append(place)
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
        x, y = place
        number = format(instance.weights[u, v], number_format)
        ax.text(x, y, number, ha="center", va="center", bbox=box, zorder=1.5)


def _bends(points: Weights, arcs: list[Arc]) -> dict[Arc, float]:
    """A short chord would run through the nodes that it passes, so it bends towards the centre."""
    bends = usual_bends(arcs)
    between_neighbours = 2 * np.sin(np.pi / len(points))
    for u, v in arcs:
        if 1.1 * between_neighbours < np.linalg.norm(points[v] - points[u]) < _SHORT_CHORD:
            # Clockwise, the centre is on the right. The way back keeps clear of the way there.
            is_clockwise = np.linalg.det(points[[u, v]]) < 0
            bends[u, v] = 0.35 if is_clockwise else -0.6
    return bends


def _summary(certificate: Certificate, is_rescaled: bool) -> str:
    """A line of facts for the picture itself, since a command writes no caption."""
    parts = [f"γ = {float(certificate.gamma):g}"]
    if certificate.symmetric:
        parts.append("symmetric weights")
    if certificate.seed is not None:
        parts.append(f"the algorithm's seed {certificate.seed}")
    parts.append(_result(certificate, is_rescaled))
    if is_rescaled:
        parts.append("weights rescaled")
    fractions = sorted({value for _, _, value in certificate.point or () if 0 < value < 1})
    if fractions:
        parts.append(f"dashed: x = {' or '.join(map(str, fractions))}")
    return ";   ".join(parts)


def _result(certificate: Certificate, is_rescaled: bool) -> str:
    ratio = f"{rounded_down(certificate.ratio, decimals=4):.4f}"
    sides = certificate.sides
    if sides is None:
        return f"ratio ≥ {ratio}"
    verdict = f"{plain(certificate.algorithm)} is {'refuted' if sides.refute else 'not refuted'}"
    if not is_rescaled:
        return f"{verdict}: left = {sides.left:.10g}, right = {sides.right:.10g}"
    # The sides themselves do not fit the rescaled weights.
    return f"{verdict}: left / right ≥ {ratio}" if sides.has_ratio else verdict


def _caption(certificate: Certificate, is_rescaled: bool) -> str:
    bound = LOWER_BOUNDS.get(certificate.algorithm)
    label = f"the {bound.label}" if bound else label_of(certificate.algorithm)
    if certificate.against:
        label = pair_name(label, label_of(certificate.against))
    order = f"The nodes stand in the order of the {_reference_name(certificate)}"
    if not is_rescaled:
        order += "."
        tint = "the next whole number would break the triangle inequality"
    else:
        order += f", and the weights are scaled so that it weighs {certificate.n}."
        tint = f"the triangle inequality allows less than {_ROUNDING:.2%} more"
    return sentences(
        f"A certified instance of {certificate.n} nodes for {label}.",
        order,
        "The title of a circle ends in the weight of what is drawn.",
        f"In the matrix, a heavier arc is darker. It is tinted if {tint}.",
        marks_explained([label]),
    )
