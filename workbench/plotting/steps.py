"""The recorded steps of an algorithm on the decision object, a panel for each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from workbench.algorithms.decisions import ChoiceDecision, CoverDecision
from workbench.algorithms.recording import Recording
from workbench.instance import Instance
from workbench.plotting.style import captioned, new_figure, plain
from workbench.plotting.tours import draw_arcs, positions
from workbench.plotting.words import marks_explained, sentences
from workbench.solution import Solution
from workbench.tours import Arc, tour_arcs

_MOST_PANELS = 8
_SETS = ("nodes", "V", "V_bar")


class _Panel(NamedTuple):
    title: str
    arcs: list[Arc]
    squares: Sequence[int] = ()


def draw_steps(recording: Recording) -> Figure:
    """A figure of what `wb.record` kept: the notes, or else the covers and the chosen arcs; and the tour.

    A noted list of nodes is drawn as a cycle, and as a path if its name holds "path". Of a recursion, whose
    notes have `nodes`, the top level is drawn.
    """
    return _figure(recording.instance, [_steps(recording)])


def solutions_figure(solutions: Mapping[str, Solution], recordings: Sequence[Recording]) -> Figure:
    """The tours of one instance side by side, and under them each recording's steps."""
    tours = [_Panel(label, tour_arcs(solution.tour)) for label, solution in solutions.items()]
    steps = [[p._replace(title=f"{each.label}\n{p.title}") for p in _steps(each)[:-1]] for each in recordings]
    return _figure(next(iter(solutions.values())).instance, [tours, *filter(None, steps)])


def _steps(recording: Recording) -> list[_Panel]:
    notes = recording.notes[-1:] if recording.notes and "nodes" in recording.notes[-1] else recording.notes
    panels = [panel for note in notes for panel in _noted(note, recording.instance.n)] or list(
        _traced(recording)
    )
    tour = _Panel(recording.label, tour_arcs(recording.tour))
    if panels and panels[-1].title == "tour" and set(panels[-1].arcs) == set(tour.arcs):
        panels.pop()
    if len(panels) > _MOST_PANELS:
        panels = [panels[round(at)] for at in np.linspace(0, len(panels) - 1, _MOST_PANELS)]
    return [*panels, tour]


def _as_walks(value: Any, n: int) -> list[list[int]]:
    def is_walk(nodes: Any) -> bool:
        return isinstance(nodes, list | tuple | np.ndarray) and all(
            isinstance(v, Integral) and 0 <= int(v) < n for v in nodes
        )

    walks = (
        [value]
        if is_walk(value)
        else value
        if isinstance(value, list | tuple) and all(map(is_walk, value))
        else []
    )
    return [list(map(int, walk)) for walk in walks if len(walk)]


def _noted(note: dict[str, Any], n: int) -> Iterator[_Panel]:
    sides = _as_walks(note.get("V"), n)
    squares = sides[1] if len(sides) == 2 else ()
    for name, value in note.items():
        walks = [] if name in _SETS else _as_walks(value, n)
        parts = [list(pairwise(walk)) if "path" in name else tour_arcs(walk) for walk in walks]
        nodes = [node for walk in walks for node in walk]
        if len(walks) > 1 and (len(set(nodes)) < len(nodes) or name == "T"):
            yield from (
                _Panel(f"{name}, {k} of {len(parts)}", arcs, squares) for k, arcs in enumerate(parts, 1)
            )
        elif any(parts):
            yield _Panel("cover C" if name == "C" else name, [arc for arcs in parts for arc in arcs], squares)


def _traced(recording: Recording) -> Iterator[_Panel]:
    chosen: dict[Arc, None] = {}
    for number, decision in enumerate(recording.trace, 1):
        if isinstance(decision, CoverDecision):
            yield _Panel("cover", [arc for cycle in decision.cycles for arc in tour_arcs(cycle)])
        elif isinstance(decision, ChoiceDecision):
            for u, v, *factor in decision.options[decision.chosen]:
                chosen.pop((u, v), None)
                chosen |= {(u, v): None} if u != v and (not factor or factor[0] > 0) else {}
            yield _Panel(f"chosen by step {number}", list(chosen))


def _figure(instance: Instance, groups: list[list[_Panel]]) -> Figure:
    columns = min(4, max(map(len, groups)))
    rows = sum(math.ceil(len(group) / columns) for group in groups)
    figure, points, at = (
        new_figure("page" if columns > 1 else "column", (2.0 if columns == 4 else 2.45) * rows),
        positions(instance),
        0,
    )
    for group in groups:
        for k, panel in enumerate(group, at + 1):
            title = "\n".join(map(plain, panel.title.split("\n")))
            draw_arcs(
                figure.add_subplot(rows, columns, k), instance, points, panel.arcs, title, panel.squares
            )
        at += math.ceil(len(group) / columns) * columns
    panels = [panel for group in groups for panel in group]
    caption = sentences(
        f"{instance.name}. Each title ends in the weight of the arcs drawn.",
        "The points are an embedding of the weights." * (instance.coordinates is None),
        "Circles are V₁ and squares V₂." * any(panel.squares for panel in panels),
        marks_explained(panel.title for panel in panels),
    )
    return captioned(figure, caption)
