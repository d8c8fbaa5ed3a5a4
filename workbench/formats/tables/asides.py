"""Tell the rows of a table from the asides around them: titles, footers and totals."""

import re
from typing import NamedTuple

import numpy as np

from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Grid, Mask

# Titles and footers are a few rows. More than this many are part of some other table.
MOST_ASIDES = 1000
# What a spreadsheet calls a last row or column that is no node.
TOTALS = {"total", "totals", "sum", "all", "grand total"}
# A total may have been rounded.
TOLERANCE_OF_A_TOTAL = 1e-3

_SUMMARY = re.compile(
    r"(\w+ )?(totals?|sums?|summe|gesamt|somme|suma|totale|totaal|итого|合计|σ|∑"
    r"|average|avg|mean|mittelwert|median|min(imum)?|max(imum)?)( .*)?|all|count",
    re.I,
)
_REMARK = re.compile(r"[#%*©(`]|//|[^:=]*[^\W\d] ?[:=]")
_CLOSING_WORDS = {"end", "eof", "note", "notes", "remarks"}


class RowOutline(NamedTuple):
    """What a row holds, in brief. A figure is a cell that may be a weight: a number, a duration or an error.

    Attributes
    ----------
    figures, words, dashes
        How many cells it has of each sort.
    opening
        The text of its first cell that is not empty.
    first_column
        Where that stands.
    first_figure, last_figure
        The columns of those; −1 if it has none.
    last_column
        That of its last cell that is not empty.
    """

    figures: int
    words: int
    dashes: int
    opening: str
    first_column: int
    first_figure: int
    last_figure: int
    last_column: int

    @property
    def filled(self) -> int:
        """How many of its cells are not empty."""
        return self.figures + self.words + self.dashes

    @property
    def is_comment(self) -> bool:
        """Whether it opens with a # that is a cell of its own, as the header that numpy saves does."""
        return self.opening == "#"

    @property
    def is_remark(self) -> bool:
        """Whether it opens as a remark does: "# seed 4", "Source: survey" or "n = 4"."""
        if self.filled == 1 and self.opening.lower() in _CLOSING_WORDS:
            return True
        return self.first_figure != self.first_column and bool(_REMARK.match(self.opening))

    @property
    def is_summary(self) -> bool:
        """Whether it opens with a word such as "Total" or "Mean"."""
        return bool(_SUMMARY.fullmatch(self.opening))


def outline(grid: Grid, row: int, is_figure: Mask | None = None) -> RowOutline:
    """The outline of a row. `is_figure` says for every cell of the grid whether it counts as one."""
    cells = grid.row(row)
    kinds = grid.kinds[cells]
    filled = np.flatnonzero(kinds != Kind.EMPTY).tolist()
    has_figure = kinds >= Kind.NUMBER if is_figure is None else is_figure[cells]
    figures = np.flatnonzero(has_figure).tolist()
    dashes = int(np.count_nonzero(kinds == Kind.DASH))
    return RowOutline(
        figures=len(figures),
        words=len(filled) - len(figures) - dashes,
        dashes=dashes,
        opening=grid.text(cells[filled[0]]) if len(filled) else "",
        first_column=min(filled, default=0),
        first_figure=min(figures, default=-1),
        last_figure=max(figures, default=-1),
        last_column=max(filled, default=0),
    )


def holds_data(row: RowOutline) -> bool:
    """Whether it is mostly figures, and does not say that it is a remark or a total."""
    if row.is_remark or row.is_summary:
        return False
    return row.figures >= 2 and row.figures > row.words
