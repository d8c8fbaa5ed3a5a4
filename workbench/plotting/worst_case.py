"""A worst instance: the tour and the optimum side by side, with the nodes round a circle."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.adversary.certificates.certificate import Certificate, rounded_down
from workbench.adversary.result import WorstCase
from workbench.adversary.targets import LOWER_BOUNDS
from workbench.algorithms.labels import label_of
from workbench.instance import Instance
from workbench.plotting.captions import marks_explained, sentences
from workbench.plotting.style import captioned, new_figure, plain
from workbench.plotting.tours import draw_arcs, on_arrow, usual_bends
from workbench.tours import Arc, Weights, tour_arcs

# With more nodes, the arcs' weights would cover each other.
_WEIGHTS_SHOWN_UP_TO = 16
# A weight stands at one of these shares of its arc's length.
_PLACES_ON_AN_ARC = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)
# It takes the first that is this far from the other weights. The circle has the radius 1.
_ROOM_OF_A_WEIGHT = 0.24
_SHORT_CHORD = 1.2


def draw_worst_case(case: WorstCase | Certificate) -> Figure:
    """A figure of a worst instance: the algorithm's tour, and beside it the optimum or the witness.

    The nodes stand round a circle in the order of the optimum. For a lower bound, its point takes the place
    of the tour. Up to 16 nodes, each arc shows its weight, in a unit in which the optimum weighs n.

    Parameters
    ----------
    case
        What `worst_case` returned, or a certificate. It is drawn as it is, and not verified.

    Returns
    -------
    Figure
        Two panels.

    Examples
    --------
    >>> import workbench as wb
    >>> case = wb.worst_case("shortcut", n=4, gamma=0.75, exhaustive=True, jobs=1)
    >>> [ax.get_title() for ax in wb.plotting.draw_worst_case(case).axes]
    ['SHORTCUT: 5', 'optimum: 4']
    """
    certificate = case.certificate if isinstance(case, WorstCase) else case
    instance = _in_units_of_reference(certificate)
    # Clockwise from the top.
    angles = 2 * np.pi * np.argsort(certificate.reference) / certificate.n
    points = np.column_stack((np.sin(angles), np.cos(angles)))

    figure = new_figure("page", 3.7)
    left, right = figure.subplots(1, 2)
    if certificate.point is None:
        _draw(left, instance, points, tour_arcs(certificate.tour), plain(label_of(certificate.algorithm)))
    else:
        _draw_point(left, instance, points, certificate)
    reference_name = "witness" if certificate.has_witness else "optimum"
    _draw(right, instance, points, tour_arcs(certificate.reference), reference_name)
    figure.supxlabel(_summary(certificate))
    return captioned(figure, _caption(certificate, reference_name))


def _in_units_of_reference(certificate: Certificate) -> Instance:
    mean_arc = certificate.weigh(certificate.reference) / certificate.n
    return Instance(Instance(certificate.weights).weights / (mean_arc or 1))


def _draw_point(ax: Axes, instance: Instance, points: Weights, certificate: Certificate) -> None:
    value_of = {(u, v): value for u, v, value in certificate.point or () if value}
    fractional = [arc for arc, value in value_of.items() if value < 1]
    _draw(ax, instance, points, list(value_of), "point", dashed=fractional)
    weight = sum(instance.weights[arc] * float(value) for arc, value in value_of.items())
    ax.set_title(f"point x of the {LOWER_BOUNDS[certificate.algorithm].label}: {weight:.5g}")


def _draw(
    ax: Axes, instance: Instance, points: Weights, arcs: list[Arc], title: str, dashed: Sequence[Arc] = ()
) -> None:
    bends = _bends(points, arcs)
    draw_arcs(ax, instance, points, arcs, title, dashed=dashed, bends=bends)
    if instance.n > _WEIGHTS_SHOWN_UP_TO:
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
        ax.text(x, y, f"{instance.weights[u, v]:.2f}", ha="center", va="center", bbox=box, zorder=1.5)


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


def _summary(certificate: Certificate) -> str:
    """A line of facts for the picture itself, since a command writes no caption."""
    parts = [f"γ = {float(certificate.gamma):g}"]
    if certificate.symmetric:
        parts.append("symmetric weights")
    if certificate.seed is not None:
        parts.append(f"the algorithm's seed {certificate.seed}")
    parts.append(f"ratio ≥ {rounded_down(certificate.ratio, decimals=4):.4f}")
    parts.append("weights rescaled")
    fractions = sorted({value for _, _, value in certificate.point or () if 0 < value < 1})
    if fractions:
        parts.append(f"dashed: x = {' or '.join(map(str, fractions))}")
    return ";   ".join(parts)


def _caption(certificate: Certificate, reference_name: str) -> str:
    bound = LOWER_BOUNDS.get(certificate.algorithm)
    label = f"the {bound.label}" if bound else label_of(certificate.algorithm)
    return sentences(
        f"A certified instance of {certificate.n} nodes for {label}.",
        f"The nodes stand in the order of the {reference_name}, and the weights are scaled so that it weighs "
        f"{certificate.n}. Each title ends in the weight of what is drawn.",
        marks_explained([label]),
    )
