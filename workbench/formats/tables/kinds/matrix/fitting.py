"""Whether a grid holds a matrix: with its first row and column of numbers as weights, or as labels."""

from typing import NamedTuple

from workbench.formats.tables.asides import MOST_ASIDES
from workbench.formats.tables.grid import MOST_COLUMNS, Grid
from workbench.formats.tables.kinds.matrix.arrangements import Arrangement, arrangements_in
from workbench.formats.tables.kinds.matrix.body import Body
from workbench.formats.tables.kinds.matrix.both_margins import BothMargins
from workbench.formats.tables.kinds.matrix.evidence import Judgement, judge, shared_labels
from workbench.formats.tables.kinds.matrix.not_square import too_long, why_not_square
from workbench.formats.tables.kinds.matrix.reading import Matrix
from workbench.formats.tables.kinds.matrix.shapes import is_strained
from workbench.formats.tables.layout import Choice, Evidence, Options, Verdict


def fit_matrix(grid: Grid, options: Options) -> Verdict:
    """It fits if the numbers form a square or a triangle, without the titles, footers and labels."""
    if options.weight is not None:
        return Verdict()
    if grid.height > min(MOST_COLUMNS, int(grid.widths.max())) + MOST_ASIDES:
        return too_long(grid)
    body = Body(grid)
    # Layouts that fit only with a flaw, and those that it would take an option to choose.
    strained: list[Matrix] = []
    weak: list[Matrix] = []
    # The longest span that fits is the matrix. A shorter one would leave out rows of it.
    for span in body.spans():
        layouts = _layouts(body, span, options)
        if not layouts or _best(layouts).evidence < Evidence.SHAPE:
            weak += layouts
        elif is_strained(body, _best(layouts).arrangement.shape):
            if not strained or _best(layouts).evidence > _best(strained).evidence:
                strained = layouts
        elif not strained or not _hides_a_flaw(_best(layouts), _best(strained)):
            return Verdict(layouts)
    return Verdict(strained) if strained else why_not_square(body)._replace(layouts=weak[:1])


def _best(layouts: list[Matrix]) -> Matrix:
    return max(layouts, key=lambda layout: layout.evidence)


def _hides_a_flaw(shorter: Matrix, flawed: Matrix) -> bool:
    """Whether a shorter span fits only because it leaves out a flawed row that belongs to the matrix."""
    arrangement = flawed.arrangement
    if shared_labels(flawed.grid, arrangement) == len(arrangement.shape.all_rows):
        return True
    if shorter.evidence < flawed.evidence:
        return True
    # A triangle without its tip and its first column is a triangle again.
    is_as_even = shorter.evidence == flawed.evidence == Evidence.DIAGONAL
    return is_as_even and bool(shorter.arrangement.numbered_margins)


class _Judged(NamedTuple):
    arrangement: Arrangement
    judgement: Judgement


def _layouts(body: Body, span: range, options: Options) -> list[Matrix]:
    """The best one that takes some numbers as labels, and one that takes them all as weights."""
    judged = [_judged(body, each, options.labelled) for each in arrangements_in(body, span)]
    with_labels = [each for each in judged if each.arrangement.numbered_margins]
    as_weights = [each for each in judged if not each.arrangement.numbered_margins]
    rival = max(with_labels, key=lambda each: each.judgement.evidence, default=None)
    if rival is None:
        return [_layout(body.grid, options, each, choice=None, notes=[]) for each in as_weights[:1]]

    against = rival.judgement.against
    if against is None or against == body.grid.nowhere:
        seen = body.grid.row_name(span.start)
    else:
        seen = body.grid.mention(against)
    choice = Choice(
        question=f"the first {rival.arrangement.numbered_margins} may be {{}}",
        answer="labels",
        option="labelled",
        value="true",
        flag="--labelled",
        seen=seen,
    )
    layouts = [_layout(body.grid, options, rival, choice, [rival.judgement.note])]
    if as_weights:
        opposite = choice._replace(answer="weights", value="false", flag="--unlabelled")
        doubts = [each.judgement.note_if_passed_over for each in with_labels]
        layouts.append(_layout(body.grid, options, as_weights[0], opposite, doubts))
    return layouts


def _judged(body: Body, arrangement: Arrangement, labelled: bool | None) -> _Judged:
    side = arrangement.numbered_column
    top = arrangement.label_row if arrangement.has_numbered_top else None
    if side and top and side is arrangement.label_column:
        return _Judged(arrangement, BothMargins(body, arrangement, side, top).judge(labelled))
    return _Judged(arrangement, judge(body, arrangement, labelled))


def _layout(grid: Grid, options: Options, judged: _Judged, choice: Choice | None, notes: list[str]) -> Matrix:
    arrangement = judged.arrangement
    return Matrix(
        grid=grid,
        options=options,
        evidence=judged.judgement.evidence,
        heading_row=arrangement.label_row.row if arrangement.label_row else None,
        rows=arrangement.shape.all_rows,
        choice=choice,
        arrangement=arrangement,
        notes=[note for note in notes if note],
    )
