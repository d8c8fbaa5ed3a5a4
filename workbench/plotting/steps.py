"""The recorded steps of an algorithm on the decision object, a panel for each."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

from workbench.algorithms.decisions import CoverDecision
from workbench.algorithms.recording import Recording
from workbench.errors import unknown_name
from workbench.instance import Instance
from workbench.plotting.captions import marks_explained, sentences
from workbench.plotting.style import STYLE, captioned, new_figure, plain
from workbench.plotting.tours import draw_arcs, on_arrow, positions, usual_bends
from workbench.solution import Solution
from workbench.tours import Arc, Weights, tour_arcs

# With the tour, these fill three rows.
_MOST_STEPS = 11
_MOST_COLUMNS = 4
# On a slide, nodes, arrows and text are this many times larger.
_SLIDE_ZOOM = 1.5
_SLIDE_ROW_INCHES = 3.1
# With more nodes, numbers on the arcs would cover each other.
_MOST_NODES_WITH_NUMBERS = 12
# Where on its arc a number may stand, and the share of the picture that it needs around it.
_SHARES_OF_AN_ARC = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2)
_ENOUGH_ROOM = 0.07
# Notes of these names are sets of nodes, whose order means nothing.
_NODE_SETS = ("nodes", "V", "V_bar")
# A note with all these names is a level of SHORTCUT, or of a variant of it.
_WITH_SIDES = {"C", "V", "V_bar", "T", "E", "H"}
_SUBSCRIPTS = "₁₂"


class Panel(NamedTuple):
    """One picture.

    Attributes
    ----------
    step
        The name of the note that it shows.
    title, arcs
        An arc may be there twice.
    squares, ringed
        Nodes that are drawn as squares, and with a thick rim.
    dashed
        Arcs that are.
    is_numbered
        Whether each arc bears its place in `arcs`.
    legend
        For the caption: what those marks mean.
    """

    step: str
    title: str
    arcs: list[Arc]
    squares: Sequence[int] = ()
    ringed: Sequence[int] = ()
    dashed: Sequence[Arc] = ()
    is_numbered: bool = False
    legend: str = ""


def draw_steps(recording: Recording, only: str | None = None) -> Figure:
    """A figure of an algorithm's steps: its notes, or else its covers and chosen arcs; and its tour.

    A noted list of nodes is drawn as a cycle, and as a path if its name holds "path". Of a recursion, whose
    notes have `nodes`, the top level is drawn.

    Parameters
    ----------
    recording
        What `record` returned.
    only
        Draw just this step, large enough for a slide. It is the name of a note, or "tour". SHORTCUT has "C",
        "V", "T", "E" and "H". On up to 12 nodes each arc bears its weight, or in an Euler tour its place.

    Returns
    -------
    Figure
        A panel for each of up to eleven steps, and one for the tour. A notebook shows it, and `save` writes
        it to files.

    Raises
    ------
    InputError
        If the recording has no step called `only`.

    Examples
    --------
    >>> import workbench as wb
    >>> instance = wb.generate("pairs", n=4, gamma=0.75)
    >>> [ax.get_title() for ax in wb.plotting.draw_steps(wb.record(instance, "fgm")).axes]
    ['cover C: 4', 'T: 6', 'Frieze–Galbiati–Maffioli: 8']
    >>> [ax.get_title() for ax in wb.plotting.draw_steps(wb.record(instance, "shortcut"), only="E").axes]
    ['Euler tour E₁: 10', 'Euler tour E₂: 10']
    """
    steps = _panels_of(recording)
    tour = Panel("tour", recording.label, tour_arcs(recording.tour))
    if only is None:
        return _figure(recording.instance, [[*_thinned_out(steps), tour]])
    wanted = [panel for panel in [*steps, tour] if panel.step == only]
    if not wanted:
        raise unknown_name("step", only, dict.fromkeys(panel.step for panel in [*steps, tour]))
    return _figure(recording.instance, [_thinned_out(wanted)], is_slide=True)


def solutions_figure(solutions: Mapping[str, Solution], recordings: Sequence[Recording]) -> Figure:
    """The tours of one instance side by side, by their labels; and under them each recording's steps."""
    groups = [[Panel("tour", label, tour_arcs(solution.tour)) for label, solution in solutions.items()]]
    for recording in recordings:
        steps = _thinned_out(_panels_of(recording))
        if steps:
            groups.append([step._replace(title=f"{recording.label}\n{step.title}") for step in steps])
    any_solution = next(iter(solutions.values()))
    return _figure(any_solution.instance, groups)


# What each panel shows


def _panels_of(recording: Recording) -> list[Panel]:
    """The panels that lead up to the tour: of the notes, or else of the questions that were asked."""
    notes = recording.notes
    if notes and "nodes" in notes[-1]:
        # A recursion notes its top level last.
        notes = notes[-1:]
    panels = [panel for note in notes for panel in _panels_of_note(note, recording.instance.n)]
    if not panels:
        panels = list(_panels_of_trace(recording))
    if panels and panels[-1].title == "tour" and set(panels[-1].arcs) == set(tour_arcs(recording.tour)):
        panels.pop()
    return panels


def _is_walk(value: Any, n: int) -> bool:
    if not isinstance(value, list | tuple | np.ndarray):
        return False
    return all(isinstance(node, Integral) and 0 <= int(node) < n for node in value)


def _as_walks(value: Any, n: int) -> list[list[int]]:
    """The lists of nodes in a noted value, which may be one, a list of them, or anything else."""
    if _is_walk(value, n):
        walks = [value]
    elif isinstance(value, list | tuple) and all(_is_walk(item, n) for item in value):
        walks = list(value)
    else:
        walks = []
    return [[int(node) for node in walk] for walk in walks if len(walk)]


def _panels_of_note(note: dict[str, Any], n: int) -> Iterator[Panel]:
    sides = _as_walks(note.get("V"), n)
    if _WITH_SIDES.issubset(note) and len(sides) == 2:
        yield from _panels_with_sides(note)
        return
    squares = sides[1] if len(sides) == 2 else []
    for name, value in note.items():
        if name in _NODE_SETS:
            continue
        walks = _as_walks(value, n)
        arcs_of_walks = [list(pairwise(walk)) if "path" in name else tour_arcs(walk) for walk in walks]
        nodes = [node for walk in walks for node in walk]
        # Walks that share nodes would hide each other, and the tours T of a recursion are separate steps.
        are_drawn_apart = len(set(nodes)) < len(nodes) or name == "T"
        if len(walks) > 1 and are_drawn_apart:
            for number, arcs in enumerate(arcs_of_walks, 1):
                yield Panel(name, f"{name}, {number} of {len(walks)}", arcs, squares)
        elif any(arcs_of_walks):
            title = "cover C" if name == "C" else name
            yield Panel(name, title, [arc for arcs in arcs_of_walks for arc in arcs], squares)


def _panels_with_sides(note: Mapping[str, Any]) -> Iterator[Panel]:
    """The cover, its two sides, their tours, the Euler tours and the four candidates."""
    cover = [arc for cycle in note["C"] for arc in tour_arcs(cycle)]
    squares = note["V"][1]
    yield Panel("C", "cover C", cover)
    yield Panel(
        "V",
        "C with its sides",
        cover,
        squares,
        ringed=[node for side in note["V_bar"] for node in side],
        dashed=[(cycle[-1], cycle[0]) for cycle in note["C"]],
        legend="A thick rim marks the first node of a side in its cycle, "
        "counted from the head of the cycle's lightest arc, which is dashed.",
    )
    for p, tour in zip(_SUBSCRIPTS, note["T"], strict=False):
        yield Panel("T", f"T{p}", tour_arcs(tour), squares, dashed=tour_arcs(tour))
    for p, walk, tour, firsts in zip(_SUBSCRIPTS, note["E"], note["T"], note["V_bar"], strict=False):
        yield Panel(
            "E",
            f"Euler tour E{p}",
            tour_arcs(walk),
            squares,
            ringed=firsts,
            dashed=tour_arcs(tour),
            is_numbered=True,
            legend="In an Euler tour the arcs of T are dashed, and it goes round a cycle at each thick rim.",
        )
    names = [f"H{p}{q}" for p in _SUBSCRIPTS for q in _SUBSCRIPTS]
    for name, tour in zip(names, note["H"], strict=False):
        yield Panel("H", name, tour_arcs(tour), squares)


def _panels_of_trace(recording: Recording) -> Iterator[Panel]:
    """A panel for each cover; and after each choice, one of the arcs that are chosen by then."""
    chosen: list[Arc] = []
    for number, decision in enumerate(recording.trace, 1):
        if isinstance(decision, CoverDecision):
            yield Panel("cover", "cover", [arc for cycle in decision.cycles for arc in tour_arcs(cycle)])
            continue
        for u, v, *factor in decision.options[decision.chosen]:
            if (u, v) in chosen:
                chosen.remove((u, v))
            is_added = not factor or factor[0] > 0
            if is_added and u != v:
                chosen.append((u, v))
        yield Panel("choice", f"chosen by step {number}", list(chosen))


# Drawing the panels


def _thinned_out(panels: list[Panel]) -> list[Panel]:
    if len(panels) <= _MOST_STEPS:
        return panels
    evenly_spaced = np.linspace(0, len(panels) - 1, _MOST_STEPS)
    return [panels[round(place)] for place in evenly_spaced]


def _figure(instance: Instance, groups: list[list[Panel]], is_slide: bool = False) -> Figure:
    """A figure of these panels, in which each group begins a new row."""
    columns = min(2 if is_slide else _MOST_COLUMNS, max(map(len, groups)))
    rows = sum(math.ceil(len(group) / columns) for group in groups)
    row_height = 2.0 if columns == _MOST_COLUMNS else 2.45
    figure = new_figure(
        "page" if columns > 1 else "column", rows * (_SLIDE_ROW_INCHES if is_slide else row_height)
    )
    has_numbers = is_slide and instance.n <= _MOST_NODES_WITH_NUMBERS
    points = positions(instance)
    rows_above = 0
    for group in groups:
        for number, panel in enumerate(group, 1):
            ax = figure.add_subplot(rows, columns, rows_above * columns + number)
            title = "\n".join(plain(line) for line in panel.title.split("\n"))
            zoom = _SLIDE_ZOOM if is_slide else 1
            draw_arcs(
                ax,
                instance,
                points,
                panel.arcs,
                title,
                panel.squares,
                panel.dashed,
                ringed=panel.ringed,
                zoom=zoom,
            )
            # A notebook's own size would be too large for these small panels.
            ax.title.set_fontsize(zoom * STYLE["axes.titlesize"])
            if has_numbers:
                _number_arcs(ax, instance, points, panel)
        rows_above += math.ceil(len(group) / columns)
    panels = [panel for group in groups for panel in group]
    return captioned(figure, _caption(instance, panels, has_numbers))


def _number_arcs(ax: Axes, instance: Instance, points: Weights, panel: Panel) -> None:
    texts: dict[Arc, list[str]] = defaultdict(list)
    for place, arc in enumerate(panel.arcs, 1):
        texts[arc].append(f"({place})" if panel.is_numbered else f"{instance.weights[arc]:.3g}")
    bends = usual_bends(panel.arcs)
    along = {
        arc: np.array([on_arrow(points, arc, bend, share) for share in np.linspace(0, 1, 30)])
        for arc, bend in bends.items()
    }
    backing = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0}
    for arc, bend in bends.items():
        spots = [on_arrow(points, arc, bend, share) for share in _SHARES_OF_AN_ARC]
        others = np.vstack([points, *(along[other] for other in along if other != arc)])
        # The middle is best, as long as no other arc comes near.
        room = np.minimum(cdist(spots, others).min(axis=1), _ENOUGH_ROOM * np.ptp(points, axis=0).max())
        x, y = spots[room.argmax()]
        ax.text(x, y, " ".join(texts[arc]), fontsize=9, ha="center", va="center", bbox=backing, zorder=1.5)


def _caption(instance: Instance, panels: list[Panel], has_numbers: bool) -> str:
    parts = [f"{instance.name}. Each title ends in the weight of the arcs drawn."]
    if has_numbers:
        is_order = any(panel.is_numbered for panel in panels)
        parts.append("The numbers give the order of the arcs." if is_order else "Each arc bears its weight.")
    if instance.coordinates is None:
        parts.append("The points are an embedding of the weights.")
    if any(panel.squares for panel in panels):
        parts.append("Circles are V₁ and squares V₂.")
    parts += dict.fromkeys(panel.legend for panel in panels)
    return sentences(*parts, marks_explained(panel.title for panel in panels))
