"""A list of arcs: two ends and a weight in each row. Each column that may be the weights gives a layout."""

from dataclasses import dataclass
from typing import NamedTuple

from workbench.errors import InputError
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid
from workbench.formats.tables.kinds.arc_weights import read_arcs
from workbench.formats.tables.kinds.ends import EndColumns, end_columns, read_ends
from workbench.formats.tables.kinds.headings import Heading
from workbench.formats.tables.kinds.listings import Listing, headed_listings, near_miss
from workbench.formats.tables.kinds.nameless import nameless_arcs
from workbench.formats.tables.kinds.weight_columns import WeightColumns, option_value, weight_columns
from workbench.formats.tables.layout import Choice, Evidence, Layout, Options, Reading, Role, Verdict


class _Found(NamedTuple):
    listing: Listing
    ends: EndColumns
    evidence: Evidence
    notes: list[str]


def fit_arcs(grid: Grid, options: Options) -> Verdict:
    """It fits if headings name the two ends, or if two of three columns pair up the same nodes."""
    found = _headed(grid) or _nameless(grid, options)
    if found is None:
        reason = near_miss(grid)
        if reason or options.weight is None:
            return Verdict(reason=reason)
        return Verdict(
            reason=f"weight = {options.weight!r} names a column, but no header has the columns from and to"
        )
    try:
        choices = weight_columns(found.listing, found.ends, options)
    except InputError as error:
        row = found.listing.heading_row
        return Verdict(reason=str(error) if row is None else f"{grid.row_name(row)}: {error}", is_close=True)
    layouts = [
        ArcList(
            grid=grid,
            options=options,
            evidence=found.evidence,
            heading_row=found.listing.heading_row,
            choice=_choice(found.listing, columns.forward),
            rows=found.listing.rows,
            listing=found.listing,
            ends=found.ends,
            weight_columns=columns,
            notes=found.notes,
        )
        for columns in choices
    ]
    return Verdict(layouts)


def _headed(grid: Grid) -> _Found | None:
    for listing in headed_listings(grid, end_columns, item_has_one_label=False):
        if ends := end_columns(listing.headings):
            return _Found(listing, ends, Evidence.HEADINGS, [])
    return None


def _nameless(grid: Grid, options: Options) -> _Found | None:
    found = nameless_arcs(grid, options.labelled)
    return None if found is None else _Found(found.listing, found.ends, Evidence.PAIRS, found.notes)


def _choice(listing: Listing, heading: Heading) -> Choice:
    grid = listing.grid
    cells = listing.cells(heading)
    kinds = grid.kinds[cells]
    # A figure says more than a word does.
    figures = cells[kinds >= Kind.NUMBER]
    filled = figures if len(figures) else cells[kinds == Kind.TEXT]
    name = repr(option_value(listing, heading))
    seen = grid.mention(filled[0]) if len(filled) else f"the empty {grid.column_name(heading.column)}"
    place = "" if listing.heading_row is None else f"{grid.row_name(listing.heading_row)}: "
    return Choice(
        f"{place}the weights may be {{}}",
        answer=name,
        option="weight",
        value=name,
        flag="--weight",
        seen=seen,
    )


@dataclass(frozen=True, kw_only=True)
class ArcList(Layout):
    """`notes` say what was assumed to find the columns."""

    listing: Listing
    ends: EndColumns
    weight_columns: WeightColumns
    notes: list[str]

    def roles(self) -> dict[Role, list[Cells]]:
        """The ends count as labels."""
        ends = self.ends.tail + self.ends.head
        weights = self.weight_columns.used
        return {
            Role.WEIGHT: [self.listing.cells(heading) for heading in weights],
            Role.LABEL: [self.listing.cells(heading) for heading in ends],
            Role.HEADING: self.listing.heading_cells(ends + weights),
        }

    def read(self) -> Reading:
        """Every arc must be listed, or else each pair of nodes once."""
        self.listing.check_rows()
        self._check_is_one_list()
        ends = read_ends(self.listing, self.ends, self.options.decimal)
        reading = read_arcs(self.listing, ends, self.weight_columns, self.options.decimal)
        return Reading(
            reading.weights, ends.labels, [*self.notes, *ends.notes, *reading.notes], ends.coordinates
        )

    def _check_is_one_list(self) -> None:
        """The weights of a second list, beside the first, must not get the ends of the first."""
        tail = self.ends.tail[0]
        twins = [each for each in self.listing.headings if each != tail and each.words == tail.words]
        if twins and tail.text and self.heading_row is not None:
            raise InputError(
                f"{self.grid.place_at(self.heading_row, twins[0].column)}: a second list starts at "
                f"{twins[0].text!r}; a file or sheet must hold one table"
            )
