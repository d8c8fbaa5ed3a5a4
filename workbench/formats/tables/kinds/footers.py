"""Where a list ends. A last row that might be an item with empty cells is refused, and not dropped."""

from workbench.formats.tables.asides import MOST_ASIDES, RowOutline, outline
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Grid
from workbench.formats.tables.sources.splitting import WHITESPACE

# A lone cell is no label if it has this many words, and a full stop or no empty cells beside it.
_WORDS_OF_A_PHRASE = 3
# Nor is it if it has this many, and clearly more than the labels have.
_WORDS_OF_A_SENTENCE = 5
# So many labels, or rows of a footer, are looked at.
_SAMPLE = 30


def end_of_list(grid: Grid, first: int, item_has_one_label: bool) -> int:
    """The row after the last item of the list that starts in the row `first`.

    If an item has one label, as a place has, then a lone word may be an item that lacks its numbers.
    """
    if grid.source.heading_rows:
        # A DataFrame has no footers.
        return grid.height
    end = grid.height
    earliest = max(first + 1, grid.height - MOST_ASIDES)
    while end > earliest and _is_footer(grid, end - 1, first, item_has_one_label):
        end -= 1
    return end


def _is_footer(grid: Grid, row: int, first: int, item_has_one_label: bool) -> bool:
    last = outline(grid, row)
    # The first item may have lost a cell.
    items = [outline(grid, each) for each in range(first, row)[:2]]
    item = max(items, key=lambda each: each.filled)
    if _says_so(last, item):
        return True
    # Between spaces, one text is as many cells as it has words.
    is_one_text = not last.figures and (last.filled == 1 or grid.source.delimiter == WHITESPACE)
    if not is_one_text:
        return False
    if _is_set_apart(grid, row, first):
        return True
    if last.filled == item.filled:
        return False
    return not item_has_one_label or _is_unlike_a_label(grid, row, first)


def _says_so(last: RowOutline, item: RowOutline) -> bool:
    """As "# end", "Source: survey" and "Total" do, unless the labels are written in the same way."""
    is_short = last.filled < item.filled
    if last.opening.startswith("# ") or (last.is_summary and is_short):
        return True
    is_like_the_labels = item.is_remark and item.opening[0] == last.opening[0]
    if not last.is_remark or is_like_the_labels:
        return False
    return last.opening.startswith("#") or is_short or last.figures < item.figures


def _is_set_apart(grid: Grid, row: int, first: int) -> bool:
    """Whether it stands among rows of words that follow a wider gap than there is between the items."""
    usual_step = grid.lines[first + 1] - grid.lines[first] if row > first + 1 else 1
    while row > max(first, grid.height - _SAMPLE) and not outline(grid, row).figures:
        if grid.lines[row] - grid.lines[row - 1] > usual_step:
            return True
        row -= 1
    return False


def _is_unlike_a_label(grid: Grid, row: int, first: int) -> bool:
    last = outline(grid, row)
    above = grid.column(range(first, row)[:_SAMPLE], last.first_column)
    if grid.kinds[above[0]] not in (Kind.TEXT, Kind.DASH):
        return True
    words = last.filled if last.filled > 1 else len(last.opening.split())
    if grid.widths[row] == 1 or last.opening.endswith("."):
        return words >= _WORDS_OF_A_PHRASE
    longest_label = max(len(label.split()) for label in grid.texts(above))
    return words >= _WORDS_OF_A_SENTENCE and words > longest_label + 1
