"""The one place that decides how a grid is read.

Each kind of table says whether it fits. If one layout has more evidence than all others, it is taken, and
whatever it leaves out is named in a note. If several are level, or data would be left out, the error says so.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NoReturn

from workbench.errors import InputError, NoInstance
from workbench.formats.tables.asides import outline
from workbench.formats.tables.grid import Grid
from workbench.formats.tables.kinds.arcs import fit_arcs
from workbench.formats.tables.kinds.matrix.fitting import fit_matrix
from workbench.formats.tables.kinds.points import fit_points
from workbench.formats.tables.layout import (
    LARGEST_BY_CHANCE,
    Choice,
    Evidence,
    Layout,
    Options,
    Reading,
    Verdict,
)
from workbench.formats.tables.leftovers import Leftovers

TableKind = Callable[[Grid, Options], Verdict]

LISTS: tuple[TableKind, ...] = (fit_arcs, fit_points)
KINDS = (*LISTS, fit_matrix)


def read_grid(grid: Grid, options: Options, kinds: Sequence[TableKind] = KINDS) -> Reading:
    """The instance in a grid.

    Raises
    ------
    NoInstance
        If nothing in it looks like an instance.
    InputError
        If it looks like one, and has a flaw or several readings.
    """
    if not grid.height:
        raise NoInstance("the table has no cells")
    verdicts = [fit(grid, options) for fit in kinds]
    layout = _only_layout(verdicts)
    try:
        reading = _accounted_reading(layout)
    except InputError as error:
        if layout.evidence <= Evidence.SHAPE and len(layout.rows) <= LARGEST_BY_CHANCE:
            raise NoInstance(str(error)) from None
        raise
    notes = dict.fromkeys([*grid.source.notes, *_notes_on_rivals(layout, verdicts), *reading.notes])
    return replace(reading, notes=list(notes))


def _notes_on_rivals(layout: Layout, verdicts: list[Verdict]) -> list[str]:
    """Two points, such as (0, 3) and (4, 0), can look just like the matrix of the nodes x and y."""
    rivals = [
        rival for verdict in verdicts for rival in verdict.layouts if rival.evidence == Evidence.HEADINGS
    ]
    if layout.evidence != Evidence.DIAGONAL or not any(rival.rows == layout.rows for rival in rivals):
        return []
    return ["the diagonal is even, so this was read as a matrix; if it is a list, add a column of names"]


def _accounted_reading(layout: Layout) -> Reading:
    leftovers = Leftovers(layout)
    leftovers.check_hold_no_data()
    reading = layout.read()
    leftovers.check_are_no_nodes(reading.labels)
    return replace(reading, notes=[*leftovers.notes(), *reading.notes])


def _only_layout(verdicts: list[Verdict]) -> Layout:
    offered = [layout for verdict in verdicts for layout in verdict.layouts]
    layouts = [layout for layout in offered if not any(_is_part_of(layout, other) for other in offered)]
    most = max((layout.evidence for layout in layouts), default=Evidence.NONE)
    # A mere square of numbers does not outweigh the headings of a list with a flaw.
    has_flawed_rival = any(verdict.is_close and not verdict.layouts for verdict in verdicts)
    if most == Evidence.NONE or (most <= Evidence.SHAPE and has_flawed_rival):
        _refuse_as_none_fits(verdicts, [layout for layout in layouts if layout.evidence == Evidence.NONE])
    best = [layout for layout in layouts if layout.evidence == most]
    # If none can be read, no option would help. The first then says what is wrong.
    if len(best) > 1 and any(map(_can_be_read, best)):
        _refuse_as_several_fit([layout.choice for layout in best if layout.choice])
    return best[0]


def _is_part_of(layout: Layout, other: Layout) -> bool:
    """A few rows of one kind of table may happen to look like another kind."""
    if type(other) is type(layout) or other.evidence < Evidence.PAIRS:
        return False
    if layout.evidence == Evidence.HEADINGS and other.evidence < Evidence.HEADINGS:
        return False
    heading_row = layout.heading_row
    if heading_row is None:
        return _is_within(layout.rows, other.rows) and layout.rows != other.rows
    rows = range(heading_row, layout.rows.stop)
    # The first item of a list is no row of labels.
    starts_with_item = outline(layout.grid, heading_row).figures > 0 and other.evidence == Evidence.HEADINGS
    return _is_within(rows, other.rows) and (rows != other.rows or starts_with_item)


def _is_within(rows: range, others: range) -> bool:
    return others.start <= rows.start and rows.stop <= others.stop


def _refuse_as_several_fit(choices: list[Choice]) -> NoReturn:
    question = choices[0].question.format(" or ".join(choice.answer for choice in choices))
    values = " or ".join(choice.value for choice in choices)
    flags = ", ".join(dict.fromkeys(choice.flag for choice in choices))
    seen = ", and ".join(dict.fromkeys(choice.seen for choice in choices))
    raise InputError(f"{question}; say which with {choices[0].option} = {values} ({flags}). See {seen}")


def _refuse_as_none_fits(verdicts: list[Verdict], on_request: list[Layout]) -> NoReturn:
    """An option is offered only after trying that it helps."""
    close = [verdict for verdict in verdicts if verdict.is_close]
    sentences = [verdict.reason for verdict in close[:1] or verdicts if verdict.reason]
    for layout in filter(_can_be_read, on_request):
        if choice := layout.choice:
            sentences.append(
                f"or {choice.question.format(choice.answer)}, in spite of {choice.seen}; "
                f"if so, say {choice.option} = {choice.value} ({choice.flag})"
            )
    first, *others = sentences
    message = ". ".join([first, *(sentence[0].upper() + sentence[1:] for sentence in others)])
    raise InputError(message) if close else NoInstance(message)


def _can_be_read(layout: Layout) -> bool:
    try:
        _accounted_reading(layout)
    except InputError:
        return False
    return True
