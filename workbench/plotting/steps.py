"""The recorded steps of an algorithm on the decision object, a panel for each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from workbench.algorithms.decisions import CoverDecision
from workbench.algorithms.recording import Recording
from workbench.instance import Instance
from workbench.plotting.style import captioned, new_figure, plain
from workbench.plotting.tours import draw_arcs, positions
from workbench.plotting.words import marks_explained, sentences
from workbench.solution import Solution
from workbench.tours import Arc, tour_arcs

_MOST_STEPS = 8
_MOST_COLUMNS = 4
# Notes of these names are sets of nodes, whose order means nothing.
_NODE_SETS = ("nodes", "V", "V_bar")


class _Panel(NamedTuple):
    """`squares` are the nodes of V₂, where a note has two sides V."""

    title: str
    arcs: list[Arc]
    squares: Sequence[int] = ()


def draw_steps(recording: Recording) -> Figure:
    """A figure of an algorithm's steps: its notes, or else its covers and chosen arcs; and its tour.

    A noted list of nodes is drawn as a cycle, and as a path if its name holds "path". Of a recursion, whose
    notes have `nodes`, the top level is drawn.

    Parameters
    ----------
    recording
        What `record` returned.

    Returns
    -------
    Figure
        A panel for each of up to eight steps, and one for the tour.

    Examples
    --------
    >>> import workbench as wb
    >>> figure = wb.plotting.draw_steps(wb.record(wb.generate("pairs", n=4, gamma=0.75), "fgm"))
    >>> [ax.get_title() for ax in figure.axes]
    ['cover C: 4', 'T: 6', 'Frieze–Galbiati–Maffioli: 8']
    """
    tour = _Panel(recording.label, tour_arcs(recording.tour))
    return _figure(recording.instance, [[*_steps(recording), tour]])


def solutions_figure(solutions: Mapping[str, Solution], recordings: Sequence[Recording]) -> Figure:
    """The tours of one instance side by side, by their labels; and under them each recording's steps."""
    groups = [[_Panel(label, tour_arcs(solution.tour)) for label, solution in solutions.items()]]
    for recording in recordings:
        steps = [step._replace(title=f"{recording.label}\n{step.title}") for step in _steps(recording)]
        if steps:
            groups.append(steps)
    any_solution = next(iter(solutions.values()))
    return _figure(any_solution.instance, groups)


def _steps(recording: Recording) -> list[_Panel]:
    """The panels that lead up to the tour."""
    notes = recording.notes
    if notes and "nodes" in notes[-1]:
        # A recursion notes its top level last.
        notes = notes[-1:]
    panels = [panel for note in notes for panel in _panels_of_note(note, recording.instance.n)]
    if not panels:
        panels = list(_panels_of_trace(recording))
    if panels and panels[-1].title == "tour" and set(panels[-1].arcs) == set(tour_arcs(recording.tour)):
        panels.pop()
    if len(panels) > _MOST_STEPS:
        evenly_spaced = np.linspace(0, len(panels) - 1, _MOST_STEPS)
        panels = [panels[round(place)] for place in evenly_spaced]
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


def _panels_of_note(note: dict[str, Any], n: int) -> Iterator[_Panel]:
    sides = _as_walks(note.get("V"), n)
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
                yield _Panel(f"{name}, {number} of {len(walks)}", arcs, squares)
        elif any(arcs_of_walks):
            title = "cover C" if name == "C" else name
            yield _Panel(title, [arc for arcs in arcs_of_walks for arc in arcs], squares)


def _panels_of_trace(recording: Recording) -> Iterator[_Panel]:
    """Each cover; and after each choice all arcs chosen so far, less those that a choice has subtracted."""
    chosen: list[Arc] = []
    for number, decision in enumerate(recording.trace, 1):
        if isinstance(decision, CoverDecision):
            yield _Panel("cover", [arc for cycle in decision.cycles for arc in tour_arcs(cycle)])
            continue
        for u, v, *factor in decision.options[decision.chosen]:
            if (u, v) in chosen:
                chosen.remove((u, v))
            is_added = not factor or factor[0] > 0
            if is_added and u != v:
                chosen.append((u, v))
        yield _Panel(f"chosen by step {number}", list(chosen))


def _figure(instance: Instance, groups: list[list[_Panel]]) -> Figure:
    """Each group of panels begins a new row."""
    columns = min(_MOST_COLUMNS, max(map(len, groups)))
    rows = sum(math.ceil(len(group) / columns) for group in groups)
    row_height = 2.0 if columns == _MOST_COLUMNS else 2.45
    figure = new_figure("page" if columns > 1 else "column", row_height * rows)
    points = positions(instance)
    rows_above = 0
    for group in groups:
        for number, panel in enumerate(group, 1):
            ax = figure.add_subplot(rows, columns, rows_above * columns + number)
            title = "\n".join(plain(line) for line in panel.title.split("\n"))
            draw_arcs(ax, instance, points, panel.arcs, title, panel.squares)
        rows_above += math.ceil(len(group) / columns)
    return captioned(figure, _caption(instance, [panel for group in groups for panel in group]))


def _caption(instance: Instance, panels: list[_Panel]) -> str:
    parts = [f"{instance.name}. Each title ends in the weight of the arcs drawn."]
    if instance.coordinates is None:
        parts.append("The points are an embedding of the weights.")
    if any(panel.squares for panel in panels):
        parts.append("Circles are V₁ and squares V₂.")
    return sentences(*parts, marks_explained(panel.title for panel in panels))
