"""What lists of arcs, points and places share: a row of headings, and below it one item to a row."""

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from workbench.errors import InputError
from workbench.formats.tables.asides import outline
from workbench.formats.tables.forms import Form, Kind
from workbench.formats.tables.grid import Cells, Grid, quoted
from workbench.formats.tables.kinds.footers import end_of_list
from workbench.formats.tables.kinds.headings import Heading, heading_of
from workbench.support.text import some_of

# A list starts within this many rows, and has fewer columns than this.
FIRST_ROWS = 30
_MOST_HEADINGS = 100
_WHOLE_NUMBER = re.compile(r"0|[1-9][0-9]{0,17}")


@dataclass(frozen=True)
class Listing:
    """A list in a grid. Each of its columns has a heading, which may be empty."""

    grid: Grid
    heading_row: int | None
    headings: list[Heading]
    rows: range

    def cells(self, heading: Heading) -> Cells:
        """Those below a heading."""
        return self.grid.column(self.rows, heading.column)

    def place(self, item: int, heading: Heading) -> str:
        """Where the item with this index has its cell below a heading."""
        return self.grid.place_at(self.rows[item], heading.column)

    def heading_cells(self, used: list[Heading]) -> list[Cells]:
        """The headings of the columns in use; and a DataFrame's index, which heads its rows."""
        source = self.grid.source
        cells = [self.cells(heading) for heading in self.headings[: source.index_width] if not heading.text]
        if self.heading_row is not None:
            row = self.grid.row(self.heading_row)
            cells.append(row[np.isin(self.grid.texts(row), ["#", *(heading.text for heading in used)])])
        return cells

    def is_index(self, heading: Heading) -> bool:
        """Whether a column names or numbers the items. Programs often put one first, without a heading."""
        if heading.column < self.grid.source.index_width:
            return True
        if heading.words:
            return heading.is_id
        first_column = outline(self.grid, self.rows.start).first_column if self.rows else 0
        return heading.column <= first_column

    def has_numbers(self, heading: Heading) -> bool:
        """Whether most of what a column holds are numbers."""
        return self._is_mostly(heading, lambda form: form.kind is Kind.NUMBER)

    def has_figures(self, heading: Heading) -> bool:
        """Whether most of what a column holds are numbers, durations or errors."""
        return self._is_mostly(heading, lambda form: form.kind >= Kind.NUMBER)

    def looks_numeric(self, heading: Heading) -> bool:
        """Whether most of what a column holds seems meant as amounts, even if we cannot read them."""
        return self._is_mostly(heading, lambda form: form.looks_numeric)

    def _is_mostly(self, heading: Heading, test: Callable[[Form], bool]) -> bool:
        counts = self.grid.form_counts(self.cells(heading))
        filled = sum(count for form, count in counts.items() if form.kind >= Kind.TEXT)
        passing = sum(count for form, count in counts.items() if test(form))
        return passing > 0 and 2 * passing >= filled

    def advice_on_footer(self, item: int) -> str:
        """The end of an error about an item: what to do if its row, which has no figure, is none."""
        row = outline(self.grid, self.rows[item])
        is_last = item == len(self.rows) - 1
        if row.figures or not is_last:
            return ""
        return f". If {quoted(row.opening)} is a footer, put '# ' before it"

    def check_rows(self) -> None:
        """Refuse a list without rows, and a row with more cells than there are headings."""
        grid = self.grid
        if not self.rows:
            raise InputError(f"{grid.row_name(grid.height - 1)}: no line of the list follows its headings")
        widths = grid.widths[self.rows.start : self.rows.stop]
        for column in range(len(self.headings), int(widths.max())):
            cells = grid.column(self.rows, column)
            beyond = cells[grid.kinds[cells] != Kind.EMPTY]
            if len(beyond):
                raise InputError(
                    f"{grid.place(beyond[0])}: the cell {grid.quote(beyond[0])} stands beyond the last column"
                )


def headed_listings(
    grid: Grid, is_wanted: Callable[[list[Heading]], object], item_has_one_label: bool
) -> Iterator[Listing]:
    """The lists below rows that may be headings, and that `is_wanted` accepts."""
    for row in range(min(FIRST_ROWS, grid.height)):
        found = outline(grid, row)
        if found.figures or found.filled >= _MOST_HEADINGS:
            continue
        headings = headings_in(grid, row)
        if not is_wanted(headings):
            continue
        # Among places, such a row might be one that lacks its coordinates.
        has_units = not item_has_one_label and _is_row_of_units(grid, row + 1)
        first = row + 2 if has_units else row + 1
        if first == grid.height or _is_item(grid, first, len(headings)):
            yield Listing(grid, row, headings, range(first, end_of_list(grid, first, item_has_one_label)))


def near_miss(grid: Grid) -> str:
    """For an error, where no list fits: the first row with any heading of a list, if there is one."""
    for row in range(min(FIRST_ROWS, grid.height - 1)):
        if outline(grid, row).filled < _MOST_HEADINGS:
            headings = [heading for heading in headings_in(grid, row) if heading.text]
            if any(heading.end or heading.coordinate for heading in headings):
                texts = some_of(quoted(heading.text) for heading in headings)
                return f"{grid.row_name(row)} has {texts}, which are not the headings of a list"
    return ""


def headings_in(grid: Grid, row: int) -> list[Heading]:
    """One for each cell of a row."""
    texts = grid.texts(grid.row(row))
    # numpy writes "# x y", where the # heads no column.
    if texts[0] == "#" and row + 1 < grid.height and len(texts) > grid.widths[row + 1]:
        texts = texts[1:]
    return [heading_of(column, text) for column, text in enumerate(texts)]


def _is_row_of_units(grid: Grid, row: int) -> bool:
    """Such as ",,(km)": words that stand only above the figures of the next row."""
    if row + 1 >= grid.height or outline(grid, row).figures:
        return False
    columns = np.flatnonzero(grid.kinds[grid.row(row)])
    below = grid.kinds[grid.block([row + 1], columns)]
    return 0 < len(columns) < outline(grid, row + 1).filled - 1 and bool((below >= Kind.NUMBER).all())


def _is_item(grid: Grid, row: int, width: int) -> bool:
    """A title such as "from Mill to Dock" is followed by the true headings, or by rows of another length."""
    rows = range(row, min(row + 3, grid.height))
    fitting = [each for each in rows if grid.widths[each] > 1 and outline(grid, each).last_column < width]
    if 2 * len(fitting) < len(rows):
        return False
    return not _names_columns(grid, row)


def _names_columns(grid: Grid, row: int) -> bool:
    """Nodes, too, may be called x and y."""
    known = [heading for heading in headings_in(grid, row) if heading.end or heading.coordinate]
    return len(known) >= 2 and not outline(grid, row).figures


def as_labels(labels: list[Hashable]) -> list[Hashable]:
    """Texts that are all plain whole numbers become those."""
    if all(isinstance(label, str) and _WHOLE_NUMBER.fullmatch(label) for label in labels):
        return [int(str(label)) for label in labels]
    return labels
