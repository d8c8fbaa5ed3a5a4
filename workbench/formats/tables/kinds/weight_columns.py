"""Which columns of a list of arcs may hold its weights, and which hold the way back."""

from typing import NamedTuple

import numpy as np

from workbench.errors import InputError, unknown_name
from workbench.formats.tables.forms import Kind
from workbench.formats.tables.kinds.ends import EndColumns, read_ends
from workbench.formats.tables.kinds.headings import Heading
from workbench.formats.tables.kinds.listings import Listing
from workbench.formats.tables.layout import Options


class WeightColumns(NamedTuple):
    """The column of the weights; that of the way back, if there is one; and others that look like weights."""

    forward: Heading
    back: Heading | None
    passed_over: list[Heading]

    @property
    def used(self) -> list[Heading]:
        """Those that are read."""
        return [self.forward] if self.back is None else [self.forward, self.back]


def weight_columns(listing: Listing, ends: EndColumns, options: Options) -> list[WeightColumns]:
    """Each way to choose the weights; only one if the option `weight` is given."""
    others = [heading for heading in listing.headings if heading not in ends.tail + ends.head]
    candidates = _candidates(listing, others)
    way_back = _ways_back(candidates, others)
    if way_back and _lists_every_arc(listing, ends, options):
        way_back = {}

    forwards = [heading for heading in candidates if heading not in way_back.values()]
    if options.weight is not None:
        named = _named_column(listing, others, options.weight)
        way_there = {back: forward for forward, back in way_back.items()}
        chosen = [way_there.get(named, named)]
    else:
        chosen = forwards or [_last_resort(listing, ends)]
    return [
        WeightColumns(forward, way_back.get(forward), [each for each in forwards if each != forward])
        for forward in chosen
    ]


def option_value(listing: Listing, heading: Heading) -> str:
    """What the option `weight` calls a column: its heading, or its place if that heading is not its own."""
    namesakes = sum(other.text == heading.text for other in listing.headings)
    return heading.text if heading.text and namesakes == 1 else listing.grid.column_name(heading.column)


def _candidates(listing: Listing, others: list[Heading]) -> list[Heading]:
    """The columns that look like weights, whether or not they can be read."""
    possible = [heading for heading in others if not _is_something_else(listing, heading)]
    with_figures = [heading for heading in possible if listing.has_figures(heading)]
    if any(heading.is_weight for heading in with_figures):
        return with_figures
    # The number of lanes must not win because the durations are missing, or written in words.
    return [heading for heading in possible if listing.looks_numeric(heading) or heading.is_weight]


def _is_something_else(listing: Listing, heading: Heading) -> bool:
    """Such as an id, a coordinate or a time of departure."""
    if listing.is_index(heading) or heading.end or heading.coordinate:
        return True
    return heading.is_moment and not (listing.grid.kinds[listing.cells(heading)] == Kind.NUMBER).any()


def _ways_back(candidates: list[Heading], others: list[Heading]) -> dict[Heading, Heading]:
    """For a column such as cost, its reverse_cost; even if that is empty, which is then an error."""
    way_back = {}
    forwards = [heading for heading in candidates if not heading.is_backwards]
    for back in (heading for heading in others if heading.is_backwards):
        if back.quantity:
            partners = [heading for heading in forwards if heading.quantity == back.quantity]
        else:
            # A bare "back" belongs to the column before it.
            partners = [
                heading for heading in forwards if heading.column < back.column and back in candidates
            ]
        if partners:
            way_back[partners[-1]] = back
    return way_back


def _lists_every_arc(listing: Listing, columns: EndColumns, options: Options) -> bool:
    """Then no column is needed for the way back."""
    try:
        ends = read_ends(listing, columns, options.decimal)
    except InputError:
        # Reading the list reports it.
        return False
    keys = (ends.tails * ends.n + ends.heads)[ends.tails != ends.heads]
    arcs = ends.n * (ends.n - 1)
    return len(keys) >= arcs and np.count_nonzero(np.bincount(keys)) == arcs


def _named_column(listing: Listing, others: list[Heading], weight: str) -> Heading:
    names = {option_value(listing, heading): heading for heading in others}
    if weight in names:
        return names[weight]
    for name, heading in names.items():
        if name.casefold() == weight.strip().casefold():
            return heading
    raise unknown_name("column of weights", weight, names)


def _last_resort(listing: Listing, ends: EndColumns) -> Heading:
    """With no column that looks like weights, the one whose cells are then reported as no numbers."""
    last_end = max(heading.column for heading in ends.tail + ends.head)
    possible = [heading for heading in listing.headings[last_end + 1 :] if not heading.coordinate]
    numeric = [heading for heading in possible if listing.looks_numeric(heading)]
    if numeric:
        raise InputError(
            f"the list of arcs has no column of weights; if they are those of {numeric[-1].text!r}, "
            f"say weight = {option_value(listing, numeric[-1])!r} (--weight)"
        )
    if not possible:
        raise InputError("the list of arcs has no column of weights")
    return possible[-1]
