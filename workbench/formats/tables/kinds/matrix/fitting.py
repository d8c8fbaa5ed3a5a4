"""Whether a grid holds a matrix: with its first row and column of numbers as weights, as labels, or either way."""

from workbench.formats.tables.grid import MOST_COLUMNS, Grid
from workbench.formats.tables.kinds.matrix.arrangements import Arrangement, arrangements_in
from workbench.formats.tables.kinds.matrix.body import Body
from workbench.formats.tables.kinds.matrix.evidence import Judgement, judge
from workbench.formats.tables.kinds.matrix.not_square import too_long, why_not_square
from workbench.formats.tables.kinds.matrix.reading import Matrix
from workbench.formats.tables.kinds.matrix.shapes import is_strained
from workbench.formats.tables.layout import Choice, Evidence, Options, Verdict
from workbench.formats.tables.leftovers import MOST_ASIDES


def fit_matrix(grid: Grid, options: Options) -> Verdict:
    """It fits if the numbers form a square or a triangle, without the titles, footers and labels around them."""
    if options.weight is not None:
        return Verdict()
    if grid.height > min(MOST_COLUMNS, int(grid.widths.max())) + MOST_ASIDES:
        return too_long(grid)
    body = Body(grid)
    strained: list[Matrix] = []
    weak: list[Matrix] = []
    # The longest span that fits is the matrix. A shorter one would leave out rows of it.
    for span in body.spans():
        layouts = _layouts(body, list(arrangements_in(body, span)), options)
        if not layouts or _best(layouts).evidence < Evidence.SHAPE:
            weak += layouts
        elif is_strained(body, _best(layouts).arrangement.shape):
            strained = strained or layouts
        elif not strained or not _is_made_of(_best(layouts), _best(strained)):
            return Verdict(layouts)
    return Verdict(strained) if strained else why_not_square(body)._replace(layouts=weak[:1])


def _best(layouts: list[Matrix]) -> Matrix:
    return max(layouts, key=lambda layout: layout.evidence)


def _is_made_of(shorter: Matrix, flawed: Matrix) -> bool:
    """A triangle without its tip and its first column is a triangle again, and must not hide the flaw."""
    return (
        bool(shorter.arrangement.numbered_margins)
        and shorter.evidence <= flawed.evidence == Evidence.DIAGONAL
    )


def _layouts(body: Body, arrangements: list[Arrangement], options: Options) -> list[Matrix]:
    """The best one that takes numbers as labels, and the one that takes them all as weights."""
    judged = [(each, judge(body, each, options.labelled)) for each in arrangements]
    with_labels = [(each, judgement) for each, judgement in judged if each.numbered_margins]
    as_weights = [(each, judgement) for each, judgement in judged if not each.numbered_margins]
    doubts = [judgement.note_if_passed_over for _, judgement in with_labels if options.labelled is None]

    layouts = []
    seen = Judgement(Evidence.NONE)
    margins = "row and column"
    if with_labels:
        arrangement, seen = max(with_labels, key=lambda pair: pair[1].evidence)
        margins = arrangement.numbered_margins
        choice = _choice(body, margins, seen, is_labelled=True)
        layouts.append(_layout(body, arrangement, options, seen.evidence, choice, [seen.note]))
    for arrangement, judgement in as_weights[:1]:
        choice = _choice(body, margins, seen, is_labelled=False)
        layouts.append(_layout(body, arrangement, options, judgement.evidence, choice, doubts))
    return layouts


def _choice(body: Body, margins: str, for_labels: Judgement, is_labelled: bool) -> Choice:
    grid = body.grid
    cell = for_labels.against
    return Choice(
        question=f"the first {margins} may be {{}}",
        answer="labels" if is_labelled else "weights",
        option="labelled",
        value="true" if is_labelled else "false",
        flag="--labelled" if is_labelled else "--unlabelled",
        seen=grid.row_name(body.core.start) if cell in (None, grid.nowhere) else grid.mention(int(cell or 0)),
    )


def _layout(
    body: Body,
    arrangement: Arrangement,
    options: Options,
    evidence: Evidence,
    choice: Choice,
    notes: list[str],
) -> Matrix:
    return Matrix(
        grid=body.grid,
        options=options,
        evidence=evidence,
        heading_row=arrangement.label_row.row if arrangement.label_row else None,
        rows=arrangement.shape.all_rows,
        choice=choice,
        arrangement=arrangement,
        notes=[note for note in notes if note],
    )
