"""A list of arcs: two ends and a weight in each row. Each column that may be the weights gives a layout."""

from dataclasses import dataclass
from typing import NamedTuple

from workbench.errors import InputError, unknown_name
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.grid import Cells, Grid
from workbench.formats.tables.kinds.arc_weights import WeightColumns, lists_every_arc, read_arcs
from workbench.formats.tables.kinds.ends import EndColumns, end_columns, read_ends
from workbench.formats.tables.kinds.headings import Heading
from workbench.formats.tables.kinds.listings import Listing, headed_listings, near_miss
from workbench.formats.tables.kinds.nameless import nameless_arcs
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
        choices = _weight_columns(found, options)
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


def _weight_columns(found: _Found, options: Options) -> list[WeightColumns]:
    """Each way to choose the weights; only one if the option `weight` is given."""
    listing = found.listing
    others = [heading for heading in listing.headings if heading not in found.ends.tail + found.ends.head]
    candidates = _candidates(listing, others)
    way_back = _ways_back(candidates)
    if way_back and lists_every_arc(read_ends(listing, found.ends, options.decimal)):
        way_back = {}

    forwards = [heading for heading in candidates if heading not in way_back.values()]
    if options.weight is not None:
        named = _named_column(listing, others, options.weight)
        there = {back: forward for forward, back in way_back.items()}
        chosen = [there.get(named, named)]
    else:
        chosen = forwards or [_last_resort(listing, others)]
    return [
        WeightColumns(forward, way_back.get(forward), [each for each in forwards if each != forward])
        for forward in chosen
    ]


def _candidates(listing: Listing, others: list[Heading]) -> list[Heading]:
    """The columns that look like weights, whether or not they can be read."""
    unexplained = [each for each in others if not (listing.is_index(each) or each.end or each.coordinate)]
    unexplained = [each for each in unexplained if not _holds_moments(listing, each)]
    with_figures = [each for each in unexplained if listing.has_figures(each)]
    if any(heading.is_weight for heading in with_figures):
        return with_figures
    # The number of lanes must not win because the durations are missing, or written in words.
    return [each for each in unexplained if listing.looks_numeric(each) or each.is_weight]


def _holds_moments(listing: Listing, heading: Heading) -> bool:
    return heading.is_moment and not (listing.grid.kinds[listing.cells(heading)] == Kind.NUMBER).any()


def _ways_back(candidates: list[Heading]) -> dict[Heading, Heading]:
    """For a column such as cost, its reverse_cost. A bare "back" belongs to the column before it."""
    way_back = {}
    forwards = [heading for heading in candidates if not heading.is_backwards]
    for back in (heading for heading in candidates if heading.is_backwards):
        alike = [heading for heading in forwards if heading.quantity == back.quantity]
        before = [heading for heading in forwards if heading.column < back.column and not back.quantity]
        if alike or before:
            way_back[alike[0] if alike else before[-1]] = back
    return way_back


def _name(listing: Listing, heading: Heading) -> str:
    """What the option `weight` calls a column: its heading, or its place if that is not its own."""
    namesakes = sum(other.text == heading.text for other in listing.headings)
    return heading.text if heading.text and namesakes == 1 else listing.grid.column_name(heading.column)


def _named_column(listing: Listing, others: list[Heading], weight: str) -> Heading:
    names = {_name(listing, heading): heading for heading in others}
    if weight in names:
        return names[weight]
    for name, heading in names.items():
        if name.casefold() == weight.strip().casefold():
            return heading
    raise unknown_name("column of weights", weight, names)


def _last_resort(listing: Listing, others: list[Heading]) -> Heading:
    """With no column that looks like weights, the one whose cells are then reported as no numbers."""
    last_end = max(heading.column for heading in listing.headings if heading not in others)
    possible = [each for each in others if each.column > last_end and not each.coordinate]
    numeric = [heading for heading in possible if listing.looks_numeric(heading)]
    if not possible:
        raise InputError("the list of arcs has no column of weights")
    last = (numeric or possible)[-1]
    if numeric:
        raise InputError(
            f"the list of arcs has no column of weights; if they are those of {last.text!r}, "
            f"say weight = {_name(listing, last)!r} (--weight)"
        )
    return last


def _choice(listing: Listing, heading: Heading) -> Choice:
    grid = listing.grid
    cells = listing.cells(heading)
    kinds = grid.kinds[cells]
    # A figure says more than a word does.
    figures = cells[kinds >= Kind.NUMBER]
    filled = figures if len(figures) else cells[kinds == Kind.TEXT]
    name = repr(_name(listing, heading))
    seen = grid.mention(filled[0]) if len(filled) else f"the empty {grid.column_name(heading.column)}"
    place = "" if listing.heading_row is None else f"{grid.row_name(listing.heading_row)}: "
    return Choice(f"{place}the weights may be {{}}", name, "weight", name, "--weight", seen)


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
